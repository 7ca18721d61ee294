"""The files that a config may name: people by age, and a matrix of contacts."""

import itertools
import re
from collections.abc import Sequence

import numpy as np

from seird.ages.bands import OLDEST, Band, check_follows, read_band
from seird.config.table_file import TableFile
from seird.errors import ConfigError, notice
from seird.files.dialect import read_rows
from seird.files.document import Document, open_document
from seird.files.matrix import Matrix, read_matrix
from seird.files.numbers import is_number
from seird.files.tables import Table, read_table

_AGE = ("age", "ages", "age_group", "age_band", "group_name", "group", "band", "lower.age.limit")
_PEOPLE = ("people", "population", "value", "count", "number", "share", "total", "n")
_UNLABELLED_WIDTH = 5


def read_ages(source: TableFile) -> tuple[list[Band], np.ndarray]:
    """The bands from the youngest up, and the people in each."""
    table = read_table(source, (*_AGE, *_PEOPLE), needs_header=False)
    age, number = _find_columns(table, open_document(source))
    labels, people = table.texts(age), table.numbers(number)
    bands: dict[int, Band] = {}
    for row, label in enumerate(labels):
        if people[row] < 0:
            raise table.error(row, f"needs a number of 0 or more, not `{people[row]:g}`", number)
        if label.lower() in ("total", "sum") and np.isclose(2 * people[row], people.sum(), 1e-3):
            continue
        try:
            bands[row] = read_band(label)
        except ValueError as error:
            raise table.error(row, str(error), age) from None
    rows = sorted(bands, key=lambda row: bands[row].low)
    for before, row in itertools.pairwise(rows):
        try:
            check_follows(bands[before], bands[row])
        except ValueError as error:
            raise table.error(row, str(error), age) from None
    if not people[rows].any():
        raise ConfigError(f"{open_document(source)} holds nobody")
    return [bands[row] for row in rows], people[rows]


def _find_columns(table: Table, document: Document) -> tuple[int, int]:
    age, number = table.find(*_AGE), table.find(*_PEOPLE)
    if table.width == 2:
        age = age if age is not None else int(number == 0)
        return age, 1 - age
    if age is None or number is None:
        header = f"Its header reads: {', '.join(table.header[:20])}" if table.header else "Add one"
        raise ConfigError(f"{document} needs a header with `age` and `people`. {header}")
    used = (table.header[age], table.header[number])
    if others := [name for name in table.header if name and name not in used]:
        notice(f"{document}: only `{used[0]}` and `{used[1]}` are used, not `{others[0]}`")
    return age, number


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
    if not edges and len(matrix.values) > OLDEST // _UNLABELLED_WIDTH + 1:
        raise ConfigError(
            f"{document} has {len(matrix.values)} rows, too many for bands of five years. "
            "Label rows and columns with their ages, the last one like `84+`"
        )
    return edges[0] if edges else None, matrix.values


def five_year_edges(size: int) -> list[int]:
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
