"""Checked settings as bytes, so that no other process has to check them again."""

import functools
import io
import pickle
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import cloudpickle

from seird.config.validation import blocks_in
from seird.models.registry import ModelType
from seird.plan.spec import UniverseSpec


@functools.cache
def _blocks(model: ModelType) -> list[type]:
    """A notebook's classes would be pickled whole, each time."""
    blocks: list[Any] = [model.cls.Parameters]
    for block in blocks:
        for field in block.model_fields.values():
            blocks += [inner for inner in blocks_in(field.annotation) if inner not in blocks]
    return blocks


class Packer:
    """Pickles configs. A file goes by its position in `files`, as it may lie elsewhere later."""

    def __init__(self, first: UniverseSpec) -> None:
        self.files: list[Path] = []
        self._first = first
        self._blocks = {block: -1 - at for at, block in enumerate(_blocks(first.model))}
        self.base = self.pack((first.run, first.params))

    def _number(self, value: Any) -> int | None:
        if isinstance(value, Path) and (value in self.files or value.is_file()):
            if value not in self.files:
                self.files.append(value)
            return self.files.index(value)
        return self._blocks.get(value) if isinstance(value, type) else None

    def pack(self, value: Any) -> bytes:
        """A value as bytes."""
        buffer = io.BytesIO()
        pickler = cloudpickle.Pickler(buffer)
        pickler.persistent_id = self._number
        pickler.dump(value)
        return buffer.getvalue()

    def overlay(self, settings: UniverseSpec) -> bytes:
        """What tells a universe from the first one: mostly, a few numbers."""
        first, params = self._first, settings.params
        common = vars(first.params)
        values = {k: v for k, v in vars(params).items() if v is not common.get(k, ...)}
        values = {k: v for k, v in values.items() if not _equal(v, common.get(k, ...))}
        run = None if settings.run is first.run else settings.run
        return self.pack((run, values, params.__pydantic_private__, settings.factor))


def _equal(one: Any, other: Any) -> bool:
    return type(one) is type(other) and (one == other) is True


class _Unpickler(pickle.Unpickler):
    def __init__(self, data: bytes, model: ModelType, files: Sequence[Path]) -> None:
        super().__init__(io.BytesIO(data))
        self._model, self._files = model, files

    def persistent_load(self, number: int) -> Any:
        return self._files[number] if number >= 0 else _blocks(self._model)[-1 - number]


def unpack(model: ModelType, data: bytes, files: Sequence[Path]) -> Any:
    """A value that a `Packer` has packed, with the files where they lie now."""
    return _Unpickler(data, model, files).load()


_unpacked_base = functools.lru_cache(maxsize=1)(unpack)


def unpack_settings(
    model: ModelType, base: bytes, overlay: bytes, files: tuple[Path, ...]
) -> UniverseSpec:
    """A universe, from the first one's bytes and what tells it from that."""
    first_run, first_params = _unpacked_base(model, base, files)
    run, values, private, factor = unpack(model, overlay, files)
    params = first_params.model_copy(update=values)
    object.__setattr__(params, "__pydantic_private__", private)
    return UniverseSpec(model, run or first_run, params, factor)
