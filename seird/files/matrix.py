"""Tables of numbers, with or without names for their rows and columns."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from seird.errors import ConfigError
from seird.files.dialect import HEAD_ROWS, read_rows
from seird.files.numbers import is_number
from seird.files.tables import Table, count_title_rows


class Matrix(NamedTuple):
    values: np.ndarray
    row_names: list[str] | None
    column_names: list[str] | None
    lines: np.ndarray


def read_matrix(path: str | Path, size: int) -> Matrix:
    """Read a matrix that should be `size` by `size`; checking that it is so is up to the caller.

    Names may be numbers, such as postcodes. They are then told from values by the size.
    """
    path = Path(path)
    rows, delimiter = read_rows(path)
    head = rows.head(HEAD_ROWS)
    top = _count_title_rows(head, len(rows) - size, size)
    first = head[top]
    body = rows.select(slice(top + 1, None))
    has_header = len(body) > 0 and (
        not first[0] or _all_words(first[1:] or first) or _numbers_are_names(first, len(body), size)
    )
    if not has_header:
        body = rows.select(slice(top, None))
    width = int(body.widths.max())
    starts = body.texts(body.column(0))
    has_row_names = width > 1 and (
        (has_header and not first[0])
        or _all_words(starts)
        or (width == size + 1 and len(body) == size and _numbers_are_names(starts, size, size))
    )
    # R leaves out the corner.
    header = [""] * (has_row_names and len(first) == width - 1) + first if has_header else []
    table = Table(path, body, header, delimiter)
    table.check_widths()
    if table.width == has_row_names:
        raise ConfigError(f"{path} holds no numbers")
    values = np.column_stack([table.numbers(at) for at in range(has_row_names, table.width)])
    return Matrix(
        values, starts if has_row_names else None, header[has_row_names:] or None, table.lines
    )


def _count_title_rows(head: list[list[str]], num_spare: int, size: int) -> int:
    """A title may hold the delimiter, and then shows by having words and the wrong width."""
    top = count_title_rows(head) if size > 1 else 0
    while top < min(num_spare, len(head) - 1) and _all_words(head[top][:1]):
        if len(head[-1]) - len(head[top]) in (0, 1):
            break
        top += 1
    return top


def _all_words(cells: list[str]) -> bool:
    return all(cell and not is_number(cell) for cell in cells)


def _numbers_are_names(cells: list[str], num_below: int, size: int) -> bool:
    """One line more than the matrix needs, of cells that are distinct and hold no fractions."""
    fractions = any(is_number(cell) and not cell.isdecimal() for cell in cells)
    return num_below == size and len(set(cells)) == len(cells) and not fractions
