"""A sheet of a workbook, written out as text that the reader of tables cannot mistake."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from seird.errors import ConfigError, notice, suggest

_ZIP, _OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_LIKE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")
_CONTROLS = re.compile(r"[\0-\x1f]+")
_FORMULA_OR_ERROR = re.compile(rb"<(\w+:)?f[ >]| t=[\"']e[\"']")
_RECALCULATES = re.compile(rb"fullCalcOnLoad=[\"'](1|true)")
_UNSAVED = "has a formula without a saved value. Open the workbook in a spreadsheet, and save it"

Cell = tuple[int, int]  # The row from 1, as the sheet numbers it, and the column from 0.


class Sheet(NamedTuple):
    """A sheet as text, in which line n is row n, and what that text cannot show."""

    text: bytes
    name: str
    faults: Mapping[Cell, str]  # What is wrong with each cell that has no usable value.
    merged: frozenset[Cell]  # The cells that repeat the value of a merged range.


def is_workbook(content: bytes) -> bool:
    """Whether the file is a workbook, or another file in the same wrapping."""
    return content.startswith((_ZIP, _OFFICE))


def read_sheet(path: Path, content: bytes, name: str | None) -> Sheet:
    """The sheet of that name, or else the only visible one that holds anything."""
    import python_calamine as calamine

    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheet = _choose_sheet(path, book, name)
    except calamine.PasswordError:
        raise ConfigError(f"{path} is locked with a password. Save it without one") from None
    except calamine.CalamineError:
        other = "a zip archive. Unpack it" if content.startswith(_ZIP) else "another Office file"
        raise ConfigError(f"{path} is a damaged workbook, or {other}") from None
    rows = [list(map(_as_text, row)) for row in sheet.to_python(skip_empty_area=False)]
    faults = {}
    for cell, (shown, problem) in _find_faults(content, sheet.name).items():
        _put(rows, cell, shown)
        faults[cell] = problem
    try:
        sources = _fill_merged_ranges(rows, sheet.merged_cell_ranges)
    except calamine.MergedCellsNotSupported:
        sources = {}
    faults |= {cell: faults[source] for cell, source in sources.items() if source in faults}
    return Sheet("\n".join(map(_as_line, rows)).encode(), sheet.name, faults, frozenset(sources))


def _load_sheet(book: Any, name: str) -> Any:
    from python_calamine import MergedCellsNotSupported

    try:
        return book.get_sheet_by_name(name, load_merged_cells=True)
    except MergedCellsNotSupported:  # OpenDocument
        return book.get_sheet_by_name(name, load_merged_cells=False)


def _choose_sheet(path: Path, book: Any, name: str | None) -> Any:
    from python_calamine import SheetVisibleEnum

    names = book.sheet_names
    if name is not None:
        if name not in names:
            raise ConfigError(f"{path} has no sheet `{name}`. {suggest(name, names)}")
        return _load_sheet(book, name)
    filled = [sheet for each in names if (sheet := _load_sheet(book, each)).height]
    if not filled:
        raise ConfigError(f"{path} is an empty workbook")
    shown = {each.name for each in book.sheets_metadata if each.visible == SheetVisibleEnum.Visible}
    first, *others = candidates = [sheet for sheet in filled if sheet.name in shown] or filled
    if others:
        listed = ", ".join(f"`{each.name}`" for each in candidates)
        raise ConfigError(
            f"{path} has {len(candidates)} sheets: {listed}. "
            f"Name one with `sheet`, as in `{{file: {path.name}, sheet: {first.name}}}`"
        )
    if first.name not in shown:
        notice(f"{path}: only the hidden sheet `{first.name}` has data. Confirm it with `sheet`")
    return first


def _find_faults(content: bytes, name: str) -> dict[Cell, tuple[str, str]]:
    """The text and the problem of each error cell, and of each formula that was never worked out.

    calamine gives both as empty cells. openpyxl tells them apart, but is much slower.
    """
    if not content.startswith(_ZIP):
        return {}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = [part for part in archive.namelist() if re.match(r"xl/worksheets/.*xml$", part)]
        if not any(_FORMULA_OR_ERROR.search(archive.read(part)) for part in parts):
            return {}
        recalculates = bool(_RECALCULATES.search(archive.read("xl/workbook.xml")))
    saved, written = (_cells_of(content, name, values) for values in (True, False))
    formulas = [cell for cell, (kind, _) in written.items() if kind == "f"]
    # Some programs store 0 for every formula, and ask the spreadsheet to work them out.
    all_unsaved = recalculates and not any(saved[cell][1] for cell in formulas)
    unsaved = [cell for cell in formulas if all_unsaved or saved[cell] == ("n", None)]
    return dict.fromkeys(unsaved, ("=…", _UNSAVED)) | {
        cell: (str(value), f"holds the error `{value}`. Mend it, or clear the cell")
        for cell, (kind, value) in saved.items()
        if kind == "e"
    }


def _cells_of(content: bytes, name: str, values: bool) -> dict[Cell, tuple[str, Any]]:
    """Each cell's type and content: either its saved value, or its formula."""
    import openpyxl

    with warnings.catch_warnings(action="ignore"):  # About styles and extensions that it drops.
        sheet = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=values)[name]
        sheet.reset_dimensions()  # Some programs state them wrongly.
        return {
            (number, column): (cell.data_type, cell.value)
            for number, row in enumerate(sheet.iter_rows(), 1)
            for column, cell in enumerate(row)
        }


def _put(rows: list[list[str]], cell: Cell, text: str) -> None:
    number, column = cell
    rows += ([] for _ in range(number - len(rows)))
    rows[number - 1] += [""] * (column + 1 - len(rows[number - 1]))
    rows[number - 1][column] = text


def _fill_merged_ranges(rows: list[list[str]], ranges: list[tuple[Cell, Cell]]) -> dict[Cell, Cell]:
    """Give each cell of a range its value. Returns the cells that were filled, with their source.

    A row that holds nothing beside the range is left alone: it is a title, or only adds height.
    """
    filled = [[column for column, text in enumerate(row) if text] for row in rows]
    width, sources = max(map(len, rows), default=0), {}
    for (top, left), (bottom, right) in ranges:
        if top >= len(rows) or left not in filled[top]:
            continue
        for row in range(top, min(bottom + 1, len(rows))):
            if any(not left <= column <= right for column in filled[row]):
                for column in range(left + (row == top), min(right + 1, width)):
                    _put(rows, (row + 1, column), rows[top][left])
                    sources[row + 1, column] = top + 1, left
    return sources


def _as_line(cells: list[str]) -> str:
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
