"""Lanes that fit a core's cache and step together, from one arrival of cases to the next."""

import functools
import itertools
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from seird.disease.declaration import Declaration
from seird.disease.transfers import by_infection
from seird.errors import RunError
from seird.kernels.threads import call_all
from seird.models.capabilities import NO_POOL, Arrival, Pools
from seird.models.compartments import transfers
from seird.models.compartments.engine.state import Chain, State, make_workspace
from seird.models.compartments.engine.stepping import KERNELS
from seird.models.compartments.engine.timetable import History, Timetable
from seird.models.compartments.setup.chain import empty_totals

_BLOCKS_PER_THREAD = 4  # At a time: each has a timetable of its own, which may be large.


def _bring_in(
    declaration: Declaration, state: State, arrival: Arrival, numbers: np.ndarray
) -> None:
    among = arrival.among.reshape(len(declaration.profiles), 1, -1, arrival.among.shape[1])
    pool_of = np.where(among, np.arange(len(numbers))[:, np.newaxis, np.newaxis], NO_POOL)
    # With a spare pool, a lane that is alone is summed as it is among others.
    pools = Pools(pool_of.reshape(-1, among.shape[3]), np.append(numbers, 0))
    transfer = by_infection(declaration, arrival.variant, arrival.into)
    transfers.move_from_pools(transfer, state, pools, None)


class LaneBlock:
    """The run of one chain whose regions are lanes."""

    def __init__(
        self,
        declaration: Declaration,
        chain: Chain,
        table: Timetable,
        state: State,
        arrivals: Sequence[Arrival],
        rows: np.ndarray,
        num_steps: int,
    ) -> None:
        """`values` gets these `rows` of the slots and counters, as (time, row, stratum)."""
        self._declaration, self._state, self._arrivals = declaration, state, arrivals
        self.values = np.empty((num_steps + 1, len(rows), state.people.shape[1]))
        self.values[0] = np.vstack(state[:2])[rows]
        history = History(rows, self.values[1:], np.empty((num_steps, 2)))
        totals = empty_totals(declaration, 0, 0, np.float64)
        self._kernel = KERNELS[False, chain.strata_form]
        self._arrays = chain, state, make_workspace(chain), totals, table, history
        stops = {0, num_steps}.union(*(each.times.tolist() for each in arrivals))
        self._stretches = itertools.pairwise(sorted(stop for stop in stops if stop <= num_steps))

    def next_call(self) -> Callable[[], None] | None:
        """Bring in those who arrive, and give the call that steps on. Any thread may make it."""
        if (stretch := next(self._stretches, None)) is None:
            return None
        for arrival in self._arrivals:
            if (numbers := arrival.people * (arrival.times == stretch[0])).any():
                _bring_in(self._declaration, self._state, arrival, numbers)
        return functools.partial(self._step, *stretch)

    def _step(self, time: int, end: int) -> None:
        if self._kernel(*self._arrays, 0, time, end) < end:
            raise RunError("Births have raised the population beyond what can be counted")


def run_blocks(blocks: Iterator[LaneBlock], threads: int) -> Iterator[np.ndarray]:
    """Step each block to its end, on any of so many threads, and give their `values` in order."""
    while some := list(itertools.islice(blocks, _BLOCKS_PER_THREAD * threads)):
        while calls := [call for block in some if (call := block.next_call())]:
            call_all(calls, threads)
        yield from (block.values for block in some)
