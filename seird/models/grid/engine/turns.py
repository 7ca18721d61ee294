"""The rules of movement, applied to the cells in a queue by priority.

A band defers each turn that might meet one in another band, and each turn that might meet a
deferred one. The turns that it does take are independent of all those.
"""

import numpy as np

from seird.kernels.jit import fixed_kernel, rule
from seird.models.grid.engine.dormant import (
    NEVER,
    drop_woken,
    next_woken,
    none_woken,
    wake,
)
from seird.models.grid.engine.lattice import Lattice, has_box, neighbor_offsets, row_of
from seird.models.grid.engine.movers import DEFERRED
from seird.models.grid.engine.moves import carry_along, is_agent, step_to
from seird.models.grid.engine.plans import (
    BATCH,
    follow_plans,
    plan_first_tries,
    plan_second_tries,
    wake_targets,
)
from seird.models.grid.engine.state import FLIGHTS, INFECTED, RANDOM_MOVES, Grid
from seird.models.grid.engine.streams import Key, streams_for
from seird.models.grid.engine.turn_order import count_before, precedes, sort_turns
from seird.models.grid.engine.vacancies import empty_in_box, empty_neighbor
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
    any_dormant: bool,
    key: Key,
) -> None:
    """Sort the `count` turns in the queue, and let each agent move at random or flee.

    `deferred` counts, by row, the turns that are left for a later round. With `any_dormant`,
    `work.maps[0]` has further turns.
    """
    streams, width, cells = streams_for(key), lattice.width, grid.cells
    queue, plans, heap = work.queue, work.queue[count + 1 :], work.queue[2 * count + 1 :]
    sort_turns(streams, queue[:count], plans, work.found)
    queue[count] = NEVER
    dormant = none_woken(work.maps[0], start, (stop - start) * any_dormant, heap)
    to_plan = count if lattice.in_box[0] and not fleeing else 0
    plan_first_tries(lattice, streams, queue[:to_plan], plans)

    # Two turns that are this close can touch the same cell.
    reach = 2 * lattice.distance * width if stop - start < len(cells) else 0
    safe_start, safe_stop = start + reach, stop - reach  # No claim has come between these.
    stale = start, stop  # Where `grid.spare` has not been cleared for the marks.

    taken = planned = moves = 0
    carried = logged = 0  # Between these, spent places in the queue log moves for `carry_along`.
    while True:
        done = taken == count and next_woken(dormant) == NEVER
        if done or (taken < to_plan and not logged == taken < planned):
            moves += carry_along(grid, queue[carried:logged], plans[carried:])
            carried = logged = taken
        if done:
            break
        if taken < to_plan:
            if taken >= planned:
                planned = min(taken + BATCH, count)
                batch = queue[taken:planned], plans[taken:planned]
                plan_second_tries(grid, lattice, streams, *batch)
                if any_dormant:
                    wake_targets(dormant, streams, *batch)
            turns = queue[taken:planned]
            turns = turns[: count_before(turns, next_woken(dormant))]
            taken += follow_plans(cells, lattice, turns, plans[taken:], safe_start, safe_stop)
            logged = taken
            if taken == planned:
                continue
        turn, woken = queue[np.uint64(taken)], next_woken(dormant)
        if woken != NEVER and (turn == NEVER or precedes(streams, woken, turn)):
            turn = woken
            drop_woken(dormant, streams)
            moves += carry_along(grid, queue[carried:logged], plans[carried:])
            carried = logged = taken - 1  # It has no place of its own.
        else:
            taken += 1
        cell = np.uint32(turn)

        if not safe_start <= cell < safe_stop:
            around = neighbor_offsets(lattice, cell, work.offsets)
            stale = _clear_up_to(grid.spare, stale, safe_start + reach, safe_stop - reach)
            if not start + reach <= cell < stop - reach or _is_claimed(grid.spare, cell, around):
                _claim(grid.spare, cell, around, start, stop)
                for offset in around:
                    wake(dormant, streams, np.uint32(cell + offset), turn)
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
        if has_box(lattice, cell):
            target = empty_in_box(cells, lattice, streams, cell)
        else:
            around = neighbor_offsets(lattice, cell, work.offsets)
            target = empty_neighbor(cells, streams, cell, around, work.found)
        step_to(cells, cell, target)
        queue[np.uint64(logged)], plans[np.uint64(logged)] = turn, target
        logged += 1
        wake(dormant, streams, target, turn)
    work.tally[FLIGHTS if fleeing else RANDOM_MOVES] += moves


@rule
def sees_infected(cells: np.ndarray, cell: np.uint32, around: np.ndarray) -> bool:
    seen = 0
    for offset in around:
        seen |= cells[np.uint32(cell + offset)]
    return seen & INFECTED != 0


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
