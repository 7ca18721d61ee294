"""The simulation itself, which the framework's model and the seirsplus-style class both drive."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from seird.errors import ParameterError
from seird.kernels.random import generator
from seird.models.network.engine import events
from seird.models.network.engine.memory import aligned_zeros
from seird.models.network.engine.packing import GLOBAL_BETAS, TRACING_RATES, Values, pack
from seird.models.network.engine.quantities import INITIAL, leader, slot
from seird.models.network.engine.queue import empty_queue
from seird.models.network.engine.states import KINDS, S
from seird.models.network.engine.sum_tree import NUM_WEIGHTS
from seird.models.network.engine.world import (
    INFECTED,
    INFECTEE,
    LOG_NOTHING,
    LOG_ROW,
    NODE,
    PER_NODE,
    TALLY,
    World,
)

BATCH = 2**18  # Events between two returns to Python, where Ctrl-C is noticed.
BYTES_PER_NODE = 10 + NODE.itemsize + 2 * NUM_WEIGHTS * 8


def check_initial(initial: Mapping[str, int], size: int) -> None:
    if (total := sum(initial.values())) > size:
        names = " + ".join(name for name, count in initial.items() if count)
        raise ParameterError(
            max(initial, key=initial.__getitem__),
            f"more initial cases than nodes: {names} is {total}, and `G` has {size} nodes",
        )


def _first_statuses(initial: Mapping[str, int], size: int, seed: int) -> np.ndarray:
    kinds = np.repeat(np.arange(1, len(KINDS)), [initial.get(name, 0) for name in INITIAL])
    status = np.full(size, S, np.uint8)
    status[generator(seed, 0).permutation(size)[: len(kinds)]] = kinds
    return status


class Engine:
    """One epidemic on a network, in continuous time."""

    def __init__(
        self,
        values: Values,
        initial: Mapping[str, int],
        seed: int,
        logging: int = LOG_NOTHING,
        with_infectors: bool = False,
    ) -> None:
        size = len(values["G"])
        self.values = dict(values)
        self.world = World(
            status=_first_statuses(initial, size, seed),
            nodes=aligned_zeros(size, NODE),
            queue=empty_queue(size),
            shares=aligned_zeros(2 * size * NUM_WEIGHTS, float).reshape(-1, NUM_WEIGHTS),
            infectious=np.zeros((3 * with_infectors, size), np.int32),
            tally=np.zeros(1, TALLY),
            log=np.zeros(0, LOG_ROW),
            **self._packed(values),
        )
        self.world.tally["key"] = generator(seed, 1).integers(2**63)
        self.world.tally["logging"] = self._logging = logging
        events.start(self.world)
        events.reschedule(self.world, np.arange(size))

    @staticmethod
    def _packed(values: Values) -> dict[str, Any]:
        settings, numbers, graphs = pack(values)
        scratch = np.zeros(max(np.diff(graph.indptr).max() for graph in graphs) + 1, np.int64)
        return {"settings": settings, "values": numbers, "graphs": graphs, "scratch": scratch}

    @property
    def time(self) -> float:
        return self.world.tally["time"].item()

    @property
    def log(self) -> np.ndarray:
        return self.world.log[: self.world.tally["logged"].item()]

    def run(self, until: float, most: int) -> float:
        """Make at most `most` events, up to a time. Returns when the next is due, if ever."""
        if self._logging:
            self._make_room(most)
        return events.run_events(self.world, float(until), most)

    def advance(self, until: float) -> None:
        """Make every event up to and including a time, and stop the clock there."""
        if until > self.time:
            most = min(BATCH, 1024 + len(self.world.status))
            while self.run(until, most) <= until:
                pass
            self.world.tally["time"] = until

    def change(self, values: Values) -> None:
        """Go on with other parameters. A clock whose rate stays is left as it is."""
        self.world = self.world._replace(**self._packed(values))
        self.values = dict(values)
        events.reschedule(self.world, np.arange(len(self.world.status)))

    def set_statuses(self, nodes: np.ndarray, statuses: np.ndarray) -> None:
        self._make_room(len(nodes))
        events.put_statuses(self.world, nodes, statuses.astype(np.int64))

    def restart_isolation(self, nodes: np.ndarray) -> None:
        """Those of the nodes that are isolated begin their `isolation_time` again."""
        self.world.nodes["isolated"][nodes] = self.time
        nodes = np.flatnonzero(nodes) if nodes.dtype == bool else nodes % len(self.world.status)
        events.reschedule(self.world, nodes.astype(np.int64))

    def set_values(self, name: str, nodes: np.ndarray, numbers: np.ndarray) -> bool:
        """Change a parameter of a few nodes, at the cost of their degrees; False if that cannot be.

        The caller has put the numbers into the array `values[name]` already.
        """
        settings = self.world.settings[0]
        moves_mean = [leader(self.values, beta) == name for beta in GLOBAL_BETAS]
        if (
            settings["stride"][slot(name)] != PER_NODE
            or (name in TRACING_RATES and not settings["tracing"])
            or (any(moves_mean) and settings["beta_mode"] not in (INFECTED, INFECTEE))
        ):
            return False
        start, size = settings["start"][slot(name)], len(self.world.status)
        growth = (numbers - self.world.values[start + nodes]).sum() / size
        means = settings["mean_beta"][moves_mean]
        if (means + growth < means / 2).any():  # A mean that falls to 0 must do so exactly.
            return False
        settings["mean_beta"][moves_mean] = means + growth
        events.put_values(self.world, slot(name), nodes, numbers)
        events.reschedule(self.world, nodes)
        return True

    def _make_room(self, rows: int) -> None:
        used = self.world.tally["logged"].item()
        if used + rows > len(self.world.log):
            log = np.zeros(2 * (used + rows), LOG_ROW)
            log.view(np.uint8)[: used * LOG_ROW.itemsize] = self.log.view(np.uint8)
            self.world = self.world._replace(log=log)

    def _state_bytes(self) -> dict[str, np.ndarray]:
        names = ("status", "nodes", "shares", "infectious", "tally")
        arrays = {name: getattr(self.world, name) for name in names} | self.world.queue._asdict()
        return {name: array.ravel().view(np.uint8) for name, array in arrays.items()}

    def save(self) -> dict[str, np.ndarray]:
        arrays = self._state_bytes() | {"log": self.log.view(np.uint8)}
        return {name: array.copy() for name, array in arrays.items()}

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        for name, array in self._state_bytes().items():
            array[:] = state[name]
        self.world = self.world._replace(log=np.array(state["log"]).view(LOG_ROW))
