"""One model under its schedule and its campaigns. Every way to run a model steps one of these."""

import dataclasses
from collections.abc import Mapping

import numpy as np

from seird.config.interventions import Threshold
from seird.models.protocol import Field, Layout, Model, defines
from seird.plan.settings import Settings
from seird.runner.campaigns import Campaigns
from seird.runner.observer import Observer
from seird.runner.schedule import Schedule
from seird.storage.snapshots import State, prefixed, unprefixed

INDICATORS = Field(("indicator",), float)


def shares(population: np.ndarray) -> np.ndarray:
    total = population.sum(axis=-1, keepdims=True)
    return population / np.where(total, total, 1)


class Universe:
    def __init__(
        self,
        settings: Settings,
        seed: int,
        threads: int,
        watched: bool = False,
        model: Model | None = None,
    ) -> None:
        """Only if it is `watched`, or has thresholds, can it give its indicators at any time.

        A `model` takes the place of a new one: it is a swarm, for a particle filter.
        """
        cls, entries = settings.model.cls, settings.run.interventions
        self.settings, self.seed, self.time = settings, seed, 0
        self.model = model or cls(settings.first_params, seed, threads)
        self.schedule = Schedule(self.model, settings)
        self._campaigns = self._new_campaigns()
        num_kinds = len(settings.vocabulary.kinds)
        self._kinds, self._counters = slice(num_kinds), slice(num_kinds, -3)
        self.reads_stretches = defines(type(self.model), "_read_steps")
        self._keeps_totals = defines(cls, "transmission_totals")
        self._has_period = "Rt" in settings.indicators.names and not self._keeps_totals
        self._totals = np.zeros(2)  # For a model that leaves them to us.
        self._watched = watched or any(t.indicator for e in entries for _, t in e.thresholds)
        self._previous = self.reading() if self._watched else None
        self.observer = Observer(settings, self.model) if settings.run.data else None

    def _new_campaigns(self) -> Campaigns | None:
        acts = any(entry.expose or entry.vaccinate for entry in self.settings.run.interventions)
        return Campaigns(self.model, self.settings) if acts else None

    def read_into(self, row: np.ndarray) -> None:
        """A reading, which is what all series and indicators are made from."""
        model = self.model
        row[self._kinds], row[self._counters] = model.population(), model.counts
        row[-3], row[-2] = model.transmission_totals() if self._keeps_totals else self._totals
        row[-1] = self._campaigns.doses if self._campaigns else 0.0

    def reading(self) -> np.ndarray:
        row = np.empty(self.settings.indicators.width)
        self.read_into(row)
        return row

    def indicators(self) -> np.ndarray:
        """With what is new taken over the last step."""
        assert self._previous is not None
        return self.settings.indicators.since(np.array([self._previous, self.reading()]))[0]

    def _level(self, name: str) -> float:
        return float(self.settings.indicators.levels(self.reading()[np.newaxis])[name][0])

    def _holds(self, threshold: Threshold) -> bool:
        if threshold.indicator:
            names = self.settings.indicators.names
            return threshold.holds(self.indicators()[names.index(threshold.indicator)])
        population, kinds = self.model.population().tolist(), self.settings.vocabulary.kinds
        count = sum(population[kinds.index(kind)] for kind in threshold.kind or ())
        return threshold.holds(count / (sum(population) or 1))

    def step(self) -> None:
        if not self.schedule.is_idle:
            self.schedule.begin_step(self.time, self._holds)
        if self._watched:
            self._previous = self.reading()
        if self._campaigns:
            self._campaigns.act(self.time, self.schedule.since)
        if self._has_period:
            self._totals[1] += self._level("contagious") / self.model.contagious_period()
            self._totals[0] -= self._level("infections") - self._level("imported")
        self._finish_step()
        if self._has_period:
            self._totals[0] += self._level("infections") - self._level("imported")
        self.time += 1
        if self.observer:
            self.observer.note(self.time)

    def _finish_step(self) -> None:
        if lineage := self.settings.run.lineage:
            self.model.seed = (self.seed + lineage[min(self.time, len(lineage) - 1)]) % 2**63
            self.schedule.finish_step(self.time)
            self.model.seed = self.seed
        else:
            self.schedule.finish_step(self.time)

    def advance(self, steps: int) -> None:
        """Where nothing happens between the steps, the model takes all but the last at once."""
        if steps > 1 and self.schedule.is_idle and not self._has_period:
            self.time, steps = self.time + steps - 1, 1
            self.model.advance(self.time)
        for _ in range(steps):
            self.step()

    def read_steps(self, rows: np.ndarray) -> None:
        """Take a step for each row, and put the reading after it there."""
        if len(rows) > 1 and self.reads_stretches and self._is_left_alone:
            self.model._read_steps(rows[:, self._kinds], rows[:, self._counters], rows[:, -3:-1])
            rows[:, -1] = 0
            self.time += len(rows)
            return
        for at in range(len(rows)):
            self.step()
            self.read_into(rows[at])

    @property
    def _is_left_alone(self) -> bool:
        heeded = self._watched or self._has_period or self.observer or self.settings.run.lineage
        return self.schedule.is_idle and not heeded

    def layout(self, num_steps: int, with_indicators: bool = True) -> Layout:
        """The model's layout, with the datasets that every model has unless it has its own."""
        layout, (kinds, labels, _) = self.model.layout(num_steps), self.settings.vocabulary
        whole = np.asarray(self.model.counts).dtype.kind != "f"
        series = {
            "densities": Field(("kind",), float),
            "counts": Field(("label",), np.int64 if whole else float),
        }
        names = {"kind": kinds, "label": labels}
        taken = {*layout.fields, *layout.constants, *layout.coords}
        if with_indicators and taken.isdisjoint(("indicators", "indicator")):
            series["indicators"] = INDICATORS
            names["indicator"] = self.settings.indicators.names
        return dataclasses.replace(
            layout, fields=series | layout.fields, coords=names | layout.coords
        )

    def frame(self, name: str) -> np.ndarray:
        if name == "densities":
            return shares(np.asarray(self.model.population()))
        return np.asarray(self.model.counts if name == "counts" else self.model.frame(name))

    def save(self) -> State | None:
        if (model := self.model.save()) is None:
            return None
        return {
            "time": np.array(self.time),
            "totals": self._totals.copy(),
            **({} if self._previous is None else {"previous": self._previous}),
            **({"matched": self.observer.levels.copy()} if self.observer else {}),
            **prefixed("model", model),
            **prefixed("schedule", self.schedule.save()),
            **prefixed("campaigns", self._campaigns.save() if self._campaigns else {}),
        }

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        self.time, self._previous = int(state["time"]), state.get("previous")
        self._totals[:] = state["totals"]
        if self.observer:
            self.observer.levels[:] = state["matched"]
        self.schedule.restore(unprefixed("schedule", state), self.time)
        self.model.restore(unprefixed("model", state))
        if self._campaigns:
            self._campaigns.restore(unprefixed("campaigns", state))
