"""Which node has the next event: a tournament tree with 16 children to a parent.

Entry 0 is the root, the children of k are 16 k + 1 to 16 k + 16, and the nodes are the leaves.
A parent holds the earliest time below it, so most changes end at the first parent, whose level
is small enough to stay in the cache. Times are held as their bits: these have the same order, and
a tie is settled by taking 1 off.
"""

import math
from typing import NamedTuple

import numpy as np

from seird.kernels.hints import either, int64, prefetch
from seird.kernels.jit import rule
from seird.kernels.words import TIME_LANES, least_above
from seird.models.on_graph.memory import aligned_zeros

FANOUT = TIME_LANES
MOST_GROUPS = 256
NEVER = np.float64(math.inf).view(np.int64)
_HIDING = np.where(np.arange(2 * FANOUT - 1) == FANOUT - 1, NEVER, 0)  # One lane of any window.


class Queue(NamedTuple):
    """The priority queue of the nodes' next events, as the arrays of a tournament tree."""

    times: np.ndarray
    winners: np.ndarray  # For each parent, the node whose time it holds.


def empty_queue(size: int) -> Queue:
    """A queue for `size` nodes, none of which has an event to come."""
    parents = max(1, math.ceil((size - 1) / (FANOUT - 1)))
    times = aligned_zeros(FANOUT * (parents + 1), float)[FANOUT - 1 :]  # Siblings share lines.
    times[:] = math.inf
    return Queue(times.view(np.int64), np.zeros(parents, np.int32))


@rule
def first_time(queue: Queue) -> float:
    """The time of the earliest event."""
    return int64(queue.times[0]).view(np.float64)


@rule
def first_node(queue: Queue) -> int:
    """The node with the earliest event."""
    return int64(np.uint32(queue.winners[0]))


@rule
def is_queued(queue: Queue, node: int) -> bool:
    """Whether any of the node's clocks runs."""
    return queue.times[np.uint64(len(queue.winners) + node)] != NEVER


@rule
def _parent(at: int) -> int:
    return int64(np.uint64(at - 1) // np.uint64(FANOUT))


@rule
def successor(queue: Queue, node: int) -> int:
    """A node that is due soon: the earliest in this node's part of the tree, one of few parts."""
    at, groups = _parent(len(queue.winners) + node), len(queue.winners)
    while groups > MOST_GROUPS:
        at, groups = _parent(at), groups // FANOUT
    return int64(np.uint32(queue.winners[np.uint64(at)]))


@rule
def prefetch_path(queue: Queue, node: int) -> None:
    """Prefetch a node's lowest two groups of siblings, which are searched after its event."""
    parent = _parent(len(queue.winners) + node)
    for first in (FANOUT * parent + 1, FANOUT * _parent(max(parent, 1)) + 1):
        prefetch(queue.times, first)
        prefetch(queue.times, first + FANOUT // 2)
    prefetch(queue.winners, parent)


@rule
def _replay(queue: Queue, at: int, time: int, node: int) -> tuple[int, int]:
    """The earliest time and its node among an entry, with this time and node, and its siblings.

    Among equal times, the sibling that comes last is taken. The search leaves the entry out, and so
    need not wait for the level below.
    """
    times, winners = queue
    first = FANOUT * _parent(at) + 1
    held, lane = least_above(times, first, _HIDING, FANOUT - 1 - (at - first))
    sibling = first + lane
    above = winners[np.uint64(min(sibling, len(winners) - 1))]
    rival = either(sibling < len(winners), int64(above), sibling - len(winners))
    loses = held - (sibling > at) < time
    return either(loses, held, time), either(loses, rival, node)


@rule
def enqueue(queue: Queue, node: int, time: float) -> None:
    """Set the time of a node's next event."""
    times, winners = queue
    at, earliest, winner = len(winners) + node, int64(np.float64(time).view(np.int64)), node
    while at:
        parent, own = _parent(at), earliest
        held = times[np.uint64(parent)]
        if (earliest >= held) & (winners[np.uint64(parent)] != node):
            break
        if earliest > held:
            earliest, winner = _replay(queue, at, earliest, winner)
        times[np.uint64(at)], winners[np.uint64(parent)] = own, winner
        at = parent
    times[np.uint64(at)] = earliest
