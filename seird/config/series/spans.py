"""How many days each row of a series covers, and which days those are."""

import datetime
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from seird.config.dates import name_time
from seird.config.series.source import Query, Remark
from seird.config.series.times import Times
from seird.errors import ParameterError
from seird.files.calendar import end_of_month
from seird.files.names import fold, words_in

MONTH, FEBRUARY = 31, 28  # The usual span of monthly rows, and the shortest.
_FIRST_STEMS = ("start", "begin", "commenc", "anfang", "weekof")
_FIRST_WORDS = {"first", "from", "ini", "inicio", "início", "inizio", "debut", "début", "von", "wc"}
_LAST_STEMS = ("ending", "weekend", "enddate")
_LAST_WORDS = {"end", "ends", "ended", "last", "until", "fin", "fim", "fine", "ende", "bis"}
_LEAST_WEEKLY_SUM = 10  # Six zeros and then so many, week after week, are no daily counts.


class Spans(NamedTuple):
    """For each row, the first and last step that it covers, and the usual span of such rows."""

    firsts: np.ndarray
    lasts: np.ndarray
    usual: np.ndarray
    remarks: tuple[Remark, ...] = ()


def _dates(times: np.ndarray, start: datetime.date) -> list[datetime.date]:
    return [start + datetime.timedelta(time) for time in times.tolist()]


def usual_gap(times: np.ndarray, unit: str, start: datetime.date | None) -> int:
    """The most frequent gap between distinct times in order. It is `MONTH` for months."""
    gaps, numbers = np.unique(np.diff(times), return_counts=True)
    if unit == "month" or not len(gaps):
        return {"week": 7, "month": MONTH}.get(unit, 1)
    usual = gaps[numbers.argmax()].item()
    is_regular = not (gaps % usual).any()
    if unit == "week":
        return usual if is_regular and len(times) > 2 else 7
    if gaps[0] >= FEBRUARY and usual <= MONTH:
        dates = _dates(times, start) if start and unit == "day" else []
        days = {0 if date == end_of_month(date) else date.day for date in dates}
        return MONTH if len(days) == 1 or not is_regular else usual
    return usual


def full_calendar(extent: np.ndarray, times: Times, query: Query) -> np.ndarray:
    """The times that rows would have if none were absent."""
    extent = np.unique(extent)
    if query.start and times.unit != "step" and usual_gap(extent, times.unit, query.start) == MONTH:
        days = np.arange(extent[0], extent[-1] + 1)
        first, *_ = dates = _dates(days, query.start)
        at_ends = all(date == end_of_month(date) for date in _dates(extent, query.start))
        alike = [date == end_of_month(date) if at_ends else date.day == first.day for date in dates]
        return np.union1d(extent, days[alike])
    gap = np.gcd.reduce(np.diff(extent).astype(int)) if len(extent) > 3 or query.keys.dated else 1
    gap = 7 if times.unit == "week" else max(gap, 1)
    return np.union1d(extent, np.arange(extent[0], extent[-1], gap))


def stretches_of(flags: np.ndarray, fewest: int) -> Iterator[slice]:
    """The stretches of at least so many true values."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return (slice(*pair) for pair in edges.reshape(-1, 2).tolist() if pair[1] - pair[0] >= fewest)


def padding_of_weeks(times: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """The rows of 0 with which a daily table fills the days between weekly sums."""
    padding, reports = np.zeros(len(times), bool), np.flatnonzero(counts > 0)
    for run in stretches_of(np.diff(times[reports]) == 7, fewest=3):
        rows = reports[run.start : run.stop + 1]
        if np.median(counts[rows]) >= _LEAST_WEEKLY_SUM:
            padding |= (times > times[rows[0]] - 7) & (times < times[rows[-1]] + 7)
    return padding & (counts == 0)


def _weekly_rows(times: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """In a series that is daily in part, the rows that are sums over the week up to their time."""
    gaps = np.diff(times)
    others = gaps[gaps % 7 > 0]
    is_dense = not len(others) or np.mean(others == 1) >= 0.75  # Else weeks occur by chance.
    weekly = np.zeros(len(times), bool)
    for run in stretches_of(gaps % 7 == 0, fewest=1):
        first, length = run.start + 1, np.count_nonzero(gaps[run] == 7)
        is_leap = counts[first] > 3 * counts[max(0, first - 7) : first].mean() + 3
        at_the_end = run.stop == len(gaps) and length == 1 and is_leap
        if length >= (2 if is_dense else 4) or (is_dense and at_the_end):
            opens = run.start == 0 or gaps[run.start - 1] > 1  # It follows no daily row.
            weekly[first - opens : run.stop + 1] = True
    return weekly


def _dating(times: Times, steps: np.ndarray, usual: int, query: Query) -> tuple[bool, list[Remark]]:
    """Whether a row's date is the first of its days. Stops where the header casts doubt on that."""
    keys, is_curve = query.keys, query.quantity.is_curve
    if keys.dated and usual == 1:
        return False, [Remark("`dated` has no effect, as each row is one day or step")]
    if keys.dated or times.unit != "day" or usual == 1:
        return keys.dated == "first" or (is_curve and not keys.dated and times.unit == "step"), []
    name, words = fold(times.header), words_in(times.header)
    says_first = any(stem in name for stem in _FIRST_STEMS) or bool(words & _FIRST_WORDS)
    says_last = any(stem in name for stem in _LAST_STEMS) or bool(words & _LAST_WORDS)
    period = {7: "week", MONTH: "month"}.get(usual, f"{usual} days")
    remedy = f"Say which day of its {period} a date is, with `dated: first` or `dated: last`"
    if (says_last and not says_first) if is_curve else says_first:
        side = "last" if is_curve else "first"
        raise ParameterError(
            "dated", f"is missing, and `{times.header}` sounds like {side} days. {remedy}"
        )
    if is_curve or says_last or not query.quantity.of_events or keys.cumulative:
        return is_curve, []
    assert query.start
    dates = _dates(steps, query.start)
    if usual == 7 and all(date.weekday() == 0 for date in dates):
        sign = "Mondays"
    elif usual == MONTH and all(date.day == 1 for date in dates):
        sign = "firsts of the month"
    else:
        return False, []
    text = f"each row is taken as the {period} ending on its date, though all are {sign}. {remedy}"
    return False, [Remark(text, is_doubt=True)]


def find_spans(times: Times, steps: np.ndarray, values: np.ndarray, query: Query) -> Spans:
    """For distinct times in order. A row reaches as far as rows usually do, or to its neighbour."""
    keys, known = query.keys, ~np.isnan(values)
    usual = np.full(len(steps), gap := usual_gap(steps, times.unit, query.start))
    # What follows is written for rows that end on their date. Others are mirrored in time.
    order, sign = (slice(None, None, -1), -1) if keys.dated == "first" else (slice(None), 1)
    mirrored, remarks = sign * steps[order], []
    is_partly_daily = gap == 1 or (gap == 7 and any(stretches_of(np.diff(steps) == 1, fewest=6)))
    neighbours = np.ones(len(steps), bool)
    if query.quantity.of_events and is_partly_daily and keys.missing != "unknown" and known.any():
        weekly = np.zeros(len(steps), bool)
        weekly[known[order]] = _weekly_rows(mirrored[known[order]], values[order][known[order]])
        if (weekly := weekly[order]).any():
            usual, neighbours = np.where(weekly, 7, 1), known
            remarks += _on_weekly_rows(steps, values, weekly, query)
    all_alike = (usual[known] == usual.max()).all()
    is_first, on_dating = _dating(
        times, steps, usual.max() if all_alike or keys.dated else 1, query
    )
    order, sign = (slice(None, None, -1), -1) if is_first else (slice(None), 1)
    reach = usual.copy()
    if gap == MONTH and query.start and times.unit != "step":
        middles = _dates(steps - sign * 14, query.start)
        reach[:] = [end_of_month(middle).day for middle in middles]
    gaps = np.full(len(steps), np.inf)
    gaps[neighbours] = np.diff(sign * steps[neighbours][order], prepend=-np.inf)[order]
    spans = np.where(gaps <= usual, gaps, reach).astype(steps.dtype)
    firsts, lasts = (steps, steps + spans - 1) if is_first else (steps - spans + 1, steps)
    return Spans(firsts, lasts, usual, (*remarks, *on_dating))


def _on_weekly_rows(
    steps: np.ndarray, values: np.ndarray, weekly: np.ndarray, query: Query
) -> list[Remark]:
    if query.keys.dated or query.keys.cumulative:
        return []
    first, last = (name_time(time, query.start) for time in steps[weekly][[0, -1]])
    before = values[: weekly.argmax()][-7:]
    daily = np.nanmean(before) if np.isfinite(before).any() else 0
    text = (
        f"the rows from {first} to {last} are a week apart, and each is read as the sum of the week"
        " up to its date. Confirm that with `dated: last`, or write `missing: unknown` if each"
        " counts one day"
    )
    return [Remark(text, is_doubt=bool(daily >= 5 and values[weekly][0] < 2 * daily))]
