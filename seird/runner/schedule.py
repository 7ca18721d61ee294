"""Which parameters are in force when: timed changes, interventions, curves, and the user's own."""

import dataclasses
import itertools
import math
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from typing import Any

import numpy as np

from seird.config.curves import Curve, each_curve
from seird.config.interventions import Intervention, Threshold
from seird.config.run_keys import RunKeys
from seird.config.tree import Tree
from seird.errors import Key
from seird.files.caching import cached_by_identity
from seird.models.capabilities import Particles
from seird.models.parameters import Change, Parameters, overlay, scaled
from seird.models.protocol import Model
from seird.plan.changes import changed, factors_of, timed_changes, with_values_of
from seird.plan.groups import Scope
from seird.plan.spec import UniverseSpec

Holds = Callable[[Threshold, Scope], Sequence[bool]]  # For each copy.
Since = Mapping[int, Mapping[int, int]]  # By intervention and copy: when those in force began.


@cached_by_identity(1)  # For all the seeds.
def _at_the_start(settings: UniverseSpec) -> tuple[dict[Key, float], list[Change]]:
    return factors_of(settings.factor, [], {}), timed_changes(settings.params, settings.run.varying)


class Schedule:
    """Timed changes last. Interventions lie on top of them, so one that ends uncovers them.

    Factors come last of all: those of interventions and curves, and the one that gives the R0.
    """

    def __init__(self, model: Model | Particles, settings: UniverseSpec) -> None:
        self._model: Any = model
        self._seed = model.seed
        self._settings, self._interventions = settings, settings.run.interventions
        self._curves = self._list_curves(settings.run)
        self._base = self._unscaled = settings.params
        self._on_curves: dict[Key, float] = {}
        self._factors, changes = _at_the_start(settings)
        self._pending = deque(changes)
        self.since: dict[int, dict[int, int]] = {}
        self._ended: list[tuple[int, int, int, int]] = []  # Intervention, copy, start, end.

    @property
    def is_idle(self) -> bool:
        """Whether nothing is left to change."""
        return not (self._interventions or self._pending or self._curves)

    def begin_step(self, time: int, holds: Holds) -> None:
        """Make the changes that are due before the step from `time`."""
        switched = [self._interventions[at] for at in self._switch_interventions(time, holds)]
        if revised := self._take_changes_until(time) or any(entry.set for entry in switched):
            self._unscaled = with_values_of(self._base, self._in_force())
        factors = self._factors_at(time) if switched or self._curves else self._factors
        regional = any(entry.regions and entry.scale for entry in switched)
        if revised or regional or factors != self._factors:
            self._factors = factors
            self._tell_model(self._unscaled)

    def finish_step(self, time: int) -> None:
        """Take the model to `time + 1`, with a stop at each change on the way."""
        while self._pending and (moment := self._pending[0].time) < time + 1:
            self._model.advance(moment)
            self._take_changes_until(moment)
            self._unscaled = with_values_of(self._base, self._in_force())
            self._tell_model(self._unscaled)
        self._model.advance(time + 1)

    @property
    def curved_keys(self) -> list[Key]:
        """The keys that have curves."""
        return list(self._curves)

    def count_quiet_steps(self, time: int, spent: Set[int] = frozenset()) -> float:
        """For how many steps from `time` on only the curves change, and nobody gets a dose.

        It takes no account of thresholds. The campaigns that are `spent` have no doses left.
        """
        moments = [math.inf, *(change.time for change in itertools.islice(self._pending, 2))]
        for index, entry in enumerate(self._interventions):
            acts = (entry.vaccinate and index not in spent) or (
                entry.expose and entry.expose.per_step
            )
            if acts and (entry.at or 0) <= time < entry.end:
                return 0
            moments += [entry.at or 0, entry.end]
        return min(moment for moment in moments if moment > time) - time

    def by_step(self, time: int, steps: int) -> Parameters | None:
        """The parameters of some quiet steps, with an array for each curve. None without curves."""
        if not self._curves:
            return None
        times = np.arange(time, time + steps)[:, np.newaxis]
        curves = {key: curve.factor(times) * 1.0 for key, curve in self._curves.items()}
        return self._unscaled.scaled_by(factors_of(self._settings.factor, self._in_force(), curves))

    def set(self, values: Tree, time: int) -> None:
        """Change some parameters from now on, if the model takes them."""
        base = changed(self._base, values)
        unscaled = with_values_of(base, self._in_force())
        first, num_steps = self._settings.params, self._settings.run.num_steps
        self._settings.model.cls.check_change(first, scaled(unscaled, self._factors), num_steps)
        self._tell_model(unscaled, base)
        self._base, self._unscaled = base, unscaled
        self._look_ahead(time)

    def follow(self, run: RunKeys, time: int) -> None:
        """Take other curves, and further interventions. Before `time` they must change nothing."""
        self._settings = dataclasses.replace(self._settings, run=run)
        self._interventions, self._curves = run.interventions, self._list_curves(run)
        self._look_ahead(time or -math.inf)

    def lasting(self, time: int) -> Parameters:
        """The parameters of the step from `time`, without what lies on top of them."""
        due = itertools.takewhile(lambda change: change.time <= time, self._pending)
        return overlay(self._base, *(change.values for change in due))

    def _list_curves(self, run: RunKeys) -> dict[Key, Curve]:
        return {
            key: each
            for key, each in each_curve(run.varying, self._seed)
            if not self._settings.is_of_reports(key)
        }

    def _look_ahead(self, time: float) -> None:
        changes = timed_changes(self._base, self._settings.run.varying)
        self._pending = deque(change for change in changes if change.time >= time)

    def _tell_model(self, unscaled: Parameters, base: Parameters | None = None) -> None:
        params = scaled(unscaled, self._factors)
        if others := list(self._list_regional(base or self._base)):
            self._model.change_by_region(params, others)
        else:
            self._model.change(params)

    def _list_regional(self, base: Parameters) -> Iterator[tuple[np.ndarray, Parameters]]:
        """Each set of regions that have the same interventions of their own, and its parameters."""
        entries = {at: self._interventions[at] for at in sorted(self.since)}
        own = [at for at, entry in entries.items() if entry.regions and (entry.set or entry.scale)]
        if not own:
            return
        acts = np.array([self._regions_of(at, list(self.since[at])) for at in own])
        sorts, sort_of = np.unique(acts, axis=1, return_inverse=True)
        for number, sort in enumerate(sorts.T):
            if here := {*itertools.compress(own, sort)}:
                in_force = [
                    entry for at, entry in entries.items() if at in here or not entry.regions
                ]
                factors = factors_of(self._settings.factor, in_force, self._on_curves)
                params = scaled(with_values_of(base, in_force), factors)
                yield np.flatnonzero(sort_of.ravel() == number), params

    def _regions_of(self, index: int, copies: list[int]) -> np.ndarray:
        return np.isin(np.asarray(self._settings.scopes[index].copy_of), copies)

    def _in_force(self) -> list[Intervention]:
        """Those that act everywhere."""
        entries = (self._interventions[index] for index in sorted(self.since))
        return [entry for entry in entries if not entry.regions]

    def _factors_at(self, time: int) -> dict[Key, float]:
        self._on_curves = {key: float(curve.factor(time)) for key, curve in self._curves.items()}
        return factors_of(self._settings.factor, self._in_force(), self._on_curves)

    def _take_changes_until(self, time: float) -> bool:
        taken = False
        while self._pending and self._pending[0].time <= time:
            self._base, taken = overlay(self._base, self._pending.popleft().values), True
        return taken

    def _switch_interventions(self, time: int, holds: Holds) -> Set[int]:
        """Start and end what is due. Returns the interventions of which a copy came or went."""
        switched = set()
        for index, entry in enumerate(self._interventions):
            before = self.since.get(index, {})
            if not (before or entry.when or entry.at == time):
                continue
            if since := self._switch_copies(index, before, time, holds):
                self.since[index] = since
            elif before:
                del self.since[index]
            if since.keys() != before.keys():
                switched.add(index)
        return switched

    def _switch_copies(
        self, index: int, before: dict[int, int], time: int, holds: Holds
    ) -> dict[int, int]:
        entry, scope, since = self._interventions[index], self._settings.scopes[index], {}
        over = [time >= entry.end] * scope.num_copies
        if isinstance(entry.until, Threshold):
            over = list(holds(entry.until, scope))
        for copy, start in before.items():
            if over[copy] or time - start == entry.duration:
                self._ended.append((index, copy, start, time))
            else:
                since[copy] = start
        if entry.at == time:
            return dict.fromkeys(range(scope.num_copies), time)
        if entry.when and len(since) < scope.num_copies and not all(over):
            for copy, fires in enumerate(holds(entry.when, scope)):
                if fires and not over[copy]:
                    since.setdefault(copy, time)
        return since

    def history(self, time: int) -> list[np.ndarray]:
        """For each intervention, whether each copy was in force, as (step up to `time`, copy)."""
        history = [np.zeros((time, scope.num_copies), bool) for scope in self._settings.scopes]
        for index, copy, start, end in [*self._ended, *((*each, time) for each in self._running())]:
            history[index][
                start : start + 1 if self._interventions[index].acts_once else end, copy
            ] = True
        return history

    def _running(self) -> list[tuple[int, int, int]]:
        return [(index, *each) for index, since in self.since.items() for each in since.items()]

    def save(self) -> dict[str, np.ndarray]:
        """Its state, for a snapshot."""
        return {
            "pending": np.array(len(self._pending)),
            "since": np.array(self._running(), np.int64),
            "ended": np.array(self._ended, np.int64),
        }

    def restore(self, state: Mapping[str, np.ndarray], time: int) -> None:
        """Go back to what was in force in the step that ended at `time`."""
        while len(self._pending) > state["pending"]:
            self._base = overlay(self._base, self._pending.popleft().values)
        self.since = {}
        for index, copy, start in state["since"].tolist():
            self.since.setdefault(index, {})[copy] = start
        self._ended = [tuple(period) for period in state["ended"].tolist()]
        self._unscaled = with_values_of(self._base, self._in_force())
        self._factors = self._factors_at(time - 1)
        self._tell_model(self._unscaled)
