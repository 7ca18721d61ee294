"""Runs of two sorts, whose mean describes neither, as when only some outbreaks take off."""

import numpy as np

from seird.models.outcomes import Outcome, in_figures

_LEAST_OUTBREAK = 20  # Infections.
_RAREST = 1 / 20  # A rarer sort hardly moves a mean.
# By the fewest runs, the share of the variance that the sort must explain. Cutting one bell in
# two explains 0.64, and by chance far more among few runs.
_EXPLAINED = {10: 0.9, 6: 0.98}
_LEAST_RATIO, _LEAST_COUNT = 4 / 3, 5  # Between the sorts' means. Less is no matter.


def small_below(infections: np.ndarray, seeds: int = 0, *scenarios: int) -> np.ndarray:
    """The infections under which a run stays small: a tenth of the most, along all these axes.

    It is 0 unless, in some scenario, runs of both sorts are common enough to move a mean.
    """
    largest = np.nan_to_num(infections).max(seeds, keepdims=True)
    small = ((infections < largest / 10) & (largest >= _LEAST_OUTBREAK)).sum(seeds, keepdims=True)
    is_mixed = small >= np.maximum(np.isfinite(infections).sum(seeds, keepdims=True) * _RAREST, 1)
    limit = np.ceil(largest.max(scenarios, keepdims=True) / 10)
    return limit * is_mixed.any(scenarios, keepdims=True)


def two_sorts(outcome: Outcome, values: np.ndarray, small: np.ndarray) -> list[np.ndarray]:
    """An outcome's values in the runs of each sort. Empty if all are of one.

    The sorts are the `small` outbreaks and the others if there are both, or else two clusters.
    """
    known = ~np.isnan(values)
    values, small = values[known], small[known]
    if outcome.unit == "chance" or not values.size:
        return []
    sorts = [values[small], values[~small]] if 0 < small.mean() < 1 else _clusters(values)
    low, high = sorted(abs(each.mean()) for each in sorts) if sorts else (0, 0)
    is_count = outcome.unit not in ("share", "amount")
    return sorts if high > _LEAST_RATIO * low and high - low >= _LEAST_COUNT * is_count else []


def _clusters(values: np.ndarray) -> list[np.ndarray]:
    """The two clusters of Otsu's method, if they lie far apart for their widths."""
    count, values = len(values), np.sort(values)
    needed = [share for fewest, share in _EXPLAINED.items() if count >= fewest]
    if not needed or values[0] == values[-1]:
        return []
    centred, below = values - values.mean(), np.arange(1, count)
    between = np.cumsum(centred)[:-1] ** 2 * count / (below * (count - below))
    cut = int(between.argmax()) + 1
    is_split = between.max() >= needed[0] * np.square(centred).sum()
    return np.split(values, [cut]) if is_split and min(cut, count - cut) >= _RAREST * count else []


def say_sorts(outcome: Outcome, sorts: list[np.ndarray]) -> str:
    """A note with the range of each sort and its number of runs. Empty without sorts."""
    if not sorts:
        return ""
    first, second = (
        " to ".join(dict.fromkeys(in_figures(outcome, end) for end in (each.min(), each.max())))
        + f" in {len(each):,}"
        for each in sorts
    )
    overlap = max(each.min() for each in sorts) <= min(each.max() for each in sorts)
    return f"two sorts of run: {first}{' that stayed small' * bool(overlap)}, and {second}"
