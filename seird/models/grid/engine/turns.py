"""The rules of movement, applied to the cells in a queue by priority.

A band puts off each turn that might meet one in another band, and each turn that might meet one
which was put off. The turns that it does take are independent of all those.
"""

import numpy as np

from seird.kernels.hints import int64, prefetch
from seird.kernels.jit import fixed_kernel, rule
from seird.models.grid.engine.dice import Dice, Key, dice_for, further_draw
from seird.models.grid.engine.lattice import Lattice, neighbor_offsets
from seird.models.grid.engine.movers import PUT_OFF
from seird.models.grid.engine.order import sort_turns
from seird.models.grid.engine.state import (
    DECEASED,
    EMPTY,
    FLIGHTS,
    INFECTED,
    LIVING,
    RANDOM_MOVES,
    Grid,
)
from seird.models.grid.engine.workspace import Workspace

_FIRST_TRY, _SECOND_TRY = range(2)
_BATCH = 64  # Agents' properties follow them in batches, once they have arrived in the cache.
_LOOK_AHEAD = 8


@fixed_kernel
def take_turns(
    work: Workspace,
    start: int,
    stop: int,
    count: int,
    round_: int,
    put_off: np.ndarray,
    grid: Grid,
    lattice: Lattice,
    fleeing: bool,
    key: Key,
) -> None:
    """`put_off` counts, by row, the turns that are left for a later round."""
    dice, width, cells = dice_for(key), lattice.width, grid.cells
    sort_turns(dice, work.queue[:count], room=work.queue[count:], buckets=work.found)

    # Two turns that are this close can touch the same cell.
    reach = 2 * lattice.distance * width if stop - start < len(cells) else 0
    calm_start, calm_stop = start + reach, stop - reach  # No claim has come between these.
    claimed = np.uint8(PUT_OFF << (round_ + 1))  # Each round has a mark of its own.
    if reach and round_ == 0:
        marks = grid.spare[start:stop]
        for i in range(len(marks)):
            marks[i] = 0

    for first in range(0, count, _BATCH):
        moves = 0
        for turn in range(first, min(first + _BATCH, count)):
            coming = work.queue[np.uint64(min(turn + _LOOK_AHEAD, count - 1))]
            _prefetch_around(cells, lattice, np.uint32(coming))
            cell = np.uint32(work.queue[np.uint64(turn)])
            around = neighbor_offsets(lattice, cell, work.offsets)
            if not calm_start <= cell < calm_stop and (
                not start + reach <= cell < stop - reach
                or _is_claimed(grid.spare, cell, around, claimed)
            ):
                _claim(grid.spare, cell, around, claimed, start, stop)
                row = int64(cell) // width
                put_off[row] += 1
                if cell - start < stop - cell:
                    calm_start = max(calm_start, (row + 1) * width + reach)
                else:
                    calm_stop = min(calm_stop, row * width - reach)
            elif sees_infected(cells, cell, around) if fleeing else is_agent(cells[cell]):
                target = empty_neighbor(cells, dice, cell, around)
                moves += step_to(grid, cell, target, work.found, moves)
        carry_along(grid, work.found, moves)
        work.tally[FLIGHTS if fleeing else RANDOM_MOVES] += moves


@rule
def is_agent(state: np.uint8) -> bool:
    """Only under Utopia's rules does anything but a living agent get a turn."""
    return state & (LIVING | DECEASED) != 0


@rule
def sees_infected(cells: np.ndarray, cell: np.uint32, around: np.ndarray) -> bool:
    seen = 0
    for offset in around:
        seen |= cells[np.uint32(cell + offset)]
    return seen & INFECTED != 0


@rule
def empty_neighbor(cells: np.ndarray, dice: Dice, cell: np.uint32, around: np.ndarray) -> np.uint32:
    """A uniformly chosen one, or the cell itself if there is none."""
    if not len(around):
        return cell
    # Trying any neighbour first favours none, and mostly saves the search.
    target = np.uint32(cell + around[np.uint32(further_draw(dice, cell, _FIRST_TRY) * len(around))])
    if cells[target] == EMPTY:
        return target
    vacancies = 0
    for offset in around:
        vacancies += cells[np.uint32(cell + offset)] == EMPTY
    to_pass = int(further_draw(dice, cell, _SECOND_TRY) * vacancies)
    chosen = 0
    for offset in around:
        vacant = cells[np.uint32(cell + offset)] == EMPTY
        chosen |= offset * (vacant & (to_pass == 0))
        to_pass -= vacant
    return np.uint32(cell + chosen)


@rule
def step_to(grid: Grid, cell: np.uint32, target: np.uint32, log: np.ndarray, entry: int) -> bool:
    """Move a cell's state, note that in the log, and say whether it has gone anywhere."""
    state = grid.cells[cell]
    grid.cells[cell] = EMPTY
    grid.cells[target] = state
    log[np.uint64(2 * entry)], log[np.uint64(2 * entry + 1)] = cell, target
    if len(grid.history):
        prefetch(grid.history, cell)
        prefetch(grid.history, target)
    return target != cell


@rule
def carry_along(grid: Grid, log: np.ndarray, entries: int) -> None:
    """Let the agents' other properties follow the moves in the log."""
    for entry in range(entries):
        cell, target = log[2 * entry], log[2 * entry + 1]
        if len(grid.history):
            grid.history[target] = grid.history[cell]
        if len(grid.p_transmit) > 1:
            grid.p_transmit[target] = grid.p_transmit[cell]


@rule
def _prefetch_around(cells: np.ndarray, lattice: Lattice, cell: np.uint32) -> None:
    prefetch(lattice.place, cell)
    prefetch(cells, cell - lattice.width)
    prefetch(cells, cell)
    prefetch(cells, cell + lattice.width)


@rule
def _is_claimed(marks: np.ndarray, cell: np.uint32, around: np.ndarray, claimed: np.uint8) -> bool:
    seen = marks[cell]
    for offset in around:
        seen |= marks[np.uint32(cell + offset)]
    return seen & claimed != 0


@rule
def _claim(
    marks: np.ndarray, cell: np.uint32, around: np.ndarray, claimed: np.uint8, start: int, stop: int
) -> None:
    """Put a turn off, and mark the cells of this band that it may touch."""
    marks[cell] |= PUT_OFF | claimed
    for offset in around:
        if start <= cell + offset < stop:
            marks[np.uint32(cell + offset)] |= claimed
