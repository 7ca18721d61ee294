"""A mixture of Student's t distributions, laid over a weighted sample."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from seird.inference.mahalanobis import BLOCK, add_t_densities, measure_distances
from seird.inference.weights import effective_size

_FREEDOM = 7  # Tails that are heavier than the posterior's keep the weights in bounds.
_MOST_PARTS = 16
_STRETCH = 3
_ITERATIONS = 12


@dataclass(frozen=True)
class Mixture:
    """A mixture of multivariate t distributions."""

    shares: np.ndarray
    means: np.ndarray
    roots: np.ndarray  # Cholesky factors.

    def draw(self, number: int, rng: np.random.Generator) -> np.ndarray:
        """Random points."""
        parts = rng.choice(len(self.shares), number, p=self.shares)
        steps = rng.standard_normal((number, self.means.shape[1]))
        steps /= np.sqrt(rng.chisquare(_FREEDOM, (number, 1)) / _FREEDOM)
        return self.means[parts] + np.einsum("nij,nj->ni", self.roots[parts], steps)

    @functools.cached_property
    def _whitening(self) -> np.ndarray:
        """For each part, the matrix from a point and a 1 to its offset in the part's units."""
        inverses = np.linalg.inv(self.roots)
        return np.concatenate([inverses, -inverses @ self.means[..., np.newaxis]], axis=2)

    @functools.cached_property
    def log_heights(self) -> np.ndarray:
        """The logarithm of each part's share over its volume."""
        return np.log(self.shares) - np.log(np.diagonal(self.roots, axis1=1, axis2=2)).sum(axis=1)

    def distances(self, points: np.ndarray) -> np.ndarray:
        """The squared Mahalanobis distances as (part, point), of points as (axis, point)."""
        distances = np.empty((len(self.shares), points.shape[1]))
        measure_distances(self._whitening, points, np.empty(BLOCK), distances)
        return distances

    @functools.cached_property
    def _heights(self) -> np.ndarray:
        """Each part's density at its centre, times its share."""
        dims = self.means.shape[1]
        standard = math.lgamma((_FREEDOM + dims) / 2) - math.lgamma(_FREEDOM / 2)
        return np.exp(self.log_heights + standard - dims / 2 * math.log(_FREEDOM * math.pi))

    def density(self, points: np.ndarray) -> np.ndarray:
        """At points given as (axis, point)."""
        sums, scratch = np.zeros(points.shape[1]), np.empty((2, BLOCK))
        add_t_densities(self._whitening, self._heights, _FREEDOM, points, scratch, sums)
        return sums


def moments(points: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The weighted mean and covariance."""
    mean = weights @ points / weights.sum()
    offsets = points - mean
    return mean, (offsets.T * weights) @ offsets / weights.sum()


def _root(covariances: np.ndarray) -> np.ndarray:
    sizes = np.diagonal(covariances, axis1=-2, axis2=-1)[..., np.newaxis]
    return np.linalg.cholesky(covariances + np.eye(covariances.shape[-1]) * (1e-8 * sizes + 1e-12))


def _first_members(
    points: np.ndarray, weights: np.ndarray, number: int, rng: np.random.Generator
) -> np.ndarray:
    """(part, point): each point belongs to the nearest of some that lie far apart."""
    gaps, chances, by_axis = [], weights, points.T.copy()
    for _ in range(number):
        centre = points[rng.choice(len(points), p=chances / chances.sum())]
        gaps.append(np.square(by_axis - centre[:, np.newaxis]).sum(axis=0))
        chances = weights * np.min(gaps, axis=0) + 1e-300
    return np.equal.outer(range(number), np.argmin(gaps, axis=0)).astype(float)


class _Moments:
    """Of some points about the origin, under any weights. Their products are taken only once."""

    def __init__(self, points: np.ndarray) -> None:
        """The points are by (axis, point)."""
        ones, others = np.triu_indices(len(points))
        self._points, self._products = points, points[ones] * points[others]
        self._pair_of = np.empty((len(points), len(points)), int)
        self._pair_of[ones, others] = self._pair_of[others, ones] = range(len(ones))

    def of_parts(self, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The means and covariances under weights as (part, point)."""
        totals = weights.sum(axis=1, keepdims=True)
        means, squares = (weights @ each.T / totals for each in (self._points, self._products))
        return means, squares[:, self._pair_of] - means[:, np.newaxis] * means[..., np.newaxis]


def fit_mixture(points: np.ndarray, weights: np.ndarray, rng: np.random.Generator) -> Mixture:
    """A mixture fitted by expectation-maximisation, with as many parts as the sample bears."""
    size, dims = effective_size(weights), points.shape[1]
    number = int(np.clip(size // (10 + dims * (dims + 3) / 2), 1, _MOST_PARTS))
    whitened = points @ np.linalg.inv(_root(moments(points, weights)[1])).T
    members, by_axis = _first_members(whitened, weights, number, rng), points.T.copy()
    sample = _Moments(by_axis)
    for _ in range(_ITERATIONS if number > 1 else 1):
        members = members[members @ weights > 0.5 / size] * weights
        shares = members.sum(axis=1) / members.sum()
        means, own = sample.of_parts(members)
        # A part with few points borrows its shape from the others.
        trust = (size * shares / (size * shares + dims + 2))[:, np.newaxis, np.newaxis]
        roots = _root(trust * own + (1 - trust) * np.tensordot(shares, own, 1))
        mixture = Mixture(shares, means, roots)
        logs = mixture.log_heights[:, np.newaxis] - mixture.distances(by_axis) / 2
        members = np.exp(logs - logs.max(axis=0))
        members /= members.sum(axis=0)
    return mixture


def stretched(mixture: Mixture) -> Mixture:
    """The mixture with a copy of each part that reaches further along its longest axis."""
    shares, means, roots = mixture.shares, mixture.means, mixture.roots
    spreads = roots @ roots.swapaxes(1, 2)
    variances, directions = np.linalg.eigh(spreads)
    longest = directions[..., -1] * np.sqrt(variances[:, -1:])
    longer = _root(spreads + (_STRETCH**2 - 1) * longest[:, :, np.newaxis] * longest[:, np.newaxis])
    return Mixture(
        np.append(0.75 * shares, 0.25 * shares),
        np.vstack([means, means]),
        np.vstack([roots, longer]),
    )
