"""Values that remember where they were written."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from seird.errors import ConfigError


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


_INTEGER = re.compile(r"[-+]?(0|[1-9]\d{0,30})")
_FLOAT = re.compile(r"[-+]?((0|[1-9]\d*)(\.\d*)?|\.\d+)([eE][-+]?\d+)?")


def guess(text: str) -> str | int | float | bool:
    """The plainest reading of a scalar, for where no schema gives its type."""
    if not (isinstance(text, Text) and text.quoted):
        if _INTEGER.fullmatch(text):
            return int(text)
        if _FLOAT.fullmatch(text):
            return float(text)
        if text.lower() in ("true", "false"):
            return text.lower() == "true"
    return str(text)


def error_at(place: Any, problem: str) -> ConfigError:
    """An error that starts with where `place` was written, if that is known."""
    origin = place if isinstance(place, Origin) else getattr(place, "origin", None)
    return ConfigError(f"{origin}: {problem}" if origin else problem)
