"""What the columns of an edge list hold, where no header says so.

Columns that hold the same labels are the people. But small weights are also labels by chance, so
three columns stay person, person and weight unless the file speaks against that.
"""

import functools
import itertools
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from seird.files.numbers import is_date, is_number
from seird.files.tables import Table
from seird.space.graphs.formats.headers import Layout

_SAMPLE_ROWS = 50_000
_MOST_COLUMNS = 20
_MANY = 10  # Labels or values, whose pattern is then no accident.


class Guess(NamedTuple):
    layout: Layout
    is_plain: bool = False  # So plain that it needs no notice.


class Column:
    def __init__(self, cells: list[str]) -> None:
        self.cells = cells
        self.labels = set(cells)
        self._some = cells[:: 1 + len(cells) // 200]

    def mostly(self, test: Callable[[str], object]) -> bool:
        return 2 * sum(map(bool, map(test, self._some))) >= len(self._some)

    @functools.cached_property
    def values(self) -> np.ndarray:
        """Empty, unless all cells are numbers."""
        try:
            return np.array([float(cell.replace(",", ".")) for cell in self.cells])
        except ValueError:
            return np.empty(0)

    @property
    def is_whole(self) -> bool:
        return len(self.values) > 0 and all(cell.lstrip("-").isdecimal() for cell in self.labels)

    @property
    def rises(self) -> bool:
        return len(self.values) > 0 and len(self.labels) > 1 and np.diff(self.values).min() >= 0

    @property
    def is_clock(self) -> bool:
        """Dates, times of day, or seconds since 1970."""
        if len(values := self.values):
            return any(3e8 < values.min() / unit <= values.max() / unit < 3e9 for unit in (1, 1e3))
        return self.mostly(is_date)


class Pair:
    """Two columns, as candidates for the people."""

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

    def rows(self) -> "zip[tuple[str, str]]":
        return zip(self.one.cells, self.other.cells, strict=True)

    def describes(self, people: "Pair") -> bool:
        """Whether these columns give each person a trait, such as a class."""
        persons, traits = (pair.one.cells + pair.other.cells for pair in (people, self))
        few = len(self.labels) < len(people.labels)
        return few and len(set(zip(persons, traits, strict=True))) <= 1.1 * len(people.labels)

    def is_numbered(self) -> bool:
        """Whether the labels count up with few gaps, as a list of people does."""
        values = np.concatenate([self.one.values, self.other.values])
        return bool(np.ptp(values) < 1.5 * len(self.labels))


def guess_layout(table: Table, among: Sequence[int]) -> Guess | None:
    """None where the content does not settle it."""
    if len(among) == 2:
        return Guess(Layout(*among), is_plain=True)
    if len(among) > _MOST_COLUMNS:
        return None
    sample = table.sample(_SAMPLE_ROWS)
    columns = {at: Column(sample.texts(at)) for at in among}
    last = columns[among[-1]]
    if len(among) == 3 and last.cells[0].startswith("{"):
        return Guess(Layout(*among), is_plain=True)
    if len(among) == 3 and last.mostly(is_number):
        return _with_a_number_last(columns)
    return _by_shared_labels(columns)


def hold_the_same_labels(table: Table, one: int, other: int) -> bool:
    sample = table.sample(_SAMPLE_ROWS)
    return Pair({at: Column(sample.texts(at)) for at in (one, other)}, one, other).is_alike


def _by_shared_labels(columns: dict[int, Column]) -> Guess | None:
    candidates = [at for at, column in columns.items() if not column.mostly(is_date)]
    pairs = [Pair(columns, *at) for at in itertools.combinations(candidates, 2)]
    pairs = [pair for pair in pairs if pair.is_alike or len(candidates) == 2]
    pairs = [pair for pair in pairs if not any(map(pair.describes, pairs))]
    if not pairs:
        return None
    best, *rivals = sorted(pairs, key=lambda pair: -pair.likeness)
    if any(2 * each.likeness >= best.likeness or not {*each.at} & {*best.at} for each in rivals):
        return None
    rest = {at: column for at, column in columns.items() if at not in best.at}
    # Traits of many kinds that differ within most pairs can outshine people in two groups.
    if len(best.labels) < _MANY and any(
        len(column.labels) > 2 * len(best.labels) and not (column.rises or column.is_clock)
        for column in rest.values()
    ):
        return None
    times = [at for at, column in rest.items() if column.is_clock]
    times += [at for at, column in rest.items() if column.rises]
    if not times and len(rest.get(min(columns), Column([])).values) and _repeat(best):
        times = [min(columns)]
    return Guess(Layout(*best.at, time=times[0] if times else None))


def _repeat(people: Pair) -> bool:
    return len(set(people.rows())) < len(people.one.cells)


def _with_a_number_last(columns: dict[int, Column]) -> Guess | None:
    (a, first), (b, second), (c, third) = columns.items()
    usual, late = Pair(columns, a, b), Pair(columns, b, c)
    time_first = Guess(Layout(b, c, time=a))
    if _is_time_beside(first, second) and not usual.shared and third.is_whole:
        return time_first
    weighted = _weight_or_time_last(usual, third, c)
    if not (first.is_whole and second.is_whole and third.is_whole) or len(first.labels) == 1:
        return weighted
    outshone = late.is_alike and late.likeness > 2 * usual.likeness
    if usual.loops or _has_two_values(usual, third):
        if outshone and (first.rises or late.shared >= _MANY) and late.loops <= 0.1:
            return time_first
        return None if first.rises and _is_rival(late, usual) else weighted
    if outshone and late.shared >= _MANY and late.loops < 0.01:
        return time_first if first.rises or _repeat(late) else None
    if not first.rises or late.loops > 0.1 or len(third.labels) == 1:
        return weighted
    if usual.is_numbered() or usual.likeness > late.likeness:
        return weighted._replace(is_plain=weighted.is_plain and usual.likeness > late.likeness)
    return time_first if outshone and not late.loops and usual.shared < 2 else None


def _is_rival(late: Pair, usual: Pair) -> bool:
    return late.loops < usual.loops and 2 * late.likeness > usual.likeness


def _is_time_beside(first: Column, second: Column) -> bool:
    """Whether the first column is written as only times are, and the second is not."""
    if first.mostly(is_date):
        return not second.mostly(is_date)
    fractional = not first.is_whole and first.mostly(re.compile(r"\d+[.,]\d").match)
    return first.rises and second.is_whole and (fractional or first.is_clock > second.is_clock)


def _has_two_values(people: Pair, column: Column) -> bool:
    """Whether one person meets another twice, with different values."""
    return len(set(zip(people.rows(), column.cells, strict=True))) > len(set(people.rows()))


def _weight_or_time_last(people: Pair, last: Column, at: int) -> Guess:
    in_order = last.rises and len(last.labels) >= _MANY // 2
    changes = _has_two_values(people, last)
    if last.is_clock or (in_order and changes):
        return Guess(Layout(*people.at, time=at))
    years = last.is_whole and all(
        re.fullmatch(r"(19|20)\d\d(\d{4})?", each) for each in last.labels
    )
    return Guess(Layout(*people.at, weight=at), is_plain=not (in_order or changes or years))
