"""Many draws of one config as arrays by step and lane, without checking the config for each."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from seird.config.curves import each_listed_curve, each_series
from seird.config.dates import counting_from
from seird.config.interventions import Exposure, Intervention
from seird.config.tree import leaves, lookup
from seird.errors import Key
from seird.models.capabilities import Arrival, Lanes, RunsInLanes
from seird.plan.groups import people_among
from seird.plan.spec import TRANSMISSIBILITY, UniverseSpec


class NotInLanes(Exception):
    """The config has something that needs its draws to be run one by one."""


class Uncertain:
    """The value in each lane at some keys of a config. It notes which were asked for."""

    def __init__(self, columns: Mapping[Key, np.ndarray] = {}) -> None:
        self._columns, self.unasked = columns, set(columns)
        self._by_head = defaultdict[str | int, list[Key]](list)
        for key in columns:
            self._by_head[key[0]].append(key)

    def get(self, key: Key, default: Any) -> Any:
        """The lanes' values, or the config's own if it is certain."""
        self.unasked.discard(key)
        return self._columns.get(key, default)

    def under(self, *first: str | int) -> dict[Key, np.ndarray]:
        """All whose keys begin so, by the rest of the key."""
        keys = [key for key in self._by_head[first[0]] if key[: len(first)] == first]
        return {key[len(first) :]: self.get(key, None) for key in keys}


def curves_in_lanes(
    settings: UniverseSpec, uncertain: Uncertain, steps: int
) -> dict[Key, np.ndarray]:
    """The factor on each key that has curves, as (step, lane or 1)."""
    factors: dict[Key, np.ndarray] = {}
    for key, place, curve in each_listed_curve(settings.run.varying):
        with counting_from(settings.run.start_date):
            own = _follow(curve, uncertain.under("varying", *place), steps)
        factors[key] = factors[key] * own if key in factors else own
    return factors


def _follow(curve: Any, numbers: dict[Key, np.ndarray], steps: int) -> np.ndarray:
    if (factors := curve.in_lanes(np.arange(steps)[:, np.newaxis], numbers)) is None:
        raise NotInLanes
    return factors


class _Layout:
    """Lays timed values and interventions over the first values, as a `Schedule` does."""

    def __init__(
        self, settings: UniverseSpec, uncertain: Uncertain, width: int, steps: int
    ) -> None:
        self._settings, self._uncertain, self._width = settings, uncertain, width
        self._times = np.arange(steps)[:, np.newaxis]
        self.values: dict[Key, np.ndarray] = {
            (name, *rest): column[np.newaxis]
            for name in type(settings.params).model_fields
            for rest, column in uncertain.under(name).items()
        }
        self.factors: dict[Key, np.ndarray] = {}
        self.arrivals: list[Arrival] = []
        self.can_run = np.ones(width, bool)

    def set(self, key: Key, value: Any, in_force: np.ndarray) -> None:
        """Give a key a value for a while."""
        own = lookup(self._settings.params.model_dump(include={str(key[0])}), key)
        own = self.values.get(key, 1.0 if own is None and key[0] == "settings" else own)
        if not all(isinstance(each, int | float | np.ndarray) for each in (own, value)):
            raise NotInLanes
        self.values[key] = np.where(in_force, value, own)

    def scale(self, key: Key, factor: np.ndarray) -> None:
        """Multiply a key."""
        self.factors[key] = self.factors[key] * factor if key in self.factors else factor

    def add_timed_values(self) -> None:
        """Those under `varying`."""
        for key, series in each_series(self._settings.run.varying):
            for time in sorted(series):
                self.set(key, series[time], self._times >= time)

    def add_intervention(self, index: int, entry: Intervention) -> None:
        """One that starts and ends at set times."""
        if entry.vaccinate or any(entry.thresholds) or (entry.expose and entry.expose.per_step):
            raise NotInLanes

        def own(key: Key, default: Any) -> Any:
            return self._uncertain.get(("interventions", index, *key), default)

        start = own(("at",), entry.at)
        end = own(("until",), entry.until or start + own(("for",), entry.duration or np.inf))
        self.can_run &= end > start
        in_force = (self._times >= start) & (self._times < end)
        for key, value in leaves(entry.set or {}):
            self.set(key, own(("set", *key), value), in_force)
        for key, factor in entry.factors:
            self.scale(key, np.where(in_force, own(("scale", *key), factor), 1.0))
        if entry.expose:
            people = own(("expose", "people"), own(("expose",), entry.expose.people or 0))
            self._add_arrival(entry.expose, start, people)

    def _add_arrival(self, exposure: Exposure, start: Any, people: Any) -> None:
        census, kinds = self._settings.census, self._settings.vocabulary.kinds
        among = np.any(people_among(census, kinds, exposure.among), axis=0)
        times, people = (np.broadcast_to(each, self._width).astype(int) for each in (start, people))
        self.arrivals.append(Arrival(times, people, among, exposure.variant, exposure.into))


def lay_out_lanes(
    settings: UniverseSpec,
    uncertain: Uncertain,
    curves: Mapping[Key, np.ndarray],
    width: int,
    steps: int,
) -> tuple[Lanes, np.ndarray]:
    """The lanes for so many steps, and which of them can run. Raises `NotInLanes`."""
    cls, run = settings.model.cls, settings.run
    if not issubclass(cls, RunsInLanes) or run.lineage:
        raise NotInLanes
    layout = _Layout(settings, uncertain, width, max(steps, 1))
    first = dict(layout.values)
    layout.add_timed_values()
    for index, entry in enumerate(run.interventions):
        layout.add_intervention(index, entry)
    for key in (key for key in curves if not settings.is_of_reports(key)):
        layout.scale(key, curves[key])
    if not cls.takes_lanes(settings.params, list(layout.values), list(layout.factors)):
        raise NotInLanes
    hidden = uncertain.get(("R0_factor",), 1.0 if run.R0_factor is None else run.R0_factor)
    if run.R0 is not None:
        numbers = cls.reproduction_numbers(settings.params, first, width)
        layout.can_run &= (numbers > 0) & np.isfinite(numbers)
        hidden = uncertain.get(("R0",), run.R0) / np.where(layout.can_run, numbers, np.inf)
    layout.scale(TRANSMISSIBILITY, np.reshape(hidden, (1, -1)))
    return Lanes(width, steps, layout.values, layout.factors, layout.arrivals), layout.can_run
