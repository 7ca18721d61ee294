"""The bootstrap particle filter, which estimates the likelihood of a stochastic model."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from seird.config.interventions import Intervention, Threshold
from seird.errors import Key
from seird.inference.statistics import log_chances, with_run_keys
from seird.kernels.random import generator
from seird.models.capabilities import Filterable, Particles
from seird.plan.groups import Scope
from seird.plan.matching import last_fitted_time
from seird.plan.spec import UniverseSpec
from seird.runner.campaigns import campaigns_for
from seird.runner.observer import Observer
from seird.runner.schedule import Schedule
from seird.runner.simulator import Statistic

_RESAMPLING = 3  # A purpose of random numbers, after those of the runner.


def _is_shared(entry: Intervention) -> bool:
    """Whether an intervention acts alike on all particles, whatever their state."""
    by_state = entry.vaccinate or (entry.expose and entry.expose.per_step)
    return not (by_state or any(entry.thresholds))


def particles_of(settings: UniverseSpec, number: int, seed: int = 0) -> Particles | None:
    """So many copies of the model at time 0, if it can give them."""
    model = settings.model.cls(settings.first_params, seed, 1)
    return model.particles(number) if isinstance(model, Filterable) else None


def why_no_filter(settings: UniverseSpec, end: int, uncertain: Sequence[Key]) -> str | None:
    """Why data up to `end` cannot be fitted by a filter, or None if they can."""
    if not issubclass(settings.model.cls, Filterable):
        return "the likelihood of a model of individuals cannot be had"
    if settings.drifts:
        return "each trajectory has a drift of its own"
    for index, name in enumerate(settings.run.intervention_names):
        entry = settings.run.interventions[index]
        moves = any(("interventions", label, "at") in uncertain for label in (index, name))
        if (moves or (entry.at or 0) < end) and not _is_shared(entry):
            return f"the intervention `{name}` differs from trajectory to trajectory"
    if particles_of(settings, 1) is None:
        return "the model offers no particle filter for this config"
    return None


def _with_shared_interventions(settings: UniverseSpec) -> UniverseSpec:
    """Without the others, which begin after the data."""
    named = zip(settings.run.intervention_names, settings.run.interventions, strict=True)
    shared = [entry.model_copy(update={"name": name}) for name, entry in named if _is_shared(entry)]
    if len(shared) == len(settings.run.interventions):
        return settings
    return with_run_keys(settings, interventions=shared)


def _no_threshold(threshold: Threshold, scope: Scope) -> NoReturn:
    raise AssertionError("particles share no intervention with a threshold")


@dataclass(frozen=True)
class Filter(Statistic):
    """A statistic: the estimate of the log-likelihood, and then the lineage of one particle."""

    particles: int

    def __call__(self, settings: UniverseSpec, seed: int, threads: int) -> np.ndarray:
        particles, settings = (
            particles_of(settings, self.particles, seed),
            _with_shared_interventions(settings),
        )
        assert particles
        schedule, campaigns = Schedule(particles, settings), campaigns_for(particles, settings)
        observer, rng = Observer(settings, particles), generator(seed, 0, _RESAMPLING, 0)
        series = observer.list_reports()
        fitted = (each.observed.times[each.fitted].tolist() for each in observer.matched.values())
        rows = [{time: row for row, time in enumerate(times)} for times in fitted]
        memory = max(reports.memory for reports in series)
        everybody, estimate, parents = np.arange(self.particles), 0.0, []
        for time in range(last_fitted_time(observer.matched) + 1):
            if time:
                schedule.begin_step(time - 1, _no_threshold)
                if campaigns:
                    campaigns.act(time - 1, schedule.since)
                schedule.finish_step(time - 1)
                observer.note(time)
            logs = [
                log_chances(reports, reports.expect_fitted(observer.levels[:, at], row), row)[0]
                for at, reports in enumerate(series)
                if time in rows[at]
                for row in [slice(rows[at][time], rows[at][time] + 1)]
            ]
            parents.append(everybody)
            if (
                logs
            ):  # Systematic resampling, of the state and of the past that delays still report.
                total = sum(logs[1:], logs[0])
                ends = np.exp(total - (top := total.max())).cumsum()
                estimate += top + math.log(ends[-1] / self.particles)
                marks = (everybody + rng.random()) * (ends[-1] / self.particles)
                parents[-1] = chosen = ends[:-1].searchsorted(marks, side="right")
                particles.resample(chosen)
                recent = observer.levels[max(0, time + 1 - memory) : time + 1]
                recent[...] = recent[..., chosen]
        copy, lineage = rng.integers(self.particles), []
        for chosen in parents[:0:-1]:
            lineage.append(copy := chosen[copy])
        return np.array([estimate, *lineage[::-1]])
