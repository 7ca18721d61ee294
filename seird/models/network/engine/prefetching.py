"""Prefetching what coming events will need, as on a large graph time goes into waiting for memory.

Where a node's edges and parameters lie is known only once the node has arrived. So they are fetched
an event after it.
"""

from seird.kernels.hints import prefetch
from seird.kernels.jit import rule
from seird.models.network.engine.progression import CHANCE, NEXT_STATE, RATE
from seird.models.network.engine.quantities import QUANTITIES
from seird.models.network.engine.sum_tree import has_weights
from seird.models.network.engine.system import IN_G, System, kind_of, place_of
from seird.models.on_graph.edges import prefetch_edges
from seird.models.on_graph.event_queue import prefetch_path, successor

MOST_NODES_IN_CACHE = 2048  # Up to so many, prefetching only costs time.
LEVELS_OF_WEIGHTS = 6  # The higher ones stay in the cache.
NUM_QUANTITIES = len(QUANTITIES)


@rule
def prefetch_next(system: System, last: int) -> None:
    """After `last`'s event, prefetch a node that is due soon, and the previous one's edges."""
    tally = system.tally[0]
    prefetch_edges(system.graphs[IN_G], system.layers[IN_G], tally.fetched)
    if len(system.values) > NUM_QUANTITIES:  # Some differ by node.
        fetch_progression(system, tally.fetched)
    tally.fetched = min(successor(system.queue, last), len(system.status) - 1)
    fetch_node(system, tally.fetched)


@rule
def fetch_node(system: System, i: int) -> None:
    prefetch(system.nodes, i)
    prefetch(system.nodes["release"], i)
    prefetch(system.status, i)
    prefetch(system.bands, i)
    prefetch(system.graphs[IN_G].indptr, i)
    prefetch_path(system.queue, i)
    if has_weights(system.weight_tree):
        for level in range(LEVELS_OF_WEIGHTS):
            prefetch(system.weight_tree, (len(system.status) + i) >> level)


@rule
def fetch_progression(system: System, i: int) -> None:
    """Prefetch the chances and the rate that decide how i leaves this state and the next."""
    kind = kind_of(system, i)
    onward = max(NEXT_STATE[kind, 0], 0)
    for quantity in (CHANCE[kind], CHANCE[onward], RATE[onward, 0]):
        prefetch(system.values, place_of(system, max(quantity, 0), i))
