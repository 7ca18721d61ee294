"""A universe's config as YAML. Its parts are cached, as a sweep shares all but a few numbers."""

import functools
import pickle
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from seird.config.emitter import to_yaml
from seird.config.tree import Tree, map_leaves
from seird.plan.spec import UniverseSpec

Files = tuple[tuple[str, Path], ...]  # Each input file, by its name in the run.

_MOST_KEYS_APART = 24  # A longer mapping is a table of values, which no sweep reaches into.


def _under(keys: tuple[str, ...], value: Any) -> Tree:
    return functools.reduce(lambda inner, key: {key: inner}, reversed(keys), value)


def _lines(keys: tuple[str, ...], value: Any) -> str:
    """The text of a value from its own key on, indented and folded as in the whole config."""
    return to_yaml(_under(keys, value)).split("\n", len(keys) - 1)[-1]


@functools.lru_cache(maxsize=512)
def _opening(keys: tuple[str, ...]) -> str | None:
    """The line of a mapping's key. None for a key so odd that YAML gives it several."""
    line, *rest = _lines(keys, {"a": 0}).splitlines(keepends=True)
    return line if len(rest) == 1 and line.endswith(":\n") else None


@functools.lru_cache(maxsize=512)
def _text(keys: tuple[str, ...], pickled: bytes, files: Files) -> str:
    value, names = pickle.loads(pickled), {path: name for name, path in files}
    if isinstance(value, dict) and 0 < len(value) <= _MOST_KEYS_APART and (line := _opening(keys)):
        return line + "".join(_entries(keys, value, files))
    return _lines(keys, map_leaves(value, lambda leaf: names.get(leaf, leaf)))


def _entries(keys: tuple[str, ...], tree: Tree, files: Files) -> Iterator[str]:
    for key, value in tree.items():
        own = (*keys, str(key))
        is_plain = type(value) is int or (type(value) is float and 1e-4 <= abs(value) < 1e16)
        if is_plain and (line := _opening(own)):
            yield f"{line[:-1]} {value!r}\n"
        else:
            yield _text(own, pickle.dumps(value), files)


class ConfigText:
    """The whole config of the universes that differ in their seed alone."""

    def __init__(self, settings: UniverseSpec, model: str, files: Files) -> None:
        self._settings, self._model, self._files = settings, model, files

    @functools.cached_property
    def _around_seed(self) -> tuple[str, str]:
        config = {"model": self._model} | self._settings.config
        entries, at = list(_entries((), config, self._files)), list(config).index("seed")
        return "".join(entries[:at]), "".join(entries[at + 1 :])

    def with_seed(self, seed: int) -> str:
        """That of one of them."""
        before, after = self._around_seed
        return f"{before}seed: {seed}\n{after}"
