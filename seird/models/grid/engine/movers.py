"""Finding the agents who may move. Each kernel queues their turns, unsorted, and says how many."""

import numpy as np

from seird.kernels.jit import fixed_kernel
from seird.kernels.word_rules import words_for
from seird.kernels.words import ALL_BITS, LANES, lanes_with, trailing_zeros
from seird.models.grid.engine.bitmaps import (
    clear_last_word,
    dilate,
    list_cells,
    list_marked,
    map_kinds,
    pack_marks,
)
from seird.models.grid.engine.lattice import CHUNK, Lattice
from seird.models.grid.engine.state import AGENTS, INFECTED, LIVING, Grid, is_any
from seird.models.grid.engine.streams import (
    Key,
    draw,
    draw_leading_bytes,
    streams_for,
)
from seird.models.grid.engine.turn_order import enqueue
from seird.models.grid.engine.workspace import Workspace

DEFERRED = 1  # A mark in `grid.spare`.
# The marks of a cell whose draw may be low enough, and whose leading byte does not decide that.
_DRAWN, _IN_DOUBT = 0x80, 0x40


@fixed_kernel
def queue_by_chance(
    work: Workspace,
    start: int,
    stop: int,
    cells: np.ndarray,
    probability: float,
    any_cell: bool,
    awake: int,
    key: Key,
) -> int:
    """Give a turn to each living agent with a probability, or to each cell if `any_cell` is set.

    Turns without an agent lie dormant in `work.maps[0]`, but for `awake` words at either end.
    """
    streams, limit = streams_for(key), np.uint8(min(probability * 256, 255))
    count, first_dormant, last_dormant = 0, awake, words_for(stop - start) - awake
    for low in range(start, stop, CHUNK):
        states = cells[low : min(low + CHUNK, stop)]
        leading = work.bytes[draw_leading_bytes(streams, low, low + len(states), work.words) :]
        for i in range(len(states)):
            mark = np.uint8((leading[i] <= limit) * _DRAWN | (leading[i] == limit) * _IN_DOUBT)
            work.marks[i] = mark if any_cell | is_any(states[i], LIVING) else 0
        clear_last_word(work, len(states))
        movers, first = work.bitmap[: words_for(len(states))], (low - start) // LANES
        for i in range(len(movers)):
            drawn = lanes_with(work.marks, i * LANES, _DRAWN)
            in_doubt = lanes_with(work.marks, i * LANES, _IN_DOUBT)
            while in_doubt:
                lane = trailing_zeros(in_doubt)
                stays = draw(streams, np.uint32(low + i * LANES + lane)) >= probability
                drawn ^= np.uint64(stays) << np.uint64(lane)
                in_doubt &= in_doubt - np.uint64(1)
            movers[i] = drawn
        for i in range(len(movers) * any_cell):
            drawn = movers[i]
            if first_dormant <= first + i < last_dormant:
                movers[i] &= lanes_with(states, i * LANES, AGENTS)
            work.maps[0, first + i] = drawn ^ movers[i]
        found = work.found[: list_cells(work, movers, low)]
        count += enqueue(streams, found, work.queue[count:])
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
        found = work.found[: list_cells(work, agents, low)]
        count += enqueue(streams, found, work.queue[count:])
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
            found = work.found[: list_marked(work, low, high)]
            count += enqueue(streams, found, work.queue[count:])
    return count
