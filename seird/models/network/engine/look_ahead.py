"""Fetching what coming events will need. On a large graph, time goes into waiting for memory.

Where a node's edges and parameters lie is known only once the node has arrived. So they are fetched
an event after it.
"""

from seird.kernels.hints import prefetch
from seird.kernels.jit import rule
from seird.models.network.engine.progression import CHANCE, NEXT_STATE, RATE
from seird.models.network.engine.quantities import QUANTITIES
from seird.models.network.engine.queue import prefetch_path, successor
from seird.models.network.engine.sum_tree import has_weights
from seird.models.network.engine.world import IN_G, World, kind_of, place_of

LEVELS_OF_SHARES = 6  # The higher ones stay in the cache.
NEIGHBOURS_PER_LINE = 16
NUM_QUANTITIES = len(QUANTITIES)


@rule
def look_ahead(world: World, last: int) -> None:
    tally = world.tally[0]
    fetch_edges(world, tally.fetched)
    if len(world.values) > NUM_QUANTITIES:  # Some differ by node.
        fetch_course(world, tally.fetched)
    tally.fetched = min(successor(world.queue, last), len(world.status) - 1)
    fetch_node(world, tally.fetched)


@rule
def fetch_node(world: World, i: int) -> None:
    prefetch(world.nodes, i)
    prefetch(world.nodes["release"], i)
    prefetch(world.status, i)
    prefetch(world.bands, i)
    prefetch(world.graphs[IN_G].indptr, i)
    prefetch_path(world.queue, i)
    if has_weights(world.shares):
        for level in range(LEVELS_OF_SHARES):
            prefetch(world.shares, (len(world.status) + i) >> level)


@rule
def fetch_edges(world: World, i: int) -> None:
    (indptr, indices, _), layers = world.graphs[IN_G], world.layers[IN_G].of_edge
    first, last = indptr[i], indptr[i + 1] - 1
    prefetch(indices, first)
    prefetch(indices, min(first + NEIGHBOURS_PER_LINE, last))
    if len(layers):  # Such graphs have longer rows too.
        prefetch(indices, min(first + 2 * NEIGHBOURS_PER_LINE, last))
        prefetch(indices, last)
        prefetch(layers, first)
        prefetch(layers, last)


@rule
def fetch_course(world: World, i: int) -> None:
    """The chances and the rate that decide how it leaves this state and the next."""
    kind = kind_of(world, i)
    onward = max(NEXT_STATE[kind, 0], 0)
    for quantity in (CHANCE[kind], CHANCE[onward], RATE[onward, 0]):
        prefetch(world.values, place_of(world, max(quantity, 0), i))
