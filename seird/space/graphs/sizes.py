"""How large a graph is, before it is generated."""

import functools
from pathlib import Path

from seird.files.caching import file_stamp
from seird.space.graphs.lattice import Lattice
from seird.space.graphs.specs import (
    ErdosRenyi,
    Generator,
    GraphSpec,
    Layers,
    Recipe,
    Thinned,
    build,
    file_of,
    origin,
)
from seird.space.graphs.towns.town import Town

BYTES_PER_EDGE = 8
BYTES_PER_EDGE_WHILE_BUILDING = 60
SHORTEST_RECORD, LONGEST_RECORD = 10, 200  # Bytes. A longer line holds many edges.
USUAL_EDGES = 100  # For each person in a table, at most: groups are seldom larger.


def bytes_per_edge(spec: GraphSpec) -> tuple[float, float]:
    """The bytes per edge that a graph keeps, and those that building it takes beside them."""
    if not isinstance(origin(spec), Town | Layers):
        return BYTES_PER_EDGE, BYTES_PER_EDGE_WHILE_BUILDING
    return (12, 14) if isinstance(spec, Town) else (28, BYTES_PER_EDGE_WHILE_BUILDING)


def size_key(name: str, spec: GraphSpec | None) -> str:
    """The dotted key that makes the graph of this name smaller."""
    if isinstance(spec, Lattice):
        return f"{name}.resolution"
    return f"{name}.n" if isinstance(spec, Generator) else name


def estimated_size(spec: GraphSpec) -> tuple[float, float]:
    """Estimate a graph's numbers of nodes and edges, without building it."""
    if isinstance(source := origin(spec), Layers):
        people = _count_records(*file_stamp(source.people.file)) if source.people else 0
        sizes = [(people, people * min(source.max_contacts, people, USUAL_EDGES))]
        people_in, edges_in = zip(*sizes, *map(estimated_size, source.layers.values()), strict=True)
        return max(people_in), sum(edges_in)
    if path := file_of(spec):
        edges = _count_records(*file_stamp(path))
        return edges / 5, edges
    if isinstance(spec := origin(spec), list):
        return len(spec), len(spec) ** 2 / 2
    return (spec.n, spec.num_edges()) if isinstance(spec, Generator) else (0, 0)


@functools.lru_cache(16)
def _count_records(path: Path, _changed: int, size: int) -> float:
    """Estimate a file's number of records from its size and the length of its first lines."""
    try:
        with path.open("rb") as file:
            head = file.read(2**16)
    except OSError:  # Reading the graph will report it.
        return 0
    length = len(head) / (1 + head.count(b"\n"))
    is_text = b"\0" not in head
    return size / (
        length if is_text and SHORTEST_RECORD < length < LONGEST_RECORD else SHORTEST_RECORD
    )


def describe_contacts(spec: GraphSpec, seed: int, size: int) -> str:
    """Describe a graph's contacts in a few words. A file is read, but nothing is generated."""
    source = origin(spec)
    if isinstance(spec, Town):
        return spec.describe_contacts()
    if isinstance(source, Generator):
        edges = source.num_edges()
    else:
        edges = len(build(Recipe(source, seed)).indices) / 2
    about = (
        "about "
        if isinstance(spec, Thinned | ErdosRenyi)
        or (isinstance(spec, Lattice) and not spec.periodic)
        else ""
    )
    while isinstance(spec, Thinned):
        edges, spec = edges * spec.keep, spec.of
    return f"{about}{edges:,.0f}, mean degree {2 * edges / size:,.1f}"
