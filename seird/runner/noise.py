"""How a count scatters about what is expected of it. A survey expects a share."""

from typing import Any

import numpy as np

# Both keep a count that cannot be from ending a search: it is only all but impossible.
_LEAST_EXPECTED = 1e-9
_COST_OF_A_MISS = 12.0  # For each person by which an exact count is off.
_LEAST_DISPERSION = 1e-9


def log_chance(
    law: str, count: Any, expected: Any, dispersion: Any, sampled: Any, unit: float = 1
) -> Any:
    """The log-likelihood of counts, or of rates, of which a value of 1 stands for `unit` people."""
    if unit != 1:
        return log_chance(law, count * unit, expected * unit, dispersion, sampled) + np.log(unit)
    from scipy.special import gammaln  # A run without data starts sooner.

    if law == "none":
        return -_COST_OF_A_MISS * np.abs(count - expected)
    mean = np.maximum(expected, _LEAST_EXPECTED)
    if law == "binomial":
        share, others = np.minimum(mean, 1 - _LEAST_EXPECTED), sampled - count
        ways = gammaln(sampled + 1) - gammaln(count + 1) - gammaln(others + 1)
        return ways + count * np.log(share) + others * np.log1p(-share)
    if dispersion is None or not np.any(is_wide := dispersion >= _LEAST_DISPERSION):
        return count * np.log(mean) - mean - gammaln(count + 1)
    size = 1 / np.where(is_wide, dispersion, 1)
    ways = gammaln(count + size) - gammaln(size) - gammaln(count + 1) - count * np.log(size)
    logs = ways + count * np.log(mean) - (count + size) * np.log1p(mean / size)
    return (
        logs
        if np.all(is_wide)
        else np.where(is_wide, logs, log_chance(law, count, mean, None, None))
    )


def slopes_of_log_chance(
    law: str, count: Any, expected: np.ndarray, dispersion: Any, sampled: Any, unit: float = 1
) -> np.ndarray:
    """Its first derivative by the logarithm of what is expected, and a curvature.

    That is minus the second derivative, or more where Newton's step would overshoot the count.
    """
    count, mean = count * unit, np.maximum(expected * unit, _LEAST_EXPECTED)
    if law == "binomial":
        share, mean = np.minimum(mean, 1 - 1e-6), mean * sampled
        slope = (count - sampled * share) / (1 - share)
        curvature = (sampled - count) * share / (1 - share) ** 2
    else:
        width = 0 if dispersion is None else dispersion
        slope = (count - mean) / (1 + width * mean)
        curvature = mean * (1 + width * count) / (1 + width * mean) ** 2
    distance = np.log(np.maximum(count, 0.5) / mean)
    is_far = (np.abs(distance) > 1) & (distance * slope > 0)
    secant = np.divide(slope, distance, out=np.zeros(slope.shape), where=is_far)
    return np.array([slope, np.maximum(curvature, secant)])


def draw_counts(
    law: str,
    expected: np.ndarray,
    dispersion: Any,
    sampled: Any,
    rng: np.random.Generator,
    unit: float = 1,
) -> np.ndarray:
    """Reports with noise, drawn in order, so that scenarios share them while they agree."""
    if unit != 1:
        return draw_counts(law, expected * unit, dispersion, sampled, rng) / unit
    if law == "none":
        return expected
    if law == "binomial":
        return rng.binomial(np.asarray(sampled, np.int64), np.minimum(expected, 1)).astype(float)
    if dispersion is None:
        return rng.poisson(expected).astype(float)
    size = 1 / np.maximum(dispersion, _LEAST_DISPERSION)
    return rng.negative_binomial(size, size / (size + expected)).astype(float)
