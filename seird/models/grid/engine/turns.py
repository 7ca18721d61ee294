"""The rules of movement, applied to the cells in a queue by priority.

A band defers each turn that might meet one in another band, and each turn that might meet a
deferred one. The turns that it does take are independent of all those.
"""

import numpy as np

from seird.kernels.jit import fixed_kernel, rule
from seird.kernels.word_rules import halves, joined
from seird.models.grid.engine.lattice import Lattice, neighbor_offsets, row_of
from seird.models.grid.engine.movers import DEFERRED
from seird.models.grid.engine.state import (
    DECEASED,
    EMPTY,
    FLIGHTS,
    INFECTED,
    LIVING,
    RANDOM_MOVES,
    Grid,
)
from seird.models.grid.engine.streams import Key, streams_for
from seird.models.grid.engine.turn_order import sort_turns
from seird.models.grid.engine.vacancies import (
    BATCH,
    draw_first_try,
    empty_in_box,
    empty_neighbor,
    plan_holds,
    plan_moves,
)
from seird.models.grid.engine.workspace import Workspace

_CLAIMED = DEFERRED << 1


@fixed_kernel
def take_turns(
    work: Workspace,
    start: int,
    stop: int,
    count: int,
    deferred: np.ndarray,
    grid: Grid,
    lattice: Lattice,
    fleeing: bool,
    key: Key,
) -> None:
    """Sort the `count` turns in the queue, and let each agent move at random or flee.

    `deferred` counts, by row, the turns that are left for a later round.
    """
    streams, width, cells = streams_for(key), lattice.width, grid.cells
    queue = work.queue
    sort_turns(streams, queue[:count], queue[count:], work.found)
    for turn in range(count):
        cell = np.uint32(queue[turn])
        queue[turn] = joined(cell, draw_first_try(lattice, streams, cell))

    # Two turns that are this close can touch the same cell.
    reach = 2 * lattice.distance * width if stop - start < len(cells) else 0
    safe_start, safe_stop = start + reach, stop - reach  # No claim has come between these.
    stale = start, stop  # Where `grid.spare` has not been cleared for the marks.

    turn = moves = planned = 0
    while turn < count:
        if not fleeing:
            if turn == planned:
                planned = min(turn + BATCH, count)
                plan_moves(work, grid, lattice, streams, queue[turn:planned])
            plans = work.words[turn % BATCH :]
            taken, moved = follow_plans(
                grid, lattice, queue[turn:planned], plans, safe_start, safe_stop
            )
            turn, moves = turn + taken, moves + moved
            if turn == planned:
                continue
        cell, first_try = halves(queue[np.uint64(turn)])
        turn += 1

        if not safe_start <= cell < safe_stop:
            around = neighbor_offsets(lattice, cell, work.offsets)
            stale = _clear_up_to(grid.spare, stale, safe_start + reach, safe_stop - reach)
            if not start + reach <= cell < stop - reach or _is_claimed(grid.spare, cell, around):
                _claim(grid.spare, cell, around, start, stop)
                row = row_of(lattice, cell)
                deferred[row] += 1
                if cell - start < stop - cell:
                    safe_start = max(safe_start, (row + 1) * width + reach)
                else:
                    safe_stop = min(safe_stop, row * width - reach)
                continue
        if fleeing:
            if not sees_infected(cells, cell, neighbor_offsets(lattice, cell, work.offsets)):
                continue
        elif not is_agent(cells[cell]):
            continue
        if np.uint8(first_try):
            target = empty_in_box(cells, lattice, streams, cell, first_try)
        else:
            around = neighbor_offsets(lattice, cell, work.offsets)
            target = empty_neighbor(cells, streams, cell, around, work.found)
        moves += step_to(grid, cell, target)
    work.tally[FLIGHTS if fleeing else RANDOM_MOVES] += moves


@rule
def follow_plans(
    grid: Grid, lattice: Lattice, turns: np.ndarray, plans: np.ndarray, start: int, stop: int
) -> tuple[int, int]:
    """Make planned moves, up to a turn that is outside the bounds or whose plan fails.

    Returns the number of turns taken, and of moves among them.
    """
    moves, span = 0, np.uint64(max(stop - start, 0))
    for i in range(len(turns)):
        cell, plan = np.uint32(turns[i]), plans[i]
        simple = np.uint64(cell - start) < span and is_agent(grid.cells[cell])
        if not (simple and plan_holds(plan, grid.cells, lattice, cell)):
            return i, moves
        moves += step_to(grid, cell, np.uint32(plan))
    return len(turns), moves


@rule
def is_agent(state: np.uint8) -> bool:
    """Whether a cell holds an agent, living or dead.

    Only under Utopia's rules does anything but a living agent get a turn.
    """
    return state & (LIVING | DECEASED) != 0


@rule
def sees_infected(cells: np.ndarray, cell: np.uint32, around: np.ndarray) -> bool:
    seen = 0
    for offset in around:
        seen |= cells[np.uint32(cell + offset)]
    return seen & INFECTED != 0


@rule
def step_to(grid: Grid, cell: np.uint32, target: np.uint32) -> bool:
    """Move an agent with all its properties, and say whether it has gone anywhere."""
    cells, _, history, p_transmit = grid
    state = cells[cell]
    cells[cell] = EMPTY
    cells[target] = state
    if len(history) and history.shape[1] == 1:
        history.flat[target] = history.flat[cell]
    elif len(history):
        for column in range(3):
            history[target, column] = history[cell, column]
    if len(p_transmit) > 1:
        p_transmit[target] = p_transmit[cell]
    return target != cell


@rule
def _clear_up_to(marks: np.ndarray, stale: tuple[int, int], low: int, high: int) -> tuple[int, int]:
    """Clear the part of the `stale` range outside `low` to `high`, and return what stays stale."""
    low = min(max(low, stale[0]), stale[1])
    high = max(min(high, stale[1]), low)
    for part in (marks[stale[0] : low], marks[high : stale[1]]):
        for i in range(len(part)):
            part[i] = 0
    return low, high


@rule
def _is_claimed(marks: np.ndarray, cell: np.uint32, around: np.ndarray) -> bool:
    seen = marks[cell]
    for offset in around:
        seen |= marks[np.uint32(cell + offset)]
    return seen & _CLAIMED != 0


@rule
def _claim(marks: np.ndarray, cell: np.uint32, around: np.ndarray, start: int, stop: int) -> None:
    """Defer a turn, and mark the cells of this band that it may touch."""
    marks[cell] |= DEFERRED | _CLAIMED
    for offset in around:
        if start <= cell + offset < stop:
            marks[np.uint32(cell + offset)] |= _CLAIMED
