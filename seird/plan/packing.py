"""Checked settings as bytes, so that no other process has to check them again."""

import functools
import io
import operator
import pickle
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import cloudpickle

from seird.config.schema import Block
from seird.config.tree import touched_keys
from seird.config.validation import blocks_in
from seird.files.caching import cached_by_identity
from seird.models.parameters import Parameters
from seird.models.registry import ModelType
from seird.plan.spec import UniverseSpec

B = TypeVar("B", bound=Block)
_VALUES_KEPT = 16  # The scenarios of a draw share most of theirs.
_SCALARS = (int, bool, str, type(None))


@functools.cache
def _blocks(model: ModelType) -> list[Any]:
    """A notebook's classes would be pickled whole, each time."""
    blocks: list[Any] = [model.cls.Parameters]
    for block in blocks:
        for field in block.model_fields.values():
            blocks += [inner for inner in blocks_in(field.annotation) if inner not in blocks]
    return blocks


Packed = bytes | float
Changes = tuple[tuple[str, Packed], ...]  # Some keys of a block, each with its packed value.


class Overlay(NamedTuple):
    """What tells a universe from the first one: mostly, a few numbers."""

    run: Changes
    params: Changes
    private: Packed  # The parameters' private attributes.
    factor: float
    seconds: float  # About how long it takes, as its check has found.


def _parts_of(value: Any) -> Iterator[Any]:
    """A value and all the mappings, lists and blocks in it."""
    yield value
    inner = vars(value) if isinstance(value, Block) else value
    for item in inner.values() if isinstance(inner, dict) else inner:
        if type(item) is not float and isinstance(item, dict | list | Block):
            yield from _parts_of(item)


class Packer:
    """Pickles configs. A file goes by its position in `files`, as it may lie elsewhere later.

    A part of the first universe goes by a number too. So it is one object in every process, which
    works out only once what follows from it. A user's model may write to its parameters, so no part
    of these does.
    """

    def __init__(self, first: UniverseSpec) -> None:
        self.files: list[Path] = []
        self._first, self._known = first, _blocks(first.model)
        self._number_known()
        parts = list(_parts_of([first.run, first.params] if first.model.built_in else first.run))
        self.base = self.pack((first.run, first.params, parts))
        self._known = self._known + parts
        self._number_known()
        self._pack_once = cached_by_identity(_VALUES_KEPT)(self.pack)

    def _number_known(self) -> None:
        self._numbers = {id(part): -1 - at for at, part in enumerate(self._known)}

    def _number(self, value: Any) -> int | None:
        if isinstance(value, Path) and (value in self.files or value.is_file()):
            if value not in self.files:
                self.files.append(value)
            return self.files.index(value)
        return self._numbers.get(id(value))

    def pack(self, value: Any) -> bytes:
        """A value as bytes."""
        buffer = io.BytesIO()
        pickler = cloudpickle.Pickler(buffer)
        pickler.persistent_id = self._number
        pickler.dump(value)
        return buffer.getvalue()

    def _pack_value(self, value: Any) -> Packed:
        if type(value) is float:  # Not whole numbers too, as a cache would take 1 for 1.0.
            return value
        return pickle.dumps(value) if type(value) in _SCALARS else self._pack_once(value)

    def _changes(self, block: Block, first: Block, same: Callable[[Any, Any], bool]) -> Changes:
        own, common = vars(block), vars(first)
        return tuple(
            (key, self._pack_value(own[key]))
            for key in (() if block is first else touched_keys(common, own))
            if not same(own[key], common.get(key, ...))
        )

    def overlay(self, settings: UniverseSpec) -> Overlay:
        """That of a universe."""
        return Overlay(
            self._changes(settings.run, self._first.run, operator.is_),
            self._changes(settings.params, self._first.params, _equal),
            self._pack_value(settings.params.__pydantic_private__),
            settings.factor,
            settings.needs.seconds,
        )


def _equal(one: Any, other: Any) -> bool:
    return type(one) is type(other) and (one == other) is True


class Unpacker:
    """Gives what a `Packer` has packed, with the files where they lie now."""

    def __init__(self, model: ModelType, base: bytes, files: Sequence[Path]) -> None:
        self._model, self._files, self._known = model, files, _blocks(model)
        self._run, self._params, parts = self.unpack(base)
        self._known, kept = self._known + parts, _VALUES_KEPT if model.built_in else 0
        self._unpack_once = functools.lru_cache(kept)(self.unpack)
        self._last_params = functools.lru_cache(min(kept, 1))(self._changed_params)

    def _find(self, number: int) -> Any:
        return self._files[number] if number >= 0 else self._known[-1 - number]

    def unpack(self, data: bytes) -> Any:
        """A value from its bytes."""
        return _Unpickler(data, self._find).load()

    def _value(self, packed: Packed) -> Any:
        return self._unpack_once(packed) if isinstance(packed, bytes) else packed

    def _changed(self, block: B, changes: Changes) -> B:
        return block.model_copy(update={key: self._value(packed) for key, packed in changes})

    def _changed_params(self, changes: Changes, private: Packed) -> Parameters:
        params: Parameters = self._changed(self._params, changes)
        object.__setattr__(params, "__pydantic_private__", self._value(private))
        return params

    def settings(self, overlay: Overlay) -> UniverseSpec:
        """The universe that an overlay makes of the first."""
        run = self._changed(self._run, overlay.run) if overlay.run else self._run
        params = self._last_params(overlay.params, overlay.private)
        return UniverseSpec(self._model, run, params, overlay.factor)


class _Unpickler(pickle.Unpickler):
    def __init__(self, data: bytes, find: Callable[[int], Any]) -> None:
        super().__init__(io.BytesIO(data))
        self._find = find

    def persistent_load(self, number: int) -> Any:
        return self._find(number)
