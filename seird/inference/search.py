"""The search for the best of many candidates, whose outcomes are known up to chance.

A candidate is a position along each choice. All are judged in the same runs, that is, with common
random numbers. Differential evolution (Storn and Price 1997) explores on the means of a few runs.
Response surfaces then propose candidates near the best, and these race by successive halving
(Karnin et al. 2013), in ever more runs.
"""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import optimize, stats

from seird.config.goal import Bound
from seird.inference.response_surface import fit_surface

Candidate = tuple[int, ...]
# For pairs of a candidate and a run: the objective, and then the outcome of each bound.
Simulate = Callable[[Sequence[tuple[Candidate, int]]], np.ndarray]

_MOST_TO_EXPLORE = 8  # Runs for each candidate, at an effort of 1.
_TIMES_AS_MANY = 16  # At the end of a race.
_PILOTS, _PILOT_RUNS = 12, 4
_MEMBERS_PER_CHOICE = 8
_GENERATIONS = 6, 4  # As `_scaled` takes them.
_ROUNDS = 10, 5
_FINALISTS, _LAST_RIVALS = 32, 4
_CLEARLY = 4  # Standard errors.
_POINTS_ON_A_LINE = 9
_STRIDES = (1 / 64, 1 / 32, 1 / 16)  # Of a choice's range.
_REACHES = (1 / 2, 1 / 5, 1 / 15, 1 / 50)  # Likewise, those of the response surfaces.
_CLOUD = 1000  # Points at which a surface is looked at.
_SETS_OF_OPTIONS = (4, 4, 4, 4, 3, 3, 3, 3, 2, 2)  # That are refined, round by round.
_NOTABLE = 0.01  # A gain in the objective after which the whole ranges are tried again.
_LEEWAY = 1e-5  # For a guess, as the best may spend a budget to the last unit.
_ROUNDING = 1e-12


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
        self._is_ordered = np.array([axis.is_ordered for axis in axes])
        self._known: dict[tuple[Candidate, int], np.ndarray] = {}
        self.fewest_runs = self.most_runs = 1

    def results(self, candidates: Sequence[Candidate], runs: range) -> np.ndarray:
        """As (candidate, run, outcome), with NaN where the config refuses a candidate."""
        pairs = list(itertools.product(candidates, runs))
        if new := [pair for pair in dict.fromkeys(pairs) if pair not in self._known]:
            self._known.update(zip(new, self._simulate(new), strict=True))
        return np.array([self._known[pair] for pair in pairs]).reshape(
            len(candidates), len(runs), -1
        )

    def _scores(self, results: np.ndarray) -> np.ndarray:
        """By candidate: the objective, and how far it lies beyond each bound, in parts of that."""
        scores = results.mean(axis=1)
        for column, bound in enumerate(self._bounds, 1):
            level = bound.sign * scores[:, column]
            if bound.share is not None:
                values = bound.sign * results[..., column]
                level = np.quantile(values, bound.share, axis=1, method="inverted_cdf")
            scores[:, column] = (level - bound.sign * bound.limit) / (abs(bound.limit) or 1)
        return scores

    def excess(self, results: np.ndarray) -> np.ndarray:
        """By how much each candidate breaks the bounds. It is 0 for one that keeps all."""
        return _excess(self._scores(results))

    def keeps_bounds(self, candidate: Candidate) -> bool:
        """Whether a candidate keeps all the bounds, in as many runs as end a race."""
        return not self.excess(self.results([candidate], range(self.most_runs)))[0]

    def _ranked(self, candidates: Iterable[Candidate], runs: int) -> list[Candidate]:
        """The candidates, each once, from the best on."""
        distinct = list(dict.fromkeys(candidates))
        return [distinct[at] for at in _ranks(self._scores(self.results(distinct, range(runs))))]

    def spread_out(self, number: int) -> list[Candidate]:
        """A Latin hypercube of candidates."""
        points = stats.qmc.LatinHypercube(len(self._axes), rng=self._rng).random(number)
        return _as_candidates(np.floor(points * self._sizes))

    def allow_for_chance(self) -> None:
        """Take so many runs that the error of a mean is small beside the spread of candidates."""
        results = self.results(self.spread_out(_PILOTS), range(_PILOT_RUNS))
        results, needed = results[~np.isnan(results).any(axis=(1, 2))], math.inf
        if len(results) > 1:
            # What a run adds to all candidates alike moves no optimum, but it does move a bound.
            results[..., 0] -= results[..., 0].mean(axis=0)
            noise, signal = results.var(axis=1, ddof=1).mean(0), results.mean(axis=1).var(0, ddof=1)
            needed = np.divide(300 * noise, signal, out=noise + math.inf, where=signal > 0).max()
        runs = max(1, math.ceil(min(needed, _MOST_TO_EXPLORE) * math.sqrt(self._effort)))
        self.fewest_runs, self.most_runs = runs, most_runs(self._effort)

    @property
    def _members(self) -> int:
        return max(2, len(self._axes)) * _MEMBERS_PER_CHOICE

    def _scaled(self, usual: int, if_noisy: int) -> int:
        """A number of repeats under the effort, of which noise takes half for more runs."""
        if self.fewest_runs == 1:
            return math.ceil(usual * self._effort)
        return math.ceil(if_noisy * math.sqrt(self._effort))

    @property
    def _generations(self) -> int:
        return self._scaled(*_GENERATIONS)

    @property
    def _rounds(self) -> int:
        return self._scaled(*_ROUNDS)

    @property
    def _sets_of_options(self) -> Sequence[int]:
        return _SETS_OF_OPTIONS[:: 1 if self.fewest_runs <= _PILOT_RUNS else 2]

    @property
    def likely_simulations(self) -> int:
        """About how many it takes to find the best."""
        proposals = 2 * len(_REACHES)
        refining = proposals * (len if self._is_ordered.all() else sum)(self._sets_of_options)
        exploring = self._members * (self._generations + 3) + refining
        racing = _FINALISTS + 12 * len(self._axes) + proposals * self._rounds
        candidates = min(exploring, math.prod(self._sizes.tolist()))
        runs_in_races = 1 if self.most_runs == 1 else 3 * max(self.fewest_runs, _PILOT_RUNS)
        return self.fewest_runs * candidates + runs_in_races * racing

    def _so_far(self) -> list[Candidate]:
        return self._ranked([candidate for candidate, _ in self._known], self.fewest_runs)

    def _evolve(self) -> None:
        """Explore the whole space by differential evolution."""

        def judged(points: np.ndarray) -> np.ndarray:
            tried = _as_candidates(np.reshape(points.T, (-1, len(self._axes))))
            return self.results(tried, range(self.fewest_runs)) if tried else np.empty((0, 1, 1))

        def excess(points: np.ndarray) -> np.ndarray:
            return self.excess(judged(points)).clip(max=1e300).reshape(1, *points.shape[1:])

        members = self._ranked(self.spread_out(3 * self._members), self.fewest_runs)
        optimize.differential_evolution(
            lambda points: judged(points)[..., 0].mean(axis=1),
            [(0, size - 1) for size in self._sizes],
            strategy="randtobest1bin",
            maxiter=self._generations,
            tol=0,
            rng=self._rng,
            polish=False,
            init=np.array(members[: self._members], float),
            updating="deferred",
            constraints=optimize.NonlinearConstraint(excess, -np.inf, 0),
            integrality=[True] * len(self._axes),
            vectorized=True,
        )

    def _options_of(self, candidate: Candidate) -> Candidate:
        return tuple(itertools.compress(candidate, ~self._is_ordered))

    def _cloud(self, centre: Candidate, reach: float, most_axes: int) -> np.ndarray:
        """Random points around a candidate, which differ from it along a few random axes."""
        axes = self._rng.permutation(np.flatnonzero(self._is_ordered))[:most_axes]
        cloud, widths = np.tile(centre, (_CLOUD, 1)), np.maximum(reach * self._sizes[axes], 1.5)
        cloud[:, axes] += (
            (widths * self._rng.uniform(-1, 1, (_CLOUD, len(axes)))).round().astype(int)
        )
        return cloud.clip(0, self._sizes - 1)

    def _promising(self, centre: Candidate, again: bool = False) -> Iterator[Candidate]:
        """Candidates around one that a response surface favours: new ones, or any `again`."""
        options, ordered = self._options_of(centre), self._is_ordered
        tried = {each: None for each, _ in self._known if self._options_of(each) == options}
        scores = self._scores(self.results([*tried], range(self.fewest_runs)))
        ran = ~np.isnan(scores).any(axis=1)

        def offsets(points: np.ndarray) -> np.ndarray:
            return ((points - centre) / self._sizes)[:, ordered]

        known, tried = offsets(np.array([*tried]))[ran], {centre: None} if again else tried
        for reach in _REACHES if ran.any() and ordered.any() else ():
            surface = fit_surface(known, scores[ran], reach)
            # Along a bound, one choice has to give way for another, while the rest had best stay.
            for most_axes in (2, len(centre)):
                cloud = self._cloud(centre, reach, most_axes)
                guesses = surface(offsets(cloud)) - _LEEWAY
                ranked = map(tuple, cloud[_ranks(guesses)].tolist())
                if candidate := next((each for each in ranked if each not in tried), None):
                    tried[candidate] = None
                    yield candidate

    def _leaders(self) -> list[Candidate]:
        """The best so far of each set of options, from the very best on."""
        bests = {self._options_of(each): each for each in reversed(self._so_far())}
        return self._ranked(bests.values(), self.fewest_runs)

    def _refine(self) -> None:
        """Improve on the best of each set of options. Those that stay behind drop out in turn."""
        for turn, sets in enumerate(self._sets_of_options):
            leader = (centres := self._leaders()[:sets])[0]
            if turn % 3 == 1:  # Other options may yet do better where the leader is.
                centres = _as_candidates(np.where(self._is_ordered, leader, centres))
            new = [candidate for centre in centres for candidate in self._promising(centre)]
            for axis in np.flatnonzero(~self._is_ordered).tolist():
                new += self.line(leader, axis)
            self._ranked([*centres, *new], self.fewest_runs)

    def _race(self, candidates: Sequence[Candidate]) -> Candidate:
        """The best of some. In turn, the worse half and the clearly worse go, and the runs double.

        The first stays to the end, so that only a candidate that beats it there takes its place.
        """
        (holder, *_), runs = candidates, min(max(self.fewest_runs, _PILOT_RUNS), self.most_runs)
        rivals = self._ranked(candidates, runs)
        while runs < self.most_runs:
            rivals = rivals[: max(_LAST_RIVALS, len(rivals) // 2)]
            objective = self.results(rivals, range(runs))[..., 0]
            losses = objective - objective[0]
            is_out = losses.mean(axis=1) > _CLEARLY * losses.std(axis=1, ddof=1) / math.sqrt(runs)
            runs = min(2 * runs, self.most_runs)
            rivals = self._ranked([holder, *itertools.compress(rivals, ~is_out)], runs)
        return rivals[0]

    def line(self, centre: Candidate, axis: int, close: bool = False) -> list[Candidate]:
        """Candidates that differ from one in a single choice: `close` by, or all over its range."""
        size, is_ordered = self._axes[axis]
        positions = np.arange(size)
        if is_ordered and size > _POINTS_ON_A_LINE + 2 * len(_STRIDES):
            strides = np.ceil(np.multiply(_STRIDES, size))
            spread = np.linspace(0, size - 1, 0 if close else _POINTS_ON_A_LINE).round()
            near = centre[axis] + np.concatenate([[0], strides, -strides])
            positions = np.unique(np.concatenate([spread, near]).clip(0, size - 1).astype(int))
        return [(*centre[:axis], at, *centre[axis + 1 :]) for at in positions.tolist()]

    def find_best(self) -> Candidate:
        """The best candidate that it finds, or the one that comes closest to the bounds."""
        if math.prod(self._sizes.tolist()) <= self._members * (self._generations + 6):
            self._ranked(itertools.product(*map(range, self._sizes)), self.fewest_runs)
        else:
            self._evolve()
            self._refine()
        best = self._race(self._so_far()[:_FINALISTS])
        is_settled = False
        for _ in range(self._rounds):
            lines = [each for at in range(len(best)) for each in self.line(best, at, is_settled)]
            # With chance, a good candidate or set of options may have been unlucky at first.
            promising = [*self._promising(best, again=self.most_runs > 1)]
            for rival in self._leaders()[:3] if self.most_runs > 1 else ():
                if self._options_of(rival) != self._options_of(best):
                    promising += self._promising(rival, again=True)
            before, best = best, self._race([best, *lines, *promising])
            old, new = self.results([before, best], range(self.most_runs))[..., 0].mean(axis=1)
            is_settled = abs(old - new) <= _NOTABLE * abs(old)
        return best


def _excess(scores: np.ndarray) -> np.ndarray:
    beyond = np.where(scores[:, 1:] > _ROUNDING, scores[:, 1:], 0).sum(axis=1)
    return np.where(np.isnan(scores).any(axis=1), np.inf, beyond)


def _ranks(scores: np.ndarray) -> np.ndarray:
    """The rows from the best on, by Deb's rule: the bounds first, and then the objective."""
    return np.lexsort((scores[:, 0], _excess(scores)))


def _as_candidates(points: np.ndarray) -> list[Candidate]:
    return [tuple(point) for point in points.round().astype(int).tolist()]
