"""Building compressed sparse rows from lists of edges with layers, by counting sort.

Entries are first scattered to their rows. Transposing that sorts each row without a comparison, and
leaves a symmetric matrix as it is.
"""

from typing import NamedTuple

import numpy as np

from seird.kernels.hints import prefetch
from seird.kernels.jit import kernel, rule
from seird.space.graphs.graph import Graph

AHEAD = 16  # Entries between fetching a row's end and writing there.


class Edges(NamedTuple):
    """A list of undirected edges, each given once, by the positions of its two ends."""

    one: np.ndarray
    other: np.ndarray
    weights: np.ndarray = np.empty(0)  # Empty if all are 1.


class Entries(NamedTuple):
    """The arrays of a sparse matrix that have a value for each entry."""

    indices: np.ndarray
    weights: np.ndarray
    layers: np.ndarray


def edges_of(graph: Graph) -> Edges:
    """List each edge of a graph once."""
    once = (rows := graph.rows()) < graph.indices
    weights = graph.weights[once] if graph.weights.size else graph.weights
    return Edges(rows[once], graph.indices[once], weights)


def to_csr(
    size: int, parts: list[tuple[Edges, np.ndarray]]
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Return `indptr`, `indices`, `weights` and `layers`. `parts` is emptied, to free its memory.

    A part comes with a layer for each edge, or with one for all. Loops are dropped, and an edge
    that a part repeats counts once.
    """
    indptr = np.zeros(size + 1, np.int64)
    for edges, _ in parts:
        _count(*_ends(edges), indptr[1:])
    total, weighted = indptr.cumsum(out=indptr)[-1], any(edges.weights.size for edges, _ in parts)

    def room() -> Entries:
        weights = np.ones(total if weighted else 0)
        return Entries(np.empty(total, np.int32), weights, np.empty(total, np.uint16))

    scattered, ends = room(), indptr.copy()
    while parts:
        edges, layers = parts.pop(0)
        _scatter(*_ends(edges), edges.weights, layers.astype(np.uint16), ends, scattered)
        del edges
    _transpose(indptr, scattered, indptr.copy(), entries := room())
    _drop_repeats(indptr, entries)
    indices, weights, layers = (array[: indptr[-1]] for array in entries)
    return indptr, indices, weights, layers


def _ends(edges: Edges) -> tuple[np.ndarray, np.ndarray]:
    return np.ascontiguousarray(edges.one, np.int32), np.ascontiguousarray(edges.other, np.int32)


@kernel
def _count(one: np.ndarray, other: np.ndarray, lengths: np.ndarray) -> None:
    for at in range(len(one)):
        lengths[one[at]] += 1
        lengths[other[at]] += 1


@rule
def _prefetch_row(rows: np.ndarray, at: int, ends: np.ndarray, entries: Entries) -> None:
    prefetch(ends, rows[min(at + 2 * AHEAD, len(rows) - 1)])
    end = ends[rows[min(at + AHEAD, len(rows) - 1)]]
    prefetch(entries.indices, end)
    prefetch(entries.layers, end)


@rule
def _append(
    entries: Entries, ends: np.ndarray, row: int, column: int, weight: float, layer: int
) -> None:
    end = np.uint64(ends[np.uint32(row)])
    ends[np.uint32(row)] += 1
    entries.indices[end], entries.layers[end] = column, layer
    if len(entries.weights):
        entries.weights[end] = weight


@kernel
def _scatter(
    one: np.ndarray, other: np.ndarray, weights: np.ndarray, layers: np.ndarray, ends: np.ndarray,
    entries: Entries,
) -> None:  # fmt: skip
    for at in range(len(one)):
        weight, layer = weights[at] if len(weights) else 1.0, layers[min(at, len(layers) - 1)]
        for rows, column in ((one, other[at]), (other, one[at])):
            _prefetch_row(rows, at, ends, entries)
            _append(entries, ends, rows[at], column, weight, layer)


@kernel
def _transpose(indptr: np.ndarray, old: Entries, ends: np.ndarray, new: Entries) -> None:
    for i in range(len(indptr) - 1):
        for at in range(indptr[i], indptr[i + 1]):
            _prefetch_row(old.indices, at, ends, new)
            weight = old.weights[at] if len(old.weights) else 1.0
            _append(new, ends, old.indices[at], i, weight, old.layers[at])


@kernel
def _drop_repeats(indptr: np.ndarray, entries: Entries) -> None:
    (indices, weights, layers), start, kept = entries, 0, 0
    for i in range(len(indptr) - 1):
        for at in range(start, indptr[i + 1]):
            again = kept > indptr[i] and indices[at] == indices[kept - 1]
            if indices[at] != i and not (again and layers[at] == layers[kept - 1]):
                indices[kept], layers[kept] = indices[at], layers[at]
                if len(weights):
                    weights[kept] = weights[at]
                kept += 1
        start, indptr[i + 1] = indptr[i + 1], kept
