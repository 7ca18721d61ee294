"""The statistics that a study takes from its simulations, on whichever worker they run."""

import dataclasses
import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from seird.models.capabilities import RunsInLanes, WeightedSum
from seird.models.indicators import Tallies
from seird.models.outcomes import outcomes_of
from seird.plan.lanes import NotInLanes, span_in_lanes
from seird.plan.matching import Matched, Observable, last_fitted_time
from seird.plan.r0_factor import r0_of
from seird.plan.spec import UniverseSpec
from seird.runner.noise import log_chance
from seird.runner.outcomes import OutcomeTracker, Result, sum_up
from seird.runner.reports import Reports
from seird.runner.simulator import Draws, Statistic
from seird.runner.terms import Accounts, add_up, observables_of
from seird.runner.universe import Universe

Observed = list[tuple[Reports, np.ndarray]]  # Each series, with its levels as (time, 2, lane).


def with_run_keys(settings: UniverseSpec, **values: object) -> UniverseSpec:
    """The same universe with other values for some run keys."""
    return dataclasses.replace(settings, run=settings.run.model_copy(update=values))


def log_chances(reports: Reports, expected: np.ndarray, part: slice = slice(None)) -> np.ndarray:
    """The log-likelihood of the fitted rows, or of a part of them, as (row, lane)."""
    matched = reports.matched
    counts, sampled = matched.unrounded[matched.fitted][part, np.newaxis], matched.observed.sampled
    sampled = None if sampled is None else sampled[matched.fitted][part, np.newaxis]
    law, unit = matched.series.law, matched.people_per_unit
    return log_chance(law, counts, expected, reports.dispersions(part), sampled, unit)


def _as_sum(observable: Observable, settings: UniverseSpec) -> WeightedSum:
    (of_events, _), (kinds, labels, _) = observable.counted, settings.vocabulary
    return WeightedSum(
        of_events, observable.weights.reshape(-1, len(labels if of_events else kinds))
    )


class OfReports(Statistic):
    """A statistic of what the series would report."""

    def last_time(self, matched: Mapping[str, Matched]) -> int:
        """How far the simulations have to go."""
        return last_fitted_time(matched)

    def of_reports(self, observed: Observed) -> np.ndarray:
        """Its numbers as (number, lane)."""
        raise NotImplementedError

    def __call__(self, settings: UniverseSpec, seed: int, threads: int) -> np.ndarray:
        universe = Universe(settings, seed, threads)
        observer = universe.observer
        assert observer
        universe.advance(self.last_time(observer.matched))
        levels = observer.levels.swapaxes(0, 1)
        return self.of_reports(list(zip(observer.list_reports(), levels, strict=True)))[:, 0]

    def in_lanes(self, draws: Draws) -> np.ndarray:
        settings, matched = draws.settings, draws.matched.values()
        watched = [
            [each.observable, *([] if each.series.of is None else [each.living])]
            for each in matched
        ]
        sums = [_as_sum(observable, settings) for own in watched for observable in own]
        levels = draws.watch(sums, self.last_time(draws.matched))
        parts = np.split(levels, np.cumsum(list(map(len, watched)))[:-1], axis=1)
        reports = [Reports(each, settings, draws.curves, draws.uncertain) for each in matched]
        if draws.uncertain.unasked:
            raise NotInLanes
        return self.of_reports(list(zip(reports, parts, strict=True))).T


@dataclass(frozen=True)
class OfTrajectory(OfReports):
    """Such a statistic of trajectories that a particle filter may have picked."""

    lineages: Mapping[int, list[int]] = field(default_factory=dict)  # By seed.

    def __call__(self, settings: UniverseSpec, seed: int, threads: int) -> np.ndarray:
        if seed in self.lineages:
            settings = with_run_keys(settings, lineage=self.lineages[seed])
        return super().__call__(settings, seed, threads)


@dataclass(frozen=True)
class Expected(OfTrajectory):
    """The value that one trajectory leads to expect in each fitted row, series after series."""

    def of_reports(self, observed: Observed) -> np.ndarray:
        return np.concatenate([reports.expect_fitted(levels) for reports, levels in observed])


@dataclass(frozen=True)
class Likelihood(OfReports):
    """The log-likelihood of the data, given one trajectory."""

    def of_reports(self, observed: Observed) -> np.ndarray:
        logs = (log_chances(each, each.expect_fitted(levels)) for each, levels in observed)
        # A running sum has one order, however many lanes there are.
        return np.concatenate(list(logs)).cumsum(axis=0)[-1:]


@dataclass(frozen=True)
class ReproductionNumber(Statistic):
    """R0, for which nothing is simulated."""

    def __call__(self, settings: UniverseSpec, seed: int, threads: int) -> np.ndarray:
        return np.array([r0_of(settings)], float)

    def in_lanes(self, draws: Draws) -> np.ndarray:
        settings, cls, run = draws.settings, draws.settings.model.cls, draws.settings.run
        assert issubclass(cls, RunsInLanes)
        names, uncertain = type(settings.params).model_fields, draws.uncertain
        values = {
            (name, *key): each for name in names for key, each in uncertain.under(name).items()
        }
        if not cls.takes_lanes(settings.params, list(values), []):
            raise NotInLanes
        factor = values.pop(("transmissibility",), vars(settings.params)["transmissibility"])
        if run.R0 is not None:
            numbers = uncertain.get(("R0",), run.R0)
        else:
            hidden = uncertain.get(("R0_factor",), 1.0 if run.R0_factor is None else run.R0_factor)
            numbers = hidden * cls.reproduction_numbers(settings.params, values, draws.width)
        return np.broadcast_to(factor * numbers, draws.width)[:, np.newaxis]


@dataclass(frozen=True)
class FinalOutcomes(Statistic):
    """The outcomes of a whole run, and then the people who are still infected at its end."""

    def __call__(self, settings: UniverseSpec, seed: int, threads: int) -> Any:
        universe = Universe(settings, seed, threads)
        tallies = settings.indicators.blank(settings.run.num_steps + 1)
        universe.tally_into(tallies, 0)
        universe.tally_steps(tallies[1:])
        if settings.run.outcomes:  # Left for later, these would keep a group of models alive.
            return _sum_up(settings, tallies, universe.add_own_outcomes)
        return functools.partial(_sum_up, settings, tallies)

    def in_lanes(self, draws: Draws) -> np.ndarray:
        settings, (kinds, _, roles) = draws.settings, draws.settings.vocabulary
        outcomes = list(outcomes_of(roles).values())
        sums = {
            name: WeightedSum(*settings.indicators.weights_of(name))
            for level in {"infected", *(outcome.level for outcome in outcomes if outcome.level)}
            for name in (("contagious", "people") if level == "prevalence" else (level,))
        }
        for outcome in (outcome for outcome in outcomes if not outcome.level):
            sums[outcome.name] = WeightedSum(False, np.isin([kinds], outcome.kinds) * 1.0)
        if draws.uncertain.under("outcomes"):
            raise NotInLanes
        observables = observables_of(settings)
        of_terms = [_as_sum(observable, settings) for observable in observables.values()]
        curves = draws.watch([*sums.values(), *of_terms], settings.run.num_steps)
        levels = dict(zip(sums, curves.swapaxes(0, 1), strict=False))
        if "people" in levels:
            levels["prevalence"] = levels["contagious"] / np.maximum(levels["people"], 1e-300)
        results = {each.name: sum_up(each, levels[each.level or each.name]) for each in outcomes}
        accounts = Accounts(curves[:, len(sums) :], np.zeros((0, 1)), _in_force(draws))
        results |= add_up(settings, observables, accounts, results)
        table = np.column_stack([*results.values(), infected := levels["infected"][-1]])
        table[np.isnan(infected)] = np.nan
        return table


def _in_force(draws: Draws) -> dict[str, np.ndarray]:
    """Whether each intervention is in force, as (step, lane or 1)."""
    run, in_force = draws.settings.run, {}
    steps = np.arange(run.num_steps)[:, np.newaxis]
    for index, entry in enumerate(run.interventions):
        start, end = span_in_lanes(index, entry, draws.uncertain)
        end = start + 1 if entry.acts_once else end
        in_force[run.intervention_names[index]] = (steps >= start) & (steps < end)
    return in_force


def _sum_up(
    settings: UniverseSpec,
    tallies: Tallies,
    complete: Callable[[Result], Result] = lambda each: each,
) -> np.ndarray:
    tracker = OutcomeTracker(settings.vocabulary)
    tracker.note(0, tallies, settings.indicators.levels(tallies))
    result = complete(tracker.result())
    return np.array([*result.outcomes.values(), result.still_infected])
