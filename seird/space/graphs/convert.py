"""Graphs from networkx objects and from adjacency matrices."""

import itertools
from typing import Any

import numpy as np

from seird.errors import ConfigError
from seird.space.graphs.graph import Graph, as_labels


def is_networkx(graph: Any) -> bool:
    """Whether an object is a networkx graph, told without importing networkx."""
    return hasattr(graph, "is_directed") and hasattr(graph, "adjacency")


def from_networkx(graph: Any) -> Graph:
    """Convert a networkx graph. Nodes keep their labels and order, and edges their `weight`."""
    if graph.is_directed():
        raise ConfigError("the graph is directed, but contacts go both ways: make it undirected")
    if graph.is_multigraph():
        return Graph.from_edges(as_labels(graph), *edges_of_networkx(graph))
    place_of = {node: place for place, node in enumerate(graph)}
    adjacency = dict(graph.adjacency())
    rows = [adjacency[node] for node in graph]
    one = np.repeat(np.arange(len(rows)), list(map(len, rows)))
    other = np.fromiter(map(place_of.__getitem__, itertools.chain.from_iterable(rows)), np.int64)
    once = one <= other
    weights = None
    if any(map(any, (row.values() for row in rows))):
        edges = itertools.chain.from_iterable(row.values() for row in rows)
        weights = _weights([edge.get("weight", 1) for edge in edges])[once]
    return Graph.from_edges(as_labels(graph), one[once], other[once], weights)


def edges_of_networkx(
    graph: Any, weight: str = "weight", default: Any = 1
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each edge's two ends, by their positions among the nodes, and its weight."""
    place_of = {node: place for place, node in enumerate(graph)}
    edges = list(graph.edges(data=weight, default=default))
    ends = np.array([(place_of[one], place_of[other]) for one, other, _ in edges], np.int64)
    weights = _weights([weight for _, _, weight in edges])
    one, other = ends.reshape(-1, 2).T
    return one, other, weights


def _weights(weights: list[Any]) -> np.ndarray:
    try:
        return np.fromiter(map(float, weights), float, len(weights))
    except (TypeError, ValueError, OverflowError):
        raise ConfigError("an edge has a `weight` that is not a number") from None


def from_matrix(matrix: Any) -> Graph:
    """Convert a dense or sparse adjacency matrix of weights. Its nodes are 0 to n - 1."""
    import scipy.sparse

    matrix = as_adjacency(matrix)
    if uneven := first_asymmetry(matrix):
        i, j = uneven
        raise ConfigError(
            f"the adjacency matrix is not symmetric (entries [{i}, {j}] and [{j}, {i}] differ), "
            "so the graph is directed. Contacts go both ways: make it undirected"
        )
    upper = scipy.sparse.triu(matrix, format="coo")
    return Graph.from_edges(np.arange(matrix.shape[0]), upper.row, upper.col, upper.data)


def as_adjacency(matrix: Any) -> Any:
    """Check that a matrix is square and finite, and copy it into compressed sparse rows."""
    import scipy.sparse

    try:
        matrix = matrix if scipy.sparse.issparse(matrix) else np.asarray(matrix)
        usable = matrix.ndim == 2 and matrix.dtype.kind in "biuf"
    except ValueError:
        usable = False
    if not usable:
        raise ConfigError("needs a networkx graph, or an adjacency matrix of numbers")
    if matrix.shape[0] != matrix.shape[1]:
        raise ConfigError(
            "an adjacency matrix is square, but this is {} by {}".format(*matrix.shape)
        )
    matrix = scipy.sparse.csr_array(matrix, dtype=float, copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    if not np.isfinite(matrix.data).all():
        raise ConfigError("the adjacency matrix holds a value that is not a finite number")
    return matrix


def first_asymmetry(matrix: Any) -> tuple[int, int] | None:
    """The first entry that differs from its mirror image by more than rounding, or None."""
    uneven = (abs(matrix - matrix.T) > 1e-12 * abs(matrix)).tocoo()
    return (uneven.row[0], uneven.col[0]) if uneven.nnz else None
