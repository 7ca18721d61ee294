"""How large a graph is, before it is generated."""

import functools
from pathlib import Path

from seird.files.caching import file_stamp
from seird.space.graphs.specs import (
    ErdosRenyi,
    Generator,
    GraphSpec,
    Recipe,
    Thinned,
    build,
    file_of,
    origin,
)

BYTES_PER_EDGE = 8
BYTES_PER_EDGE_WHILE_BUILDING = 60
SHORTEST_RECORD, LONGEST_RECORD = 10, 200  # Bytes. A longer line holds many edges.


def estimated_size(spec: GraphSpec) -> tuple[float, float]:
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
