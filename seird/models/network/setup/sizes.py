"""What simulating a population takes, before anything is generated."""

import numpy as np

from seird.models.network.engine.epidemic import BYTES_PER_NODE
from seird.models.network.engine.quantities import GRAPHS, QUANTITIES
from seird.models.network.engine.states import KINDS
from seird.models.network.parameters import NetworkParameters
from seird.models.network.testing import service
from seird.models.protocol import Needs
from seird.space.graphs.sizes import bytes_per_edge, estimated_size
from seird.space.graphs.specs import Generator, Recipe, lists_people

USUAL_BANDS = 9
SECONDS_PER_NODE, SECONDS_PER_EDGE, SECONDS_PER_STEP = 1e-6, 2e-7, 5e-6


def estimate_needs(params: NetworkParameters, num_steps: int) -> Needs:
    seed, specs = params.population_seed, vars(params)
    graphs = {Recipe(spec, seed): spec for spec in params.specs(*GRAPHS) if spec is not None}
    nodes, edges = zip(*map(estimated_size, graphs.values()), strict=True)
    arrays = sum(type(specs[name]) not in (float, type(None)) for name in QUANTITIES)
    per_node = BYTES_PER_NODE + 50 + 16 * arrays + 100 * params.store_infections
    per_node += service.BYTES_PER_NODE * params.has_service
    kept, building = (np.array([*map(bytes_per_edge, graphs.values())]).T * edges).tolist()
    memory = max(nodes) * per_node + max(building) + sum(sorted(kept)[-8:])
    largest = max(GRAPHS, key=lambda name: estimated_size(specs[name]))
    key = f"{largest}.n" if isinstance(specs[largest], Generator) else largest
    groups = len(params.node_groups or ()) + USUAL_BANDS * lists_people(params.G)
    disk = nodes[0] * params.store_Xseries + 8 * len(KINDS) * groups
    seconds = SECONDS_PER_NODE * max(nodes) + SECONDS_PER_EDGE * sum(edges)
    return Needs(memory, disk, key, seconds + SECONDS_PER_STEP * num_steps)
