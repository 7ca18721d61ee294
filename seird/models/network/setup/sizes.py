"""How large a population is, and what simulating it takes, before anything is generated."""

import functools
from pathlib import Path

from seird.files.caching import file_stamp
from seird.models.network.engine.epidemic import BYTES_PER_NODE
from seird.models.network.engine.quantities import GRAPHS, QUANTITIES
from seird.models.network.engine.states import KINDS
from seird.models.network.parameters import NetworkParameters
from seird.models.network.setup.graph_specs import (
    ErdosRenyi,
    Generator,
    GraphSpec,
    Recipe,
    Thinned,
    build,
    file_of,
    origin,
)
from seird.models.protocol import Needs

BYTES_PER_EDGE = 8
BYTES_PER_EDGE_WHILE_BUILDING = 60
SHORTEST_RECORD, LONGEST_RECORD = 10, 200  # Bytes. A longer line holds many edges.
SECONDS_PER_NODE, SECONDS_PER_EDGE, SECONDS_PER_STEP = 1e-6, 2e-7, 5e-6


def estimate_needs(params: NetworkParameters, num_steps: int) -> Needs:
    seed, specs = params.population_seed, vars(params)
    graphs = {Recipe(spec, seed): spec for spec in params.specs(*GRAPHS) if spec is not None}
    nodes, edges = zip(*map(_estimated_size, graphs.values()), strict=True)
    arrays = sum(type(specs[name]) not in (float, type(None)) for name in QUANTITIES)
    per_node = BYTES_PER_NODE + 50 + 16 * arrays + 100 * params.store_infections
    memory = max(nodes) * per_node + max(edges) * BYTES_PER_EDGE_WHILE_BUILDING
    memory += BYTES_PER_EDGE * sum(sorted(edges)[-8:])
    largest = max(GRAPHS, key=lambda name: _estimated_size(specs[name]))
    key = f"{largest}.n" if isinstance(specs[largest], Generator) else largest
    disk = nodes[0] * params.store_Xseries + 8 * len(KINDS) * len(params.node_groups or ())
    seconds = SECONDS_PER_NODE * max(nodes) + SECONDS_PER_EDGE * sum(edges)
    return Needs(memory, disk, key, seconds + SECONDS_PER_STEP * num_steps)


def _estimated_size(spec: GraphSpec) -> tuple[float, float]:
    """Nodes and edges."""
    if path := file_of(spec):
        edges = _count_records(*file_stamp(path))
        return edges / 5, edges
    if isinstance(spec := origin(spec), list):
        return len(spec), len(spec) ** 2 / 2
    return (spec.n, spec.num_edges()) if isinstance(spec, Generator) else (0, 0)


@functools.lru_cache(16)
def _count_records(path: Path, _changed: int, size: int) -> float:
    """From the length of the first lines."""
    try:
        with path.open("rb") as file:
            head = file.read(2**16)
    except OSError:  # The reader has the words for it.
        return 0
    length = len(head) / (1 + head.count(b"\n"))
    is_text = b"\0" not in head
    return size / (
        length if is_text and SHORTEST_RECORD < length < LONGEST_RECORD else SHORTEST_RECORD
    )


def describe_contacts(spec: GraphSpec, seed: int, size: int) -> str:
    """A file is read, but nothing is generated."""
    source = origin(spec)
    if isinstance(source, Generator):
        edges = source.num_edges()
    else:
        edges = len(build(Recipe(source, seed)).indices) / 2
    about = "about " * isinstance(spec, Thinned | ErdosRenyi)
    while isinstance(spec, Thinned):
        edges, spec = edges * spec.keep, spec.of
    return f"{about}{edges:,.0f}, mean degree {2 * edges / size:,.1f}"
