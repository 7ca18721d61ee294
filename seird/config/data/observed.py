"""From the rows of a series to one count for each time."""

import datetime
from dataclasses import dataclass

import numpy as np

from seird.config.data.rows import Rows, Source, read_rows
from seird.files.caching import cached

_FEWEST_TO_LOOK_CUMULATIVE = 6


@dataclass(frozen=True, eq=False)
class Observed:
    """In the order of time, without what is missing."""

    times: np.ndarray
    counts: np.ndarray
    spans: np.ndarray  # If a count is of new events: over how many steps, up to its time.
    usual_span: int
    sampled: np.ndarray | None  # In a survey: among how many people.
    looks_cumulative: bool
    remarks: tuple[str, ...]
    by_day: bool


def name_time(time: float, start: datetime.date | None) -> str:
    return f"time {time:g}" if start is None else str(start + datetime.timedelta(time))


def _one_for_each_time(rows: Rows, source: Source) -> tuple[np.ndarray, ...]:
    """A sum is missing if a part of it is."""
    times, firsts, places = np.unique(rows.times, return_index=True, return_inverse=True)
    if len(times) < len(rows.times) and not source.sum:
        again = int(np.setdiff1d(np.arange(len(rows.times)), firsts)[0])
        remedy = "Choose rows with `where`, or add them up with `sum: true`"
        when = name_time(int(rows.times[again]), source.start)
        raise rows.blame(again, f"a second row for {when}. {remedy if source.file else 'Keep one'}")
    columns = (rows.counts, np.zeros(len(places)) if rows.sampled is None else rows.sampled)
    return times, *(np.bincount(places, column) for column in columns)


def _usual_gap(times: np.ndarray) -> int:
    gaps, numbers = np.unique(np.diff(times), return_counts=True)
    if len(gaps) and gaps[0] >= 28 and gaps[numbers.argmax()] <= 31:
        return 31  # Months.
    return int(gaps[numbers.argmax()]) if len(gaps) else 1


def _check_survey(rows: Rows) -> None:
    if rows.sampled is not None:
        for row in np.flatnonzero(~np.isnan(rows.counts) & ~(rows.counts <= rows.sampled))[:1]:
            sampled = rows.sampled[row]
            among = "an unknown number" if np.isnan(sampled) else f"{sampled:,.0f}"
            raise rows.blame(
                row, f"counts {rows.counts[row]:,.0f} among {among} sampled. Check `of`"
            )


def _keeps_rising(counts: np.ndarray) -> bool:
    """But for a few small corrections."""
    changes = np.diff(counts)
    enough = np.count_nonzero(changes > 0) >= _FEWEST_TO_LOOK_CUMULATIVE - 1
    few = np.count_nonzero(changes < 0) <= len(changes) // 30
    return bool(enough and few and -changes[changes < 0].sum() <= 0.02 * counts[-1])


@cached(16)
def observed_in(source: Source, version: object) -> Observed:
    rows = read_rows(source)
    _check_survey(rows)
    times, counts, sampled = _one_for_each_time(rows, source)
    usual, known = _usual_gap(times), ~np.isnan(counts)
    spans = np.minimum(np.diff(times, prepend=times[0] - usual), usual)
    times, counts, spans, sampled = (column[known] for column in (times, counts, spans, sampled))
    rises = source.cumulative is None and rows.sampled is None and _keeps_rising(counts)
    if source.cumulative:
        times, counts, spans, sampled = times[1:], np.diff(counts), np.diff(times), sampled[1:]
    remarks, kept = rows.remarks, counts >= 0
    if negative := [name_time(time, source.start) for time in times[~kept].tolist()]:
        listed = ", ".join(negative[:4]) + f" and {len(negative) - 4} more" * (len(negative) > 4)
        what = "the running total falls" if source.cumulative else "the count is negative"
        remarks += (f"left out {listed}, where {what}",)
    if not kept.any():
        raise ValueError(
            "has no values" + ", as a running total takes two" * bool(source.cumulative)
        )
    return Observed(
        times[kept],
        counts[kept],
        spans[kept],
        usual,
        None if rows.sampled is None else sampled[kept],
        rises,
        remarks,
        rows.by_day,
    )
