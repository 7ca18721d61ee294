"""Graphs whose degrees fall off exponentially."""

import random
from typing import Any

import networkx as nx

from seird.errors import ParameterError
from seird.seirsplus.arguments import read_amount, read_count, read_seed
from seird.space.graphs.convert import is_networkx


def custom_exponential_graph(
    base_graph: Any = None,
    scale: float = 100,
    min_num_edges: int = 0,
    m: int = 9,
    n: int | None = None,
) -> nx.Graph:
    """A thinned copy of a graph, or of a Barabási-Albert graph with `n` nodes and `m`.

    Each node in turn keeps an exponential number of its edges, with the mean `scale`. None is left
    with fewer than `min_num_edges`, unless it had fewer before.
    """
    scale, least = read_amount("scale", scale), int(read_amount("min_num_edges", min_num_edges))
    rng = random.Random(read_seed(None))
    if base_graph is None:
        if n is None:
            raise ParameterError("n", "is needed where there is no `base_graph`")
        m = read_count("m", m, 1)
        graph = nx.barabasi_albert_graph(read_count("n", n, m + 1), m, seed=rng)
    elif is_networkx(base_graph):
        graph = base_graph.copy()
    else:
        raise ParameterError("base_graph", "needs a networkx graph")
    neighbours = dict(graph.adjacency())
    for node, own in neighbours.items():
        excess = len(own) - max(int(scale * rng.expovariate(1)), least)
        if excess > 0:
            spare = [other for other in own if len(neighbours[other]) > least]
            cut = rng.sample(spare, min(excess, len(spare)))
            graph.remove_edges_from((node, other) for other in cut)
    return graph
