"""What simulating a population takes, before anything is generated."""

from seird.models.network.engine.epidemic import BYTES_PER_NODE
from seird.models.network.engine.quantities import GRAPHS, QUANTITIES
from seird.models.network.engine.states import KINDS
from seird.models.network.parameters import NetworkParameters
from seird.models.protocol import Needs
from seird.space.graphs.sizes import BYTES_PER_EDGE, BYTES_PER_EDGE_WHILE_BUILDING, estimated_size
from seird.space.graphs.specs import (
    Generator,
    Recipe,
)

SECONDS_PER_NODE, SECONDS_PER_EDGE, SECONDS_PER_STEP = 1e-6, 2e-7, 5e-6


def estimate_needs(params: NetworkParameters, num_steps: int) -> Needs:
    seed, specs = params.population_seed, vars(params)
    graphs = {Recipe(spec, seed): spec for spec in params.specs(*GRAPHS) if spec is not None}
    nodes, edges = zip(*map(estimated_size, graphs.values()), strict=True)
    arrays = sum(type(specs[name]) not in (float, type(None)) for name in QUANTITIES)
    per_node = BYTES_PER_NODE + 50 + 16 * arrays + 100 * params.store_infections
    memory = max(nodes) * per_node + max(edges) * BYTES_PER_EDGE_WHILE_BUILDING
    memory += BYTES_PER_EDGE * sum(sorted(edges)[-8:])
    largest = max(GRAPHS, key=lambda name: estimated_size(specs[name]))
    key = f"{largest}.n" if isinstance(specs[largest], Generator) else largest
    disk = nodes[0] * params.store_Xseries + 8 * len(KINDS) * len(params.node_groups or ())
    seconds = SECONDS_PER_NODE * max(nodes) + SECONDS_PER_EDGE * sum(edges)
    return Needs(memory, disk, key, seconds + SECONDS_PER_STEP * num_steps)
