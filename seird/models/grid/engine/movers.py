"""Finding the agents who may move. Each kernel queues their turns, unsorted, and says how many."""

import numpy as np

from seird.kernels.jit import fixed_kernel, rule
from seird.kernels.words import ALL_BITS, LANES, lanes_with, trailing_zeros
from seird.models.grid.engine.bitmaps import dilate, list_cells, list_marked, map_kinds, pack_marks
from seird.models.grid.engine.lattice import CHUNK, Lattice
from seird.models.grid.engine.state import INFECTED, LIVING, Grid, is_any
from seird.models.grid.engine.streams import (
    Key,
    Streams,
    draw,
    draw_leading_bytes,
    streams_for,
)
from seird.models.grid.engine.turn_order import turn_of
from seird.models.grid.engine.workspace import Workspace

DEFERRED = 1  # A mark in `grid.spare`.
_IN_DOUBT = 2  # The mark of a cell whose leading byte does not decide its draw.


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
    """Queue each living agent with a probability, or each cell if `any_cell` is set."""
    streams, limit = streams_for(key), np.uint8(min(probability * 256, 255))
    count = 0
    for low in range(start, stop, CHUNK):
        states = cells[low : min(low + CHUNK, stop)]
        leading = work.bytes[draw_leading_bytes(streams, low, low + len(states), work.words) :]
        for i in range(len(states)):
            mark = np.uint8((leading[i] <= limit) | (leading[i] == limit) * _IN_DOUBT)
            work.marks[i] = mark if any_cell | is_any(states[i], LIVING) else 0
        movers = work.bitmap[: pack_marks(work, len(states))]
        for i in range(len(movers)):
            in_doubt = lanes_with(work.marks, i * LANES, _IN_DOUBT)
            while in_doubt:
                lane = trailing_zeros(in_doubt)
                stays = draw(streams, np.uint32(low + i * LANES + lane)) >= probability
                movers[i] ^= np.uint64(stays) << np.uint64(lane)
                in_doubt &= in_doubt - np.uint64(1)
        found = work.found[: list_cells(movers, low, work.found)]
        count += _enqueue(found, streams, work.queue[count:])
    return count


@fixed_kernel
def queue_near_infected(
    work: Workspace, start: int, stop: int, grid: Grid, lattice: Lattice, key: Key
) -> int:
    """Queue the living within two steps of an infected agent, who may flee and so come closer."""
    streams, count = streams_for(key), 0
    infected, near = work.maps[0], work.maps[1]
    map_kinds(lattice, grid.cells, INFECTED, start, stop, infected)
    # What is near in another band is not known, so all agents along the border count.
    for i in range(len(near)):
        near[i] = ALL_BITS
    for low in range(start, stop, CHUNK):
        whole_words = (min(low + CHUNK, stop) - low) // LANES
        chunk = near[lattice.margin + (low - start) // LANES :]
        dilate(lattice, infected, start, low, chunk[:whole_words])
    for low in range(start, stop, CHUNK):
        states = grid.cells[low : min(low + CHUNK, stop)]
        for i in range(len(states)):
            work.marks[i] = is_any(states[i], LIVING)
        agents, seen = work.bitmap[: pack_marks(work, len(states))], work.words
        dilate(lattice, near, start, low, seen[: len(agents)])
        chunk = near[lattice.margin + (low - start) // LANES :]
        for i in range(len(agents)):
            agents[i] &= chunk[i] | seen[i]
        found = work.found[: list_cells(agents, low, work.found)]
        count += _enqueue(found, streams, work.queue[count:])
    return count


@fixed_kernel
def queue_deferred(
    work: Workspace,
    start: int,
    stop: int,
    marks: np.ndarray,
    per_row: np.ndarray,
    width: int,
    key: Key,
) -> int:
    """Queue the cells whose turn an earlier round has deferred."""
    streams, count = streams_for(key), 0
    for row in range(start // width, stop // width):
        if not per_row[row]:
            continue
        per_row[row] = 0
        for low in range(row * width, (row + 1) * width, CHUNK):
            high = min(low + CHUNK, (row + 1) * width)
            chunk = marks[low:high]
            for i in range(len(chunk)):
                work.marks[i] = chunk[i] & DEFERRED
            count += _enqueue(
                work.found[: list_marked(work, low, high)], streams, work.queue[count:]
            )
    return count


@rule
def _enqueue(cells: np.ndarray, streams: Streams, queue: np.ndarray) -> int:
    for i in range(len(cells)):
        queue[i] = turn_of(streams, cells[i])
    return len(cells)
