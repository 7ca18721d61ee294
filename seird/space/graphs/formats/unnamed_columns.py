"""What the columns of an edge list hold, where no header says so.

Columns that hold the same labels are the people. But small weights are also labels by chance, so
three columns stay person, person and weight unless the file speaks against that.
"""

import itertools
import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

from seird.files.numbers import is_date, is_number
from seird.files.tables import Table
from seird.space.graphs.formats.column_samples import (
    Column,
    Pair,
    nearly_consecutive,
    sample_columns,
)
from seird.space.graphs.formats.headers import Roles

_MOST_COLUMNS = 20
_MANY = 10  # Labels or values, whose pattern is then no accident.

Verdict = Literal["people first", "likely people first", "time first", "unclear"]


class Guess(NamedTuple):
    """The roles that a table's content suggests for its columns."""

    roles: Roles
    is_plain: bool = False  # So plain that it needs no notice.


def guess_roles(table: Table, among: Sequence[int]) -> Guess | None:
    """Guess the roles of these columns from their content. None if that does not settle it."""
    if len(among) == 2:
        return Guess(Roles(*among), is_plain=True)
    if len(among) > _MOST_COLUMNS:
        return None
    columns = sample_columns(table, among)
    last = columns[among[-1]]
    if len(among) == 3 and last.cells[0].startswith("{"):
        return Guess(Roles(*among), is_plain=True)
    if len(among) == 3 and last.mostly(is_number):
        return _with_a_number_last(columns)
    return _by_shared_labels(columns)


def hold_the_same_labels(table: Table, one: int, other: int) -> bool:
    """Whether two columns share enough labels to be the two people of each contact."""
    return Pair(sample_columns(table, (one, other)), one, other).is_alike


def _by_shared_labels(columns: dict[int, Column]) -> Guess | None:
    """Find the people as two alike columns side by side, with at most a time before them."""
    candidates = [at for at, column in columns.items() if not column.mostly(is_date)]
    pairs = [Pair(columns, *at) for at in itertools.pairwise(candidates)]
    pairs = [pair for pair in pairs if pair.is_alike or len(candidates) == 2]
    pairs = [pair for pair in pairs if not any(map(pair.describes, pairs))]
    if not pairs:
        return None
    best, *rivals = sorted(pairs, key=lambda pair: -pair.likeness)
    if any(2 * each.likeness >= best.likeness or not {*each.at} & {*best.at} for each in rivals):
        return None
    before = candidates[: candidates.index(best.at[0])]
    if len(before) > 1 or not all(_may_be_times(columns[at], best) for at in before):
        return None
    rest = {at: column for at, column in columns.items() if at not in best.at}
    clocks = [at for at, column in rest.items() if column.is_clock]
    rising = [at for at, column in rest.items() if column.rises]
    return Guess(Roles(*best.at, time=next(iter(clocks + before + rising), None)))


def _may_be_times(column: Column, people: Pair) -> bool:
    """Whether a column may hold times. Out of order, they show only in that many meet again."""
    is_numeric = len(column.values) > 0
    return (
        column.rises
        or column.is_clock
        or (is_numeric and people.shared >= _MANY and people.repeat())
    )


def _with_a_number_last(columns: dict[int, Column]) -> Guess | None:
    (a, first), (b, second), (c, third) = columns.items()
    early, late = Pair(columns, a, b), Pair(columns, b, c)
    time_first, people_first = Guess(Roles(b, c, time=a)), _weight_or_time_last(early, third, c)
    if _is_time_beside(first, second) and not early.shared and third.is_whole:
        return time_first
    written_alike = second.mostly(str.isdecimal) == third.mostly(str.isdecimal)
    may_be_people = second.is_whole and third.is_whole and written_alike and late.loops <= 0.1
    if not may_be_people or len(first.labels) == 1 or third.labels == {"1"}:
        return people_first
    verdict = _compare_pairs(early, late, _has_two_values(early, third))
    return {
        "people first": people_first,
        "likely people first": people_first._replace(is_plain=False),
        "time first": time_first if _may_be_times(first, late) else None,
    }.get(verdict)


def _compare_pairs(early: Pair, late: Pair, has_two_weights: bool) -> Verdict:
    """Of three columns, are the people the first two or the last two?"""
    early_wins = early.is_alike and early.likeness > late.likeness
    late_wins = late.is_alike and late.likeness > 2 * early.likeness
    first, second, third = early.one, early.other, late.other
    in_order = first.rises
    # Times that are taken for people meet themselves, or meet one person with two weights.
    if has_two_weights or early.loops > late.loops:
        if late_wins:
            return "time first"
        is_close = late.loops < early.loops and 2 * late.likeness > early.likeness
        if in_order and (is_close or not early_wins):
            return "unclear"
        return "people first" if early_wins and early.shared >= _MANY else "likely people first"
    if early_wins or (early.is_alike and not in_order):
        return "people first"
    # Weights can be spread like the labels, so it takes more to overturn a flawless reading.
    late_wins_by_far = late_wins and (not early.is_alike or late.likeness > 10 * early.likeness)
    if late_wins_by_far and late.shared >= _MANY and late.loops < 0.01:
        return "time first"
    may_count_rows = in_order and len(first.labels) == len(first.cells) > _MANY
    if may_count_rows and nearly_consecutive(first, second) and late_wins and not late.loops:
        return "unclear"
    if not in_order or early.is_alike or nearly_consecutive(first, second):
        return "likely people first"
    if (
        nearly_consecutive(first) and third.values.max() < second.values.min()
    ):  # Visits to places, say.
        return "likely people first"
    return "time first" if late_wins_by_far and not late.loops else "unclear"


def _is_time_beside(first: Column, second: Column) -> bool:
    """Whether the first column is written as only times are, and the second is not."""
    if first.mostly(is_date):
        return not second.mostly(is_date)
    is_unlike = not first.is_whole or (first.is_clock and not second.is_clock)
    return first.rises and second.is_whole and is_unlike


def _has_two_values(people: Pair, column: Column) -> bool:
    """Whether one person meets another twice, with different values."""
    return len(set(zip(people.rows(), column.cells, strict=True))) > len(set(people.rows()))


def _weight_or_time_last(people: Pair, last: Column, at: int) -> Guess:
    in_order = last.rises and len(last.labels) >= _MANY // 2
    changes = _has_two_values(people, last)
    if last.is_clock or (in_order and changes):
        return Guess(Roles(*people.at, time=at))
    years = last.is_whole and all(
        re.fullmatch(r"(19|20)\d\d(\d{4})?", each) for each in last.labels
    )
    return Guess(Roles(*people.at, weight=at), is_plain=not (in_order or changes or years))
