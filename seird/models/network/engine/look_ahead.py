"""Fetching what coming events will need. On a large graph, time goes into waiting for memory."""

from seird.kernels.hints import prefetch
from seird.kernels.jit import rule
from seird.models.network.engine.queue import prefetch_path, successor
from seird.models.network.engine.sum_tree import has_weights
from seird.models.network.engine.world import IN_G, World

LEVELS_OF_SHARES = 6  # The higher ones stay in the cache.
NEIGHBOURS_PER_LINE = 16


@rule
def look_ahead(world: World, last: int) -> None:
    """Fetch a node that is due soon, and the edges of the one that was fetched an event ago."""
    tally, (indptr, indices, _) = world.tally[0], world.graphs[IN_G]
    for edge in (indptr[tally.fetched], indptr[tally.fetched] + NEIGHBOURS_PER_LINE):
        prefetch(indices, edge)
    layers = world.layers[IN_G].of_edge
    if len(layers):  # Such graphs have longer rows too.
        first, last_edge = indptr[tally.fetched], indptr[tally.fetched + 1] - 1
        for edge in (first, last_edge):
            prefetch(layers, edge)
        for edge in (first + 2 * NEIGHBOURS_PER_LINE, last_edge):
            prefetch(indices, edge)
    i = tally.fetched = min(successor(world.queue, last), len(world.status) - 1)
    prefetch(world.nodes, i)
    prefetch(world.nodes["release"], i)
    prefetch(world.status, i)
    prefetch(indptr, i)
    prefetch_path(world.queue, i)
    if has_weights(world.shares):
        for level in range(LEVELS_OF_SHARES):
            prefetch(world.shares, (len(world.status) + i) >> level)
