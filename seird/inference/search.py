"""The search for the best of many candidates, whose outcomes are known up to chance.

A candidate is a position along each choice. All are judged in the same runs, that is, with common
random numbers. Differential evolution (Storn and Price 1997) explores on the means of a few runs.
A pattern search then goes on from there, with races by successive halving (Karnin et al. 2013).
"""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import optimize, stats

from seird.config.goal import Bound

Candidate = tuple[int, ...]
# For pairs of a candidate and a run: the objective, and then the outcome of each bound.
Simulate = Callable[[Sequence[tuple[Candidate, int]]], np.ndarray]

_MOST_TO_EXPLORE = 8  # Runs for each candidate, at an effort of 1.
_TIMES_AS_MANY = 16  # At the end of a race.
_PILOTS, _PILOT_RUNS = 12, 4
_MEMBERS_PER_CHOICE = 8
_GENERATIONS, _NOISY_GENERATIONS = 20, 8
_ROUNDS, _NOISY_ROUNDS = 12, 3
_FINALISTS = 16
_POINTS_ON_A_LINE = 9
_STRIDES = (1 / 64, 1 / 32, 1 / 16)  # Of a choice's range.
_NEGLIGIBLE = 0.001  # Of the objective.


class Axis(NamedTuple):
    """The values of one choice."""

    size: int
    is_ordered: bool  # Options are not.


def most_runs(effort: float) -> int:
    """The most runs in which a search may judge a candidate."""
    return math.ceil(_MOST_TO_EXPLORE * math.sqrt(effort)) * _TIMES_AS_MANY


class Search:
    """Minimises the mean of an objective, among the candidates that keep some bounds."""

    def __init__(
        self,
        axes: Sequence[Axis],
        bounds: Sequence[Bound],
        simulate: Simulate,
        effort: float,
        rng: np.random.Generator,
    ) -> None:
        self._axes, self._bounds, self._simulate = axes, bounds, simulate
        self._effort, self._rng = effort, rng
        self._sizes = np.array([axis.size for axis in axes])
        self._known: dict[tuple[Candidate, int], np.ndarray] = {}
        self.fewest_runs = self.most_runs = 1

    def results(self, candidates: Sequence[Candidate], runs: range) -> np.ndarray:
        """As (candidate, run, outcome), with NaN where the config refuses a candidate."""
        pairs = list(itertools.product(candidates, runs))
        if new := [pair for pair in dict.fromkeys(pairs) if pair not in self._known]:
            self._known.update(zip(new, self._simulate(new), strict=True))
        return np.reshape([self._known[pair] for pair in pairs], (len(candidates), len(runs), -1))

    def excess(self, results: np.ndarray) -> np.ndarray:
        """By how much each candidate breaks the bounds, in parts of each. 0 if it keeps all."""
        excess = np.zeros(len(results))
        for column, bound in enumerate(self._bounds, 1):
            values = bound.sign * results[..., column]
            level = values.mean(axis=1)
            if bound.share is not None:
                level = np.quantile(values, bound.share, axis=1, method="inverted_cdf")
            excess += np.maximum(level - bound.sign * bound.limit, 0) / (abs(bound.limit) or 1)
        return np.where(np.isnan(results).any(axis=(1, 2)), np.inf, excess)

    def keeps_bounds(self, candidate: Candidate) -> bool:
        """Whether a candidate keeps all the bounds, in as many runs as end a race."""
        return not self.excess(self.results([candidate], range(self.most_runs)))[0]

    def _ranks(self, results: np.ndarray) -> np.ndarray:
        """The candidates from the best on, by Deb's rule: the bounds first, then the objective."""
        return np.lexsort((results[..., 0].mean(axis=1), self.excess(results)))

    def spread_out(self, number: int) -> list[Candidate]:
        """A Latin hypercube of candidates."""
        points = stats.qmc.LatinHypercube(len(self._axes), rng=self._rng).random(number)
        return _as_candidates(np.floor(points * self._sizes))

    def allow_for_chance(self) -> None:
        """Take so many runs that the error of a mean is a tenth of what tells candidates apart."""
        results = self.results(self.spread_out(_PILOTS), range(_PILOT_RUNS))
        results, needed = results[~np.isnan(results).any(axis=(1, 2))], math.inf
        if len(results) > 1:
            # What a run adds to all candidates alike moves no optimum, but it does move a bound.
            results[..., 0] -= results[..., 0].mean(axis=0)
            noise, signal = results.var(axis=1, ddof=1).mean(0), results.mean(axis=1).var(0, ddof=1)
            needed = np.divide(100 * noise, signal, out=noise + math.inf, where=signal > 0).max()
        runs = max(1, math.ceil(min(needed, _MOST_TO_EXPLORE) * math.sqrt(self._effort)))
        self.fewest_runs, self.most_runs = runs, runs * _TIMES_AS_MANY

    @property
    def _members(self) -> int:
        return max(2, len(self._axes)) * _MEMBERS_PER_CHOICE

    @property
    def _generations(self) -> int:
        if self.fewest_runs == 1:
            return math.ceil(_GENERATIONS * self._effort)
        return math.ceil(_NOISY_GENERATIONS * math.sqrt(self._effort))

    @property
    def likely_simulations(self) -> int:
        """About how many it takes to find the best."""
        exploring = min(self._members * (self._generations + 2), math.prod(self._sizes.tolist()))
        return self.fewest_runs * (
            exploring + (40 if self.most_runs == 1 else 100) * len(self._axes)
        )

    def _explore(self) -> list[Candidate]:
        """The most promising candidates of the whole space."""
        runs, number = range(self.fewest_runs), self._members * (self._generations + 2)
        if math.prod(self._sizes.tolist()) <= number:
            seen = list(itertools.product(*map(range, self._sizes)))
        else:
            seen = self.spread_out(3 * self._members)
            members = [seen[at] for at in self._ranks(self.results(seen, runs))[: self._members]]

            def judged(points: np.ndarray) -> np.ndarray:
                seen.extend(tried := _as_candidates(np.reshape(points.T, (-1, len(self._axes)))))
                return self.results(tried, runs) if tried else np.empty((0, 1, 1))

            def excess(points: np.ndarray) -> np.ndarray:
                return self.excess(judged(points)).clip(max=1e300).reshape(1, *points.shape[1:])

            optimize.differential_evolution(
                lambda points: judged(points)[..., 0].mean(axis=1),
                [(0, size - 1) for size in self._sizes],
                strategy="randtobest1bin",
                maxiter=self._generations,
                tol=_NEGLIGIBLE / 10,
                rng=self._rng,
                polish=False,
                init=np.array(members, float),
                updating="deferred",
                constraints=optimize.NonlinearConstraint(excess, -np.inf, 0),
                integrality=[True] * len(self._axes),
                vectorized=True,
            )
        seen = list(dict.fromkeys(seen))
        return [seen[at] for at in self._ranks(self.results(seen, runs))[:_FINALISTS]]

    def _race(self, candidates: Sequence[Candidate]) -> Candidate:
        """The best of some: the runs are doubled, and the worse half is dropped, in turn.

        The first stays to the end, so that only a candidate that beats it there takes its place.
        """
        (holder, *_), runs = candidates, self.fewest_runs
        rivals = list(dict.fromkeys(candidates))
        while True:
            order = self._ranks(self.results(rivals, range(runs)))
            if runs >= self.most_runs:
                return rivals[order[0]]
            kept = sorted(order[: max(2, len(rivals) // 2)])
            rivals, runs = list(dict.fromkeys([holder, *(rivals[at] for at in kept)])), 2 * runs

    def line(self, centre: Candidate, axis: int) -> list[Candidate]:
        """Candidates that differ from one in a single choice: all over its range, and close by."""
        size, is_ordered = self._axes[axis]
        positions = np.arange(size)
        if is_ordered and size > _POINTS_ON_A_LINE + 2 * len(_STRIDES):
            strides = np.ceil(np.multiply(_STRIDES, size))
            spread = np.linspace(0, size - 1, _POINTS_ON_A_LINE).round()
            near = centre[axis] + np.concatenate([[0], strides, -strides])
            positions = np.unique(np.concatenate([spread, near]).clip(0, size - 1).astype(int))
        return [(*centre[:axis], at, *centre[axis + 1 :]) for at in positions.tolist()]

    def _neighbours(self, centre: Candidate) -> Iterator[Candidate]:
        for axis in range(len(self._axes)):
            yield from self.line(centre, axis)
        # Along a bound, one choice has to give way for another.
        ordered = [at for at, axis in enumerate(self._axes) if axis.is_ordered]
        steps = np.zeros((_MEMBERS_PER_CHOICE * len(ordered), len(self._axes)))
        scales = (
            self._rng.choice([_STRIDES[0] / 4, *_STRIDES], (len(steps), 1)) * self._sizes[ordered]
        )
        steps[:, ordered] = self._rng.normal(0, np.maximum(scales, 1))
        yield from _as_candidates((centre + steps).clip(0, self._sizes - 1))

    def find_best(self) -> Candidate:
        """The best candidate that it finds, or the one that comes closest to the bounds."""
        best = self._race(self._explore())
        for _ in range(_ROUNDS if self.most_runs == 1 else _NOISY_ROUNDS):
            before, best = best, self._race([best, *self._neighbours(best)])
            old, new = self.results([before, best], range(self.most_runs))[..., 0].mean(axis=1)
            if before == best or (self.keeps_bounds(before) and old - new < _NEGLIGIBLE * abs(old)):
                break
        return best


def _as_candidates(points: np.ndarray) -> list[Candidate]:
    return [tuple(point) for point in points.round().astype(int).tolist()]
