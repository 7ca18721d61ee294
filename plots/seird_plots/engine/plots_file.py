"""Reading a plot config with dantro's loader, and remembering the line of each key."""

import functools
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import dantro  # noqa: F401 (registers its tags)
import yaml as pyyaml
from ruamel.yaml import YAML, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode

from seird import ConfigError, read_text

MAX_BYTES = 2**20
MAX_DEPTH = 50
MAX_VALUES = 200_000

_NODE_KINDS: dict[type, Any] = {
    pyyaml.MappingNode: MappingNode,
    pyyaml.SequenceNode: SequenceNode,
    pyyaml.ScalarNode: ScalarNode,
}
_RANGE_TAGS = ("!listgen", "!range", "!arange")
_HINTS = {
    "'\\t'": "YAML is indented with spaces, not tabs",
    "!dag_prev": "Put a space after !dag_prev",
}


@dataclass
class PlotsFile:
    """The entries of a plot config."""

    entries: dict[Any, Any]
    path: Path | None = None
    lines: dict[tuple[str, ...], int] = field(default_factory=dict)

    @property
    def folder(self) -> Path:
        """What file names in it are relative to."""
        return (self.path.parent if self.path else Path()).absolute()

    def error(self, problem: str, *key: Any) -> ConfigError:
        """An error that points at a key, or at as much of it as the file has."""
        names = tuple(map(str, key))
        known = (names[:n] for n in range(len(names), 0, -1) if names[:n] in self.lines)
        line = self.lines.get(next(known, ()))
        place = f"{self.path}, line {line}" if line else str(self.path or "plot config")
        return ConfigError(f"{place}: {problem}")


class _Refused(YAMLError):
    def __init__(self, problem: str, node: Node) -> None:
        self.problem, self.problem_mark = problem, node.start_mark


def read_plots_file(path: Path, bundled: bool = False) -> PlotsFile:
    """Read a plot config within the limits on size and depth. `bundled` marks one of our own."""
    text = read_text(path, MAX_BYTES)
    yaml = YAML(typ="safe", pure=True)  # dantro's tags are registered with its class.
    try:
        root = _compose_with_libyaml(text, yaml) if bundled else yaml.compose(text)
        if not isinstance(root, MappingNode):
            raise ConfigError(f"{path}: a plot config maps the name of each plot to its settings")
        _measure(root, {}, yaml.constructor.yaml_constructors)
        lines = _key_lines(root)
        return PlotsFile(_construct(yaml, root), path, lines)
    except YAMLError as error:
        raise ConfigError(_describe(error, path)) from None
    except RecursionError:
        raise ConfigError(f"{path} is nested more than {MAX_DEPTH} levels deep") from None


def _compose_with_libyaml(text: str, yaml: YAML) -> Node:
    """The tree of nodes from libyaml, which is ten times as fast as ruamel.

    It parses some flow collections otherwise, so it gets no user's file.
    """

    @functools.cache  # An alias is the node of its anchor.
    def adopt(node: pyyaml.Node) -> Node:
        kind, value, style = _NODE_KINDS[type(node)], node.value, getattr(node, "style", None)
        if kind is MappingNode:
            value = [(adopt(key), adopt(item)) for key, item in value]
        elif kind is SequenceNode:
            value = list(map(adopt, value))
        implicit = not style, True
        tag = node.tag if node.tag[0] == "!" else yaml.resolver.resolve(kind, value, implicit)
        return kind(tag, value, node.start_mark, node.end_mark)

    return adopt(pyyaml.compose(text, getattr(pyyaml, "CBaseLoader", pyyaml.BaseLoader)))


def _construct(yaml: YAML, root: Node) -> dict[Any, Any]:
    try:
        return yaml.constructor.construct_document(root)
    except Exception as error:
        if getattr(error, "problem_mark", None):
            raise
        # A tag's own code failed. The innermost node under construction is that tag's.
        node = next(reversed(yaml.constructor.recursive_objects), root)
        cause = error.__cause__ or error
        raise _Refused(f"cannot evaluate {node.tag}: {cause}", node) from None


def _describe(error: YAMLError, path: Path) -> str:
    mark = getattr(error, "problem_mark", None)
    problem = (getattr(error, "problem", None) or str(error)).splitlines()[0]
    problem = problem.partition(" with value ")[0]  # A duplicate key comes with both its values.
    hints = "".join(f". {hint}" for sign, hint in _HINTS.items() if sign in problem)
    return f"{path}{f', line {mark.line + 1}' if mark else ''}: {problem}{hints}"


def _children(node: Node) -> list[Node]:
    if isinstance(node, MappingNode):
        return [part for pair in node.value for part in pair]
    return node.value if isinstance(node, SequenceNode) else []


def _measure(node: Node, seen: dict[int, Any], tags: dict[str, Any]) -> tuple[float, int]:
    """How many values a node stands for once its aliases are followed, and how deep they lie."""
    if id(node) in seen:
        if seen[id(node)] is None:
            raise _Refused("an alias refers to the block that it stands in", node)
        return seen[id(node)]
    tag = str(node.tag)
    if "python/" in tag:
        raise _Refused("tags that build Python objects are refused. Use `module_file`", node)
    if tag.startswith("!") and tag not in tags:
        raise _Refused(f"unknown tag {tag}", node)

    seen[id(node)] = None
    below = [_measure(child, seen, tags) for child in _children(node)]
    size = 1 + sum(size for size, _ in below) + (_range_length(node) if tag in _RANGE_TAGS else 0)
    depth = 1 + max((depth for _, depth in below), default=0)
    if size > MAX_VALUES:
        raise _Refused(f"this expands to more than {MAX_VALUES:,} values, the limit", node)
    if depth > MAX_DEPTH:
        raise _Refused(f"this is nested more than {MAX_DEPTH} levels deep, the limit", node)
    seen[id(node)] = size, depth
    return size, depth


def _range_length(node: Node) -> float:
    if isinstance(node, MappingNode):
        return sum(_range_length(value) for key, value in node.value if key.value == "from_range")
    try:
        bounds = [float(part.value) for part in _children(node) or [node]]
        start, stop, step = [0, *bounds, 1] if len(bounds) == 1 else [*bounds, 1][:3]
        return max(0, (stop - start) / step)
    except (ValueError, TypeError, ZeroDivisionError):
        return 0  # The tag itself will say what is wrong.


def _key_lines(node: Node, above: tuple[str, ...] = ()) -> dict[tuple[str, ...], int]:
    """The line of each plot, of its settings, and of their parts."""
    lines: dict[tuple[str, ...], int] = {}
    if len(above) == 3 or isinstance(node, ScalarNode):
        return lines
    for position, item in enumerate(node.value):
        head, value = item if isinstance(node, MappingNode) else (item, item)
        key = (*above, str(head.value if isinstance(node, MappingNode) else position))
        lines[key] = head.start_mark.line + 1
        lines |= _key_lines(value, key)
    return lines
