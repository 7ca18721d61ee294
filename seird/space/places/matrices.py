"""A matrix with a row and a column for each place, and finding a place by a name in a file."""

import unicodedata
from collections.abc import Sequence

import numpy as np

from seird.errors import ConfigError, ParameterError, suggest
from seird.files.document import Document
from seird.files.matrix import read_matrix
from seird.space.places.places import Places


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
        """The position of a name, or None."""
        name = unicodedata.normalize("NFC", name)
        return self._exact.get(name, self._loose.get(_loosely(name)))


def check_square(row_lengths: list[int], places: Places, file: Document | None = None) -> None:
    """Raise an error unless there is a row and a column for each place."""
    count, subject = len(places), f"{file} has" if file else "has"
    remedy = f"Give a square matrix, with a row and a column per {places.sort.one}"
    if len(row_lengths) != count:
        missing = f": {places.label(len(row_lengths))} has none" if len(row_lengths) < count else ""
        raise ConfigError(
            f"{subject} {len(row_lengths)} rows for {count} {places.sort.many}{missing}. {remedy}"
        )
    for place, length in enumerate(row_lengths):
        if length != count:
            raise ParameterError(
                () if file else (place,),
                f"{subject} {length} entries in the row of {places.label(place)}, for {count} "
                f"{places.sort.many}. {remedy}",
            )


def read_place_matrix(file: Document, places: Places, empty: float | None = None) -> np.ndarray:
    """The matrix in a file, in the order of the places, with no entry below 0."""
    matrix = read_matrix(file, len(places), places.names or (), empty)
    # Names on one side only serve both, so that the diagonal stays the diagonal.
    row_names = matrix.row_names or matrix.column_names
    column_names = matrix.column_names or matrix.row_names
    if matrix.values.shape != (len(places), len(places)):
        if matrix.values.shape[1] == 1 < len(matrix.values):
            raise ConfigError(f"{file} has one column of numbers: neither a matrix nor routes")
        _check_names_match(row_names, places, file)
        _check_names_match(column_names, places, file)
        check_square([len(row) for row in matrix.values], places, file)
    rows = _order(row_names, places.names or row_names, file, places)
    columns = _order(column_names, places.names or row_names, file, places)
    values = matrix.values[np.ix_(rows, columns)]
    for origin, destination in np.argwhere(values < 0):
        raise ConfigError(
            f"{file.place(matrix.lines[rows[origin]])}: {places.label(origin)} to "
            f"{places.label(destination)} needs a number of 0 or more, not "
            f"`{values[origin, destination]:g}`",
        )
    return values


def _check_names_match(written: list[str] | None, places: Places, file: Document) -> None:
    """The names say better than the shape does what is missing or too much."""
    if written and places.names:
        order = _order(written, places.names, file, places)
        for at in sorted(set(range(len(written))) - set(order)):
            fault = (
                "is there twice"
                if written[at] in places.names
                else f"is not among the {places.sort.many}"
            )
            raise ConfigError(f"{file} has a row or column `{written[at]}` that {fault}. Remove it")


def _order(
    written: list[str] | None, names: list[str] | None, file: Document, places: Places
) -> list[int]:
    """Where each place stands in the file."""
    if not written or not names:
        return list(range(len(places)))
    index, taken, order = NameIndex(written), set(names), []
    for name in names:
        if (at := index.find(name)) is None or (written[at] != name and written[at] in taken):
            hint = suggest(name, [other for other in written if other not in taken] or written)
            raise ConfigError(
                f"{file} lacks a row or column for {places.sort.one} `{name}`. {hint}"
            )
        order.append(at)
    if len(set(order)) < len(places):
        raise ConfigError(
            f"{file} names a {places.sort.one} twice. Give each its own row and column"
        )
    return order
