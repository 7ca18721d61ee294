"""Who may move. Each kernel puts their turns in the queue, unsorted, and says how many."""

import numpy as np

from seird.kernels.jit import fixed_kernel, rule
from seird.models.grid.engine.dice import Dice, Key, byte_limit, dice_for, draw, leading_bytes
from seird.models.grid.engine.lattice import Lattice, look_around
from seird.models.grid.engine.order import turn_of
from seird.models.grid.engine.scan import CHUNK, marked_cells
from seird.models.grid.engine.state import INFECTED, LIVING, Grid, is_any
from seird.models.grid.engine.workspace import Workspace

PUT_OFF = 1  # A mark in `grid.spare`.


@fixed_kernel
def queue_by_chance(
    work: Workspace,
    start: int,
    stop: int,
    cells: np.ndarray,
    probability: float,
    any_cell: bool,
    key: Key,
) -> int:
    """Each living agent, or each cell, with a probability."""
    dice, limit = dice_for(key), byte_limit(probability)
    count = 0
    for low in range(start, stop, CHUNK):
        high = min(low + CHUNK, stop)
        states, leading = cells[low:high], leading_bytes(dice, low, high, work.random)
        for i in range(len(states)):
            work.marks[i] = (any_cell | is_any(states[i], LIVING)) & (leading[i] <= limit)
        for cell in marked_cells(work.marks, low, high, work.found):
            if leading[np.uint32(cell - low)] < limit or draw(dice, cell) < probability:
                count = _enqueue(work.queue, count, dice, cell)
    return count


@fixed_kernel
def queue_near_infected(
    work: Workspace, start: int, stop: int, grid: Grid, lattice: Lattice, key: Key
) -> int:
    """The living agents within two steps of an infected one, who may flee and so come closer."""
    dice, count = dice_for(key), 0
    for low in range(start, stop, CHUNK):
        look_around(lattice, grid.cells, low, min(low + CHUNK, stop), grid.spare[low:])
    # What is seen in another band may be out of date, so all agents along the border count.
    border = lattice.distance * lattice.width
    for low in range(start, stop, CHUNK):
        high = min(low + CHUNK, stop)
        states, near, marks = grid.cells[low:high], grid.spare[low:high], work.marks
        look_around(lattice, grid.spare, low, high, marks)
        for i in range(min(high, start + border) - low):
            marks[i] = INFECTED
        for i in range(max(low, stop - border) - low, len(states)):
            marks[i] = INFECTED
        for i in range(len(states)):
            marks[i] = is_any(states[i], LIVING) & is_any(marks[i] | near[i], INFECTED)
        for cell in marked_cells(marks, low, high, work.found):
            count = _enqueue(work.queue, count, dice, cell)
    return count


@fixed_kernel
def queue_put_off(
    work: Workspace,
    start: int,
    stop: int,
    marks: np.ndarray,
    per_row: np.ndarray,
    width: int,
    key: Key,
) -> int:
    """The cells whose turn an earlier round has put off."""
    dice, count = dice_for(key), 0
    for row in range(start // width, stop // width):
        if not per_row[row]:
            continue
        per_row[row] = 0
        for low in range(row * width, (row + 1) * width, CHUNK):
            high = min(low + CHUNK, (row + 1) * width)
            chunk = marks[low:high]
            for i in range(len(chunk)):
                work.marks[i] = chunk[i] & PUT_OFF
                chunk[i] &= 0xFF ^ PUT_OFF
            for cell in marked_cells(work.marks, low, high, work.found):
                count = _enqueue(work.queue, count, dice, cell)
    return count


@rule
def _enqueue(queue: np.ndarray, count: int, dice: Dice, cell: np.uint32) -> int:
    queue[np.uint64(count)] = turn_of(dice, cell)
    return count + 1
