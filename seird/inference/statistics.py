"""The statistics that a study takes from one simulation, on whichever worker it runs."""

import dataclasses
import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from seird.models.indicators import Tallies
from seird.plan.matching import Matched
from seird.plan.r0_factor import r0_of
from seird.plan.settings import Settings
from seird.runner.noise import log_chance
from seird.runner.outcomes import OutcomeTracker
from seird.runner.universe import Universe


def with_run_keys(settings: Settings, **values: object) -> Settings:
    """The same universe with other values for some run keys."""
    return dataclasses.replace(settings, run=settings.run.model_copy(update=values))


def last_fitted_time(matched: Mapping[str, Matched]) -> int:
    """The time of the newest row that any series fits."""
    return max(int(each.observed.times[each.fitted][-1]) for each in matched.values())


def log_chances(matched: Matched, rows: slice, expected: np.ndarray) -> np.ndarray:
    """The log-likelihood of some of the fitted rows, as (row, particle)."""
    observed, series = matched.observed, matched.series
    counts = matched.unrounded[matched.fitted][rows, np.newaxis]
    sampled = None if observed.sampled is None else observed.sampled[matched.fitted][rows, None]
    return log_chance(
        series.law, counts, expected, series.dispersion, sampled, matched.people_per_unit
    )


def _expect(settings: Settings, seed: int, threads: int) -> list[tuple[Matched, np.ndarray]]:
    universe = Universe(settings, seed, threads)
    observer = universe.observer
    assert observer
    for _ in range(last_fitted_time(observer.matched)):
        universe.step()
    pairs = enumerate(zip(observer.matched.values(), observer.fitted_reports(), strict=True))
    return [(matched, reports.expect(observer.levels[:, at])) for at, (matched, reports) in pairs]


@dataclass(frozen=True)
class Expected:
    """The value that one trajectory leads to expect in each fitted row, series after series."""

    lineages: Mapping[int, list[int]] = field(default_factory=dict)  # By seed.

    def __call__(self, settings: Settings, seed: int, threads: int) -> np.ndarray:
        if seed in self.lineages:
            settings = with_run_keys(settings, lineage=self.lineages[seed])
        return np.concatenate([rows[:, 0] for _, rows in _expect(settings, seed, threads)])


@dataclass(frozen=True)
class Likelihood:
    """The log-likelihood of the data, given one trajectory."""

    def __call__(self, settings: Settings, seed: int, threads: int) -> np.ndarray:
        each = _expect(settings, seed, threads)
        return np.array([sum(log_chances(m, slice(None), rows).sum() for m, rows in each)])


@dataclass(frozen=True)
class ReproductionNumber:
    """R0, for which nothing is simulated."""

    def __call__(self, settings: Settings, seed: int, threads: int) -> np.ndarray:
        return np.array([r0_of(settings)], float)


@dataclass(frozen=True)
class FinalOutcomes:
    """The outcomes of a whole run, and then the people who are still infected at its end."""

    def __call__(self, settings: Settings, seed: int, threads: int) -> Callable[[], np.ndarray]:
        universe = Universe(settings, seed, threads)
        tallies = settings.indicators.blank(settings.run.num_steps + 1)
        universe.tally_into(tallies, 0)
        universe.tally_steps(tallies[1:])
        return functools.partial(_sum_up, settings, tallies)


def _sum_up(settings: Settings, tallies: Tallies) -> np.ndarray:
    tracker = OutcomeTracker(settings.vocabulary, settings.indicators)
    tracker.note(0, tallies)
    result = tracker.result()
    return np.array([*result.outcomes.values(), result.still_infected])
