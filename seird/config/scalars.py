"""Values that remember where they were written."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self


@dataclass(frozen=True)
class Origin:
    """A place in a file, or on the command line."""

    source: str
    line: int | None = None
    folder: Path | None = None  # File names are relative to it.

    def __str__(self) -> str:
        return self.source if self.line is None else f"{self.source}, line {self.line}"


class Text(str):
    """A key or scalar as it was typed. The schema decides whether it is a number or a name."""

    origin: Origin
    quoted: bool

    def __new__(cls, value: str, origin: Origin, quoted: bool = False) -> Self:
        text = super().__new__(cls, value)
        text.origin, text.quoted = origin, quoted
        return text

    def __reduce__(self) -> tuple[Any, ...]:
        return Text, (str(self), self.origin, self.quoted)
