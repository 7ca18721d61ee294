"""The turns of empty cells, which Utopia's rules give too.

Such a turn does nothing, unless an agent has moved in before it. So it is not queued, but lies
*dormant*, as a bit in a bitmap of the band. A turn that may fill the cell wakes it, and it then
waits in a binary heap.
"""

from typing import NamedTuple

import numpy as np

from seird.kernels.jit import rule, view_rule
from seird.kernels.words import ALL_BITS
from seird.models.grid.engine.streams import Streams
from seird.models.grid.engine.turn_order import precedes, turn_of

NEVER = ALL_BITS  # Later than any turn.
_ONE = np.uint64(1)


class Dormant(NamedTuple):
    """The turns of a band that are not in its queue."""

    bitmap: np.ndarray
    start: int  # The cell of the first bit.
    span: np.uint64  # The number of cells that have one. 0 if all turns are in the queue.
    woken: np.ndarray  # The heap's size, and from 1 on the heap. `NEVER` follows its last turn.


@view_rule
def none_woken(bitmap: np.ndarray, start: int, span: int, room: np.ndarray) -> Dormant:
    """Begin a band's turns with an empty heap in `room`."""
    room[0], room[1] = 0, NEVER
    return Dormant(bitmap, start, np.uint64(span), room)


@rule
def is_dormant(dormant: Dormant, cell: np.uint32) -> np.bool_:
    """Whether a cell has a turn that is neither queued nor woken."""
    at = np.uint64(cell - dormant.start)
    return at < dormant.span and dormant.bitmap[at >> 6] >> (at & np.uint64(63)) & _ONE != 0


@rule
def wake(dormant: Dormant, streams: Streams, cell: np.uint32, now: np.uint64) -> None:
    """Put a cell's turn into the heap, if it is dormant and comes after the turn `now`."""
    if is_dormant(dormant, cell):
        at, turn = np.uint64(cell - dormant.start), turn_of(streams, cell)
        if precedes(streams, now, turn):
            dormant.bitmap[at >> 6] ^= _ONE << (at & np.uint64(63))
            heap = dormant.woken
            heap[0] += _ONE
            heap[heap[0] + _ONE] = NEVER
            _sift_up(heap, streams, heap[0], turn)


@rule
def next_woken(dormant: Dormant) -> np.uint64:
    """The earliest of the woken turns, or `NEVER`."""
    return dormant.woken[1]


@rule
def drop_woken(dormant: Dormant, streams: Streams) -> None:
    """Take the earliest turn off the heap, by Floyd's bottom-up method, which seldom branches."""
    heap, hole = dormant.woken, _ONE
    size = heap[0]
    last = heap[size]
    while hole + hole < size:
        left = hole + hole
        child = left + np.uint64(precedes(streams, heap[left + _ONE], heap[left]))
        heap[hole] = heap[child]
        hole = child
    _sift_up(heap, streams, hole, last)
    heap[0], heap[size] = size - _ONE, NEVER


@rule
def _sift_up(heap: np.ndarray, streams: Streams, hole: np.uint64, turn: np.uint64) -> None:
    while hole > _ONE and precedes(streams, turn, heap[hole >> _ONE]):
        heap[hole], hole = heap[hole >> _ONE], hole >> _ONE
    heap[hole] = turn
