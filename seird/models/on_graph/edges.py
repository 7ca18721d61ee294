"""A contact graph as the kernels read it."""

from typing import NamedTuple

import numpy as np

from seird.kernels.hints import int64, prefetch
from seird.kernels.jit import rule
from seird.space.graphs.graph import Graph
from seird.space.graphs.layers import LayeredGraph

NOBODY = int64(-1)
# Infections that lie in no setting. They come after the settings, and so count from the end.
NO_SETTINGS = ("elsewhere", "outside")
ELSEWHERE, FROM_OUTSIDE = int64(-2), int64(-1)
NEIGHBOURS_PER_LINE = 16


class Contacts(NamedTuple):
    """A graph in compressed sparse rows. Without weights, every edge has the weight 1."""

    indptr: np.ndarray
    indices: np.ndarray
    weights: np.ndarray


class Layers(NamedTuple):
    """The layer of each edge, in a graph with contact settings. Otherwise all three are empty."""

    of_edge: np.ndarray
    factors: np.ndarray  # On the weights of each layer.
    settings: np.ndarray  # The one that each layer is part of.


NO_LAYERS = Layers(np.zeros(0, np.uint16), np.zeros(0), np.zeros(0, np.int64))


def pack_contacts(graph: Graph) -> Contacts:
    """A graph in the very types that the kernels were compiled for, as they do not check."""
    return Contacts(
        np.ascontiguousarray(graph.indptr, np.int64),
        np.ascontiguousarray(graph.indices, np.int32),
        np.ascontiguousarray(graph.weights, float),
    )


def pack_layers(graph: Graph) -> Layers:
    """The layers of a graph, if it has contact settings."""
    if isinstance(graph, LayeredGraph):
        return Layers(graph.layers, graph.factors, graph.setting_of_layer)
    return NO_LAYERS


@rule
def neighbour(indices: np.ndarray, edge: int) -> int:
    """The node at the far end of an edge. The casts tell numba that no index is negative."""
    return int64(np.uint32(indices[np.uint64(edge)]))


@rule
def weight_of(contacts: Contacts, layers: Layers, edge: int) -> float:
    """The weight of an edge, times the factor on its contact setting."""
    weight = contacts.weights[np.uint64(edge)] if len(contacts.weights) else 1.0
    if len(layers.factors):
        return weight * layers.factors[layers.of_edge[np.uint64(edge)]]
    return weight


@rule
def setting_of(layers: Layers, edge: int) -> int:
    """The contact setting that an edge lies in."""
    return layers.settings[layers.of_edge[edge]] if len(layers.of_edge) else ELSEWHERE


@rule
def find_edges(contacts: Contacts, i: int, j: int) -> tuple[int, int]:
    """The range of the edges between two nodes: one for each setting in which they meet."""
    indptr, indices, _ = contacts
    first = end = indptr[i] + np.searchsorted(indices[indptr[i] : indptr[i + 1]], j)
    while end < indptr[i + 1] and indices[end] == j:
        end += 1
    return first, end


@rule
def prefetch_edges(contacts: Contacts, layers: Layers, i: int) -> None:
    """Prefetch a node's row of the graph."""
    indptr, indices, _ = contacts
    first, last = indptr[i], indptr[i + 1] - 1
    prefetch(indices, first)
    prefetch(indices, min(first + NEIGHBOURS_PER_LINE, last))
    if len(layers.of_edge):  # Such graphs have longer rows too.
        prefetch(indices, min(first + 2 * NEIGHBOURS_PER_LINE, last))
        prefetch(indices, last)
        prefetch(layers.of_edge, first)
        prefetch(layers.of_edge, last)
