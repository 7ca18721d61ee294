"""The comments in a config file, which explain the sliders."""

import functools
import re
from pathlib import Path

from seird.config.shipped import read_defaults
from seird.config.tree import Tree, lookup, written_key
from seird.errors import Key
from seird.files.text import read_text
from seird.plan.request import Request

_TRAILING = re.compile(r"[^#]*\S\s+#\s*(.*)")
_CONTINUED = re.compile(r"\s{8,}#\s*(.*)")
_HEADING = re.compile(r"# --- ([^.:]*?)(?:[.:].*| -+)?")


class Comments:
    """Finds a key's comment in the default config, or in the user's for a key of their own."""

    def __init__(self, request: Request) -> None:
        model = request.model
        self._given, self._lines = request.given, functools.cache(_lines_of)
        self._written = read_defaults(model.name) if model.built_in else {}
        self._defaults = model.cls.Parameters.adapt_defaults(model.defaults, request.given)

    def beside(self, key: Key) -> str:
        """The comment at the end of a key's line, with the lines that continue it."""
        is_default = self._written and lookup(self._defaults, key, ...) is not ...
        lines, at = self._find(self._written if is_default else self._given, key)
        family = f"{str(key[-1]).partition('_')[0]}_"
        while is_default and at and "#" not in lines[at] and lines[at - 1].startswith(family):
            at -= 1  # The first of `theta_S`, `theta_E` and so on speaks for all.
        if not (lines and (found := _TRAILING.fullmatch(lines[at]))):
            return ""
        parts = [found[1]]
        for line in lines[at + 1 :]:
            if not (found := _CONTINUED.fullmatch(line)):
                break
            parts.append(found[1])
        return " ".join(parts)

    def heading(self, key: Key) -> str:
        """The heading of the part of the default config that the key stands in."""
        lines, at = self._find(self._written, key[:1])
        headings = (_HEADING.fullmatch(line) for line in reversed(lines[:at]))
        return next((found[1] for found in headings if found), "")

    def position(self, key: Key) -> int:
        """The line of the default config on which the key's block begins."""
        return self._find(self._written, key[:1])[1]

    def _find(self, tree: Tree, key: Key) -> tuple[list[str], int]:
        """The lines of the file in which a key was written, and which of them is its own."""
        if lookup(tree, key, ...) is ...:
            return [], 0
        origin = getattr(written_key(lookup(tree, key[:-1]), str(key[-1])), "origin", None)
        if not (origin and origin.line and origin.folder):
            return [], 0
        lines = self._lines(origin.source)
        return (lines, origin.line - 1) if origin.line <= len(lines) else ([], 0)


def _lines_of(source: str) -> list[str]:
    path = Path(source)
    return read_text(path).splitlines() if path.is_file() else []  # A pipe is empty by now.
