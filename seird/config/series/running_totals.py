"""Running totals: telling them from new events, and passing over their errors and corrections."""

import bisect

import numpy as np

_FEWEST_RISES = 5


def keeps_rising(values: np.ndarray) -> bool:
    """Whether values rise as a running total does, but for a few small corrections."""
    changes = np.diff(values)
    enough = np.count_nonzero(changes > 0) >= _FEWEST_RISES
    few = np.count_nonzero(changes < 0) <= len(changes) // 30
    return bool(enough and few and -changes[changes < 0].sum() <= 0.02 * values[-1])


def why_no_total(values: np.ndarray) -> str | None:
    """Why values cannot be a running total: they fall about as often as they rise, or end lower."""
    changes = np.diff(values)
    falls, rises = np.count_nonzero(changes < 0), np.count_nonzero(changes > 0)
    deeply = -changes[changes < 0].sum() > values.max()
    if falls >= 3 and falls >= 0.4 * (falls + rises if deeply else len(changes)):
        return f"the values fall in {falls:,} of {len(changes):,} rows"
    if values[-1] < values[0]:
        return f"the values begin at {values[0]:,.12g} and end at {values[-1]:,.12g}"
    return None


def consistent_rows(totals: np.ndarray) -> np.ndarray:
    """The most rows, with the first and the last, over which a total never falls.

    This is the longest non-decreasing subsequence, by patience sorting. Of two rows that
    contradict each other, it keeps the later.
    """
    ends: list[int] = []  # For each length, the row in which the lowest such subsequence ends.
    previous = np.full(len(totals), -1)
    for row in np.flatnonzero((totals >= totals[0]) & (totals <= totals[-1])).tolist():
        length = bisect.bisect_right(ends, totals[row], key=totals.__getitem__)
        previous[row] = ends[length - 1] if length else -1
        ends[length : length + 1] = [row]
    kept, row = np.zeros(len(totals), bool), len(totals) - 1
    while row >= 0:
        kept[row], row = True, previous[row]
    return kept
