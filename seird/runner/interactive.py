"""A model to step through by hand."""

import dataclasses
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from seird.config.dates import counting_from
from seird.config.run_keys import RunKeys
from seird.config.schema import read_integer
from seird.config.tree import from_python, merge, nested
from seird.errors import ConfigError, ParameterError
from seird.plan.spec import UniverseSpec
from seird.runner.campaigns import campaigns_for
from seird.runner.universe import INDICATORS, Universe
from seird.storage.format import dates_of

if TYPE_CHECKING:
    import xarray as xr


class SteeredUniverse(Universe):
    """A universe whose config is still being written, one step ahead of it."""

    def follow(self, run: RunKeys) -> None:
        """Go on as if it had had these checked keys from the start.

        They must agree with the present ones on all steps so far. Interventions may be added at
        the end of the list, but none with a threshold.
        """
        self.settings = dataclasses.replace(self.settings, run=run)
        self.schedule.follow(run, self.time)
        if self._campaigns:
            self._campaigns.follow(self.settings)
        else:
            self._campaigns = campaigns_for(self.model, self.settings)

    @property
    def last_exposed(self) -> float | None:
        """How many the latest `expose` infected. None if the model does not count infections."""
        _, labels, outcomes = self.settings.vocabulary
        if not (self._campaigns and outcomes.infections):
            return None
        added = self._campaigns.last_exposure
        return float(sum(added[labels.index(label)] for label in outcomes.infections))


class Simulation:
    """What `seird.build` returns. Interventions and timed changes act as they do in a run."""

    def __init__(self, settings: UniverseSpec, seed: int, threads: int) -> None:
        self._settings = settings
        self._universe = Universe(settings, seed, threads, watched=True)

    @property
    def time(self) -> int:
        """How many steps have been made."""
        return self._universe.time

    def step(self, steps: int = 1) -> None:
        """Go on by that many steps, also past `num_steps`."""
        try:
            if (steps := read_integer(steps)) < 0:
                raise ValueError("cannot be negative")
        except ValueError as error:
            raise ParameterError("steps", str(error)) from None
        self._universe.advance(steps)

    def observe(self) -> "Mapping[str, xr.DataArray]":
        """A copy of everything that a run would write now, by name."""
        return _Observation(self._universe, max(self._settings.run.num_steps, self.time))

    def set(self, **changes: Any) -> None:
        """Change parameters from now on. A nested one takes a mapping, or a dotted key."""
        values: dict[str, Any] = {}
        for key, value in from_python(changes).items():
            values = merge(values, nested(key, value), self._settings.params.replaces)
        try:
            with counting_from(self._settings.run.start_date):
                self._universe.schedule.set(values, self.time)
        except ParameterError as error:
            raise ConfigError(str(error)) from None

    def __repr__(self) -> str:
        return f"<seird.Simulation of {self._settings.model.name} at time {self.time}>"


class _Observation(Mapping[str, "xr.DataArray"]):
    """Labels an array only when it is asked for, as that costs more than a small model's step."""

    def __init__(self, universe: Universe, horizon: int) -> None:
        self._layout, self._time = universe.layout(horizon), universe.time
        self._start_date = universe.settings.run.start_date
        self._arrays = {
            name: np.array(
                universe.indicators() if f is INDICATORS else universe.frame(name), f.dtype
            )
            for name, f in self._layout.fields.items()
        }

    def __getitem__(self, name: str) -> "xr.DataArray":
        import xarray as xr

        field = self._layout.fields[name]
        coords = {dim: np.asarray(self._layout.coords[dim]) for dim in field.dims}
        coords["time"] = np.asarray(self._time)
        if self._start_date:
            coords.setdefault("date", dates_of(self._start_date, coords["time"]))
        return xr.DataArray(self._arrays[name], coords, field.dims, name, dict(field.attrs))

    def __iter__(self) -> Iterator[str]:
        return iter(self._arrays)

    def __len__(self) -> int:
        return len(self._arrays)
