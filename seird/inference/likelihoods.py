"""The methods that have a likelihood: exactly, or as a particle filter estimates it."""

import numpy as np

from seird.inference.journal import Journal
from seird.inference.particle_filter import Filter
from seird.inference.sampler import Method, Sample
from seird.inference.statistics import Likelihood
from seird.inference.weights import resample

_SIMULATIONS_PER_PRIOR = 10_000
_FEWEST_WANTED = 250

_WORK_PER_FILTER = 600_000  # Particles times steps times numbers, at the most.
_FULL_FILTERS = 4000  # The budget, in filters of that size.
_FEWEST_AT_MOST = 16
_PAIRS = 24


def _possible(logs: np.ndarray) -> np.ndarray:
    return np.nan_to_num(logs, nan=-np.inf, neginf=-np.inf)


class Exact(Method):
    """The likelihood of a deterministic model, from one simulation."""

    words = "the exact likelihood, as the model is deterministic"

    def __init__(self, journal: Journal, effort: float) -> None:
        self._journal, self._results = journal, np.empty((0, 1))
        self.wanted = max(_FEWEST_WANTED, 1000 * effort)
        self.budget = _SIMULATIONS_PER_PRIOR * len(journal.priors) * effort

    def simulate(self, scores: np.ndarray, seeds: np.ndarray) -> None:
        results = self._journal.run(self._journal.values_at(scores), seeds, Likelihood(), 1)
        self._results = np.vstack([self._results, results])

    def log_likelihoods(self) -> np.ndarray:
        return _possible(self._results)


class Filtered(Method):
    """A particle filter's estimate of the likelihood. It adds particles as it needs them."""

    def __init__(self, journal: Journal, effort: float, steps: int, numbers_each: int) -> None:
        self._journal, self._results = journal, np.empty((0, 1 + steps))
        most = max(_FEWEST_AT_MOST, _WORK_PER_FILTER // (max(steps, 1) * numbers_each))
        self._most, self._particles = round(most * max(1, effort)), max(1, most // 256)
        self._work_left = _FULL_FILTERS * most * effort
        self._times_passed = 0
        self.wanted = max(_FEWEST_WANTED, 500 * effort)
        self.budget = _SIMULATIONS_PER_PRIOR * len(journal.priors) * effort

    @property
    def words(self) -> str:  # type: ignore[override]
        """The method, as the verdict names it."""
        return f"the likelihood, from a particle filter with {self._particles:,} particles"

    @property
    def precision(self) -> float:  # type: ignore[override]
        """The number of particles, to which an estimate's precision is in proportion."""
        return self._particles

    def _filter(self, scores: np.ndarray, seeds: np.ndarray) -> np.ndarray:
        self._work_left -= len(seeds) * self._particles
        values, width = self._journal.values_at(scores), self._results.shape[1]
        return self._journal.run(values, seeds, Filter(self._particles), width)

    def simulate(self, scores: np.ndarray, seeds: np.ndarray) -> None:
        self._results = np.vstack([self._results, self._filter(scores, seeds)])

    def log_likelihoods(self) -> np.ndarray:
        return _possible(self._results[:, :1])

    def lineage(self, simulation: int) -> list[int]:
        return self._results[simulation, 1:].astype(int).tolist()

    def adapt(self, sample: Sample, rng: np.random.Generator) -> None:
        """Add particles if two estimates at one point differ so much that it costs draws."""
        if self._particles < self._most and self._times_passed < 3:
            scores = sample.scores[resample(sample.weights, _PAIRS, rng)].repeat(2, axis=0)
            logs = self._filter(scores, rng.integers(2**62, size=len(scores)))[:, 0]
            gaps = np.abs(logs[::2] - logs[1::2]) * min(1, 1.5 * sample.power)
            alike = np.mean(1 / np.cosh(np.minimum(gaps, 100) / 2) ** 2)
            left = alike / (2 - alike)
            growth = 4 if left < 0.25 else 2 if left < 0.5 else 1
            self._particles = min(self._most, growth * self._particles)
            self._times_passed += growth == 1 and sample.power == 1
        self.budget = min(self.budget, len(self._results) + self._work_left / self._particles)
