"""What is taken from one simulation, on whichever worker it runs. Each gives a row of numbers."""

import dataclasses
import functools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from seird.config.interventions import Intervention
from seird.errors import Key
from seird.kernels.random import generator
from seird.models.protocol import defines
from seird.plan.matching import Matched
from seird.plan.reproduction import r0_of
from seird.plan.settings import Settings
from seird.runner.noise import log_chance
from seird.runner.observer import Observer
from seird.runner.outcomes import OutcomeTracker
from seird.runner.universe import Universe

_RESAMPLING = 3  # A purpose of random numbers, after those of the runner.


def _observer(universe: Universe) -> Observer:
    assert universe.observer
    return universe.observer


def _with_run_keys(settings: Settings, **values: object) -> Settings:
    return dataclasses.replace(settings, run=settings.run.model_copy(update=values))


def last_fitted_time(matched: Mapping[str, Matched]) -> int:
    return max(int(each.observed.times[each.fitted][-1]) for each in matched.values())


def _log_chances(matched: Matched, rows: slice, expected: np.ndarray) -> np.ndarray:
    """(row, copy), for some of the fitted rows."""
    observed, series = matched.observed, matched.series
    counts = matched.unrounded[matched.fitted][rows, np.newaxis]
    sampled = None if observed.sampled is None else observed.sampled[matched.fitted][rows, None]
    return log_chance(
        series.law, counts, expected, series.dispersion, sampled, matched.people_per_unit
    )


def _expect(settings: Settings, seed: int, threads: int) -> list[tuple[Matched, np.ndarray]]:
    universe = Universe(settings, seed, threads)
    observer = _observer(universe)
    for _ in range(last_fitted_time(observer.matched)):
        universe.step()
    pairs = enumerate(zip(observer.matched.values(), observer.fitted_reports(), strict=True))
    return [(matched, reports.expect(observer.levels[:, at])) for at, (matched, reports) in pairs]


@dataclass(frozen=True)
class Expected:
    """What one course leads to expect of each fitted row, series after series."""

    lineages: Mapping[int, list[int]] = field(default_factory=dict)  # By seed.

    def __call__(self, settings: Settings, seed: int, threads: int) -> np.ndarray:
        if seed in self.lineages:
            settings = _with_run_keys(settings, lineage=self.lineages[seed])
        return np.concatenate([rows[:, 0] for _, rows in _expect(settings, seed, threads)])


@dataclass(frozen=True)
class Likelihood:
    """The logarithm of the chance of the data, given one course."""

    def __call__(self, settings: Settings, seed: int, threads: int) -> np.ndarray:
        each = _expect(settings, seed, threads)
        return np.array([sum(_log_chances(m, slice(None), rows).sum() for m, rows in each)])


def _is_shared(entry: Intervention) -> bool:
    own_course = entry.vaccinate or (entry.expose and entry.expose.per_step)
    return not (own_course or any(entry.thresholds))


def why_no_filter(settings: Settings, end: int, uncertain: Sequence[Key]) -> str | None:
    """The copies in a filter share their measures, so none may depend on a copy's own course."""
    cls = settings.model.cls
    if not defines(cls, "swarm"):
        return "the likelihood of a model of individuals cannot be had"
    for index, name in enumerate(settings.run.intervention_names):
        entry = settings.run.interventions[index]
        moves = any(("interventions", label, "at") in uncertain for label in (index, name))
        if (moves or (entry.at or 0) < end) and not _is_shared(entry):
            return f"the intervention `{name}` differs from course to course"
    if cls(settings.first_params, 0, 1).swarm(1) is None:
        return "the model offers no particle filter for this config"
    return None


@dataclass(frozen=True)
class Filter:
    """A bootstrap particle filter: its estimate of the log-likelihood, then a course's lineage."""

    particles: int

    def __call__(self, settings: Settings, seed: int, threads: int) -> np.ndarray:
        swarm = settings.model.cls(settings.first_params, seed, threads).swarm(self.particles)
        assert swarm
        named = zip(settings.run.intervention_names, settings.run.interventions, strict=True)
        shared = [entry.model_copy(update={"name": n}) for n, entry in named if _is_shared(entry)]
        if len(shared) < len(settings.run.interventions):  # The others begin after the data.
            settings = _with_run_keys(settings, interventions=shared)
        universe = Universe(settings, seed, threads, model=swarm)
        observer, rng = _observer(universe), generator(seed, 0, _RESAMPLING, 0)
        series = list(zip(observer.matched.values(), observer.fitted_reports(), strict=True))
        rows = [{time: row for row, time in enumerate(r.times.tolist())} for _, r in series]
        memory = max(reports.weights.shape[1] for _, reports in series)
        everybody, estimate, parents = np.arange(self.particles), 0.0, []
        for time in range(last_fitted_time(observer.matched) + 1):
            if time:
                universe.step()
            logs = [
                _log_chances(matched, row, reports.expect(observer.levels[:, at], row))[0]
                for at, (matched, reports) in enumerate(series)
                if time in rows[at]
                for row in [slice(rows[at][time], rows[at][time] + 1)]
            ]
            parents.append(everybody)
            if logs:
                total = sum(logs[1:], logs[0])
                ends = np.exp(total - (top := total.max())).cumsum()
                estimate += top + math.log(ends[-1] / self.particles)
                marks = (everybody + rng.random()) * (ends[-1] / self.particles)
                parents[-1] = chosen = ends[:-1].searchsorted(marks, side="right")
                swarm.select(chosen)
                recent = observer.levels[max(0, time + 1 - memory) : time + 1]
                recent[...] = recent[..., chosen]
        copy, lineage = rng.integers(self.particles), []
        for chosen in parents[:0:-1]:
            lineage.append(copy := chosen[copy])
        return np.array([estimate, *lineage[::-1]])


@dataclass(frozen=True)
class ReproductionNumber:
    def __call__(self, settings: Settings, seed: int, threads: int) -> np.ndarray:
        return np.array([r0_of(settings)], float)


@dataclass(frozen=True)
class FinalOutcomes:
    """The outcomes of a whole run, and then the people who are still infected at its end."""

    def __call__(self, settings: Settings, seed: int, threads: int) -> Callable[[], np.ndarray]:
        universe = Universe(settings, seed, threads)
        readings = np.empty((settings.run.num_steps + 1, settings.indicators.width))
        universe.read_into(readings[0])
        universe.read_steps(readings[1:])
        return functools.partial(_sum_up, settings, readings)


def _sum_up(settings: Settings, readings: np.ndarray) -> np.ndarray:
    tracker = OutcomeTracker(settings.vocabulary, settings.indicators)
    tracker.note(0, readings)
    result = tracker.result()
    return np.array([*result.outcomes.values(), result.still_infected])
