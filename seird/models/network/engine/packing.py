"""Parameters and graphs, packed into the arrays that the kernels read."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from seird.models.network.engine.quantities import (
    FOLLOWS,
    GLOBAL_BETAS,
    GRAPHS,
    PAIRWISE,
    PAIRWISE_MODES,
    QUANTITIES,
    TRACING_RATES,
    leader,
)
from seird.models.network.engine.system import NO_MODE, OPTIONS, PER_NODE, PER_PAIR, UNIFORM, System
from seird.models.on_graph.edges import Layers, pack_contacts, pack_layers
from seird.space.graphs.graph import Graph

# The parameters of the dynamics, by name. A graph is a `Graph` over all the nodes; a quantity is
# a float, an array with a value per node, a dense or sparse matrix, or None while it follows.
# Any other keys are not read.
Values = Mapping[str, Any]

SHORTEST_SCRATCH = 1024
_SLOTS = {name: at for at, name in enumerate(QUANTITIES)}


def effective(values: Values, name: str) -> Any:
    """The value in force: a parameter's own, or that of the one that it follows."""
    return values[leader(values, name)]


def is_matrix(value: Any) -> bool:
    """Whether a value has a number for each pair of nodes."""
    return getattr(value, "ndim", 0) == 2


def lowest(value: Any) -> float:
    """The smallest number in a value, which may be a single number."""
    return value if isinstance(value, float) else value.min()


def highest(value: Any) -> float:
    """The largest number in a value, which may be a single number."""
    return value if isinstance(value, float) else value.max()


def mean(value: Any) -> float:
    """The mean of a value, which may be a single number."""
    return value if isinstance(value, float) else value.mean()


def connectivity(graph: Graph) -> np.ndarray:
    """The default of `delta`: log(degree) / log(mean degree).

    It is 0 where weights make a degree less than 1.
    """
    return np.log(np.maximum(graph.degrees, 1)) / np.log(graph.degrees.mean())


def pack(values: Values) -> dict[str, Any]:
    """Pack parameters and graphs into the fields of a `System` that hold them.

    Each quantity has a place for one number, and arrays come after those. A follower shares its
    leader's place.
    """
    graphs = [effective(values, name) for name in GRAPHS]
    numbers, arrays = [1.0] * len(QUANTITIES), []
    starts, strides = list(range(len(QUANTITIES))), [UNIFORM] * len(QUANTITIES)
    places: dict[Any, tuple[int, int]] = {}
    size = len(QUANTITIES)
    for at, name in enumerate(QUANTITIES):
        while (value := values[name]) is None and name in FOLLOWS:
            name = FOLLOWS[name]
        if isinstance(value, float):
            starts[at] = _SLOTS[name]
            numbers[starts[at]] = value
        elif value is not None or values["delta_pairwise_mode"]:
            graph = graphs[PAIRWISE.get(QUANTITIES[at], 0)]
            owner = name, graph if value is None or is_matrix(value) else None
            if owner not in places:
                value = connectivity(graph) if value is None else value
                arrays.append(_along_edges(value, graph) if is_matrix(value) else value)
                places[owner] = size, PER_PAIR if is_matrix(value) else PER_NODE
                size += len(arrays[-1])
            starts[at], strides[at] = places[owner]
    return {
        "options": np.array([(starts, strides, *_derived_options(values))], OPTIONS),
        "values": np.concatenate([numbers, *arrays], dtype=float),
        "graphs": tuple(map(pack_contacts, graphs)),
        "layers": layers_of(values),
        "scratch": np.zeros(
            max(SHORTEST_SCRATCH, sum(graph.longest_row for graph in graphs)) + 1, np.int64
        ),
    }


def overwrite(system: System, values: Values, names: list[str]) -> None:
    """Write new values in place. Each has the form of the one before: a number, or one per node."""
    starts = system.options["start"][0]
    for name in names:
        if name in _SLOTS:
            value, start = values[name], starts[_SLOTS[name]]
            system.values[start : start + getattr(value, "size", 1)] = value
    system.options[0] = (starts, system.options["stride"][0], *_derived_options(values))


def _derived_options(values: Values) -> tuple[Any, ...]:
    """The fields of `OPTIONS` after `start` and `stride`."""
    delta_mode = values["delta_pairwise_mode"]
    return (
        [mean(effective(values, name)) for name in GLOBAL_BETAS],
        values.get("transmissibility", 1.0),
        values.get("local_divisor", 0.0),
        PAIRWISE_MODES.index(values["beta_pairwise_mode"]),
        PAIRWISE_MODES.index(delta_mode) if delta_mode else NO_MODE,
        values["transition_mode"] == "time_in_state",
        max([highest(values[name]) for name in TRACING_RATES]) > 0,
        values["beta_asym_local"] is not None,
    )


def layers_of(values: Values) -> tuple[Layers, Layers]:
    """The `Layers` of G and of G_Q."""
    return pack_layers(values["G"]), pack_layers(effective(values, "G_Q"))


def _along_edges(matrix: Any, graph: Graph) -> np.ndarray:
    """A matrix's two values for each edge. Entries off the graph's edges play no part.

    Row i, column j is the value from j to i.
    """
    rows, columns = graph.rows(), graph.indices
    if not len(rows):
        return np.empty(0)
    return np.column_stack([matrix[rows, columns], matrix[columns, rows]]).ravel()
