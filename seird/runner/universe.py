"""One model under its schedule and its campaigns. Every way to run a model steps one of these."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from seird.config.interventions import EACH_REGION, Threshold
from seird.files.caching import cached_by_identity
from seird.models.capabilities import (
    FollowsTimetable,
    HasContagiousPeriod,
    HasRegions,
    PeopleByGroup,
    StepsInStretches,
    Stretch,
    TracksTransmission,
)
from seird.models.indicators import Indicators, Tallies
from seird.models.protocol import Field, Layout
from seird.plan.groups import Scope, people_named, scope_of
from seird.plan.spec import UniverseSpec
from seird.runner.campaigns import Ledger, campaigns_for
from seird.runner.gauge import Gauge
from seird.runner.observer import Observer
from seird.runner.outcomes import Result
from seird.runner.schedule import Schedule
from seird.runner.terms import Accounts, add_up, observables_of
from seird.storage.snapshots import State, prefixed, unprefixed

INDICATORS = Field(("indicator",), float)
BY_REGION = "regional_indicators"


def shares(population: np.ndarray) -> np.ndarray:
    """The densities: each kind's share of all."""
    total = population.sum(axis=-1, keepdims=True)
    return population / np.where(total, total, 1)


@cached_by_identity(1)
def _with_series(
    layout: Layout, indicators: Indicators, whole: bool, with_indicators: bool, by_region: bool
) -> Layout:
    kinds, labels, _ = indicators.vocabulary
    series = {
        "densities": Field(("kind",), float),
        "counts": Field(("label",), np.int64 if whole else float),
    }
    names = {"kind": kinds, "label": labels}
    taken = {*layout.fields, *layout.constants, *layout.coords}
    if with_indicators and taken.isdisjoint(("indicators", "indicator")):
        series["indicators"] = INDICATORS
        names["indicator"] = indicators.names
        series |= {BY_REGION: Field(("region", "indicator"), float)} if by_region else {}
    return dataclasses.replace(layout, fields=series | layout.fields, coords=names | layout.coords)


class Universe:
    """A model that steps under its config, and is tallied."""

    def __init__(
        self, settings: UniverseSpec, seed: int, threads: int, watched: bool = False
    ) -> None:
        """Only if it is `watched`, or has thresholds, can it give its indicators at any time."""
        entries = settings.run.interventions
        self.settings, self.seed, self.time = settings, seed, 0
        self.model = settings.model.cls(settings.first_params, seed, threads)
        self.schedule = Schedule(self.model, settings)
        self._campaigns = campaigns_for(self.model, settings)
        self._tracks_transmission = isinstance(self.model, TracksTransmission)
        self._has_period = "Rt" in settings.indicators.names and not self._tracks_transmission
        self._totals = np.zeros(2)  # Transmissions and case time, for a model that keeps none.
        self._watched = watched or any(t.indicator for e in entries for _, t in e.thresholds)
        self._previous = self.tally().rows[0] if self._watched else None
        self._watches_regions = self._watched and bool(settings.regions)
        self._previous_by_region = self.tally_regions() if self._watches_regions else None
        self.observer = Observer(settings, self.model) if settings.run.data else None
        self._observables = observables_of(settings) if settings.run.outcomes else {}
        self._terms = None
        if self._observables:
            self._terms = Gauge(self.model, [*self._observables.values()], settings.run.num_steps)
        self._gauges = [gauge for gauge in (self.observer, self._terms) if gauge]

    def tally_into(self, tallies: Tallies, row: int) -> None:
        """Count the model as it is now."""
        model: Any = self.model
        tallies.population[row], tallies.counts[row] = model.population(), model.counts
        tallies.transmissions[row], tallies.case_time[row] = (
            model.transmission_totals() if self._tracks_transmission else self._totals
        )
        tallies.doses[row] = self._campaigns.doses if self._campaigns else 0.0

    def tally(self) -> Tallies:
        """The model as it is now, in tallies of one row."""
        self.tally_into(tallies := self.settings.indicators.blank(1), 0)
        return tallies

    def tally_regions(self) -> Tallies:
        """The model as it is now, in a row for each region."""
        assert isinstance(self.model, HasRegions)
        self.model.tally_regions(
            tallies := self.settings.indicators.blank(len(self.settings.regions))
        )
        tallies.doses[:] = self._campaigns.doses_by_region if self._campaigns else 0.0
        return tallies

    def indicators_in(self, scope: Scope) -> np.ndarray:
        """The indicators now, as (copy, indicator), with what is new taken over the last step."""
        if scope.copy_of is None:
            return self.indicators()[np.newaxis]
        assert self._previous_by_region is not None
        indicators, both = (
            self.settings.indicators,
            (self._previous_by_region, self.tally_regions()),
        )
        return indicators.between(*(indicators.tallies(scope.add_up(each.rows)) for each in both))

    def indicators(self) -> np.ndarray:
        """The indicators now, with what is new taken over the last step."""
        assert self._previous is not None
        indicators = self.settings.indicators
        return indicators.since(indicators.tallies(self._previous, self.tally().rows))[0]

    def _level(self, name: str) -> float:
        return float(self.settings.indicators.levels(self.tally())[name][0])

    def _holds(self, threshold: Threshold, scope: Scope) -> Sequence[bool]:
        if threshold.indicator:
            column = self.settings.indicators.names.index(threshold.indicator)
            values = self.indicators_in(scope)[:, column].tolist()
        else:
            values = self._densities_in(scope, threshold.kind or [])
        return [threshold.holds(value) for value in values]

    def _densities_in(self, scope: Scope, names: list[str]) -> list[float]:
        """For each copy, the share of its people who are of some kinds, or have some values."""
        vocabulary = self.settings.vocabulary
        if scope.copy_of is None and set(names) <= set(vocabulary.kinds):
            population = self.model.population().tolist()
            count = sum(population[vocabulary.kinds.index(kind)] for kind in names)
            return [count / (sum(population) or 1)]
        assert isinstance(self.model, PeopleByGroup)
        census, people = self.settings.census, self.model.population_by_stratum()
        named = people_named(census, vocabulary.kinds, vocabulary.is_living, names)
        by_region = [
            np.bincount(census.region_of, each.sum(axis=1)) for each in (people * named, people)
        ]
        counts, totals = map(scope.add_up, by_region)
        return (counts / np.where(totals, totals, 1)).tolist()

    def _begin_step(self) -> None:
        """Make the changes that are due, and let the campaigns act."""
        if not self.schedule.is_idle:
            self.schedule.begin_step(self.time, self._holds)
        if self._watched:
            self._previous = self.tally().rows[0]
        if self._watches_regions:
            self._previous_by_region = self.tally_regions()
        if self._campaigns:
            self._campaigns.act(self.time, self.schedule.since)

    def step(self) -> None:
        """Take one step."""
        self._begin_step()
        if self._has_period:
            assert isinstance(self.model, HasContagiousPeriod)
            self._totals[1] += self._level("contagious") / self.model.contagious_period()
            self._totals[0] -= self._level("infections") - self._level("imported")
        self._finish_step()
        if self._has_period:
            self._totals[0] += self._level("infections") - self._level("imported")
        self.time += 1
        for gauge in self._gauges:
            gauge.note(self.time)

    @property
    def takes_stretches(self) -> bool:
        """Whether the model can take many steps at once, as nothing looks at it between them."""
        run = self.settings.run
        if not isinstance(self.model, FollowsTimetable) or run.lineage:
            return False
        has_thresholds = any(any(entry.thresholds) for entry in run.interventions)
        return not has_thresholds and self.model.takes_stretches(self.schedule.curved_keys)

    def _take_stretch(self, most: int) -> Stretch | None:
        """Up to so many steps in one call. None, without any step, if that cannot be or pay."""
        assert isinstance(self.model, FollowsTimetable)
        spent = {index for index, ledger in self.ledgers.items() if ledger.is_spent}
        quiet = self.schedule.count_quiet_steps(self.time, spent)
        fewest = 1 if self._gauges else 2  # A gauge may round a single step otherwise.
        if (steps := int(min(most, self.model.most_steps, quiet))) < fewest:
            return None
        self._begin_step()
        stretch = self.model.step_through(steps, self.schedule.by_step(self.time, steps))
        for gauge in self._gauges:
            gauge.note_each(self.time + 1, stretch)
        self.time += steps
        return stretch

    def _finish_step(self) -> None:
        if lineage := self.settings.run.lineage:
            self.model.seed = (self.seed + lineage[min(self.time, len(lineage) - 1)]) % 2**63
            self.schedule.finish_step(self.time)
            self.model.seed = self.seed
        else:
            self.schedule.finish_step(self.time)

    def advance(self, steps: int) -> None:
        """Take some steps, as many at once as may be. The last is taken by itself."""
        end = self.time + steps
        if steps > 1 and self.schedule.is_idle and not (self._has_period or self._gauges):
            self.time = end - 1
            self.model.advance(self.time)
        at_once = steps > 1 and self.takes_stretches
        while self.time < end:
            if not (at_once and self._take_stretch(end - 1 - self.time)):
                self.step()

    def tally_steps(
        self, tallies: Tallies, note: Callable[[Stretch | None], None] = lambda _: None
    ) -> None:
        """Take a step for each row, and count the model after it.

        `note` is called after each stretch, and with None after each single step.
        """
        if len(tallies) > 1 and isinstance(self.model, StepsInStretches) and self._is_left_alone:
            self.model.tally_steps(tallies)
            tallies.doses[:] = 0
            self.time += len(tallies)
            return
        first, at_once = self.time, self.takes_stretches
        while (row := self.time - first) < len(tallies):
            if stretch := self._take_stretch(len(tallies) - row) if at_once else None:
                stretch.tally_into(part := tallies[row : row + len(stretch)])
                part.doses[:] = self._campaigns.doses if self._campaigns else 0.0
            else:
                self.step()
                self.tally_into(tallies, row)
            note(stretch)

    @property
    def _is_left_alone(self) -> bool:
        heeded = self._watched or self._has_period or self._gauges or self.settings.run.lineage
        return self.schedule.is_idle and not heeded

    @property
    def ledgers(self) -> dict[int, Ledger]:
        """The doses of each intervention that vaccinates, by its position."""
        return self._campaigns.ledgers if self._campaigns else {}

    def history(self) -> list[np.ndarray]:
        """Whether each intervention was in force, as (step, copy). A campaign is while it gives."""
        history = self.schedule.history(self.time)
        for index, ledger in self.ledgers.items():
            entry = self.settings.run.interventions[index]
            if not (entry.set or entry.scale or entry.expose):
                history[index] = ledger.history(self.time) > 0
        return history

    def add_own_outcomes(self, result: Result) -> Result:
        """The result at the end of the run, with the outcomes that the config defines."""
        if not (run := self.settings.run).outcomes:
            return result
        doses = np.zeros((self.time, 1))
        for ledger in self.ledgers.values():
            doses += ledger.history(self.time).sum(axis=1, keepdims=True)
        anywhere = (copies.max(axis=1, keepdims=True) for copies in self.history())
        in_force = dict(zip(run.intervention_names, anywhere, strict=True))
        levels = self._terms.rows if self._terms else np.empty((0, 0, 1))
        accounts = Accounts(levels, doses, in_force)
        own = add_up(self.settings, self._observables, accounts, result.outcomes)
        return result._replace(
            outcomes={**result.outcomes, **{k: v.item() for k, v in own.items()}}
        )

    def layout(self, num_steps: int, with_indicators: bool = True) -> Layout:
        """The model's layout, with the datasets that every model has unless it has its own."""
        whole = np.asarray(self.model.counts).dtype.kind != "f"
        layout, settings = self.model.layout(num_steps), self.settings
        if not settings.model.built_in:  # It may fill one object anew for each universe.
            layout = dataclasses.replace(layout)
        by_region = "region" in layout.coords and bool(settings.regions)
        return _with_series(layout, settings.indicators, whole, with_indicators, by_region)

    def frame(self, name: str) -> np.ndarray:
        """A dataset of the layout as it is now."""
        if name == "densities":
            return shares(np.asarray(self.model.population()))
        if name == BY_REGION and self.settings.regions:
            return self.indicators_in(scope_of(self.settings.census, [EACH_REGION]))
        return np.asarray(self.model.counts if name == "counts" else self.model.frame(name))

    def save(self) -> State | None:
        """All that it takes to go on from here. None if the model cannot be saved."""
        if (model := self.model.save()) is None:
            return None
        return {
            "time": np.array(self.time),
            "totals": self._totals.copy(),
            **({} if self._previous is None else {"previous": self._previous}),
            **({"regions": self._previous_by_region.rows} if self._previous_by_region else {}),
            **({"matched": self.observer.levels.copy()} if self.observer else {}),
            **({"terms": self._terms.rows.copy()} if self._terms else {}),
            **prefixed("model", model),
            **prefixed("schedule", self.schedule.save()),
            **prefixed("campaigns", self._campaigns.save() if self._campaigns else {}),
        }

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        """Take up a saved state, in a universe that is newly built."""
        self.time, self._previous = int(state["time"]), state.get("previous")
        self._totals[:] = state["totals"]
        if self._watches_regions:
            self._previous_by_region = self.settings.indicators.tallies(state["regions"])
        if self.observer:
            self.observer.levels[:] = state["matched"]
        if self._terms:
            self._terms.rows[:] = state["terms"]
        self.schedule.restore(unprefixed("schedule", state), self.time)
        self.model.restore(unprefixed("model", state))
        if self._campaigns:
            self._campaigns.restore(unprefixed("campaigns", state))
