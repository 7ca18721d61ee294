"""A universe's config as YAML. Its text is cached with gaps, as a sweep changes only numbers."""

import functools
import pickle
import secrets
from collections.abc import Callable
from pathlib import Path
from typing import Any

from seird.config.emitter import to_yaml
from seird.config.tree import Tree, map_leaves
from seird.files.caching import cached_by_identity
from seird.models.parameters import Parameters
from seird.plan.spec import UniverseSpec

Files = tuple[tuple[str, Path], ...]  # Each input file, by its name in the run.

_MOST_KEYS_WITH_GAPS = 24  # A longer mapping is a table of values, which no sweep reaches into.
_GAP = f"gap{secrets.token_hex(16)}"  # No user's text has it.


def _with_gaps(value: Any, numbers: list[float]) -> Any:
    """The value without the numbers that end a line and that YAML writes as Python does."""
    if type(value) is int or (type(value) is float and 1e-4 <= abs(value) < 1e16):
        numbers.append(value)
        return _GAP
    if type(value) is dict and len(value) <= _MOST_KEYS_WITH_GAPS:
        return {key: _with_gaps(item, numbers) for key, item in value.items()}
    if type(value) is list and value and type(value[0]) is dict:
        return [_with_gaps(item, numbers) for item in value]
    return value


@functools.lru_cache(maxsize=512)
def _template(key: str, pickled: bytes, files: Files) -> str:
    names = {path: name for name, path in files}
    value = map_leaves(pickle.loads(pickled), lambda leaf: names.get(leaf, leaf))
    return to_yaml({key: value}).replace("%", "%%").replace(_GAP, "%r")


def _entry(key: str, value: Any, files: Files) -> str:
    pickled = pickle.dumps(_with_gaps(value, numbers := list[float]()))
    return _template(key, pickled, files) % tuple(numbers)


def _entries(config: Tree, files: Files) -> dict[str, str]:
    return {key: _entry(key, value, files) for key, value in config.items()}


@cached_by_identity(1)  # The scenarios of a draw mostly have the same.
def _entries_of_parameters(params: Parameters, files: Files) -> dict[str, str]:
    return _entries(params.model_dump(), files)


class ConfigText:
    """The whole config of the universes that differ in their seed alone."""

    def __init__(self, unpack: Callable[[], UniverseSpec], model: str, files: Files) -> None:
        """It keeps no settings, as they can take more memory than a small universe's data."""
        self._unpack, self._model, self._files = unpack, model, files

    @functools.cached_property
    def _around_seed(self) -> tuple[str, str]:
        settings, files = self._unpack(), self._files
        by_key = _entries({"model": self._model} | settings.run.as_config(), files)
        by_key |= _entries_of_parameters(settings.params, files)
        entries, at = list(by_key.values()), list(by_key).index("seed")
        return "".join(entries[:at]), "".join(entries[at + 1 :])

    def with_seed(self, seed: int) -> str:
        """That of one of them."""
        before, after = self._around_seed
        return f"{before}seed: {seed}\n{after}"
