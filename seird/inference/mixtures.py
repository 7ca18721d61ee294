"""A mixture of Student's t distributions, laid over a weighted sample."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from seird.inference.weights import effective_size, log_sum

_FREEDOM = 7.0  # Tails that are heavier than the posterior's keep the weights in bounds.
_MOST_PARTS = 16
_STRETCH = 3
_ITERATIONS = 12


def _distances(points: np.ndarray, means: np.ndarray, roots: np.ndarray) -> np.ndarray:
    """(part, point): squared, in units of each part's spread."""
    pairs = zip(means, np.linalg.inv(roots), strict=True)
    scaled = ((points - mean) @ inverse.T for mean, inverse in pairs)
    return np.array([np.einsum("ij,ij->i", each, each) for each in scaled])


def _log_volumes(roots: np.ndarray) -> np.ndarray:
    return np.log(np.diagonal(roots, axis1=1, axis2=2)).sum(axis=1)


class Mixture(NamedTuple):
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

    def log_density(self, points: np.ndarray) -> np.ndarray:
        """The logarithm of the density at each point."""
        dims = self.means.shape[1]
        power = (_FREEDOM + dims) / 2
        height = gammaln(power) - gammaln(_FREEDOM / 2) - dims / 2 * math.log(_FREEDOM * math.pi)
        falls = power * np.log1p(_distances(points, self.means, self.roots) / _FREEDOM)
        return height + log_sum((np.log(self.shares) - _log_volumes(self.roots))[:, None] - falls)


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
    gaps, chances = [], weights
    for _ in range(number):
        centre = points[rng.choice(len(points), p=chances / chances.sum())]
        gaps.append(np.square(points - centre).sum(axis=1))
        chances = weights * np.min(gaps, axis=0) + 1e-300
    return np.equal.outer(range(number), np.argmin(gaps, axis=0)).astype(float)


def fit_mixture(points: np.ndarray, weights: np.ndarray, rng: np.random.Generator) -> Mixture:
    """A mixture fitted by expectation-maximisation, with as many parts as the sample bears."""
    size, dims = effective_size(weights), points.shape[1]
    number = int(np.clip(size // (10 + dims * (dims + 3) / 2), 1, _MOST_PARTS))
    whitened = points @ np.linalg.inv(_root(moments(points, weights)[1])).T
    members = _first_members(whitened, weights, number, rng)
    for _ in range(_ITERATIONS if number > 1 else 1):
        members = members[members @ weights > 0.5 / size]
        shares = members @ weights / (members @ weights).sum()
        means, own = map(
            np.array, zip(*(moments(points, m * weights) for m in members), strict=True)
        )
        # A part with few points borrows its shape from the others.
        trust = (size * shares / (size * shares + dims + 2))[:, np.newaxis, np.newaxis]
        roots = _root(trust * own + (1 - trust) * np.tensordot(shares, own, 1))
        logs = (np.log(shares) - _log_volumes(roots))[:, None] - _distances(
            points, means, roots
        ) / 2
        members = np.exp(logs - log_sum(logs))
    return Mixture(shares, means, roots)


def stretched(mixture: Mixture) -> Mixture:
    """The mixture with a copy of each part that reaches further along its longest axis."""
    shares, means, roots = mixture
    spreads = roots @ roots.swapaxes(1, 2)
    variances, directions = np.linalg.eigh(spreads)
    longest = directions[..., -1] * np.sqrt(variances[:, -1:])
    longer = _root(spreads + (_STRETCH**2 - 1) * longest[:, :, np.newaxis] * longest[:, np.newaxis])
    return Mixture(
        np.append(0.75 * shares, 0.25 * shares),
        np.vstack([means, means]),
        np.vstack([roots, longer]),
    )
