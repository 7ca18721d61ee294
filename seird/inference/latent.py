"""The unknowns of a fit with `drift` that are all but normal, and their mode by Gauss-Newton steps.

They are the logarithms of the drifts in each period, and then the normal scores of the *inner*
priors. The other priors are *outer*: they are held fixed here, and drawn by the sampler.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from seird.config.drift import follow_kicks
from seird.inference.journal import Journal
from seird.inference.replicates import Reporter
from seird.inference.statistics import Expected
from seird.plan.kicks import Walk

_LEAST_EXPECTED = 1e-9
_LEAST_DEVIATION = 1e-5
_NUDGE, _NUDGE_OF_SCORES = 1e-4, 1e-3  # For finite differences.
_STEP_SIZES = np.array([1, 0.4, 0.1, 0.02])
_CONVERGED = 0.02  # The gain in log-likelihood that is left.
_MOST_CORRECTIONS, _CLOSE_ENOUGH = 12, 0.2  # Of a draw, and its squared distance in deviations.


class Normal(NamedTuple):
    """Normal distributions, one for each of some simulations."""

    means: np.ndarray  # (simulation, unknown)
    precisions: np.ndarray  # (simulation, unknown, unknown)

    def pull(self, points: np.ndarray) -> np.ndarray:
        """The gradient of the log-density at a point for each."""
        return times(self.precisions, self.means - points)

    def at(self, rows: np.ndarray) -> "Normal":
        """Some of them."""
        return Normal(self.means[rows], self.precisions[rows])


class Modes(NamedTuple):
    """The unknowns at their best for each of some simulations, and the shape around them."""

    points: np.ndarray  # (simulation, unknown)
    heights: np.ndarray  # The log-likelihood, less half of the prior's quadratic form.
    jacobians: np.ndarray  # (simulation, row, unknown): of the logarithms of what is expected
    hessians: np.ndarray  # (simulation, unknown, unknown): the posterior's precision


def times(matrices: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """Each matrix times its vector."""
    return (matrices @ vectors[..., np.newaxis])[..., 0]


def log_determinants(matrices: np.ndarray) -> np.ndarray:
    """Of positive definite matrices."""
    return np.linalg.slogdet(matrices)[1]


class Latent:
    """The model as a function of the unknowns. `values` has all priors, by (simulation, prior)."""

    def __init__(
        self, journal: Journal, reporter: Reporter, walks: Sequence[Walk], inner: Sequence[int]
    ) -> None:
        self.journal, self.reporter, self.walks, self.inner = journal, reporter, walks, list(inner)
        end = int(reporter.times.max())
        self.lengths = [walk.drift.count_kicks(end) for walk in walks]
        self.num_kicks = sum(self.lengths)
        self.size = self.num_kicks + len(self.inner)

    def _each_walk(self, values: np.ndarray) -> list[tuple[slice, np.ndarray, np.ndarray]]:
        """Its unknowns, and its deviation and the share that it keeps, by simulation."""
        ends = np.cumsum(self.lengths).tolist()
        return [
            (slice(end - length, end), np.maximum(deviation, _LEAST_DEVIATION), kept)
            for walk, length, end in zip(self.walks, self.lengths, ends, strict=True)
            for deviation, kept in [walk.numbers(values)]
        ]

    def kicks_of(self, values: np.ndarray, points: np.ndarray) -> np.ndarray:
        """The standard normal kicks that give the paths among some unknowns."""
        kicks = points[:, : self.num_kicks].copy()
        for part, deviation, kept in self._each_walk(values):
            kicks[:, part][:, 1:] -= kept[:, np.newaxis] * points[:, part][:, :-1]
            kicks[:, part] /= deviation[:, np.newaxis]
        return kicks

    def to_kicks(self, values: np.ndarray) -> np.ndarray:
        """The same as matrices, by (simulation, kick, unknown of a path)."""
        matrices = np.zeros((len(values), self.num_kicks, self.num_kicks))
        for part, deviation, kept in self._each_walk(values):
            own = np.arange(part.start, part.stop)
            matrices[:, own, own] = 1 / deviation[:, np.newaxis]
            matrices[:, own[1:], own[:-1]] = -(kept / deviation)[:, np.newaxis]
        return matrices

    def prior(self, values: np.ndarray, of_kicks: Normal | None, shifts: np.ndarray) -> Normal:
        """That of the unknowns. The kicks are standard normal, unless `of_kicks` says otherwise."""
        size, to_kicks = self.num_kicks, self.to_kicks(values)
        means, precisions = (
            np.zeros((len(values), self.size)),
            np.tile(np.eye(self.size), (len(values), 1, 1)),
        )
        means[:, size:] = shifts
        weighted = to_kicks if of_kicks is None else of_kicks.precisions[0] @ to_kicks
        precisions[:, :size, :size] = to_kicks.swapaxes(1, 2) @ weighted
        for part, deviation, kept in self._each_walk(values) if of_kicks else ():
            assert of_kicks
            means[:, part] = follow_kicks(of_kicks.means[:, part].T, deviation, kept)[1:].T
        return Normal(means, precisions)

    def with_inner(self, values: np.ndarray, points: np.ndarray) -> np.ndarray:
        """The values, with those of the inner priors taken from some unknowns."""
        values, chances = values.copy(), ndtr(points[:, self.num_kicks :].T)
        for at, own in zip(self.inner, chances, strict=True):
            values[:, at] = self.journal.priors[at].distribution.unrounded_quantile(own)
        return values

    def with_kicks(self, values: np.ndarray, kicks: np.ndarray) -> np.ndarray:
        """The values, and then a column for each kick of the run, which is 0 after the data."""
        total = sum(walk.length for walk in self.walks)
        columns = np.zeros((len(values), total))
        for walk, (part, _, _) in zip(self.walks, self._each_walk(values), strict=True):
            columns[:, walk.first : walk.first + part.stop - part.start] = kicks[:, part]
        return np.hstack([values, columns])

    def expect(self, values: np.ndarray, points: np.ndarray) -> np.ndarray:
        """What is expected in the fitted rows, as (simulation, row). NaN, where it cannot run."""
        columns = self.with_kicks(self.with_inner(values, points), self.kicks_of(values, points))
        rows = self.journal.run(
            columns, np.zeros(len(values), int), Expected(), len(self.reporter.times)
        )
        return np.maximum(rows, _LEAST_EXPECTED)

    def differentiate(
        self, values: np.ndarray, points: np.ndarray, expected: np.ndarray
    ) -> np.ndarray:
        """The Jacobians by forward differences, with a simulation for each unknown."""
        nudges = np.where(np.arange(self.size) < self.num_kicks, _NUDGE, _NUDGE_OF_SCORES)
        nudged = (points[:, np.newaxis] + np.diag(nudges)).reshape(-1, self.size)
        others = self.expect(values.repeat(self.size, axis=0), nudged).reshape(
            len(values), self.size, -1
        )
        return np.nan_to_num(np.log(others / expected[:, np.newaxis]).swapaxes(1, 2) / nudges)

    def _heights(
        self,
        values: np.ndarray,
        prior: Normal,
        points: np.ndarray,
        expected: np.ndarray,
        counted: np.ndarray,
    ) -> np.ndarray:
        heights = (self.reporter.log_chances(expected, values) * counted).sum(axis=1)
        heights += 0.5 * ((points - prior.means) * prior.pull(points)).sum(axis=1)
        return np.nan_to_num(heights, nan=-np.inf, neginf=-np.inf)

    def find_modes(
        self,
        values: np.ndarray,
        prior: Normal,
        points: np.ndarray,
        jacobian: np.ndarray | None = None,
        until: float = np.inf,
        most_steps: int = 12,
    ) -> Modes:
        """The modes given the rows `until` some time, from a start at `points`.

        A `jacobian` serves for all, in place of one for each simulation and step.
        """
        counted, points = self.reporter.times <= until, points.copy()
        expected = self.expect(values, points)
        heights = self._heights(values, prior, points, expected, counted)
        shape = len(values), len(counted), self.size
        jacobians = np.zeros(shape) if jacobian is None else np.broadcast_to(jacobian, shape)
        hessians, going = prior.precisions.copy(), np.flatnonzero(np.isfinite(heights))
        for steps_left in reversed(range(most_steps + 1)):
            if not len(going):
                break
            if jacobian is None:
                jacobians[going] = self.differentiate(values[going], points[going], expected[going])
            own, around = jacobians[going].swapaxes(1, 2), prior.at(going)
            slopes, curvatures = self.reporter.slopes(expected[going], values[going]) * counted
            hessians[going] = (own * curvatures[:, np.newaxis]) @ own.swapaxes(
                1, 2
            ) + around.precisions
            gradients = times(own, slopes) + around.pull(points[going])
            steps = np.linalg.solve(hessians[going], gradients[..., np.newaxis])[..., 0]
            gains = 0.5 * (steps * gradients).sum(axis=1)
            trying = np.flatnonzero((gains > _CONVERGED) & (steps_left > 0))
            moved = np.zeros(len(going), bool)
            for size in _STEP_SIZES:
                if not len(rows := going[trying]):
                    break
                trial = points[rows] + size * steps[trying]
                found = self.expect(values[rows], trial)
                reached = self._heights(values[rows], prior.at(rows), trial, found, counted)
                better = reached > heights[rows]
                points[rows[better]], expected[rows[better]] = trial[better], found[better]
                heights[rows[better]], moved[trying[better]] = reached[better], True
                trying = trying[~better]
            going = going[moved]
        return Modes(points, heights, jacobians, hessians)

    def draw(
        self, values: np.ndarray, prior: Normal, modes: Modes, noise: np.ndarray
    ) -> np.ndarray:
        """Draws of the unknowns by randomised maximum likelihood (Kitanidis 1995; Oliver 1996).

        A normal draw would stray from the data, as a model is not linear over months. So each draw
        is where the gradient equals normal noise, which comes to the same in a linear model.
        """
        inverses = np.linalg.inv(modes.hessians)
        tilts = times(np.linalg.cholesky(modes.hessians), noise)
        best, misses = modes.points.copy(), np.full(len(noise), np.inf)
        steps, sizes = times(inverses, tilts), np.ones(len(noise))
        for _ in range(_MOST_CORRECTIONS):
            if not len(rows := np.flatnonzero(misses > _CLOSE_ENOUGH)):
                break
            trial = best[rows] + sizes[rows, np.newaxis] * steps[rows]
            slopes = self.reporter.slopes(self.expect(values[rows], trial), values[rows])[0]
            gradients = times(modes.jacobians[rows].swapaxes(1, 2), slopes)
            gradients += tilts[rows] + prior.at(rows).pull(trial)
            further = times(inverses[rows], gradients)
            left = (further * gradients).sum(axis=1)
            sizes[rows] /= 2
            better = rows[is_better := left < misses[rows]]
            best[better], steps[better] = trial[is_better], further[is_better]
            misses[better], sizes[better] = left[is_better], np.minimum(3 * sizes[better], 1)
        return best
