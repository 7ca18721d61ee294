"""A matrix with a row and a column for each city, and finding a city by a name in a file."""

import unicodedata
from collections.abc import Sequence

import numpy as np

from seird.errors import ConfigError, ParameterError, suggest
from seird.files.document import Document
from seird.files.matrix import read_matrix
from seird.models.cities.setup.cities import Cities


def _loosely(name: str) -> str:
    """Without letter case, and without the leading zeros that a spreadsheet drops from a code."""
    return (name.lstrip("0") or "0") if name.isdigit() else name.casefold()


class NameIndex:
    """Finds a name as it is written, or else the only one that is loosely the same."""

    def __init__(self, names: Sequence[str]) -> None:
        self._exact = {unicodedata.normalize("NFC", name): at for at, name in enumerate(names)}
        self._loose: dict[str, int | None] = {}
        for name, at in self._exact.items():
            self._loose[_loosely(name)] = None if _loosely(name) in self._loose else at

    def find(self, name: str) -> int | None:
        name = unicodedata.normalize("NFC", name)
        return self._exact.get(name, self._loose.get(_loosely(name)))


def check_square(row_lengths: list[int], cities: Cities, file: Document | None = None) -> None:
    count, subject = len(cities), f"{file} has" if file else "has"
    remedy = "Give a square matrix, with a row and a column per city"
    if len(row_lengths) != count:
        missing = f": {cities.label(len(row_lengths))} has none" if len(row_lengths) < count else ""
        raise ConfigError(
            f"{subject} {len(row_lengths)} rows for {count} cities{missing}. {remedy}"
        )
    for city, length in enumerate(row_lengths):
        if length != count:
            raise ParameterError(
                () if file else (city,),
                f"{subject} {length} entries in the row of {cities.label(city)}, for {count} "
                f"cities. {remedy}",
            )


def read_city_matrix(file: Document, cities: Cities, empty: float | None = None) -> np.ndarray:
    """In the order of the cities, and with no entry below 0."""
    matrix = read_matrix(file, len(cities), cities.names or (), empty)
    # Names on one side only serve both, so that the diagonal stays the diagonal.
    row_names = matrix.row_names or matrix.column_names
    column_names = matrix.column_names or matrix.row_names
    if matrix.values.shape != (len(cities), len(cities)):
        if matrix.values.shape[1] == 1 < len(matrix.values):
            raise ConfigError(f"{file} has one column of numbers: neither a matrix nor routes")
        _check_names_match(row_names, cities, file)
        _check_names_match(column_names, cities, file)
        check_square([len(row) for row in matrix.values], cities, file)
    rows = _order(row_names, cities.names or row_names, file, len(cities))
    columns = _order(column_names, cities.names or row_names, file, len(cities))
    values = matrix.values[np.ix_(rows, columns)]
    for origin, destination in np.argwhere(values < 0):
        raise ConfigError(
            f"{file.place(matrix.lines[rows[origin]])}: {cities.label(origin)} to "
            f"{cities.label(destination)} needs a number of 0 or more, not "
            f"`{values[origin, destination]:g}`",
        )
    return values


def _check_names_match(written: list[str] | None, cities: Cities, file: Document) -> None:
    """The names say better than the shape does what is missing or too much."""
    if written and cities.names:
        order = _order(written, cities.names, file, len(cities))
        for at in sorted(set(range(len(written))) - set(order)):
            fault = "is there twice" if written[at] in cities.names else "is not among the cities"
            raise ConfigError(f"{file} has a row or column `{written[at]}` that {fault}. Remove it")


def _order(
    written: list[str] | None, names: list[str] | None, file: Document, count: int
) -> list[int]:
    """Where each city stands in the file."""
    if not written or not names:
        return list(range(count))
    index, taken, order = NameIndex(written), set(names), []
    for name in names:
        if (at := index.find(name)) is None or (written[at] != name and written[at] in taken):
            hint = suggest(name, [other for other in written if other not in taken] or written)
            raise ConfigError(f"{file} lacks a row or column for city `{name}`. {hint}")
        order.append(at)
    if len(set(order)) < count:
        raise ConfigError(f"{file} names a city twice. Give each its own row and column")
    return order
