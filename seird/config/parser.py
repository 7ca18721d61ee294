"""YAML text to a tree whose keys and scalars know their lines.

The tree is built from PyYAML's events. No constructor runs, so a tag cannot make an object, and
the size is counted before aliases are written out.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from seird.config.limits import MAX_BYTES, MAX_DEPTH, MAX_VALUES
from seird.config.scalars import Origin, Text, error_at
from seird.config.tags import TAGS
from seird.config.tree import Sweep, Tree, is_plain_sweep
from seird.errors import suggest
from seird.files.text import read_text

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_OWN_ALLOWANCE = 20
_TOO_DEEP = f"nested more than {MAX_DEPTH} levels deep: flatten it"
_NULLS = ("", "~", "null", "Null", "NULL")
_CORE = "tag:yaml.org,2002:"
_HARMLESS_TAGS = {None, "!"} | {
    _CORE + name for name in ("str", "int", "float", "bool", "null", "seq", "map")
}


class _Builder:
    def __init__(self, events: Iterator[Any], origin: Origin, max_values: float) -> None:
        self.events, self.origin, self.max_values = events, origin, max_values
        self.numbered = origin.line is not None
        self.anchors: dict[str, tuple[Any, int, int]] = {}
        self.size = 0
        self.deepest = 0

    def place(self, event: Any) -> Origin:
        if self.numbered and self.origin.line != event.start_mark.line + 1:
            self.origin = Origin(self.origin.source, event.start_mark.line + 1, self.origin.folder)
        return self.origin

    def grow(self, values: int, depth: int, origin: Origin) -> None:
        self.size += values
        self.deepest = max(self.deepest, depth)
        if depth > MAX_DEPTH:
            raise error_at(origin, _TOO_DEEP)
        if self.size > self.max_values:
            raise error_at(
                origin,
                f"more than {MAX_VALUES:,} values, with aliases written out. "
                "Long lists belong in a table file",
            )

    def document(self) -> Any:
        documents = []
        for event in self.events:
            if isinstance(event, yaml.DocumentStartEvent):
                if (node := self.node(next(self.events), 0)) is not None:
                    documents.append(node)
                if len(documents) > 1:
                    raise error_at(self.place(event), "a second document starts: remove `---`")
        return documents[0] if documents else None

    def node(self, event: Any, depth: int) -> Any:
        origin = self.place(event)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                name = event.anchor
                raise error_at(origin, f"`*{name}` needs a finished `&{name}` before it")
            value, size, height = self.anchors[event.anchor]
            self.grow(size, depth + height, origin)
            return value
        size, deepest, self.deepest = self.size, self.deepest, depth
        self.grow(1, depth, origin)
        value = self.tagged(event.tag, self.content(event, depth, origin), origin)
        if event.anchor:
            self.anchors[event.anchor] = value, self.size - size, self.deepest - depth
        self.deepest = max(self.deepest, deepest)
        return value

    def content(self, event: Any, depth: int, origin: Origin) -> Any:
        if isinstance(event, yaml.MappingStartEvent):
            tree = self.mapping(depth + 1)
            # The form that a sweep has in `run.config`, which a script may have saved as YAML.
            return Sweep(*tree.popitem(), origin) if is_plain_sweep(tree) else tree
        if isinstance(event, yaml.SequenceStartEvent):
            return [self.node(item, depth + 1) for item in self.until(yaml.SequenceEndEvent)]
        self.grow(len(event.value) // 100, depth, origin)  # Long text multiplies like a list.
        quoted = bool(event.style) or event.tag == _CORE + "str"
        return None if event.value in _NULLS and not quoted else Text(event.value, origin, quoted)

    def until(self, end: type) -> Iterator[Any]:
        while not isinstance(event := next(self.events), end):
            yield event

    def mapping(self, depth: int) -> Tree:
        own: Tree = {}
        inherited: Tree = {}
        lines: dict[str, int | None] = {}
        for event in self.until(yaml.MappingEndEvent):
            origin = self.place(event)
            key = self.node(event, depth)
            key = Text(event.value, origin) if key is None and hasattr(event, "value") else key
            if not isinstance(key, Text):
                raise error_at(origin, "a key must be plain text")
            value = self.node(next(self.events), depth)
            if key == "<<" and not key.quoted:
                for block in value if isinstance(value, list) else [value]:
                    if not isinstance(block, dict):
                        raise error_at(origin, "`<<` takes a mapping, or a list of mappings")
                    inherited |= {k: v for k, v in block.items() if k not in inherited}
                continue
            if key in own:
                where = f", on lines {lines[key]} and {origin.line}" if self.numbered else ""
                raise error_at(origin, f"`{key}` is set twice{where}: keep one")
            own[key], lines[key] = value, origin.line
        return {key: value for key, value in inherited.items() if key not in own} | own

    def tagged(self, tag: str | None, value: Any, origin: Origin) -> Any:
        if tag in _HARMLESS_TAGS or tag is None:
            return value
        if tag not in TAGS:
            shown = tag.replace(_CORE, "!!")
            raise error_at(origin, f"the tag `{shown}` is not allowed. {suggest(shown, TAGS)}")
        try:
            value = TAGS[tag](value, origin)
        except ValueError as error:
            raise error_at(origin, f"{tag}: {error}") from None
        self.grow(len(value) if isinstance(value, list) else 0, 0, origin)
        return value


def _explain(error: yaml.YAMLError, text: str) -> tuple[int, str]:
    """The line of a syntax error, and what to do about it."""
    if isinstance(error, yaml.reader.ReaderError):
        found = yaml.reader.Reader.NON_PRINTABLE.search(text)
        line = text.count("\n", 0, found.start() if found else 0) + 1
        return line, "holds a control character: remove it"
    lines = text.split("\n")
    mark, context = getattr(error, "problem_mark", None), getattr(error, "context_mark", None)
    index = min(mark.line if mark else 0, len(lines) - 1)
    if re.match(r" *\t", lines[index]):
        return index + 1, "YAML is indented with spaces: replace the tab"
    if "nesting depth" in str(error):
        return index + 1, _TOO_DEEP
    start = f", in what starts on line {context.line + 1}" if context else ""
    return index + 1, (
        f"not valid YAML: {getattr(error, 'problem', error)}{start}. "
        "Check the indentation, the brackets and quotes, and the space after each colon"
    )


def parse(text: str, origin: Origin, max_values: float = MAX_VALUES) -> Any:
    """YAML text as a tree whose scalars know their line, if the origin has one."""
    try:
        return _Builder(yaml.parse(text, _LOADER), origin, max_values).document()
    except yaml.YAMLError as error:
        line, problem = _explain(error, text)
        raise error_at(Origin(origin.source, origin.line and line), problem) from None
    except UnicodeError:
        raise error_at(origin, "holds bytes that are no text: save it as UTF-8") from None


def parse_config(text: str, name: str, folder: Path | None = None, limited: bool = True) -> Tree:
    """The tree of a whole config. One that seird wrote is not `limited` in size."""
    origin = Origin(name, 1, folder)
    tree = parse(text, origin, MAX_VALUES * (1 if limited else _OWN_ALLOWANCE))
    if not isinstance(tree, dict | None):
        raise error_at(origin, "a config has lines of `key: value`, with a space after the colon")
    return tree or {}


def read_config(path: Path, limited: bool = True) -> Tree:
    """The tree of a config file."""
    text = read_text(path, max_bytes=MAX_BYTES * (1 if limited else _OWN_ALLOWANCE))
    return parse_config(text, str(path), path.absolute().parent, limited)
