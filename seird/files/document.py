"""A file that holds a table, as text: a text file's own, or a sheet of a workbook written out."""

import functools
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

from seird.errors import ConfigError
from seird.files.caching import cached, file_stamp
from seird.files.text import as_utf8, read_bytes
from seird.files.workbook import Cell, is_workbook, read_sheet

_ODD_SPACES = {"\xa0": " ", "\u2009": " ", "\u202f": " ", "\u200b": ""}
_SMALL = 2**20


class FileWithOptions(Protocol):
    """What the readers need of a config's `TableFile`."""

    @property
    def file(self) -> Path:
        """The file's path."""

    @property
    def sheet(self) -> str | None:
        """The sheet to read, if it is a workbook."""

    @property
    def encoding(self) -> str | None:
        """The encoding, if the config names one."""


Source = str | Path | FileWithOptions


@dataclass(frozen=True, eq=False)
class Document:
    """The text of a file or of a sheet, which can say where its lines stand."""

    path: Path
    content: bytes  # UTF-8. Of a sheet, a line for each row, with tabs between the cells.
    sheet: str | None = None
    faults: Mapping[Cell, str] = field(default_factory=dict)  # These two are as in a `Sheet`.
    merged: frozenset[Cell] = frozenset()
    parsed: dict[Any, Any] = field(default_factory=dict)  # Serves the next call on this file.

    def __str__(self) -> str:
        return str(self.path) if self.sheet is None else f"{self.path}, sheet `{self.sheet}`"

    def line(self, number: int) -> str:
        """A line as messages name it. In a sheet it is a row."""
        return f"{'line' if self.sheet is None else 'row'} {number}"

    def place(self, number: int) -> str:
        """How a message about this line begins."""
        return f"{self}, {self.line(number)}"

    @functools.cached_property
    def text(self) -> bytes:
        """The content without code fences, and with accents and spaces in one form."""
        text = self.content
        if text.startswith(b"```"):  # Copied from a page of Markdown.
            text = re.sub(rb"(?m)^```.*", b"", text)
        if text.isascii():
            return text
        decoded = unicodedata.normalize("NFC", text.decode("utf-8"))
        for odd, plain in _ODD_SPACES.items():
            decoded = decoded.replace(odd, plain)
        return decoded.encode("utf-8")


def as_document(path: Path, content: bytes, sheet: str | None, encoding: str | None) -> Document:
    """The document in a file's bytes, whether they are text or a workbook."""
    if is_workbook(content):
        if encoding is not None:
            raise ConfigError(f"{path} is a workbook, which needs no `encoding`. Remove that key")
        return Document(path, *read_sheet(path, content, sheet))
    if sheet is not None:
        raise ConfigError(f"{path} is not a workbook, so it has no `sheet`. Remove that key")
    return Document(path, as_utf8(content, path, encoding, has_option=True))


def open_document(source: Source | Document) -> Document:
    """The document in a file. The last two are kept, as a config may name one many times."""
    if isinstance(source, Document):
        return source
    if isinstance(source, str | Path):
        return _open(Path(source), _version(Path(source)), None, None)
    return _open(source.file, _version(source.file), source.sheet, source.encoding)


def _version(path: Path) -> object:
    """A small file can be written twice within a tick of the clock, so its content counts."""
    is_large = path.is_file() and path.stat().st_size > _SMALL
    return file_stamp(path) if is_large else read_bytes(path)


@cached(2)
def _open(path: Path, version: object, sheet: str | None, encoding: str | None) -> Document:
    return as_document(path, read_bytes(path), sheet, encoding)
