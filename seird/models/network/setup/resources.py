"""Estimates of the memory, disk and time that a run takes, made before anything is generated."""

from typing import Any, NamedTuple

from seird.files.caching import cached_by_identity
from seird.models.network.engine.driver import BYTES_PER_NODE
from seird.models.network.engine.quantities import GRAPHS
from seird.models.network.engine.states import KINDS
from seird.models.network.parameters import NetworkParameters, uneven_keys
from seird.models.on_graph.testing import service
from seird.models.protocol import Needs
from seird.space.graphs.sizes import bytes_per_edge, estimated_size, size_key
from seird.space.graphs.specs import Recipe, lists_people

USUAL_BANDS = 9
SECONDS_PER_NODE, SECONDS_PER_EDGE, SECONDS_PER_STEP = 1e-6, 2e-7, 5e-6


class GraphSizes(NamedTuple):
    first_nodes: float
    most_nodes: float
    edges: float
    memory: float
    key: str  # Of the largest.
    age_bands: int


@cached_by_identity(1)
def _size_graphs(first: Any, isolated: Any, checkpoints: Any) -> GraphSizes:
    specs = dict(zip(GRAPHS, (first, isolated), strict=True))
    given = (spec for name in GRAPHS for spec in (specs[name], *(checkpoints or {}).get(name, ())))
    graphs = {Recipe(spec, 0): spec for spec in given if spec is not None}.values()
    nodes, edges = zip(*map(estimated_size, graphs), strict=True)
    costs = list(zip(edges, map(bytes_per_edge, graphs), strict=True))
    memory = sum(sorted(count * kept for count, (kept, _) in costs)[-8:])
    memory += max(count * building for count, (_, building) in costs)
    largest = max(GRAPHS, key=lambda name: estimated_size(specs[name]))
    key = size_key(largest, specs[largest])
    bands = USUAL_BANDS if lists_people(first) else 0
    return GraphSizes(nodes[0], max(nodes), sum(edges), memory, key, bands)


def estimate_needs(params: NetworkParameters, num_steps: int) -> Needs:
    """Estimate what one universe with these parameters needs, from the sizes of its graphs."""
    graphs = _size_graphs(params.G, params.G_Q, params.checkpoints)
    per_node = BYTES_PER_NODE + 50 + 16 * len(uneven_keys(params))
    if params.store_infections:
        per_node += 100
    if params.has_service:
        per_node += service.BYTES_PER_NODE
    groups = len(params.node_groups or ()) + graphs.age_bands
    disk = (graphs.first_nodes if params.store_Xseries else 0.0) + 8 * len(KINDS) * groups
    seconds = SECONDS_PER_NODE * graphs.most_nodes + SECONDS_PER_EDGE * graphs.edges
    memory = graphs.most_nodes * per_node + graphs.memory
    return Needs(memory, disk, graphs.key, seconds + SECONDS_PER_STEP * num_steps)
