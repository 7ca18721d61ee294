"""The levels at which forecasts are given, the weighted interval score, and a baseline to beat."""

import numpy as np

from seird.kernels.random import generator

# Those of the forecast hubs.
LEVELS = np.array([0.01, 0.025, *np.arange(1, 20) / 20, 0.975, 0.99])
_BASELINE_PATHS = 5000


def weighted_interval_score(quantiles: np.ndarray, observed: np.ndarray) -> np.ndarray:
    """Twice the mean pinball loss (Bracher et al. 2021). The levels are the last axis."""
    misses = np.asarray(observed)[..., np.newaxis] - quantiles
    return 2 * np.maximum(LEVELS * misses, (LEVELS - 1) * misses).mean(axis=-1)


def covers(quantiles: np.ndarray, observed: np.ndarray, share: float) -> np.ndarray:
    """Whether the central interval of that share holds each observed value."""
    low, high = (np.abs(LEVELS - level).argmin() for level in (0.5 - share / 2, 0.5 + share / 2))
    return (quantiles[..., low] <= observed) & (observed <= quantiles[..., high])


def baseline_quantiles(history: np.ndarray, rows_ahead: np.ndarray) -> np.ndarray:
    """As (row, level): the last count plus past changes from row to row, with either sign."""
    changes = np.diff(history) if history[1:].size else np.zeros(1)
    rng, shape = generator(0), (max(rows_ahead, default=1), _BASELINE_PATHS)
    paths = (rng.choice(changes, shape) * rng.choice([-1, 1], shape)).cumsum(axis=0)
    paths = np.hstack([paths, -paths])[rows_ahead - 1]  # So the median is the last count.
    return np.maximum(history[-1] + np.quantile(paths, LEVELS, axis=1).T, 0)
