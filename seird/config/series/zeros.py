"""Zeros that stand for a report which did not come, as on a holiday."""

import numpy as np

_LARGE = 25  # Between two such counts, chance gives no 0.
_LONGEST_RUN = 3
_MOST_OF_ALL = 0.1  # Zeros that come more often, as each weekend, are the way of the series.


def find_stray_zeros(counts: np.ndarray) -> np.ndarray:
    """The positions of a few zeros, alone or in short runs, that lie between large counts."""
    others = np.flatnonzero(counts)
    before, after = others[:-1], others[1:]
    are_large = np.minimum(counts[before], counts[after]) >= _LARGE
    gaps = are_large & (after - before > 1) & (after - before <= _LONGEST_RUN + 1)
    if gaps.sum() > max(2, _MOST_OF_ALL * are_large.sum()):
        return np.empty(0, int)
    runs = (range(first + 1, last) for first, last in zip(before[gaps], after[gaps], strict=True))
    return np.array([row for run in runs for row in run], int)
