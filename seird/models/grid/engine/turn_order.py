"""Sorting the turns of movers by their random priority, with a radix sort.

A turn is one word: the upper half of the priority, then the number of the cell.
"""

import numpy as np

from seird.kernels.jit import rule
from seird.kernels.words import leading_zeros
from seird.models.grid.engine.streams import Streams, draw_priorities, priority

_CELL_BITS = np.uint64(2**32 - 1)
_BLOCK = 32  # A vectorised pass shows that most blocks of turns are in order.
MAX_DIGIT_BITS = 11
NUM_BUCKETS = 2 << MAX_DIGIT_BITS


@rule
def turn_of(streams: Streams, cell: np.uint32) -> np.uint64:
    """Pack a cell and the upper half of its priority into one word."""
    return _packed(priority(streams, cell), cell)


@rule
def enqueue(streams: Streams, cells: np.ndarray, queue: np.ndarray) -> int:
    """Put the turns of these cells into a queue, and say how many."""
    draw_priorities(streams, cells, queue)
    for i in range(len(cells)):
        queue[i] = _packed(queue[i], cells[i])
    return len(cells)


@rule
def _packed(word: np.uint64, cell: np.uint32) -> np.uint64:
    return (word & ~_CELL_BITS) | np.uint64(cell)


@rule
def sort_turns(streams: Streams, turns: np.ndarray, room: np.ndarray, buckets: np.ndarray) -> None:
    """Sort turns in place by priority: two passes of a radix sort, then an insertion sort.

    The passes leave so few out of place that the insertion sort costs little.
    """
    digit_bits = min((71 - leading_zeros(np.uint64(len(turns)))) // 2, MAX_DIGIT_BITS)
    size = 1 << digit_bits
    high_shift, low_shift = np.uint64(64 - digit_bits), np.uint64(64 - 2 * digit_bits)
    digit = np.uint64(size - 1)
    high, low = buckets[:size], buckets[size:]
    for i in range(2 * size):
        buckets[i] = 0
    for turn in turns:
        high[turn >> high_shift] += 1
        low[(turn >> low_shift) & digit] += 1
    _distribute(turns, room[: len(turns)], low[:size], low_shift)
    _distribute(room[: len(turns)], turns, high, high_shift)
    _insertion_sort(streams, turns)


@rule
def _distribute(turns: np.ndarray, into: np.ndarray, counts: np.ndarray, shift: np.uint64) -> None:
    position = 0
    for i in range(len(counts)):
        counts[i], position = position, position + counts[i]
    for turn in turns:
        digit = (turn >> shift) & np.uint64(len(counts) - 1)
        position_of_turn = counts[digit]
        counts[digit] = position_of_turn + 1
        into[position_of_turn] = turn


@rule
def _insertion_sort(streams: Streams, turns: np.ndarray) -> None:
    for first in range(0, len(turns), _BLOCK):
        block, tied = turns[first : first + _BLOCK + 1], False
        for i in range(len(block) - 1):
            tied |= block[i] | _CELL_BITS >= block[i + 1]
        for i in range(first + 1, first + len(block) * tied):
            turn, place = turns[i], i
            while place > 0 and precedes(streams, turn, turns[place - 1]):
                turns[place], turns[place - 1] = turns[place - 1], turn
                place -= 1


@rule
def count_before(turns: np.ndarray, other: np.uint64) -> int:
    """How many of some sorted turns precede another by the upper halves of their priorities."""
    count, bound = 0, other & ~_CELL_BITS
    if turns[len(turns) - 1] < bound:
        return len(turns)
    while turns[count] < bound:
        count += 1
    return count


@rule
def precedes(streams: Streams, turn: np.uint64, other: np.uint64) -> np.bool_:
    """Whether a turn comes before another. A tie goes by the lower halves of the priorities."""
    if (turn ^ other) > _CELL_BITS:
        return turn < other
    # Going by the cells' numbers here would favour the lower rows, if ever so slightly.
    return priority(streams, np.uint32(turn)) < priority(streams, np.uint32(other))
