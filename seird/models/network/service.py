"""The health service among the states of this model, and how fast it isolates cases."""

from collections.abc import Mapping

import numpy as np

from seird.models.network.engine.driver import Engine
from seird.models.network.engine.states import (
    COUNTER,
    FREE,
    I_ASYM,
    I_SYM,
    ISOLATED,
    KIND,
    KINDS,
    NOT_INFECTIOUS,
    POSITIVE,
    POSITIVES,
    Q_E,
    Q_S,
    Q_SYM,
    SOURCE,
    TESTS,
    E,
    S,
)
from seird.models.on_graph.testing.policy import Testing, Tracing
from seird.models.on_graph.testing.service import HealthService, Nodes
from seird.space.graphs.graph import Graph

IN_COMMUNITY = ISOLATED >= Q_S  # By state: alive, and outside hospital.
DISCOUNT = 0.7  # The weight of a step, relative to that of the next.
INFECTED = slice(E, I_ASYM + 1)


class IsolationRates:
    """How fast the health service has lately isolated the infected, which `Rt` needs.

    For each state: those taken out of it, over the time that people spent in it. Both are
    exponentially weighted sums.
    """

    def __init__(self, tally: np.ndarray) -> None:
        self._population, self._counts = tally["population"][0], tally["counts"][0]
        self._state = np.zeros((4, len(KINDS)))
        self._taken, self._time, self._at_start, self._caught = self._state

    def after_round(self, isolated: np.ndarray) -> np.ndarray:
        """Add a round that isolated so many of each state, and return the rates by state."""
        caught = self._counts[COUNTER[Q_S, Q_E]]
        if not self._at_start.any():  # The first round.
            self._at_start[:], self._caught[E] = self._population + isolated, caught
        self._taken[:] = DISCOUNT * self._taken + isolated
        self._time[:] = DISCOUNT * self._time + (self._at_start + self._population + isolated) / 2
        # Who is infected in isolation counts as one who was isolated at once.
        self._taken[E] += caught - self._caught[E]
        self._at_start[:], self._caught[E] = self._population, caught
        rates = np.zeros(len(KINDS))
        rates[INFECTED] = self._taken[INFECTED] / np.maximum(self._time[INFECTED], 1)
        return rates

    def save(self) -> dict[str, np.ndarray]:
        return {"isolation_rates": self._state.copy()}

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        self._state[:] = state["isolation_rates"]


class NetworkService(HealthService):
    """Here, isolation takes a node to the twin of its state."""

    def __init__(self, engine: Engine, seed: int) -> None:
        self._engine, self._status = engine, engine.system.status
        self._counts = engine.system.tally["counts"][0]
        self._rates = IsolationRates(engine.system.tally)
        super().__init__(engine.system.nodes["lives"], self._counts[TESTS : POSITIVES + 1], seed)

    def follow_round(
        self, step: int, testing: Testing | None, tracing: Tracing | None
    ) -> np.ndarray:
        """Do a round, and return the recent rates of isolation, by state."""
        population = self._engine.system.tally["population"][0]
        before = population.copy()
        self.do_round(step, testing, tracing)
        return self._rates.after_round(np.maximum(before - population, 0))

    def _kinds(self, nodes: Nodes) -> np.ndarray:
        return self._status[nodes] & KIND

    def graph(self) -> Graph:
        return self._engine.values["G"]

    def has_symptoms(self, nodes: Nodes) -> np.ndarray:
        kinds = self._kinds(nodes)
        return (kinds == I_SYM) | (kinds == Q_SYM)

    def is_in_community(self, nodes: np.ndarray) -> np.ndarray:
        return IN_COMMUNITY[self._kinds(nodes)]

    def is_detectable(self, nodes: np.ndarray) -> np.ndarray:
        return SOURCE[self._kinds(nodes)] != NOT_INFECTIOUS

    def isolation_time(self, nodes: np.ndarray) -> np.ndarray | float:
        period = self._engine.values["isolation_time"]
        return period[nodes] if np.ndim(period) else period

    def note_positives(self, nodes: np.ndarray) -> None:
        marked = nodes[FREE[self._kinds(nodes)] != S]  # As under `theta`.
        self._engine.set_statuses(marked, self._status[marked] | POSITIVE)

    def isolate(self, nodes: np.ndarray) -> None:
        if len(nodes):
            kinds = self._kinds(nodes)
            self._engine.restart_isolation(nodes[kinds >= Q_S])
            free = IN_COMMUNITY[kinds] & (kinds < Q_S)
            nodes, kinds = nodes[free], kinds[free]
            np.add.at(self._counts, COUNTER[kinds, ISOLATED[kinds]], 1)
            self._engine.set_statuses(nodes, self._status[nodes] - kinds + ISOLATED[kinds])

    def save(self) -> dict[str, np.ndarray]:
        return super().save() | self._rates.save()

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        super().restore(state)
        self._rates.restore(state)
