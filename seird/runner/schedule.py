"""Which parameters are in force when: timed changes, interventions, curves, and the user's own."""

import dataclasses
import itertools
import math
from collections import deque
from collections.abc import Callable, Mapping, Set

import numpy as np

from seird.config.curves import each_curve
from seird.config.interventions import Intervention, Threshold
from seird.config.run_keys import RunKeys
from seird.config.tree import Tree
from seird.errors import Key
from seird.models.capabilities import Particles
from seird.models.parameters import Parameters, overlay
from seird.models.protocol import Model
from seird.plan.changes import changed, factors_of, scaled, timed_changes, with_values_of
from seird.plan.settings import Settings


class Schedule:
    """Timed changes last. Interventions lie on top of them, so one that ends uncovers them.

    Factors come last of all: those of interventions and curves, and the one that gives the R0.
    """

    def __init__(self, model: Model | Particles, settings: Settings) -> None:
        self._model, self._settings = model, settings
        self._interventions = settings.run.interventions
        self._curves = dict(each_curve(settings.run.varying))
        self._base = self._unscaled = settings.params
        self._factors = factors_of(settings.factor, [], {})
        self._pending = deque(timed_changes(self._base, settings.run.varying))
        self.since: dict[int, int] = {}  # When each intervention in force began.
        self._ended: list[tuple[int, int, int]] = []  # Intervention, start, end.

    @property
    def is_idle(self) -> bool:
        return not (self._interventions or self._pending or self._curves)

    def begin_step(self, time: int, holds: Callable[[Threshold], bool]) -> None:
        """Make the changes that are due before the step from `time`."""
        switched = self._switch_interventions(time, holds)
        sets = any(self._interventions[index].set for index in switched)
        if revised := self._take_changes_until(time) or sets:
            self._unscaled = with_values_of(self._base, self._in_force())
        factors = self._factors_at(time) if switched or self._curves else self._factors
        if revised or factors != self._factors:
            self._factors = factors
            self._tell_model()

    def finish_step(self, time: int) -> None:
        """Take the model to `time + 1`, with a stop at each change on the way."""
        while self._pending and (moment := self._pending[0].time) < time + 1:
            self._model.advance(moment)
            self._take_changes_until(moment)
            self._unscaled = with_values_of(self._base, self._in_force())
            self._tell_model()
        self._model.advance(time + 1)

    def set(self, values: Tree, time: int) -> None:
        base = changed(self._base, values)
        unscaled = with_values_of(base, self._in_force())
        params = scaled(unscaled, self._factors)
        first, num_steps = self._settings.params, self._settings.run.num_steps
        self._settings.model.cls.check_change(first, params, num_steps)
        self._model.change(params)
        self._base, self._unscaled = base, unscaled
        self._look_ahead(time)

    def follow(self, run: RunKeys, time: int) -> None:
        """Take other curves, and further interventions. Before `time` they must change nothing."""
        self._settings = dataclasses.replace(self._settings, run=run)
        self._interventions, self._curves = run.interventions, dict(each_curve(run.varying))
        self._look_ahead(time or -math.inf)

    def lasting(self, time: int) -> Parameters:
        """The parameters of the step from `time`, without what lies on top of them."""
        due = itertools.takewhile(lambda change: change.time <= time, self._pending)
        return overlay(self._base, *(change.values for change in due))

    def _look_ahead(self, time: float) -> None:
        changes = timed_changes(self._base, self._settings.run.varying)
        self._pending = deque(change for change in changes if change.time >= time)

    def _tell_model(self) -> None:
        self._model.change(scaled(self._unscaled, self._factors))

    def _in_force(self) -> list[Intervention]:
        return [self._interventions[index] for index in sorted(self.since)]

    def _factors_at(self, time: int) -> dict[Key, float]:
        curves = {key: float(curve.factor(time)) for key, curve in self._curves.items()}
        return factors_of(self._settings.factor, self._in_force(), curves)

    def _take_changes_until(self, time: float) -> bool:
        taken = False
        while self._pending and self._pending[0].time <= time:
            self._base, taken = overlay(self._base, self._pending.popleft().values), True
        return taken

    def _switch_interventions(self, time: int, holds: Callable[[Threshold], bool]) -> Set[int]:
        before = set(self.since)
        for index, entry in enumerate(self._interventions):
            over = holds(entry.until) if isinstance(entry.until, Threshold) else time >= entry.end
            if index in self.since and (over or time - self.since[index] == entry.duration):
                self._ended.append((index, self.since.pop(index), time))
            may_fire = index not in self.since and not over
            if entry.at == time or (may_fire and entry.when and holds(entry.when)):
                self.since[index] = time
        return before ^ self.since.keys()

    def history(self, time: int) -> np.ndarray:
        """For each step up to `time` and each intervention, whether it was in force."""
        history = np.zeros((time, len(self._interventions)), np.uint8)
        running = [(index, start, time) for index, start in self.since.items()]
        for index, start, end in self._ended + running:
            history[start : start + 1 if self._interventions[index].acts_once else end, index] = 1
        return history

    def save(self) -> dict[str, np.ndarray]:
        return {
            "pending": np.array(len(self._pending)),
            "since": np.array(list(self.since.items()), np.int64),
            "ended": np.array(self._ended, np.int64),
        }

    def restore(self, state: Mapping[str, np.ndarray], time: int) -> None:
        """To what was in force in the step that ended at `time`."""
        while len(self._pending) > state["pending"]:
            self._base = overlay(self._base, self._pending.popleft().values)
        self.since = dict(state["since"].tolist())
        self._ended = [tuple(period) for period in state["ended"].tolist()]
        self._unscaled = with_values_of(self._base, self._in_force())
        self._factors = self._factors_at(time - 1)
        self._tell_model()
