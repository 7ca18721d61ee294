"""Which parameters are in force when: timed changes, interventions, and the user's own."""

from collections import deque
from collections.abc import Mapping

import numpy as np

from seird.config.run_keys import Intervention, Threshold
from seird.config.tree import Tree
from seird.models.parameters import Parameters
from seird.models.protocol import Model
from seird.plan.changes import changed, in_force, timed_changes


class Schedule:
    """Timed changes last. Interventions lie on top of them, so one that ends uncovers them."""

    def __init__(self, model: Model, interventions: list[Intervention], num_steps: int) -> None:
        self._model, self._interventions, self._num_steps = model, interventions, num_steps
        self._first = self._base = model.params
        self._pending = deque(timed_changes(self._base))
        self._since: dict[int, int] = {}  # When each intervention in force began.
        self._ended: list[tuple[int, int, int]] = []  # Intervention, start, end.

    def step(self, time: int) -> None:
        """Take the model from `time` to `time + 1`."""
        if self._interventions or self._pending:
            self._make_changes(time)
        self._model.advance(time + 1)

    def _make_changes(self, time: int) -> None:
        """Those before the step, and those within it, up to which the model advances."""
        switched = self._switch_interventions(time)
        if self._take_changes_until(time) or switched:
            self._model.change(self._current(self._base))
        while self._pending and (moment := self._pending[0].time) < time + 1:
            self._model.advance(moment)
            self._take_changes_until(moment)
            self._model.change(self._current(self._base))

    def set(self, values: Tree, time: int) -> None:
        base = changed(self._base, values)
        params = self._current(base)
        self._model.check_change(self._first, params, self._num_steps)
        self._model.change(params)
        self._base = base
        self._pending = deque(change for change in timed_changes(base) if change.time >= time)

    def _current(self, base: Parameters) -> Parameters:
        return in_force(base, [self._interventions[index] for index in sorted(self._since)])

    def _take_changes_until(self, time: float) -> bool:
        taken = False
        while self._pending and self._pending[0].time <= time:
            self._base, taken = changed(self._base, self._pending.popleft().values), True
        return taken

    def _switch_interventions(self, time: int) -> bool:
        population = self._model.population().tolist()
        total = sum(population) or 1

        def holds(threshold: Threshold | None) -> bool:
            if threshold is None:
                return False
            count = sum(population[self._model.kinds.index(kind)] for kind in threshold.kind)
            return threshold.holds(count / total)

        before = set(self._since)
        for index, entry in enumerate(self._interventions):
            over = holds(entry.until)
            if index in self._since and (over or time - self._since[index] == entry.duration):
                self._ended.append((index, self._since.pop(index), time))
            if index not in self._since and (entry.at == time or (holds(entry.when) and not over)):
                self._since[index] = time
        return before != set(self._since)

    def history(self, time: int) -> np.ndarray:
        """For each step up to `time` and each intervention, whether it was in force."""
        history = np.zeros((time, len(self._interventions)), np.uint8)
        running = [(index, start, time) for index, start in self._since.items()]
        for index, start, end in self._ended + running:
            history[start:end, index] = 1
        return history

    def save(self) -> dict[str, np.ndarray]:
        return {
            "pending": np.array(len(self._pending)),
            "since": np.array(list(self._since.items()), np.int64),
            "ended": np.array(self._ended, np.int64),
        }

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        while len(self._pending) > state["pending"]:
            self._base = changed(self._base, self._pending.popleft().values)
        self._since = dict(state["since"].tolist())
        self._ended = [tuple(period) for period in state["ended"].tolist()]
        self._model.change(self._current(self._base))
