"""A contact matrix in a file, with or without labels for its age bands."""

import itertools
import re
from collections.abc import Sequence

import numpy as np

from seird.ages.bands import OLDEST, check_follows, read_band
from seird.config.table_file import TableFile
from seird.errors import ConfigError
from seird.files.dialect import read_rows
from seird.files.document import Document, open_document
from seird.files.matrix import Matrix, read_matrix
from seird.files.numbers import is_number

_UNLABELLED_WIDTH = 5


def read_contacts(source: TableFile) -> tuple[list[int] | None, np.ndarray]:
    """The lower edges that the labels give, if there are any, and the contacts."""
    document = open_document(source)
    matrix = _read_square(document)
    for row, column in np.argwhere(matrix.values < 0).tolist():
        place, value = document.place(matrix.lines[row]), matrix.values[row, column]
        raise ConfigError(f"{place}: contacts are 0 or more, not `{value:g}`")
    labels = (matrix.row_names, matrix.column_names)
    edges = [_read_edges(document, names) for names in labels if names and not _only_count(names)]
    if edges and edges[0] != edges[-1]:
        raise ConfigError(f"{document}: rows and columns have different ages. Give both the same")
    return edges[0] if edges else None, matrix.values


def five_year_edges(source: TableFile, size: int) -> list[int]:
    """The bands of a matrix without labels, as Prem et al. publish them."""
    if size > OLDEST // _UNLABELLED_WIDTH + 1:
        raise ConfigError(
            f"{open_document(source)} has {size} rows, too many for bands of five years. Give "
            "`ages` with as many bands, or label rows and columns with ages, the last like `84+`"
        )
    return list(range(0, size * _UNLABELLED_WIDTH, _UNLABELLED_WIDTH))


def _read_square(document: Document) -> Matrix:
    """The size is not known beforehand, and bare ages as labels look like contacts."""
    rows, _ = read_rows(document)
    width = int(rows.widths[-1])
    head = [cell for cell in rows.row(max(len(rows) - width - 1, 0)) if cell]
    first = rows.row(max(len(rows) - width, 0))
    labels = _are_edges(first[1:]) or not all(
        map(is_number, (*first[1:], rows.row(len(rows) - 1)[0]))
    )
    has_row_labels = width > 1 and labels and not is_number(first[0])
    matrix = read_matrix(document, width - has_row_labels, head if _are_edges(head) else ())
    num_rows, num_columns = matrix.values.shape
    if num_rows != num_columns:
        raise ConfigError(
            f"{document} has {num_rows} rows of {num_columns} numbers. "
            "A contact matrix has one row and one column for each band"
        )
    return matrix


def _are_edges(cells: Sequence[str]) -> bool:
    ages = [int(cell) for cell in cells if re.fullmatch(r"\d{1,3}", cell, re.ASCII)]
    return len(ages) == len(cells) and ages == sorted(set(ages))


def _only_count(names: Sequence[str]) -> bool:
    """What pandas and R write in place of labels. More of them than five-year bands are years."""
    numbers = [name.lstrip("VX") for name in names]
    counting = ([str(start + at) for at in range(len(names))] for start in (0, 1))
    return numbers in counting and len(names) <= OLDEST // _UNLABELLED_WIDTH + 1


def _read_edges(document: Document, labels: Sequence[str]) -> list[int]:
    try:
        bands = [read_band(label) for label in labels]
        for before, band in itertools.pairwise(bands):
            check_follows(before, band)
    except ValueError as error:
        raise ConfigError(f"{document}: among the labels, {error}") from None
    return [band.low for band in bands]
