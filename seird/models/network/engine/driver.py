"""The Python side of the engine: it builds the arrays, calls the kernels, and saves the state.

`ExtSEIRS` drives it for a config, and `scripting.Epidemic` for a script.
"""

import functools
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from seird.kernels.backlog import AT_ONCE
from seird.kernels.random import generator
from seird.kernels.turns import aside
from seird.models.network.engine import edits, events
from seird.models.network.engine.compiling import compile_run
from seird.models.network.engine.packing import Values, layers_of, lowest, overwrite, pack
from seird.models.network.engine.quantities import (
    GLOBAL_BETAS,
    LOCAL_BETAS,
    TRACING_RATES,
    leader,
    slot,
)
from seird.models.network.engine.rescaling import rescale_exposure
from seird.models.network.engine.states import KINDS, NUM_SOURCES
from seird.models.network.engine.sum_tree import NUM_WEIGHTS
from seird.models.network.engine.system import (
    BY_HAND,
    INFECTED,
    INFECTEE,
    LOG_NOTHING,
    LOG_ROW,
    NO_TALLIES,
    NODE,
    PER_NODE,
    TALLY,
    System,
)
from seird.models.on_graph.event_queue import empty_queue
from seird.models.on_graph.memory import aligned_zeros

BATCH = 2**18  # Events between two returns to Python, where Ctrl-C is noticed.
BYTES_PER_NODE = 10 + NODE.itemsize + 2 * NUM_WEIGHTS * 8

# These multiply terms of exposure, and no node's gain or weights.
FACTORS_IN_ANY_MODE = ("transmissibility", *LOCAL_BETAS)
FACTORS = (*FACTORS_IN_ANY_MODE, *GLOBAL_BETAS)
NEGLIGIBLE = 1e-50  # Below this, a factor may have made a term 0.


class Breakdown(NamedTuple):
    """The age bands and contact settings by which people and their infections are counted."""

    bands: np.ndarray = np.zeros(0, np.uint8)  # Of each node.
    num_bands: int = 0
    num_settings: int = 0


TOTALS_ONLY = Breakdown()


def new_system(
    values: Values, status: np.ndarray, with_infectors: bool = False, by: Breakdown = TOTALS_ONLY
) -> System:
    """Allocate the arrays of a simulation. With no statuses, they hold only the parameters."""
    size = len(status)
    return System(
        status=status,
        nodes=aligned_zeros(size, NODE),
        queue=empty_queue(size),
        weight_tree=aligned_zeros(2 * size * NUM_WEIGHTS, float).reshape(-1, NUM_WEIGHTS),
        infectious=np.zeros((NUM_SOURCES if with_infectors else 0, size), np.int32),
        tally=np.zeros(1, TALLY),
        log=np.zeros(0, LOG_ROW),
        population_by_age=np.zeros((by.num_bands, len(KINDS)), np.int64),
        infections_by_age=np.zeros(by.num_bands, np.int64),
        infections_by_setting=np.zeros(by.num_settings, np.int64),
        is_new=np.array([True]),
        bands=by.bands,
        **pack(values),
    )


@functools.lru_cache(256)
def _key_of(seed: int) -> int:
    return int(generator(seed, 1).integers(2**63))


def _all_nodes(system: System) -> np.ndarray:
    return np.arange(len(system.status), dtype=np.int64)


def _same_form(old: Any, new: Any) -> bool:
    """Whether both are one number, or both have one per node."""
    if isinstance(old, float):
        return isinstance(new, float)
    return getattr(old, "ndim", 0) == getattr(new, "ndim", 0) == 1


class Engine:
    """One epidemic on a network, simulated in continuous time by the next reaction method.

    Its clocks start when they are first needed, which may be on another thread. Until then, the
    `arrays` hold only the parameters, the statuses and their counts. Reading `system` starts them.
    """

    def __init__(
        self,
        values: Values,
        status: np.ndarray,
        seed: int,
        logging: int = LOG_NOTHING,
        with_infectors: bool = False,
        by: Breakdown = TOTALS_ONLY,
    ) -> None:
        self.values = dict(values)
        self.arrays = arrays = new_system(values, status, with_infectors, by)
        arrays.tally["key"] = _key_of(seed)
        arrays.tally["logging"] = self._logging = logging
        self._time = arrays.tally["time"]
        self._most = min(BATCH, 1024 + len(status)) if logging else BATCH  # The log needs room.
        compile_run(arrays, values["G"].degrees)
        edits.count_states(arrays)

    @property
    def system(self) -> System:
        """The arrays, with the clocks running."""
        if self.arrays.is_new[0]:
            events.run_events(self.arrays, 0.0, 0, NO_TALLIES, AT_ONCE)
        return self.arrays

    @property
    def time(self) -> float:
        """The time that the simulation has reached."""
        return self._time.item()

    @property
    def log(self) -> np.ndarray:
        """The events so far, as rows of `LOG_ROW`: those that `logging` asks for."""
        return self.arrays.log[: self.num_logged()]

    def num_logged(self) -> int:
        """The number of rows in `log`."""
        return self.arrays.tally["logged"].item()

    def run(self, until: float, most: int) -> float:
        """Make at most `most` events, up to a time. Returns when the next is due, if ever."""
        self._make_room(most)
        return events.run_events(self.arrays, float(until), most, NO_TALLIES, AT_ONCE)

    def advance(self, until: float) -> None:
        """Make every event up to and including a time, and stop the clock there."""
        if until > self.time:
            while self.run(until, self._most) <= until:
                pass
            self._time[0] = until

    def take_steps(self, steps: int) -> np.ndarray:
        """Advance by whole steps from the end of one. Returns the tally at the end of each."""
        left = ends = np.zeros(steps, TALLY)
        until = self.time + steps
        while len(left):
            self._make_room(self._most)
            aside(events.run_events, self.arrays, until, self._most, left)
            left = ends[np.count_nonzero(ends["time"]) :]
        return ends

    def change(self, values: Values) -> None:
        """Go on with other parameters. A clock whose rate stays is left as it is."""
        self.arrays = self.system._replace(**pack(values))
        self.values = dict(values)
        edits.reschedule(self.system, _all_nodes(self.system))

    def update(self, changes: Values) -> None:
        """Change some parameters, with the result of `change` but only the work that they need."""
        old, values = self.values, {**self.values, **changes}
        if not all(_same_form(old[name], new) for name, new in changes.items()):
            return self.change(values)
        self.values = values
        overwrite(self.system, values, list(changes))
        factors = FACTORS if values["beta_pairwise_mode"] == "infected" else FACTORS_IN_ANY_MODE
        if all(name in factors and lowest(old[name]) > NEGLIGIBLE for name in changes):
            return rescale_exposure(self.system)
        return edits.reschedule(self.system, _all_nodes(self.system))

    def reweigh(self, graphs: Values) -> None:
        """Take the same graphs with other factors on their settings, as `change` would."""
        before, values = self.system.layers, {**self.values, **graphs}
        self.arrays, self.values = self.system._replace(layers=layers_of(values)), values
        if self.system.options["divisor"].item() and all(
            np.array_equal(old.factors > NEGLIGIBLE, new.factors > 0)
            for old, new in zip(before, self.system.layers, strict=True)
        ):
            return rescale_exposure(self.system)
        return edits.reschedule(self.system, _all_nodes(self.system))

    def set_statuses(self, nodes: np.ndarray, statuses: np.ndarray, route: int = BY_HAND) -> None:
        """Give nodes new statuses now. With the route `OUTSIDE`, that counts as their exposure."""
        self._make_room(len(nodes))
        edits.put_statuses(self.system, nodes.astype(np.int64), statuses.astype(np.int64), route)

    def restart_isolation(self, nodes: np.ndarray) -> None:
        """Let those of the nodes that are isolated begin their `isolation_time` again."""
        self.system.nodes["isolated"][nodes] = self.time
        nodes = np.flatnonzero(nodes) if nodes.dtype == bool else nodes % len(self.system.status)
        edits.reschedule(self.system, nodes.astype(np.int64))

    def set_values(self, name: str, nodes: np.ndarray, numbers: np.ndarray) -> bool:
        """Change a parameter of a few nodes, at the cost of their degrees; False if that cannot be.

        The caller has put the numbers into the array `values[name]` already.
        """
        options = self.system.options[0]
        moves_mean = [leader(self.values, beta) == name for beta in GLOBAL_BETAS]
        if (
            options["stride"][slot(name)] != PER_NODE
            or (name in TRACING_RATES and not options["tracing"])
            or (any(moves_mean) and options["beta_mode"] not in (INFECTED, INFECTEE))
        ):
            return False
        start, size = options["start"][slot(name)], len(self.system.status)
        growth = (numbers - self.system.values[start + nodes]).sum() / size
        means = options["mean_beta"][moves_mean]
        if (means + growth < means / 2).any():  # A mean that falls to 0 must do so exactly.
            return False
        options["mean_beta"][moves_mean] = means + growth
        edits.put_values(self.system, slot(name), nodes, numbers)
        edits.reschedule(self.system, nodes.astype(np.int64))
        return True

    def _make_room(self, rows: int) -> None:
        if self._logging and (used := self.num_logged()) + rows > len(self.arrays.log):
            log = np.empty(4 * (used + rows), LOG_ROW)  # It takes memory only as it fills.
            log.view(np.uint8)[: used * LOG_ROW.itemsize] = self.log.view(np.uint8)
            self.arrays = self.arrays._replace(log=log)

    def _state_bytes(self) -> dict[str, np.ndarray]:
        """The arrays of the state as bytes, under the names that they have in snapshots."""
        names: tuple[str, ...] = ("status", "nodes", "infectious", "tally")
        names += ("population_by_age", "infections_by_age", "infections_by_setting")
        arrays = {name: getattr(self.system, name) for name in names}
        arrays |= {"shares": self.system.weight_tree, **self.system.queue._asdict()}
        return {name: array.ravel().view(np.uint8) for name, array in arrays.items()}

    def save(self) -> dict[str, np.ndarray]:
        """A copy of the state and the log, for a snapshot."""
        arrays = self._state_bytes() | {"log": self.log.view(np.uint8)}
        return {name: array.copy() for name, array in arrays.items()}

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        """Go on from a state that `save` gave."""
        for name, array in self._state_bytes().items():
            array[:] = state[name]
        self.arrays = self.system._replace(log=np.array(state["log"]).view(LOG_ROW))
