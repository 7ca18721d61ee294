"""Running totals: telling them from new events, and passing over their errors and corrections."""

import bisect

import numpy as np

_FEWEST_RISES, _MANY_RISES = 5, 60


def keeps_rising(values: np.ndarray) -> bool:
    """Whether values rise as a running total does. A long one may have had many corrections."""
    changes = np.diff(values)
    rises, falls = np.count_nonzero(changes > 0), np.count_nonzero(changes < 0)
    fallen = -changes[changes < 0].sum() / (values.max() or 1)
    if rises >= _MANY_RISES:
        return bool(falls <= rises / 5 and fallen <= 0.25)
    return bool(rises >= _FEWEST_RISES and falls <= len(changes) // 30 and fallen <= 0.02)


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
