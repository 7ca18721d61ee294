"""The nodes' states and marks as a script sees and changes them."""

from typing import Any

import numpy as np

from seird.errors import ParameterError
from seird.models.network.engine.epidemic import Engine
from seird.models.network.engine.states import FREE, ISOLATED, KIND, KINDS, POSITIVE, TESTED
from seird.seirsplus.watched import Watch

CODES = np.array([1, 2, 3, 4, 5, 6, 7, 8, 11, 12, 13, 14, 15, 17])  # seirsplus's, by kind.
_KIND_OF_CODE = np.full(CODES.max() + 2, -1)
_KIND_OF_CODE[CODES] = range(len(KINDS))


def kinds_of(codes: np.ndarray) -> np.ndarray:
    kinds = _KIND_OF_CODE.take(codes, mode="clip")
    if (kinds < 0).any():
        problem = f"{codes[kinds < 0][0]} is no state. Use `model.S`, `model.E` and so on"
        raise ParameterError("X", problem)
    return kinds


class LiveNodes:
    def __init__(self, status: np.ndarray) -> None:
        self._written: set[str] = set()
        unmarked = np.zeros((len(status), 1), bool)
        self.states = Watch("X", CODES[status][:, None], self._written)
        self.positive = Watch("positive", unmarked, self._written)
        self.tested = Watch("tested", unmarked, self._written)
        self.tested_in_state = unmarked.copy()

    def send(self, engine: Engine, thorough: bool) -> None:
        if not (self._written or thorough):
            return
        watches = (self.states, self.positive, self.tested)
        nodes = np.unique(np.concatenate([watch.written(thorough) for watch in watches]))
        marks = POSITIVE * self.positive.shown[nodes] + TESTED * self.tested.shown[nodes]
        statuses = kinds_of(self.states.shown[nodes]) + marks
        if (differs := statuses != engine.world.status[nodes]).any():
            engine.set_statuses(nodes[differs], statuses[differs])
        for watch in watches:
            watch.accept(nodes)

    def show(self, engine: Engine, nodes: Any) -> None:
        """Take up the events that happened to these nodes."""
        status = engine.world.status[nodes]
        status = status if status.ndim else int(status)
        self.states.show(CODES[status & KIND], nodes)
        self.positive.show(status & POSITIVE != 0, nodes)
        self.tested.show(status & TESTED != 0, nodes)
        self.tested_in_state[nodes] = False

    def isolate(self, nodes: Any, isolate: bool) -> None:
        codes = self.states.shown[nodes]
        twins = (ISOLATED if isolate else FREE)[kinds_of(np.ravel(codes))]
        self.states.array[nodes, 0] = CODES[twins].reshape(codes.shape)
