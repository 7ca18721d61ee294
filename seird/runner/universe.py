"""One model under its schedule: what a run and a user's own loop both step."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np

from seird.models.protocol import Field, Layout
from seird.plan.settings import Settings
from seird.runner.schedule import Schedule
from seird.runner.series import shares
from seird.storage.snapshots import State, prefixed, unprefixed


class Universe:
    def __init__(self, settings: Settings, seed: int, threads: int) -> None:
        self.model = settings.model.cls(settings.params, seed, threads)
        self.schedule = Schedule(self.model, settings.run.interventions, settings.run.num_steps)
        self.time = 0

    def step(self) -> None:
        self.schedule.step(self.time)
        self.time += 1

    def layout(self, num_steps: int) -> Layout:
        """The model's layout, with the two datasets that every model has."""
        layout = self.model.layout(num_steps)
        series = {"densities": Field(("kind",), float), "counts": Field(("label",), np.int64)}
        names = {"kind": self.model.kinds, "label": self.model.labels}
        return dataclasses.replace(
            layout, fields=series | layout.fields, coords=names | layout.coords
        )

    def frame(self, name: str) -> Any:
        if name == "densities":
            return shares(np.asarray(self.model.population()))
        return self.model.counts if name == "counts" else self.model.frame(name)

    def save(self) -> State | None:
        if (model := self.model.save()) is None:
            return None
        return {
            "time": np.array(self.time),
            **prefixed("model", model),
            **prefixed("schedule", self.schedule.save()),
        }

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        self.time = int(state["time"])
        self.schedule.restore(unprefixed("schedule", state))
        self.model.restore(unprefixed("model", state))
