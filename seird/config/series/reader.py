"""From the rows of a series to one value for each time, with the days that it covers."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from seird.config.dates import name_time
from seird.config.series import running_totals
from seird.config.series.parts import Sums, add_up
from seird.config.series.revisions import Completeness, newest_versions
from seird.config.series.rows import Rows, read_rows
from seird.config.series.source import Query, Remark
from seird.config.series.spans import (
    FEBRUARY,
    MONTH,
    Spans,
    find_spans,
    full_calendar,
    padding_of_weeks,
    stretches_of,
)
from seird.config.series.truncation import count_incomplete
from seird.errors import ParameterError, some_of
from seird.files.caching import cached, file_stamp

_MANY_ABSENT = 0.1  # Of the rows that a table would have without gaps.


@dataclass(frozen=True, eq=False)
class TimeSeries:
    """Values in the order of time, without those that are missing."""

    firsts: np.ndarray  # The first step of each row: a week's first day.
    times: np.ndarray  # Its last, at which data are compared with the model.
    values: np.ndarray  # A running total has become its differences.
    usual_spans: np.ndarray  # How many steps such a row covers, where none is missing.
    sampled: np.ndarray | None  # In a survey: among how many people.
    remarks: tuple[Remark, ...]
    learnt: Completeness = field(default_factory=Completeness)  # From the versions under `as_of`.

    @functools.cached_property
    def spans(self) -> np.ndarray:
        """How many steps each row covers."""
        return self.times - self.firsts + 1

    @functools.cached_property
    def is_usual(self) -> np.ndarray:
        """Whether each row covers as much as such rows do: no gap, and no part of a week."""
        shortfall = self.usual_spans - self.spans
        return (shortfall >= 0) & (shortfall <= (MONTH - FEBRUARY) * (self.usual_spans == MONTH))

    @functools.cached_property
    def resolution(self) -> float:
        """The last decimal place that the values use, such as 0.1."""
        exact = (d for d in range(9) if np.allclose(self.values.round(d), self.values, 1e-12, 0))
        return 10.0 ** -next(exact, 9)

    def count_falling_away(self, people_per_unit: float) -> int:
        """How many of the newest rows look incomplete, if the values are counts of events."""
        return _count_falling_away(self, people_per_unit)


@functools.lru_cache(256)
def _count_falling_away(series: TimeSeries, people_per_unit: float) -> int:
    usual = series.usual_spans
    alike, per_span = usual == usual[-1], series.values * people_per_unit * usual / series.spans
    return count_incomplete(series.times[alike], per_span[alike], int(usual[-1]))


def read_series(query: Query) -> TimeSeries:
    """Raises `ValueError` for bad data. A file is read once for all the runs that name it."""
    return _read_series(query, query.inline is None and file_stamp(query.keys.file))


def _read_known_rows(query: Query) -> Rows:
    rows, time = read_rows(query), query.keys.known_on
    if time is not None and not len((rows := rows.known_on(time)).values):
        raise ValueError(f"has no row that was known on {name_time(time, query.start)}")
    return rows


def read_times(query: Query) -> tuple[np.ndarray, bool]:
    """The time of each row that has a value, of whichever part, and whether these are dates."""
    rows = _read_known_rows(query)
    return rows.times.steps[~np.isnan(rows.values)], rows.times.unit != "step"


@cached(512)  # Each region of a table is a series.
def _read_series(query: Query, version: object) -> TimeSeries:
    rows, learnt = _read_known_rows(query), Completeness()
    if rows.versions is not None:
        rows, learnt = newest_versions(rows, query)
    _check_values(rows, query)
    sums = add_up(rows, query)
    if rows.extent is not None or query.keys.missing == "zero":
        sums = _with_zeros(sums, rows, query)
    if np.isnan(sums.values).all():
        raise ValueError("has no values")
    sums = _without_padding(sums, query)
    spans = find_spans(rows.times, sums.times, sums.values, query)
    remarks = [*rows.times.remarks, *rows.remarks, *sums.remarks, *spans.remarks]
    if not rows.is_line_list:
        remarks += _doubts(sums, spans, query)
    is_over = spans.lasts <= (np.inf if query.keys.known_on is None else query.keys.known_on)
    values, firsts = np.where(is_over, sums.values, np.nan), spans.firsts
    kept = ~np.isnan(values)
    if query.keys.cumulative:
        values, firsts = _differences(values, spans.lasts, query, remarks)
        kept = ~np.isnan(values)
    elif (negative := values < 0).any():
        dates = some_of([name_time(time, query.start) for time in spans.lasts[negative]])
        remarks.append(Remark(f"left out {dates}, where the count is negative"))
        kept &= ~negative
    if not kept.any():
        raise ValueError(
            f"has no values{', as a running total takes two' if query.keys.cumulative else ''}"
        )
    sampled = None if rows.sampled is None else sums.sampled[kept]
    return TimeSeries(
        firsts[kept],
        spans.lasts[kept],
        values[kept],
        spans.usual[kept],
        sampled,
        tuple(remarks),
        learnt,
    )


def _check_values(rows: Rows, query: Query) -> None:
    if query.quantity.is_curve:
        for row in np.flatnonzero(rows.values < 0)[:1]:
            raise rows.blame(row, "a factor cannot be negative. For a change of -40%, write 0.6")
    if rows.sampled is not None:
        for row in np.flatnonzero(~np.isnan(rows.values) & ~(rows.values <= rows.sampled))[:1]:
            sampled = rows.sampled[row]
            among = "an unknown number" if np.isnan(sampled) else f"{sampled:,.0f}"
            raise rows.blame(
                row, f"counts {rows.values[row]:,.0f} among {among} sampled. Check `of`"
            )


def _with_zeros(sums: Sums, rows: Rows, query: Query) -> Sums:
    """With a row for each time that has none: 0, or a running total that stays as it was."""
    times = full_calendar(sums.times if rows.extent is None else rows.extent, rows.times, query)
    values, sampled = np.zeros((2, len(times)))
    if query.keys.cumulative:
        values = np.append(0, sums.values)[np.searchsorted(sums.times, times, side="right")]
    present = np.searchsorted(times, sums.times)
    values[present], sampled[present] = sums.values, sums.sampled
    return Sums(times, values, sampled, sums.remarks)


def _without_padding(sums: Sums, query: Query) -> Sums:
    """Days that only fill the space between weekly sums become missing."""
    if not query.quantity.of_events or query.keys.missing == "unknown":
        return sums
    values = sums.values
    counts = np.diff(values, prepend=np.nan) if query.keys.cumulative else values
    return sums._replace(values=np.where(padding_of_weeks(sums.times, counts), np.nan, values))


def _name_stretches(times: np.ndarray, chosen: np.ndarray, query: Query) -> Iterator[str]:
    """Some rows in words. Those that follow each other go together, so that none hides the rest."""
    for rows in stretches_of(chosen, fewest=1):
        first, *rest = (name_time(time, query.start) for time in times[rows])
        yield from (
            [f"{first} to {rest[-1]} ({len(rest) + 1:,} rows)"] if rest[1:] else [first, *rest]
        )


def _differences(
    totals: np.ndarray, times: np.ndarray, query: Query, remarks: list[Remark]
) -> tuple[np.ndarray, np.ndarray]:
    """The rises of a running total, or NaN, and the first step of each. It adds to the remarks."""
    known = np.flatnonzero(~np.isnan(totals))
    if why := running_totals.why_no_total(totals[known]):
        remedy = "Remove it if they are new events, and else mend the table"
        raise ParameterError("cumulative", f"{why}, so they are no running total. {remedy}")
    consistent = running_totals.consistent_rows(totals[known])
    if not consistent.all():
        dates = some_of(list(_name_stretches(times[known], ~consistent, query)))
        text = (
            f"left out {dates}, where the running total is out of line, as after a typing error or "
            "before a correction. The next difference covers that gap"
        )
        remarks.append(Remark(text, is_doubt=(~consistent).sum() > max(3, len(known) / 5)))
    rises, firsts, rows = np.full(len(totals), np.nan), times.copy(), known[consistent]
    rises[rows[1:]], firsts[rows[1:]] = np.diff(totals[rows]), times[rows[:-1]] + 1
    return rises, firsts


def _doubts(sums: Sums, spans: Spans, query: Query) -> Iterator[Remark]:
    """Signs that a key is missing."""
    keys, known = query.keys, ~np.isnan(sums.values)
    values = sums.values[known]
    unmarked = keys.cumulative is None and query.sampled is None and not query.quantity.is_curve
    if unmarked and running_totals.keeps_rising(values):
        yield Remark(
            "the values keep rising, as a running total does. Say whether they are one, "
            "with `cumulative: true` or `cumulative: false`",
            is_doubt=True,
        )
    if keys.cumulative or keys.missing or not query.quantity.of_events:
        return
    if _catch_up(values, spans.firsts[known][1:] > spans.lasts[known][:-1] + 1):
        yield Remark(
            "the rows after missing ones are much higher, as if they held those too. If so, give "
            "running totals with `cumulative: true`: a difference covers its gap. If not, write "
            "`missing: unknown`",
            is_doubt=True,
        )
        return
    absent = round(((spans.firsts[1:] - spans.lasts[:-1] - 1).clip(0) / spans.usual[1:]).sum())
    if query.inline is None and absent >= max(3, _MANY_ABSENT * (absent + len(known))):
        yield Remark(
            f"{absent:,} of {absent + len(known):,} dates have no row, and count as missing. "
            "Confirm that with `missing: unknown`, or write `missing: zero` if they are 0",
            is_doubt=bool(0 < values.min() <= 2),
        )


def _catch_up(values: np.ndarray, follows_gap: np.ndarray) -> bool:
    """Whether the rows after gaps are much higher than those that follow them."""
    after = np.flatnonzero(follows_gap[:-1]) + 1
    own, following = values[after], values[after + 1]
    mostly = np.count_nonzero(own > following) >= max(3, 0.7 * np.count_nonzero(own != following))
    return bool(mostly and own.sum() > 1.5 * following.sum())
