"""An epidemic on a network that a script steps, reads and changes between events."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from seird.models.network.engine.driver import BATCH, Engine
from seird.models.network.engine.states import (
    FREE,
    INFECTED_KINDS,
    KIND,
    POSITIVE,
    Q_S,
    ROUTES,
    TESTED,
    among,
)
from seird.models.network.engine.system import LOG_ALL
from seird.models.network.scripting.basic_engine import BasicEngine, BasicRules
from seird.models.network.scripting.dynamics import Dynamics
from seird.models.network.scripting.history import History
from seird.models.network.setup.keys import INITIAL
from seird.models.on_graph.first_states import draw_first_states

_INFECTED = among(*INFECTED_KINDS)


class Epidemic:
    """One exact stochastic simulation, whose every event goes into its `history`.

    `initial` says how many nodes start in a state, as in `{"initE": 10}`. With `basic`, the model
    is the basic SEIRS and not the extended one. Nodes go by their positions in `G`.
    """

    def __init__(
        self,
        dynamics: Dynamics,
        initial: Mapping[str, int],
        seed: int,
        with_infectors: bool = False,
        basic: BasicRules | None = None,
    ) -> None:
        status = draw_first_states(initial, INITIAL, len(dynamics["G"]), seed)
        arguments = dynamics, status, seed, LOG_ALL, with_infectors
        self._engine = Engine(*arguments) if basic is None else BasicEngine(*arguments, rules=basic)
        self.history = History(self._engine)

    @property
    def time(self) -> float:
        """The time that the simulation has reached."""
        return self._engine.time

    def step(self, until: float) -> tuple[int | None, float]:
        """Make the next event, unless it is later than `until`.

        Returns the node that it happened to, if any, and when the next event is due.
        """
        engine = self._engine
        row = engine.num_logged()
        upcoming = engine.run(until, 1)
        if engine.num_logged() == row:
            return None, upcoming
        return engine.system.log["node"].item(row), upcoming

    def run_events(self, until: float) -> None:
        """Make every event up to and including a time, and stop the clock at the last of them."""
        batch = min(BATCH, len(self._engine.system.status))
        while self._engine.run(until, batch) <= until:
            pass

    def advance(self, until: float) -> None:
        """Make every event up to and including a time, and stop the clock at that time."""
        self._engine.advance(until)

    def is_over(self) -> bool:
        """Whether no event will ever happen, unless the script changes something."""
        return self._engine.run(self._engine.time, 0) == math.inf

    def num_changes(self) -> int:
        """How often a node has changed so far, by an event or by `set_nodes`."""
        return self._engine.num_logged()

    def changed_since(self, num_changes: int) -> np.ndarray:
        """The node of each change after the first `num_changes`."""
        return self._engine.log["node"][num_changes:]

    def last_was_release(self) -> bool:
        """Whether the latest change was the end of a node's isolation."""
        log = self._engine.log
        before, after = log["before"].item(-1) & KIND, log["after"].item(-1) & KIND
        return before != after and after == FREE[before]

    def population(self) -> np.ndarray:
        """How many nodes are of each kind."""
        return self._engine.system.tally["population"][0].copy()

    def num_infected(self) -> int:
        """How many nodes are exposed, infectious or in hospital."""
        return int(self._engine.system.tally["population"][0, _INFECTED].sum())

    def nodes(self, node: int | None = None) -> tuple[Any, Any, Any]:
        """The kind, and the marks "positive" and "tested": of one node, or as arrays of all."""
        statuses = self._engine.system.status
        status = statuses if node is None else statuses.item(node)
        return status & KIND, status & POSITIVE != 0, status & TESTED != 0

    def time_in_state(self) -> np.ndarray:
        """How long each node has been in its disease state, whether isolated or not."""
        return self.time - self._engine.system.nodes["entered"]

    def time_in_isolation(self) -> np.ndarray:
        """How long each node has been isolated; 0 for the free."""
        system = self._engine.system
        return np.where(system.status & KIND >= Q_S, self.time - system.nodes["isolated"], 0.0)

    def infections(self) -> dict[str, np.ndarray]:
        """The `time`, `node`, `route` and `infector` of each exposure. -1 is no known infector."""
        log = self._engine.log
        log = log[log["route"] >= 0]
        columns = {name: log[name] for name in ("time", "node", "route", "infector")}
        return columns | {"route": np.array(ROUTES)[log["route"]]}

    def set_nodes(
        self, nodes: np.ndarray, kinds: np.ndarray, positive: np.ndarray, tested: np.ndarray
    ) -> None:
        """Give nodes other kinds and marks. That counts as no event."""
        statuses = kinds + POSITIVE * positive + TESTED * tested
        if (differs := statuses != self._engine.system.status[nodes]).any():
            self._engine.set_statuses(nodes[differs], statuses[differs])

    def restart_isolation(self, nodes: np.ndarray) -> None:
        """Let those of the nodes that are isolated begin their `isolation_time` again."""
        self._engine.restart_isolation(nodes)

    def change(self, dynamics: Dynamics) -> None:
        """Go on with other parameters, which takes a pass over the graph."""
        self._engine.change(dynamics)

    def change_nodes(self, name: str, nodes: np.ndarray, numbers: np.ndarray) -> bool:
        """Take up what `Dynamics.set_nodes` has set, at the cost of those nodes' degrees.

        Returns False if that cannot be done, and `change` is needed.
        """
        return self._engine.set_values(name, nodes, numbers)
