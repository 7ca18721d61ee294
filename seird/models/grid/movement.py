"""Random movement and flight: the cells that may move take their turns, by priority.

A band puts off each turn that might depend on what happens in another band, and each turn that
might depend on one that was put off. A later round, whose bands lie elsewhere, takes them up.
"""

from typing import NamedTuple

import numpy as np

from seird.kernels.lean import kernel, rule
from seird.models.grid.dice import (
    FLIGHT,
    Dice,
    byte_limit,
    dice_for,
    draw,
    further_draw,
    leading_bytes,
)
from seird.models.grid.lattice import Lattice, neighbor_offsets
from seird.models.grid.order import sort_turns, turn_of
from seird.models.grid.scan import CHUNK, marked_cells
from seird.models.grid.state import (
    DECEASED,
    EMPTY,
    FLIGHTS,
    INFECTED,
    LIVING,
    RANDOM_MOVES,
    Grid,
)
from seird.models.grid.workspace import Workspace

# Marks in `grid.spare`. The next bits say, one per round, that a turn put off may touch the cell.
PUT_OFF = 1
FIRST_TRY, SECOND_TRY = range(2)


class Movement(NamedTuple):
    phase: int  # RANDOM_MOVEMENT or FLIGHT.
    probability: float  # Of a random move.
    visits_cells: bool  # As Utopia does, in place of agents.


@kernel
def move_band(
    work: Workspace,
    start: int,
    stop: int,
    round_: int,
    put_off: np.ndarray,
    grid: Grid,
    lattice: Lattice,
    movement: Movement,
    seed: int,
    time: int,
) -> None:
    """Take the turns of a band. `put_off` counts, by row, those that are left for later."""
    dice = dice_for(seed, time, movement.phase)
    if round_ == 0:
        count = queue_movers(work, start, stop, grid, lattice, movement, dice)
    else:
        count = queue_put_off(work, start, stop, grid.spare, put_off, lattice.width, dice)
    turns = work.queue[:count]
    sort_turns(dice, turns, work.queue[count:], work.found)

    # Two turns can meet at a cell if they are this close.
    reach = 2 * lattice.distance * lattice.width if stop - start < len(grid.cells) else 0
    calm_start, calm_stop = start + reach, stop - reach
    claimed = np.uint8(2 << round_)
    moves = 0
    for turn in turns:
        cell = np.uint32(turn)
        around = neighbor_offsets(lattice, cell, work.offsets)
        if not calm_start <= cell < calm_stop and (
            not start + reach <= cell < stop - reach
            or is_claimed(grid.spare, cell, around, claimed)
        ):
            claim(grid.spare, cell, around, claimed, start, stop)
            row = cell // lattice.width
            put_off[row] += 1
            if cell - start < stop - cell:
                calm_start = max(calm_start, (row + 1) * lattice.width + reach)
            else:
                calm_stop = min(calm_stop, row * lattice.width - reach)
        elif wants_to_move(grid.cells, movement, cell, around):
            moves += step_aside(grid, dice, cell, around)
    work.tally[FLIGHTS if movement.phase == FLIGHT else RANDOM_MOVES] += moves


@rule
def wants_to_move(
    cells: np.ndarray, movement: Movement, cell: np.uint32, around: np.ndarray
) -> bool:
    if movement.phase != FLIGHT:
        return cells[cell] & (LIVING | DECEASED) != 0
    seen = 0
    for offset in around:
        seen |= cells[np.uint32(cell + offset)]
    return seen & INFECTED != 0


@rule
def step_aside(grid: Grid, dice: Dice, cell: np.uint32, around: np.ndarray) -> bool:
    """Move what is in a cell to a uniformly chosen empty neighbour, if there is one."""
    offset = empty_neighbor(grid.cells, dice, cell, around)
    if not offset:
        return False
    target = np.uint32(cell + offset)
    grid.cells[target], grid.cells[cell] = grid.cells[cell], EMPTY
    if len(grid.history):
        grid.history[target] = grid.history[cell]
    if len(grid.p_transmit) > 1:
        grid.p_transmit[target] = grid.p_transmit[cell]
    return True


@rule
def empty_neighbor(cells: np.ndarray, dice: Dice, cell: np.uint32, around: np.ndarray) -> int:
    """Its offset, or 0. Trying any neighbour first favours none, and mostly saves the search."""
    if not len(around):
        return 0
    offset = around[np.uint32(further_draw(dice, cell, FIRST_TRY) * len(around))]
    if cells[np.uint32(cell + offset)] == EMPTY:
        return offset
    vacancies = 0
    for offset in around:
        vacancies += cells[np.uint32(cell + offset)] == EMPTY
    to_pass = int(further_draw(dice, cell, SECOND_TRY) * vacancies)
    chosen = 0
    for offset in around:
        vacant = cells[np.uint32(cell + offset)] == EMPTY
        chosen |= offset * (vacant & (to_pass == 0))
        to_pass -= vacant
    return chosen


@rule
def is_claimed(marks: np.ndarray, cell: np.uint32, around: np.ndarray, claimed: np.uint8) -> bool:
    seen = marks[cell]
    for offset in around:
        seen |= marks[np.uint32(cell + offset)]
    return seen & claimed != 0


@rule
def claim(
    marks: np.ndarray, cell: np.uint32, around: np.ndarray, claimed: np.uint8, start: int, stop: int
) -> None:
    marks[cell] |= PUT_OFF | claimed
    for offset in around:
        if start <= cell + offset < stop:
            marks[np.uint32(cell + offset)] |= claimed


@rule
def queue_movers(
    work: Workspace,
    start: int,
    stop: int,
    grid: Grid,
    lattice: Lattice,
    movement: Movement,
    dice: Dice,
) -> int:
    count = 0
    limit = byte_limit(movement.probability)
    for low in range(start, stop, CHUNK):
        high = min(low + CHUNK, stop)
        cells, spare, marks = grid.cells[low:high], grid.spare[low:high], work.marks
        for i in range(len(cells)):
            spare[i] = 0
        leading = leading_bytes(dice, low, high, work.random)
        everywhere = movement.visits_cells
        fleeing = movement.phase == FLIGHT
        for i in range(len(cells)):
            marks[i] = (everywhere | (cells[i] & LIVING != 0)) & (fleeing | (leading[i] <= limit))
        for cell in marked_cells(marks, low, high, work.found):
            if (
                fleeing
                or leading[np.uint32(cell - low)] < limit
                or draw(dice, cell) < movement.probability
            ):
                work.queue[np.uint32(count)] = turn_of(dice, cell)
                count += 1
    return count


@rule
def queue_put_off(
    work: Workspace,
    start: int,
    stop: int,
    spare: np.ndarray,
    put_off: np.ndarray,
    width: int,
    dice: Dice,
) -> int:
    count = 0
    for row in range(start // width, stop // width):
        if not put_off[row]:
            continue
        put_off[row] = 0
        for low in range(row * width, (row + 1) * width, CHUNK):
            high = min(low + CHUNK, (row + 1) * width)
            marks = spare[low:high]
            for i in range(len(marks)):
                work.marks[i] = marks[i] & PUT_OFF
                marks[i] &= ~PUT_OFF
            for cell in marked_cells(work.marks, low, high, work.found):
                work.queue[count] = turn_of(dice, cell)
                count += 1
    return count
