"""Parameters and graphs, packed into the arrays that the kernels read."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from seird.errors import ParameterError, notice
from seird.models.network.engine.quantities import (
    GRAPHS,
    PAIRWISE,
    PAIRWISE_MODES,
    QUANTITIES,
    TESTABLE,
    leader,
)
from seird.models.network.engine.world import (
    NO_MODE,
    PER_NODE,
    PER_PAIR,
    SETTINGS,
    UNIFORM,
    Contacts,
)
from seird.space.graphs.graph import Graph

# The parameters of the dynamics, by name. A graph is a `Graph` over all the nodes; a quantity is
# a float, an array with a value per node, a dense or sparse matrix, or None while it follows.
Values = Mapping[str, Any]

GLOBAL_BETAS = ("beta", "beta_asym", "beta_Q")
TRACING_RATES = tuple(f"phi_{state}" for state in TESTABLE)


def current(values: Values, name: str) -> Any:
    return values[leader(values, name)]


def is_matrix(value: Any) -> bool:
    return getattr(value, "ndim", 0) == 2


def connectivity(values: Values, name: str) -> Any:
    """`delta` or `delta_Q`, by default from the degrees. Weights can make one less than 1."""
    if (given := current(values, name)) is not None:
        return given
    degrees = current(values, GRAPHS[PAIRWISE[name]]).degrees
    if degrees.mean() <= 1:
        raise ParameterError(
            "delta_pairwise_mode",
            f"`{name}` defaults to log(degree) / log(mean degree), which needs a mean degree "
            f"above 1, but that of `{GRAPHS[PAIRWISE[name]]}` is {degrees.mean():.3g}. "
            f"Give `{name}`, or no mode",
        )
    return np.log(np.maximum(degrees, 1)) / np.log(degrees.mean())


def check_connectivity(values: Values) -> None:
    if values["delta_pairwise_mode"]:
        connectivity(values, "delta")
        connectivity(values, "delta_Q")


def pack(values: Values) -> tuple[np.ndarray, np.ndarray, tuple[Contacts, ...]]:
    """The `settings`, `values` and `graphs` of a `World`. A follower shares its leader's place."""
    graphs = [current(values, name) for name in GRAPHS]
    settings = np.zeros(1, SETTINGS)
    chunks, places, size = [], {}, 0
    for slot, name in enumerate(QUANTITIES):
        graph, value = graphs[PAIRWISE.get(name, 0)], current(values, name)
        owner = (leader(values, name), graph if value is None or is_matrix(value) else None)
        if owner not in places:
            if value is None:
                value = connectivity(values, name) if values["delta_pairwise_mode"] else 1.0
            chunks.append(_along_edges(value, graph) if is_matrix(value) else np.ravel(value))
            places[owner] = size, (UNIFORM, PER_NODE, PER_PAIR)[getattr(value, "ndim", 0)]
            size += len(chunks[-1])
        settings["start"][0, slot], settings["stride"][0, slot] = places[owner]
    settings["mean_beta"] = [np.mean(current(values, name)) for name in GLOBAL_BETAS]
    settings["transmissibility"] = values.get("transmissibility", 1.0)
    settings["beta_mode"] = PAIRWISE_MODES.index(values["beta_pairwise_mode"])
    delta_mode = values["delta_pairwise_mode"]
    settings["delta_mode"] = PAIRWISE_MODES.index(delta_mode) if delta_mode else NO_MODE
    settings["timed"] = values["transition_mode"] == "time_in_state"
    settings["tracing"] = any(np.any(values[name]) for name in TRACING_RATES)
    settings["symptoms_matter"] = values["beta_asym_local"] is not None
    contacts = tuple(Contacts(graph.indptr, graph.indices, graph.weights) for graph in graphs)
    return settings, np.concatenate(chunks, dtype=float), contacts


def _along_edges(matrix: Any, graph: Graph) -> np.ndarray:
    """Row i, column j is the value from j to i. Entries off the graph's edges play no part."""
    rows, columns = graph.rows(), graph.indices
    if not len(rows):
        return np.empty(0)
    return np.column_stack([matrix[rows, columns], matrix[columns, rows]]).ravel()


def mention_surprises(values: Values) -> None:
    """Tell the user of settings that will not do what they seem to."""
    for chance, rate, state in (("h", "eta", "I_sym"), ("f", "mu_H", "H")):
        if np.any((values[chance] > 0) & (values[rate] == 0)):
            notice(
                f"`{chance}` is above 0 but `{rate}` is 0, so some nodes stay in {state} "
                f"for good. Set `{rate}`"
            )
    for name in ("delta", "delta_Q"):
        if not (values["delta_pairwise_mode"] or values[name] is None or is_matrix(values[name])):
            notice(f"`{name}` has no effect without a `delta_pairwise_mode`")
