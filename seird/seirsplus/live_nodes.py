"""The nodes' states and marks as a script sees and changes them."""

from typing import Any

import numpy as np

from seird.models.network.scripting import Epidemic
from seird.seirsplus.naming import Naming
from seird.seirsplus.watched import Watch


class LiveNodes:
    """Keeps the arrays `X`, `positive` and `tested` and the epidemic in agreement."""

    def __init__(self, epidemic: Epidemic, naming: Naming) -> None:
        self._epidemic, self._naming = epidemic, naming
        self._written: set[str] = set()
        kinds, positive, tested = (each[:, None] for each in epidemic.nodes())
        self.states = Watch("X", naming.codes[kinds], self._written)
        self.positive = Watch("positive", positive, self._written)
        self.tested = Watch("tested", tested, self._written)
        self.tested_in_state = np.zeros_like(tested)

    def send(self, thorough: bool) -> None:
        """Pass the script's writes to the epidemic. `thorough` also finds those no array noted."""
        if not (self._written or thorough):
            return
        watches = (self.states, self.positive, self.tested)
        nodes = np.unique(np.concatenate([watch.written(thorough) for watch in watches]))
        if not (self._written or len(nodes)):
            return
        kinds = self._naming.kinds_of(self.states.shown[nodes])
        self._epidemic.set_nodes(nodes, kinds, self.positive.shown[nodes], self.tested.shown[nodes])
        for watch in watches:
            watch.accept(nodes)

    def show(self, nodes: int | np.ndarray) -> None:
        """Bring the arrays up to date with the events that happened to these nodes."""
        places = nodes if isinstance(nodes, int) else ...  # After a run, most have had several.
        kinds, positive, tested = self._epidemic.nodes(nodes if isinstance(nodes, int) else None)
        self.states.show(self._naming.codes.take(kinds), places)
        self.positive.show(positive, places)
        self.tested.show(tested, places)
        if places is nodes or self.tested_in_state.any():
            self.tested_in_state[nodes] = False

    def isolate(self, nodes: Any, isolate: bool) -> None:
        """Write to `X` the isolated or the free twins of these nodes' states."""
        codes = self.states.shown[nodes]
        twins = self._naming.twins(np.ravel(codes), isolate)
        self.states.array[nodes, 0] = twins.reshape(codes.shape)
