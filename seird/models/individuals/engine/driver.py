"""The Python side of the engine: it builds the arrays, calls the kernels, and saves the state."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from seird.disease.wiring import NONE
from seird.kernels.ahead import compile_together
from seird.kernels.random import generator
from seird.models.individuals.engine import edits
from seird.models.individuals.engine.events import run_events
from seird.models.individuals.engine.system import (
    ISOLATED,
    LOG_ROW,
    NODE,
    TALLY,
    Chain,
    System,
    Totals,
)
from seird.models.on_graph.edges import pack_contacts, pack_layers
from seird.models.on_graph.event_queue import empty_queue
from seird.models.on_graph.memory import aligned_zeros
from seird.space.graphs.graph import Graph

BATCH = 2**18  # Events between two returns to Python, where Ctrl-C is noticed.
BYTES_PER_NODE = NODE.itemsize + 11
NEGLIGIBLE = 1e-50  # Below this, a `transmissibility` may have made a term 0.


class Dynamics(NamedTuple):
    """All that may change during a run, but for `transmissibility`."""

    chain: Chain
    rate_classes: np.ndarray  # (node)
    graph: Graph
    kept: tuple[float, ...]  # As in `System`.


class Partition(NamedTuple):
    """The strata by which people are counted."""

    of_node: np.ndarray
    bands: np.ndarray  # (stratum)
    members: np.ndarray  # The nodes, in the order of their strata.
    first_member: np.ndarray  # (stratum, and one more)


class Engine:
    """One epidemic on a graph, simulated in continuous time by the next reaction method."""

    def __init__(
        self,
        dynamics: Dynamics,
        transmissibility: float,
        slots: np.ndarray,
        strata: Partition,
        totals: Totals,
        seed: int,
        logging: bool,
    ) -> None:
        self.dynamics, self._strata, self._logging = dynamics, strata, logging
        self.system = System(
            status=(2 * slots).astype(np.uint16),
            nodes=aligned_zeros(len(slots), NODE),
            queue=empty_queue(len(slots)),
            tally=np.zeros(1, TALLY),
            totals=totals,
            log=np.zeros(0, LOG_ROW),
            strata=strata.of_node,
            bands=strata.bands,
            **_pack(dynamics),
        )
        self.tally = self.system.tally[0]
        self.tally["key"], self.tally["logging"] = generator(seed, 1).integers(2**63), logging
        self.tally["transmissibility"] = transmissibility
        self.system.nodes["rate_class"] = dynamics.rate_classes
        self._most = min(BATCH, 1024 + len(slots))
        compile_together(
            partial(run_events, self.system, 0.0, 0),
            partial(edits.reschedule, self.system),
            partial(edits.start, self.system),
        )
        edits.start(self.system)
        edits.reschedule(self.system)

    @property
    def log(self) -> np.ndarray:
        """The infections so far, as rows of `LOG_ROW`, if they are kept."""
        return self.system.log[: self.tally["logged"]]

    def slots_of(self, nodes: np.ndarray | slice) -> np.ndarray:
        """The slot that each of these people is in."""
        return self.system.status[nodes] >> 1

    def advance(self, until: float) -> None:
        """Make every event up to and including a time, and stop the clock there."""
        due = -math.inf
        while due <= until:
            self._make_room(self._most)
            due = run_events(self.system, float(until), self._most)
        self.tally["time"] = until

    def change(self, dynamics: Dynamics, transmissibility: float) -> None:
        """Go on with other parameters. A clock whose rate stays is left as it is."""
        if self.dynamics.rate_classes is not dynamics.rate_classes:
            self.system.nodes["rate_class"] = dynamics.rate_classes
        self.dynamics, self.tally["transmissibility"] = dynamics, transmissibility
        self.system = self.system._replace(**_pack(dynamics))
        edits.reschedule(self.system)

    def set_transmissibility(self, new: float) -> None:
        """Change that alone, with only the work that it needs."""
        if (old := float(self.tally["transmissibility"])) == new:
            return
        self.tally["transmissibility"] = new
        if min(old, new) > NEGLIGIBLE:
            edits.rescale_infection(self.system, new / old)
        else:
            edits.reschedule(self.system)

    def move(
        self, nodes: np.ndarray, targets: np.ndarray, labels: np.ndarray, flip: int = 0
    ) -> None:
        """Take people to slots now, each under a counter or `NONE`."""
        if len(nodes):
            self._make_room(len(nodes))
            nodes, targets, labels = (each.astype(np.int64) for each in (nodes, targets, labels))
            edits.put_people(self.system, nodes, targets, labels, flip)

    def flip_isolation(self, nodes: np.ndarray) -> None:
        """Isolate those of these people who are free, and release the others."""
        self.move(nodes, self.slots_of(nodes), np.full(len(nodes), NONE), ISOLATED)

    def draw_people(self, pool: np.ndarray, number: int, key: int) -> np.ndarray:
        """Draw so many people, or all, from a pool that counts them by (profile, stratum, kind).

        They are those with the lowest random priorities, so that scenarios pick the same people.
        """
        (_, _, members, first_member), size = self._strata, int(pool.sum())
        nodes, priorities = np.empty(size, np.int64), np.empty(size)
        arrays = self.system, members, first_member, pool
        # Nearly always, a few more than are needed lie below the first of these chances.
        for chance in ((number + 4 * math.sqrt(number) + 4) / max(size, 1), 1.0):
            found = edits.list_candidates(*arrays, np.uint64(key), chance, nodes, priorities)
            if found > number:
                return nodes[np.sort(np.argpartition(priorities[:found], number)[:number])]
            if found in (number, size):
                break
        return nodes[:found]

    def _make_room(self, rows: int) -> None:
        if self._logging and (used := len(self.log)) + rows > len(self.system.log):
            log = np.empty(4 * (used + rows), LOG_ROW)  # It takes memory only as it fills.
            log[:used] = self.log
            self.system = self.system._replace(log=log)

    def _state(self) -> dict[str, np.ndarray]:
        """The arrays of the state as bytes, under the names that they have in snapshots."""
        arrays = {name: getattr(self.system, name) for name in ("status", "nodes", "tally")}
        arrays |= self.system.queue._asdict() | self.system.totals._asdict()
        return {name: array.ravel().view(np.uint8) for name, array in arrays.items()}

    def save(self) -> dict[str, np.ndarray]:
        """A copy of the state and the log, for a snapshot."""
        state = self._state() | {"log": self.log.view(np.uint8)}
        return {name: array.copy() for name, array in state.items()}

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        """Go on from a state that `save` gave."""
        for name, array in self._state().items():
            array[:] = state[name]
        self.system = self.system._replace(log=np.array(state["log"]).view(LOG_ROW))


def _pack(dynamics: Dynamics) -> dict[str, Any]:
    """The fields of a `System` that hold the dynamics."""
    return {
        "chain": dynamics.chain,
        "contacts": pack_contacts(dynamics.graph),
        "layers": pack_layers(dynamics.graph),
        "kept": np.array(dynamics.kept, float),
        "scratch": np.zeros(dynamics.graph.longest_row + 1, np.int64),
    }
