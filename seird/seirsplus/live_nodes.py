"""The nodes' states and marks as a script sees and changes them."""

from typing import Any

import numpy as np

from seird.models.network.engine.driver import Engine
from seird.models.network.engine.states import KIND, POSITIVE, TESTED
from seird.seirsplus.naming import Naming
from seird.seirsplus.watched import Watch


class LiveNodes:
    def __init__(self, status: np.ndarray, naming: Naming) -> None:
        self._naming = naming
        self._written: set[str] = set()
        unmarked = np.zeros((len(status), 1), bool)
        self.states = Watch("X", naming.codes[status & KIND][:, None], self._written)
        self.positive = Watch("positive", (status & POSITIVE != 0)[:, None], self._written)
        self.tested = Watch("tested", unmarked, self._written)
        self.tested_in_state = unmarked.copy()

    def send(self, engine: Engine, thorough: bool) -> None:
        if not (self._written or thorough):
            return
        watches = (self.states, self.positive, self.tested)
        nodes = np.unique(np.concatenate([watch.written(thorough) for watch in watches]))
        if not (self._written or len(nodes)):
            return
        marks = POSITIVE * self.positive.shown[nodes] + TESTED * self.tested.shown[nodes]
        statuses = self._naming.kinds_of(self.states.shown[nodes]) + marks
        if (differs := statuses != engine.system.status[nodes]).any():
            engine.set_statuses(nodes[differs], statuses[differs])
        for watch in watches:
            watch.accept(nodes)

    def show(self, engine: Engine, nodes: int | np.ndarray) -> None:
        """Take up the events that happened to these nodes."""
        places = nodes if isinstance(nodes, int) else ...  # After a run, most have had several.
        status: Any = engine.system.status[places]
        status = status if status.ndim else int(status)
        self.states.show(self._naming.codes.take(status & KIND), places)
        self.positive.show(status & POSITIVE != 0, places)
        self.tested.show(status & TESTED != 0, places)
        if places is nodes or self.tested_in_state.any():
            self.tested_in_state[nodes] = False

    def isolate(self, nodes: Any, isolate: bool) -> None:
        codes = self.states.shown[nodes]
        twins = self._naming.twins(np.ravel(codes), isolate)
        self.states.array[nodes, 0] = twins.reshape(codes.shape)
