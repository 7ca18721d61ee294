"""Speculative execution of random moves.

Taken one by one, each move would wait for the one before it, although they seldom meet. So a batch
of them is planned from the grid as it stands, and a plan is followed if the places that it depends
on are as empty or taken as they were. Each pass does one thing, with no branch to mispredict.

A *plan* is one word: the target, then a byte for the places that it depends on, and the rest for
those of them that were empty.
"""

import numpy as np

from seird.kernels.hints import prefetch
from seird.kernels.jit import rule
from seird.kernels.words import trailing_zeros
from seird.models.grid.engine.dormant import Dormant, is_dormant, wake
from seird.models.grid.engine.lattice import Lattice, has_box
from seird.models.grid.engine.moves import is_agent, step_to
from seird.models.grid.engine.state import EMPTY, Grid
from seird.models.grid.engine.streams import Streams
from seird.models.grid.engine.vacancies import (
    at_place,
    draw_first_tries,
    neighbor_in_box,
    neighbors_in_box,
    second_try,
    vacant_in_box,
)

BATCH = 64  # Moves that are planned at once: one for each bit of a word.
_PLACES, _VACANT = np.uint64(32), np.uint64(40)
_VOID = np.uint64(1 << 48)  # A plan with this bit never holds.


@rule
def _plan(target: np.uint32, places: np.uint64, vacant: np.uint64) -> np.uint64:
    return np.uint64(target) | np.uint64(places) << _PLACES | np.uint64(vacant) << _VACANT


@rule
def plan_first_tries(
    lattice: Lattice, streams: Streams, turns: np.ndarray, plans: np.ndarray
) -> None:
    """Plan that each mover gets its first try. Without a box, the plan is void."""
    draw_first_tries(lattice, streams, turns, plans)
    for i in range(len(turns)):
        cell = np.uint32(turns[i])
        target, tried = neighbor_in_box(lattice, cell, plans[i])
        plans[i] = _plan(target, tried, tried) if has_box(lattice, cell) else _VOID


@rule
def plan_second_tries(
    grid: Grid, lattice: Lattice, streams: Streams, turns: np.ndarray, plans: np.ndarray
) -> None:
    """Give another plan to each turn of a batch whose first try is taken."""
    cells, blocked = grid.cells, np.uint64(0)
    for i in range(len(turns)):
        taken = (cells[np.uint32(plans[i])] != EMPTY) & (plans[i] < _VOID)
        blocked = blocked + blocked + np.uint64(taken)
        prefetch(grid.history, np.uint32(turns[i]))
        prefetch(grid.history, np.uint32(plans[i]))
    while blocked:
        at = np.uint64(len(turns) - 1 - trailing_zeros(blocked))
        blocked &= blocked - np.uint64(1)
        cell = np.uint32(turns[at])
        neighbors = neighbors_in_box(lattice, cell)
        vacant = vacant_in_box(cells, lattice, cell, neighbors)
        target = at_place(lattice, cell, second_try(streams, cell, vacant))
        plans[at] = _plan(target, np.uint64(neighbors), np.uint64(vacant))
        prefetch(grid.history, target)


@rule
def wake_targets(dormant: Dormant, streams: Streams, turns: np.ndarray, plans: np.ndarray) -> None:
    """Wake the turns of a batch's targets. Where a plan fails, such a turn may find nobody."""
    waking = np.uint64(0)
    for i in range(len(turns)):
        waking |= np.uint64(is_dormant(dormant, np.uint32(plans[i]))) << np.uint64(i)
    while waking:
        at = np.uint64(trailing_zeros(waking))
        waking &= waking - np.uint64(1)
        wake(dormant, streams, np.uint32(plans[at]), turns[at])


@rule
def follow_plans(
    cells: np.ndarray, lattice: Lattice, turns: np.ndarray, plans: np.ndarray, start: int, stop: int
) -> int:
    """Make planned moves up to a turn that is out of bounds or whose plan fails. Say how many."""
    first = max(start, lattice.width + 1)  # No box reaches beyond the array.
    span = np.uint64(max(min(stop, len(cells) - lattice.width - 1) - first, 0))
    for i in range(len(turns)):
        cell, plan = np.uint32(turns[i]), plans[i]
        simple = np.uint64(cell - first) < span and is_agent(cells[cell])
        if not (simple and _holds(plan, cells, lattice, cell)):
            return i
        step_to(cells, cell, np.uint32(plan))
    return len(turns)


@rule
def _holds(plan: np.uint64, cells: np.ndarray, lattice: Lattice, cell: np.uint32) -> bool:
    """Whether the places that a plan depends on are as empty or taken as they were."""
    return plan >> _VACANT == vacant_in_box(cells, lattice, cell, np.uint8(plan >> _PLACES))
