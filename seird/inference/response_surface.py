"""Local quadratic regression, which guesses at outcomes between the points that were tried."""

from collections.abc import Callable

import numpy as np

_POINTS_PER_TERM = 2  # The weights reach at least so many.
_RIDGE = 1e-9


def _terms(points: np.ndarray) -> np.ndarray:
    """All monomials up to the second degree."""
    linear = np.column_stack([np.ones(len(points)), points])
    rows, columns = np.triu_indices(linear.shape[1])
    return linear[:, rows] * linear[:, columns]


def fit_surface(
    known: np.ndarray, values: np.ndarray, reach: float
) -> Callable[[np.ndarray], np.ndarray]:
    """The values at any points, by least squares with Gaussian weights around the origin."""
    terms, distances = _terms(known / reach), np.linalg.norm(known / reach, axis=1)
    enough = np.sort(distances)[: _POINTS_PER_TERM * terms.shape[1]][-1]
    weights = np.exp(-2 * np.square(distances / max(enough, 1)))[:, np.newaxis]
    coefficients = np.linalg.lstsq(terms * weights, values * weights, rcond=_RIDGE)[0]
    return lambda asked: _terms(asked / reach) @ coefficients
