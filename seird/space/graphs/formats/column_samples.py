"""Samples of a table's columns, and what their cells show of their meaning."""

import functools
import re
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from seird.files.numbers import is_date
from seird.files.tables import Table

_SAMPLE_ROWS = 50_000
_NUMBER = re.compile(r"[-+]?\d{1,30}([.,]\d+)?([eE][-+]?\d\d?)?", re.ASCII)


class Column:
    """A sample of one column's cells, with tests of what they may stand for."""

    def __init__(self, cells: list[str]) -> None:
        self.cells = cells
        self.labels = set(cells)
        self._some = cells[:: 1 + len(cells) // 200]

    def mostly(self, test: Callable[[str], object]) -> bool:
        """Whether at least half of the cells pass a test, judged by up to 200 of them."""
        return 2 * sum(map(bool, map(test, self._some))) >= len(self._some)

    @functools.cached_property
    def values(self) -> np.ndarray:
        """The cells as numbers, less a few faulty ones. Empty unless most are numbers."""
        cells = filter(_NUMBER.fullmatch, self.cells) if self.mostly(_NUMBER.fullmatch) else ()
        return np.array([float(cell.replace(",", ".")) for cell in cells])

    @property
    def is_whole(self) -> bool:
        """Whether the column holds whole numbers."""
        return len(self.values) > 0 and np.array_equal(self.values, self.values.round())

    @property
    def rises(self) -> bool:
        """Whether the column holds numbers that never fall, and are not all the same."""
        return len(self.values) > 1 and len(self.labels) > 1 and np.diff(self.values).min() >= 0

    @property
    def is_clock(self) -> bool:
        """Whether the column holds dates, times of day, or (milli)seconds since 1970."""
        if len(values := self.values):
            return any(3e8 < values.min() / unit <= values.max() / unit < 3e9 for unit in (1, 1e3))
        return self.mostly(is_date)


class Pair:
    """Two columns that may hold the two people of each contact, and how alike their labels are."""

    def __init__(self, columns: dict[int, Column], one: int, other: int) -> None:
        self.at = one, other
        self.one, self.other = columns[one], columns[other]
        self.labels = self.one.labels | self.other.labels
        self.shared = len(self.one.labels & self.other.labels)
        self.loops = sum(a == b for a, b in self.rows()) / len(self.one.cells)
        overlap = self.shared / len(self.labels)
        # Nobody meets themselves often, whereas two who meet are often of one class.
        self.likeness = self.shared * overlap if self.loops <= 0.25 else 0
        self.is_alike = self.likeness > 0 and (overlap >= 0.1 or self.shared >= 100)

    def rows(self) -> Iterator[tuple[str, str]]:
        """The two cells of each row."""
        return zip(self.one.cells, self.other.cells, strict=True)

    def repeat(self) -> bool:
        """Whether two rows have the same two cells."""
        return len(set(self.rows())) < len(self.one.cells)

    def describes(self, people: "Pair") -> bool:
        """Whether these columns give each person a trait, such as a class."""
        persons, traits = (pair.one.cells + pair.other.cells for pair in (people, self))
        few = len(self.labels) < len(people.labels)
        return few and len(set(zip(persons, traits, strict=True))) <= 1.1 * len(people.labels)


def nearly_consecutive(*columns: Column) -> bool:
    """Whether their labels together have few gaps, as the numbers of a list of people have."""
    values = np.unique(np.concatenate([column.values for column in columns]))
    return bool(np.ptp(values) < 1.5 * len(values))


def sample_columns(table: Table, positions: Sequence[int]) -> dict[int, Column]:
    """Sample the columns at these positions, all from the same rows."""
    sample = table.sample(_SAMPLE_ROWS)
    return {at: Column(sample.texts(at)) for at in positions}
