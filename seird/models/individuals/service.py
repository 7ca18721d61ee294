"""The health service among declared compartments, where isolation is a mark beside the slot."""

from collections.abc import Iterable, Mapping

import numpy as np

from seird.disease.declaration import declare
from seird.disease.wiring import wire
from seird.models.individuals.engine.driver import Engine
from seird.models.individuals.engine.system import ISOLATED, POSITIVES, TESTS
from seird.models.individuals.parameters import IndividualParameters
from seird.models.on_graph.testing.service import HealthService, Nodes
from seird.space.graphs.graph import Graph

FREE = np.iinfo(np.int32).max  # The start of an isolation that there is not.


class IndividualService(HealthService):
    """Here, isolation begins and ends at whole steps, and leaves the compartment as it is."""

    def __init__(self, engine: Engine, params: IndividualParameters, seed: int) -> None:
        size, counts = len(engine.system.status), engine.system.totals.counts
        super().__init__(np.broadcast_to(np.uint32(0), size), counts[TESTS : POSITIVES + 1], seed)
        self._engine, self._params, self._declaration = engine, params, declare(params)
        self._slots = engine.system.chain.slots
        self._symptomatic = self._slots_named(params.symptomatic or ())
        self._detectable = self._slots_named(params.detectable or self._declaration.contagious)
        self._since = np.full(size, FREE, np.int32)

    def _slots_named(self, names: Iterable[str]) -> np.ndarray:
        """For each slot, whether it is of one of these compartments, or has one of these values."""
        slots, wanted = wire(self._declaration).slots.all, set(names)
        return np.array([not wanted.isdisjoint((slot.stage[0], *slot.values)) for slot in slots])

    def change(self, params: IndividualParameters, step: int) -> None:
        """Go on with other parameters. A shorter `isolation_time` holds at once."""
        before, self._params = self._params.isolation_time, params
        if params.isolation_time < before:
            self._release(step)

    def end_step(self, step: int) -> None:
        """Release those whose time is over, and do the round."""
        if self.has_work(self._params.testing):
            self._release(step)
            self.do_round(step, self._params.testing, self._params.tracing)

    def _release(self, step: int) -> None:
        due = np.flatnonzero(self._since <= step - self._params.isolation_time)
        self._since[due] = FREE
        self._engine.flip_isolation(due[self._engine.system.status[due] & ISOLATED > 0])

    def graph(self) -> Graph:
        return self._engine.dynamics.graph

    def has_symptoms(self, nodes: Nodes) -> np.ndarray:
        return self._symptomatic.take(self._engine.slots_of(nodes))

    def is_in_community(self, nodes: np.ndarray) -> np.ndarray:
        return self._slots["in_community"][self._engine.slots_of(nodes)]

    def is_detectable(self, nodes: np.ndarray) -> np.ndarray:
        return self._detectable[self._engine.slots_of(nodes)]

    def isolation_time(self, nodes: np.ndarray) -> float:
        return self._params.isolation_time

    def isolate(self, nodes: np.ndarray) -> None:
        nodes = nodes[self.is_in_community(nodes)]
        self._since[nodes] = self._engine.tally["time"]
        self._engine.flip_isolation(nodes[self._engine.system.status[nodes] & ISOLATED == 0])

    def choose_contacts(self, nodes: np.ndarray) -> np.ndarray:
        if not (only := self._params.tracing and self._params.tracing.only):
            return nodes
        return nodes[self._slots_named(only)[self._engine.slots_of(nodes)]]

    def note_tests(self, nodes: np.ndarray) -> None:
        self._count_by_stratum(nodes, TESTS)

    def note_positives(self, nodes: np.ndarray) -> None:
        self._count_by_stratum(nodes, POSITIVES)

    def _count_by_stratum(self, nodes: np.ndarray, label: int) -> None:
        system, profiles = self._engine.system, self._slots["profile"][self._engine.slots_of(nodes)]
        np.add.at(system.totals.counts_by_stratum, (profiles, system.strata[nodes], label), 1)

    def save(self) -> dict[str, np.ndarray]:
        return super().save() | {"isolated_since": self._since.copy()}

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        super().restore(state)
        self._since[:] = state["isolated_since"]
