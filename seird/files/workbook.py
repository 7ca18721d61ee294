"""A sheet of a workbook, written out as text that the reader of tables cannot mistake."""

import datetime
import io
import re
from pathlib import Path
from typing import Any

from seird.errors import ConfigError, suggest

_ZIP, _OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_LIKE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")
_CONTROLS = re.compile(r"[\0-\x1f]+")


def is_workbook(content: bytes) -> bool:
    """Or another file in the same wrapping, which only opening it shows."""
    return content.startswith((_ZIP, _OFFICE))


def read_sheet(path: Path, content: bytes, name: str | None) -> tuple[bytes, str]:
    """The sheet's text, in which line n is row n, and its name."""
    import python_calamine as calamine

    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheet = _choose_sheet(path, book, name)
    except calamine.PasswordError:
        raise ConfigError(f"{path} is locked with a password. Save it without one") from None
    except calamine.CalamineError:
        other = "a zip archive. Unpack it" if content.startswith(_ZIP) else "another Office file"
        raise ConfigError(f"{path} is a damaged workbook, or {other}") from None
    lines = map(_as_line, sheet.to_python(skip_empty_area=False))
    return "\n".join(lines).encode(), sheet.name


def _choose_sheet(path: Path, book: Any, name: str | None) -> Any:
    names = book.sheet_names
    if name is not None:
        if name not in names:
            raise ConfigError(f"{path} has no sheet `{name}`. {suggest(name, names)}")
        return book.get_sheet_by_name(name)
    filled = [sheet for sheet in map(book.get_sheet_by_name, names) if sheet.height]
    if not filled:
        raise ConfigError(f"{path} is an empty workbook")
    if len(filled) > 1:
        raise ConfigError(
            f"{path} has {len(filled)} sheets: {', '.join(f'`{each.name}`' for each in filled)}. "
            f"Name one with `sheet`, as in `{{file: {path.name}, sheet: {filled[0].name}}}`"
        )
    return filled[0]


def _as_line(row: list[Any]) -> str:
    cells = list(map(_as_text, row))
    if len(cells) > 1 and cells[0].startswith("#") and not any(cells[1:]):
        return cells[0]  # A comment.
    return "\t".join('"' + cell.replace('"', '""') + '"' for cell in cells)


def _as_text(value: Any) -> str:
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        return text + "0" if _LIKE_THOUSANDS.fullmatch(text) else text
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    return _CONTROLS.sub(" ", str(value))
