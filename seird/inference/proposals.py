"""Where to try next: a distribution much like a weighted sample, with heavier tails.

Its points are normal scores, in which the priors are a standard normal distribution.
"""

import functools
import math
from dataclasses import astuple, dataclass

import numpy as np

from seird.inference.mixtures import Mixture, fit_mixture, moments, stretched
from seird.inference.weights import effective_size, resample
from seird.kernels.jit import kernel

_WIDE_SHARE, _WIDE_FACTOR = 0.12, 1.7  # A part that covers all others, in case they miss some.
_MOST_LONG, _REACH = 6, 4.0  # The axes that bend others, and how far out they do.
_MOST_POINTS = 3000
_POINTS_IN_CACHE = 1024
_DECIMALS = 7  # Fewer than machines agree on.


@dataclass(frozen=True)
class Standard:
    """The priors themselves, as the first proposal."""

    dims: int

    def draw(self, number: int, rng: np.random.Generator) -> np.ndarray:
        """Random points."""
        return rng.standard_normal((number, self.dims)).round(_DECIMALS + 3)

    def log_density(self, points: np.ndarray) -> np.ndarray:
        """The logarithm of the density at each point."""
        return -0.5 * (np.square(points).sum(axis=1) + self.dims * math.log(2 * math.pi))


@kernel
def _multiply_axes(leading: np.ndarray, products: np.ndarray) -> None:
    """Fill in the Hermite polynomials that `_products` gives."""
    row = 0
    for one in range(len(leading)):
        x = leading[one]
        for other in range(one, len(leading)):
            y, mean, product = leading[other], 1.0 if other == one else 0.0, products[row]
            for at in range(len(x)):
                product[at] = x[at] * y[at] - mean
            row += 1
        cube = products[len(products) - len(leading) + one]
        for at in range(len(x)):
            cube[at] = (x[at] * x[at] - 3) * x[at] / 2


def _products(leading: np.ndarray) -> np.ndarray:
    """Of each two axes, and then the cube of each. It takes and gives a column for each point."""
    x = np.ascontiguousarray(leading).clip(-_REACH, _REACH)
    _multiply_axes(x, products := np.empty((len(x) * (len(x) + 3) // 2, x.shape[1])))
    return products


@dataclass(frozen=True)
class Proposal:
    """A mixture that is bent along the posterior's longest axes, and a wide one around it."""

    centre: np.ndarray
    axes: np.ndarray  # (prior, axis): the longest first. The sample's spread is 1 along each.
    bends: np.ndarray  # (product of long axes, axis): no axis is bent by itself or a shorter.
    num_long: int
    straight: Mixture

    @functools.cached_property
    def _wide(self) -> Mixture:
        dims = len(self.centre)
        return Mixture(np.ones(1), np.zeros((1, dims)), _WIDE_FACTOR * np.eye(dims)[np.newaxis])

    @functools.cached_property
    def _inverse(self) -> tuple[np.ndarray, float]:
        """That of the axes, and the logarithm of the volume that they span."""
        return np.linalg.inv(self.axes), np.linalg.slogdet(self.axes)[1]

    def draw(self, number: int, rng: np.random.Generator) -> np.ndarray:
        """Random points."""
        wide = rng.binomial(number, _WIDE_SHARE)
        straight = self.straight.draw(number - wide, rng)
        bent = straight
        for _ in range(self.num_long):  # Each pass settles one more of the long axes.
            bent = straight + _products(bent.T[: self.num_long]).T @ self.bends
        points = np.vstack([bent, self._wide.draw(wide, rng)]) @ self.axes.T + self.centre
        return points.round(_DECIMALS + 3)

    def log_density(self, points: np.ndarray) -> np.ndarray:
        """The logarithm of the density at each point."""
        (inverse, log_volume), densities = self._inverse, np.empty(len(points))
        for start in range(0, len(points), _POINTS_IN_CACHE):
            some = slice(start, start + _POINTS_IN_CACHE)
            bent = inverse @ (points[some] - self.centre).T
            straight = bent - self.bends.T @ _products(bent[: self.num_long])
            densities[some] = (1 - _WIDE_SHARE) * self.straight.density(straight)
            densities[some] += _WIDE_SHARE * self._wide.density(bent)
        with np.errstate(divide="ignore"):  # Far away, among many priors.
            return np.log(densities) - log_volume


def _find_bends(points: np.ndarray, weights: np.ndarray, num_long: int) -> np.ndarray:
    """By regression. Each bend is shrunk by the share of it that chance would explain."""
    products, size = _products(points.T[:num_long]), effective_size(weights)
    # The products, the axes and a constant: each regression takes its sums from these.
    terms = np.vstack([products, points.T, np.ones(len(points))])
    sums, bends = (terms * weights) @ terms.T, np.zeros((len(products), points.shape[1]))
    last_axis = np.append(np.triu_indices(num_long)[1], range(num_long))  # Of each product.
    for axis in range(1, points.shape[1]):
        used, target = np.flatnonzero(last_axis < axis), len(products) + axis
        design = [*used, *range(len(products), len(products) + min(axis, num_long)), -1]
        squares = sums[np.ix_(design, design)]
        slopes = np.linalg.solve(squares + np.eye(len(design)) / size, sums[design, target])
        left = sums[target, target] - slopes @ (2 * sums[design, target] - squares @ slopes)
        by_chance = 2 * len(used) / size * left / max(1 - left, 1e-9)
        bends[used, axis] = slopes[: len(used)] * max(0, 1 - by_chance)
    return bends


def _axes(spread: np.ndarray) -> np.ndarray:
    """A Cholesky factor that takes the priors in turn, always the one that is the least known."""
    left, axes = spread + 1e-12 * np.eye(len(spread)), []
    for _ in spread:
        at = left.diagonal().argmax()
        axes.append(left[at] / math.sqrt(left[at, at]))
        left = left - np.outer(axes[-1], axes[-1])
    return np.array(axes).T


def _heaviest(weights: np.ndarray) -> np.ndarray:
    """The positions of the points that a proposal is fitted to, from the heaviest down."""
    least = (
        np.partition(weights, -_MOST_POINTS)[-_MOST_POINTS] if weights[_MOST_POINTS:].size else 0
    )
    heavy = np.flatnonzero(weights >= least)
    return heavy[np.argsort(-weights[heavy], kind="stable")[:_MOST_POINTS]]


def propose(points: np.ndarray, weights: np.ndarray, rng: np.random.Generator) -> Proposal:
    """The proposal for the next round, fitted to a weighted sample."""
    heaviest = _heaviest(weights)
    if weights[heaviest].sum() < 0.99 * weights.sum():
        heaviest, times = np.unique(resample(weights, _MOST_POINTS, rng), return_counts=True)
        points, weights = points[heaviest], times / _MOST_POINTS
    else:
        points, weights = points[heaviest], weights[heaviest] / weights[heaviest].sum()
    centre, spread = moments(points, weights)
    axes = _axes(spread).round(_DECIMALS + 2)
    bent = (points - centre.round(_DECIMALS)) @ np.linalg.inv(axes).T
    # The ends of a thin ridge are found only by trying them more often than is their due.
    weights = weights * (1 + 0.5 * bent[:, 0].clip(-_REACH, _REACH) ** 2)
    weights /= weights.sum()
    num_long = min(len(centre) - 1, _MOST_LONG, int(math.sqrt(effective_size(weights) / 4)))
    bends = _find_bends(bent, weights, num_long).round(_DECIMALS)
    mixture = fit_mixture(bent - _products(bent.T[:num_long]).T @ bends, weights, rng)
    shares, means, roots = astuple(stretched(mixture) if len(mixture.shares) > 1 else mixture)
    shares = shares.round(_DECIMALS)
    straight = Mixture(shares / shares.sum(), means.round(_DECIMALS), roots.round(_DECIMALS))
    return Proposal(centre.round(_DECIMALS), axes, bends, num_long, straight)
