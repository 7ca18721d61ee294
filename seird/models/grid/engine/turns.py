"""The rules of movement, applied to the cells in a queue by priority.

A band puts off each turn that might meet one in another band, and each turn that might meet one
which was put off. The turns that it does take are independent of all those.
"""

import numpy as np

from seird.kernels.hints import int64, prefetch
from seird.kernels.jit import fixed_kernel, rule
from seird.kernels.words import halves, joined
from seird.models.grid.engine.dice import Dice, Key, dice_for, further_draw
from seird.models.grid.engine.lattice import EDGE, Lattice, is_inner, neighbor_offsets, row_of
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
_LOOK_AHEAD = 24  # The queue has that much to spare.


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
    queue = work.queue
    sort_turns(dice, queue[:count], queue[count:], work.found)
    _foresee_first_tries(lattice, dice, queue[:count])

    # Two turns that are this close can touch the same cell.
    reach = 2 * lattice.distance * width if stop - start < len(cells) else 0
    calm_start, calm_stop = start + reach, stop - reach  # No claim has come between these.
    claimed = np.uint8(PUT_OFF << (round_ + 1))  # Each round has a mark of its own.
    if reach and round_ == 0:
        marks = grid.spare[start:stop]
        for i in range(len(marks)):
            marks[i] = 0

    turn = moves = 0  # The log of moves takes the place of the turns that are past.
    while turn < count:
        cell, target = _first_try_of(queue, turn, cells, lattice)
        calm = np.uint64(0 if fleeing else max(calm_stop - calm_start, 0))
        # Most turns are that simple, and a loop of their own keeps all it needs in registers.
        while (
            cells[target] == EMPTY
            and np.uint64(cell - calm_start) < calm
            and is_agent(cells[cell])
            and turn + 1 < count
        ):
            step_to(cells, cell, target, queue, moves)
            turn, moves = turn + 1, moves + 1
            cell, target = _first_try_of(queue, turn, cells, lattice)

        around = neighbor_offsets(lattice, cell, work.offsets)
        if not calm_start <= cell < calm_stop and (
            not start + reach <= cell < stop - reach
            or _is_claimed(grid.spare, cell, around, claimed)
        ):
            _claim(grid.spare, cell, around, claimed, start, stop)
            row = row_of(lattice, cell)
            put_off[row] += 1
            if cell - start < stop - cell:
                calm_start = max(calm_start, (row + 1) * width + reach)
            else:
                calm_stop = min(calm_stop, row * width - reach)
        elif sees_infected(cells, cell, around) if fleeing else is_agent(cells[cell]):
            target = empty_neighbor(cells, dice, cell, around, target, work.found)
            moves += step_to(cells, cell, target, queue, moves)
        turn += 1
    carry_along(grid, queue, moves)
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
def first_try(dice: Dice, cell: np.uint32, num_neighbors: int) -> np.uint32:
    """Trying any neighbour first favours none, and mostly saves the search for an empty one."""
    return np.uint32(further_draw(dice, cell, _FIRST_TRY) * num_neighbors)


@rule
def _foresee_first_tries(lattice: Lattice, dice: Dice, turns: np.ndarray) -> None:
    """In vectors, and before any branch waits for them. At the edge, the cell itself stands in."""
    neighbors = lattice.offsets.shape[1]
    for i in range(len(turns)):
        cell = np.uint32(turns[i])
        place = row_of(lattice, cell) & 1 if is_inner(lattice, cell) else EDGE
        turns[i] = joined(cell, np.uint32(place * neighbors + first_try(dice, cell, neighbors)))


@rule
def _first_try_of(
    queue: np.ndarray, turn: int, cells: np.ndarray, lattice: Lattice
) -> tuple[np.uint32, np.uint32]:
    """The cell of a turn, and the neighbour that was foreseen."""
    coming = np.uint32(queue[np.uint64(turn + _LOOK_AHEAD)])
    prefetch(cells, coming - lattice.width)
    prefetch(cells, coming)
    prefetch(cells, coming + lattice.width)
    cell, choice = halves(queue[np.uint64(turn)])
    return cell, np.uint32(cell + lattice.offsets.flat[choice])


@rule
def empty_neighbor(
    cells: np.ndarray,
    dice: Dice,
    cell: np.uint32,
    around: np.ndarray,
    target: np.uint32,
    room: np.ndarray,
) -> np.uint32:
    """A uniformly chosen one, or the cell itself if there is none. `target` is the first try."""
    if not len(around):
        return cell
    if target == cell:
        target = np.uint32(cell + around[first_try(dice, cell, len(around))])
    if cells[target] == EMPTY:
        return target
    vacancies = np.uint64(0)
    for offset in around:
        room[vacancies] = np.uint32(cell + offset)
        vacancies += np.uint64(cells[np.uint32(cell + offset)] == EMPTY)
    room[vacancies] = cell
    chosen = np.uint32(further_draw(dice, cell, _SECOND_TRY) * int64(vacancies))
    return room[chosen]


@rule
def step_to(
    cells: np.ndarray, cell: np.uint32, target: np.uint32, log: np.ndarray, entry: int
) -> bool:
    """Move a cell's state, note that in the log, and say whether it has gone anywhere."""
    log[np.uint64(entry)] = joined(cell, target)
    state = cells[cell]
    cells[cell] = EMPTY
    cells[target] = state
    return target != cell


@rule
def carry_along(grid: Grid, log: np.ndarray, moves: int) -> None:
    """Let the agents' other properties follow. In a loop of its own, many cache misses overlap."""
    history, p_transmit = grid.history, grid.p_transmit
    words, length = history.flat, history.shape[1]
    for i in range(moves if len(history) and length == 1 else 0):
        cell, target = halves(log[i])
        words[target] = words[cell]
    for i in range(moves if len(history) and length > 1 else 0):
        cell, target = halves(log[i])
        for column in range(3):
            history[target, column] = history[cell, column]
    for i in range(moves if len(p_transmit) > 1 else 0):
        cell, target = halves(log[i])
        p_transmit[target] = p_transmit[cell]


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
