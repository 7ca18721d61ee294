"""Tables of numbers, with or without names for their rows and columns."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from seird.errors import ConfigError
from seird.files.dialect import HEAD_ROWS, read_rows
from seird.files.document import Document, Source, open_document
from seird.files.header import count_title_rows
from seird.files.numbers import is_number
from seird.files.tables import Table


class Matrix(NamedTuple):
    """The numbers of a table, with any names of its rows and columns."""

    values: np.ndarray
    row_names: list[str] | None
    column_names: list[str] | None
    lines: np.ndarray  # `open_document(source).place(line)` words one for a message.


def read_matrix(
    source: Source | Document, size: int, names: Sequence[str] = (), empty: float | None = None
) -> Matrix:
    """Read a matrix that should be `size` by `size`; checking that it is so is up to the caller.

    Numbers count as names beside a corner cell that is no number, or if they are the expected
    `names`, or if they count the rows. An empty cell is an error, unless `empty` stands for it.
    """
    document = open_document(source)
    rows, delimiter = read_rows(document)
    head = rows.head(HEAD_ROWS)
    top = _count_title_rows(head, len(rows) - size, size)
    first, below = head[top], rows.select(slice(top + 1, None))
    spare_row = len(below) == size
    has_header = len(below) > 0 and (
        _all_words(first[1:] or first)
        or (spare_row and (not is_number(first[0]) or _are_names(first, names)))
    )
    body = below if has_header else rows.select(slice(top, None))
    width, starts = int(body.widths.max()), body.texts(body.column(0))
    spare_column = width == size + 1 and len(body) == size
    has_corner = has_header and len(first) == width and not is_number(first[0])
    has_row_names = width > 1 and (
        _all_words(starts) or (spare_column and (has_corner or _are_names(starts, names)))
    )
    # R leaves out the corner.
    corner = [""] if has_row_names and len(first) == width - 1 else []
    header = corner + first if has_header else []
    table = Table(document, body, header, delimiter)
    table.check_widths()
    if table.width == has_row_names:
        raise ConfigError(f"{document} holds no numbers")
    values = np.column_stack(
        [table.numbers(at, empty=empty) for at in range(has_row_names, table.width)]
    )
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


def _are_names(cells: list[str], names: Sequence[str]) -> bool:
    counting = ([str(start + at) for at in range(len(cells))] for start in (0, 1))
    return set(cells) == set(names) or cells in counting
