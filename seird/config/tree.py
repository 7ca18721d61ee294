"""A config before it is checked: nested mappings and lists, with text and sweeps as leaves."""

import datetime
import itertools
import operator
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from seird.config.limits import MAX_DEPTH, MAX_VALUES
from seird.config.scalars import Origin, Text, error_at, guess
from seird.errors import ConfigError, Key, dotted
from seird.files.names import as_text

Tree = dict[str, Any]
SWEEP, COUPLED_SWEEP, PRIOR, CHOOSE = "!sweep", "!coupled-sweep", "!prior", "!choose"


@dataclass(eq=False)
class Sweep:
    """A value that is swept, drawn or chosen. Aliases of one are one object."""

    tag: str
    arguments: Any
    origin: Origin | None = None


def is_prior(node: Any) -> bool:
    """Whether a node is a `!prior`, or a `!choose`, which is checked as a uniform one."""
    return isinstance(node, Sweep) and node.tag in (PRIOR, CHOOSE)


def is_choice(node: Any) -> bool:
    """Whether a node is a `!choose`."""
    return isinstance(node, Sweep) and node.tag == CHOOSE


def merge(base: Tree, over: Tree, replaces: Callable[..., bool], at: tuple[str, ...] = ()) -> Tree:
    """One tree laid over another. Mappings merge, unless `replaces(key, old, new)` is true."""
    merged = base | over
    if any(type(key) is not str for key in over):  # Equal keys differ in where they were written.
        newer = {key: key for key in over}
        merged = {newer.get(key, key): value for key, value in merged.items()}
    for key in [key for key, value in over.items() if isinstance(value, dict)]:
        below = base.get(key)
        if isinstance(below, Sweep) and not is_prior(below):
            raise error_at(key, f"`{key}` is swept as a whole: set this in each of its values")
        if isinstance(below, dict) and not replaces((*at, key), below, over[key]):
            merged[key] = merge(below, over[key], replaces, (*at, key))
    return merged


def walk(tree: Any, key: Key = ()) -> Iterator[tuple[Key, Any]]:
    """Every node with its key, in the order written. Sweeps count as leaves."""
    yield key, tree
    if isinstance(tree, dict | list):
        for name, value in tree.items() if isinstance(tree, dict) else enumerate(tree):
            if isinstance(value, dict | list):
                yield from walk(value, (*key, name))
            else:  # A matrix has thousands of these, and a generator for each would be slow.
                yield (*key, name), value


def holds(tree: Any, is_wanted: Callable[[Sweep], bool]) -> bool:
    """Whether any tagged value of a tree, such as a prior, is a wanted one."""
    if isinstance(tree, Sweep):
        return is_wanted(tree)
    values = tree.values() if isinstance(tree, dict) else tree if isinstance(tree, list) else ()
    return any(holds(value, is_wanted) for value in values if type(value) is not float)


def leaves(tree: Tree, key: Key = ()) -> Iterator[tuple[Key, Any]]:
    """Every value that is no mapping, with its key. A list is one leaf."""
    for name, value in tree.items():
        if isinstance(value, dict):
            yield from leaves(value, (*key, name))
        else:
            yield (*key, name), value


def map_leaves(tree: Any, change: Callable[[Any], Any]) -> Any:
    """A copy of a tree with a function applied to each scalar."""
    if isinstance(tree, dict):
        return {key: map_leaves(value, change) for key, value in tree.items()}
    if isinstance(tree, list | tuple):
        return [map_leaves(value, change) for value in tree]
    return change(tree)


def touched_keys(before: Mapping[str, Any], after: Mapping[str, Any]) -> Iterator[str]:
    """The keys of `after` whose values are not the very objects that `before` has there."""
    earlier = map(before.get, after, itertools.repeat(...))
    return itertools.compress(after, map(operator.is_not, after.values(), earlier))


def lookup(tree: Any, key: Key, default: Any = None) -> Any:
    """The value at a key, or the default if the tree has none there."""
    for part in key:
        in_list = isinstance(tree, list) and isinstance(part, int) and part < len(tree)
        if not (in_list or (isinstance(tree, dict) and part in tree)):
            return default
        tree = tree[part]
    return tree


def replaced(tree: Any, key: Key, value: Any) -> Any:
    """A copy with one value replaced. What is off that path is shared."""
    if not key:
        return value
    copy = tree.copy()
    copy[key[0]] = replaced(tree[key[0]], key[1:], value) if key[1:] else value
    return copy


def nested(key: str, value: Any, origin: Origin | None = None) -> Tree:
    """`a.b` and 1 as `{"a": {"b": 1}}`."""
    for part in reversed(key.split(".")):
        value = {Text(part, origin) if origin else part: value}
    return value


def written_key(tree: Tree, name: str) -> str:
    """The tree's own key of that name, which knows its line."""
    return next(key for key in tree if key == name)


def to_plain(tree: Any, seen: dict[Sweep, Tree] | None = None) -> Any:
    """Ordinary Python data, with a sweep as `{"!sweep": arguments}`."""
    seen = {} if seen is None else seen
    if isinstance(tree, Sweep):
        return seen.setdefault(tree, {tree.tag: to_plain(tree.arguments)})
    if isinstance(tree, dict):
        return {str(key): to_plain(value, seen) for key, value in tree.items()}
    if isinstance(tree, list):
        return [to_plain(value, seen) for value in tree]
    if isinstance(tree, Path):
        return str(tree)
    return guess(tree) if isinstance(tree, Text) else tree


def is_plain_sweep(tree: Tree) -> bool:
    """Whether a mapping is a tag as Python writes it, such as `{"!sweep": …}`."""
    return len(tree) == 1 and next(iter(tree)) in (SWEEP, COUPLED_SWEEP, PRIOR, CHOOSE)


def _by_index(series: Any, key: Key) -> dict[str, Any]:
    """A pandas Series of counts. A period counts on its last day."""
    if series.ndim != 1 or not series.index.is_unique:
        raise ConfigError(f"{dotted(key)}: needs a Series with one count for each time or date")
    labels = (str(getattr(label, "end_time", label)) for label in series.index)
    return dict(zip(labels, series.astype(object).where(series.notna(), None), strict=True))


def from_python(config: Mapping[str, Any]) -> Tree:
    """A tree from a user's mapping: the reverse of `to_plain`."""
    sweeps: dict[int, Sweep] = {}
    containers = 0

    def convert(value: Any, key: Key) -> Any:
        nonlocal containers
        if isinstance(value, str):
            return value if isinstance(value, Text) else as_text(value)
        if value is None or isinstance(value, int | float | Path):
            return value.item() if isinstance(value, np.generic) else value
        if isinstance(value, datetime.date):
            return str(value)
        if isinstance(value, type) and key == ("model",):
            return value
        containers += 1
        if len(key) > MAX_DEPTH or containers > MAX_VALUES:
            raise ConfigError(f"{dotted(key[:3])}: is nested too deeply, or contains itself")
        if key[::2] in (("data", "values"), ("data", "of")) and hasattr(value, "dropna"):
            value = _by_index(value, key)
        if isinstance(value, Mapping):
            tree = {as_text(name): convert(item, (*key, str(name))) for name, item in value.items()}
            if is_plain_sweep(tree):
                return sweeps.setdefault(id(value), Sweep(*tree.popitem()))
            return tree
        if isinstance(value, range) and value[MAX_VALUES:]:
            raise ConfigError(f"{dotted(key)}: the range has more than {MAX_VALUES:,} values")
        if isinstance(value, list | tuple | range):
            return [convert(item, (*key, index)) for index, item in enumerate(value)]
        if isinstance(value, np.datetime64):
            return str(value)
        if hasattr(value, "tolist"):
            return convert(value.tolist(), key)
        raise ConfigError(
            f"{dotted(key)}: a config cannot hold a {type(value).__name__}. "
            "Give numbers, text, lists, mappings, or the name of a file"
        )

    return {as_text(name): convert(value, (str(name),)) for name, value in config.items()}
