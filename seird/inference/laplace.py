"""The fit of a drifting model, by nested Laplace approximations (Rue, Martino and Chopin 2009).

Given the outer priors, the path and the inner priors are all but normal, and are integrated out
around their mode. The sampler draws the outer ones by that marginal likelihood.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from seird.errors import ConfigError
from seird.inference.journal import Journal
from seird.inference.latent import Latent, Modes, Normal, log_determinants
from seird.inference.replicates import Reporter
from seird.inference.sampler import Method
from seird.inference.statistics import Expected
from seird.plan.kicks import Walk
from seird.plan.priors import Prior, within_scenario

_STAGES = 6  # In which the first search takes in the rows.
_FIRST_TRIES = 30
_REACH = 1.5  # Standard deviations from the mode, at which a prior's shape is looked at.
# By how much the log-density may differ from a normal one there: at an effort of 1, and at most.
_USUAL_SKEW, _MOST_SKEW = 0.3, 0.8
_PINNED = 1e8  # A precision.
_MANY_PEOPLE = 100  # From so many on, first cases are as good as continuous.
_NUMBERS_AT_ONCE = 2**21


class Anchor(NamedTuple):
    """A good point of the posterior, from which every search starts."""

    scores: np.ndarray  # Of all the priors.
    path: np.ndarray
    outer: list[int]
    shifts: np.ndarray  # Of each prior's score, for the width of the paths that go with it.


def _only_weighs(prior: Prior) -> bool:
    """Whether a prior changes the chance of a path or of a row, and no expected count."""
    return all(
        (key[0], key[-1]) in (("varying", "drift"), ("varying", "fades"), ("data", "dispersion"))
        for key in map(within_scenario, prior.places)
    )


def _has_slope(prior: Prior, in_lanes: bool) -> bool:
    if not prior.distribution.whole:
        return not any(key[-1] == "dispersion" for key in prior.places)
    counts_people = all(within_scenario(key)[0] == "initial" for key in prior.places)
    return in_lanes and counts_people


class Laplace(Method):
    """The marginal likelihood of the outer priors."""

    words = "a Laplace approximation of the drift's path, as the model is deterministic"
    fewest = 90  # Of the outer priors. Each draw has a path of its own.
    each_round = (60, 25)
    to_learn_from = (20, 6)

    def __init__(
        self,
        journal: Journal,
        reporter: Reporter,
        walks: Sequence[Walk],
        effort: float,
        of_kicks: Normal | None = None,
        anchor: Anchor | None = None,
    ) -> None:
        """`of_kicks` is what other regions tell of them. `anchor` is that of an earlier fit."""
        self._journal, self._reporter, self._walks = journal, reporter, walks
        self._of_kicks, self._results = of_kicks, np.empty((0, 1))
        self._priors, self._most_skew = journal.priors, min(_USUAL_SKEW / effort, _MOST_SKEW)
        self._settle(anchor or self._search())
        self.wanted = max(40, 250 * effort)
        self.budget = 1500 * len(self.anchor.outer) * max(effort, 0.3)

    def _settle(self, anchor: Anchor, most_steps: int = 12) -> None:
        """Take the mode near an anchor as the anchor."""
        inner = [at for at in range(len(self._priors)) if at not in anchor.outer]
        self.latent, self.anchor = Latent(self._journal, self._reporter, self._walks, inner), anchor
        values = self.values_at(anchor.scores[np.newaxis, anchor.outer])
        start = np.append(anchor.path, anchor.scores[inner])[np.newaxis]
        self._mode = self.latent.find_modes(
            values, self._prior(values), start, most_steps=most_steps
        )
        self.anchor = self._moved_to(self._mode.points[0], anchor.scores[anchor.outer])

    def _moved_to(self, point: np.ndarray, outer_scores: np.ndarray) -> Anchor:
        scores = self.all_scores(outer_scores[np.newaxis], point[np.newaxis])[0]
        return self.anchor._replace(scores=scores, path=point[: self.latent.num_kicks])

    def all_scores(self, outer_scores: np.ndarray, points: np.ndarray) -> np.ndarray:
        """Those of all the priors, from those of the outer ones and the unknowns."""
        scores = np.empty((len(points), len(self._priors)))
        scores[:, self.anchor.outer] = outer_scores
        scores[:, self.latent.inner] = points[:, self.latent.num_kicks :]
        return scores

    def values_at(self, outer_scores: np.ndarray) -> np.ndarray:
        """The values of all the priors, of which the inner ones are those of the anchor."""
        scores = np.tile(self.anchor.scores, (len(outer_scores), 1))
        scores[:, self.anchor.outer] = outer_scores
        return self._journal.values_at(scores)

    def _prior(self, values: np.ndarray) -> Normal:
        return self.latent.prior(values, self._of_kicks, self.anchor.shifts[self.latent.inner])

    def _find_start(self) -> np.ndarray:
        """The scores of the priors' medians, or else of the first of some draws that can run."""
        scores = np.random.default_rng(0).standard_normal((_FIRST_TRIES, len(self._priors)))
        scores[0] = 0
        points = np.pad(scores[:, self.latent.inner], ((0, 0), (self.latent.num_kicks, 0)))
        expected = self.latent.expect(self._journal.values_at(scores), points)
        if not (can_run := np.isfinite(expected).all(axis=1)).any():
            raise ConfigError("next to no draw from the priors can run. Narrow them")
        return scores[can_run.argmax()]

    def _search(self) -> Anchor:
        """From the priors' medians and no drift, with ever more of the rows."""
        size, in_lanes = len(self._priors), self._journal.batch.takes_lanes(Expected())
        outer = [
            at
            for at, p in enumerate(self._priors)
            if _only_weighs(p) or not _has_slope(p, in_lanes)
        ]
        self.latent = Latent(
            self._journal,
            self._reporter,
            self._walks,
            [at for at in range(size) if at not in outer],
        )
        first, path = self._find_start(), np.zeros(self.latent.num_kicks)
        self.anchor = Anchor(first, path, outer, np.zeros(size))
        values = self.values_at(first[np.newaxis, outer])
        point = np.append(path, first[self.latent.inner])[np.newaxis]
        prior, times = self._prior(values), self._reporter.times
        for until in np.linspace(times.min(), times.max(), _STAGES + 1)[1:]:
            point = self.latent.find_modes(values, prior, point, until=until, most_steps=3).points
        self._settle(self._moved_to(point[0], first[outer]), most_steps=30)
        if outer:
            tries = np.random.default_rng(0).standard_normal((_FIRST_TRIES, len(outer)))
            modes, logs = self._integrate(tries)
            best = np.argmax(logs - 0.5 * np.square(tries).sum(axis=1))
            self._settle(self._moved_to(modes.points[best], tries[best]))
        return self._look_at_shapes()

    def _look_at_shapes(self) -> Anchor:
        """Hold each inner prior on either side of its mode, and let all else follow.

        One that is far from normal becomes outer. The others are shifted by the slope of the
        paths' volume, which their joint mode takes no account of.
        """
        latent, mode, size = self.latent, self._mode, self.latent.num_kicks
        if not latent.inner:
            return self.anchor
        held, spread = np.arange(size, latent.size), np.linalg.inv(mode.hessians[0])
        moves = _REACH * spread[held] / np.sqrt(spread[held, held])[:, np.newaxis]
        points, held = mode.points + np.vstack([moves, -moves]), np.tile(held, 2)
        values = self.values_at(np.tile(self.anchor.scores[self.anchor.outer], (len(points), 1)))
        prior, rows = self._prior(values), np.arange(len(points))
        prior.means[rows, held], prior.precisions[rows, held, held] = points[rows, held], _PINNED
        found = latent.find_modes(values, prior, points, most_steps=4)
        falls = mode.heights - found.heights + 0.5 * points[rows, held] ** 2
        is_skewed = ~(np.abs(falls - _REACH**2 / 2) < self._most_skew).reshape(2, -1).all(axis=0)
        priors = ((self._priors[at].distribution, values[0, at]) for at in latent.inner)
        is_skewed |= [distribution.whole and value < _MANY_PEOPLE for distribution, value in priors]
        volumes = -0.5 * log_determinants(found.hessians[:, :size, :size]).reshape(2, -1)
        rises = np.where(is_skewed, 0, (volumes[0] - volumes[1]) / 2)
        shifts = np.zeros(len(self._priors))
        shifts[latent.inner] = np.linalg.lstsq(moves[:, size:], rises)[0].clip(-5, 5)
        outer = sorted([*self.anchor.outer, *np.array(latent.inner)[is_skewed].tolist()])
        return self.anchor._replace(outer=outer, shifts=shifts)

    def _integrate(self, scores: np.ndarray) -> tuple[Modes, np.ndarray]:
        """The modes, and the marginal log-likelihoods, at some scores of the outer priors."""
        values = self.values_at(scores)
        prior, points = self._prior(values), self._mode.points.repeat(len(values), axis=0)
        alike = all(_only_weighs(self._priors[at]) for at in self.anchor.outer)
        modes = self.latent.find_modes(
            values, prior, points, self._mode.jacobians[0] if alike else None
        )
        volumes = log_determinants(prior.precisions) - log_determinants(modes.hessians)
        return modes, modes.heights + volumes / 2

    def _in_parts(self, number: int) -> list[np.ndarray]:
        each = self.latent.size * max(self.latent.size, len(self._reporter.times))
        parts = -(-number * each // _NUMBERS_AT_ONCE)
        return np.array_split(np.arange(number), min(parts, number))

    def simulate(self, scores: np.ndarray, seeds: np.ndarray) -> None:
        logs = [self._integrate(scores[part])[1] for part in self._in_parts(len(scores))]
        self._results = np.vstack([self._results, np.concatenate(logs)[:, np.newaxis]])

    def log_likelihoods(self) -> np.ndarray:
        return np.nan_to_num(self._results, nan=-np.inf, neginf=-np.inf)

    def draw(
        self, outer_scores: np.ndarray, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray]:
        """The scores of all the priors, and the kicks, that go with draws of the outer ones."""
        noise = rng.standard_normal((len(outer_scores), self.latent.size))
        points, values = np.empty(noise.shape), self.values_at(outer_scores)
        for part in self._in_parts(len(noise)):
            distinct, mode_of = np.unique(outer_scores[part], axis=0, return_inverse=True)
            modes = Modes(*(each[mode_of.ravel()] for each in self._integrate(distinct)[0]))
            prior = self._prior(values[part])
            points[part] = self.latent.draw(values[part], prior, modes, noise[part])
        return self.all_scores(outer_scores, points), self.latent.kicks_of(values, points)

    def summarise_kicks(self) -> Normal:
        """The kicks' posterior at the anchor."""
        values, size = (
            self.values_at(self.anchor.scores[np.newaxis, self.anchor.outer]),
            self.latent.num_kicks,
        )
        to_kicks = self.latent.to_kicks(values)
        spread = (
            to_kicks @ np.linalg.inv(self._mode.hessians)[:, :size, :size] @ to_kicks.swapaxes(1, 2)
        )
        return Normal(self.latent.kicks_of(values, self._mode.points), np.linalg.inv(spread))
