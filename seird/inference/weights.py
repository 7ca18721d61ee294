"""Weighted samples."""

import numpy as np


def log_sum(logs: np.ndarray, axis: int = 0) -> np.ndarray:
    """The logarithm of the sum of the exponentials, without overflow."""
    if logs.shape[axis] == 1:
        return logs.squeeze(axis)
    top = logs.max(axis=axis, keepdims=True)
    if not np.isfinite(top).all():
        top = np.nan_to_num(top, neginf=0)
    terms = logs - top
    with np.errstate(divide="ignore"):
        return np.log(np.exp(terms, out=terms).sum(axis=axis)) + top.squeeze(axis)


def effective_size(weights: np.ndarray) -> float:
    """Kish's effective sample size."""
    return float(weights.sum() ** 2 / np.square(weights).sum())


def resample(weights: np.ndarray, number: int, rng: np.random.Generator) -> np.ndarray:
    """Positions of equal weight, by systematic resampling. Repeats are adjacent."""
    order = rng.permutation(len(weights))
    ends = np.cumsum(weights[order])
    marks = (np.arange(number) + rng.random()) / number * ends[-1]
    return order[np.searchsorted(ends, marks, side="right").clip(max=len(order) - 1)]
