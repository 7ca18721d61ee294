import numpy as np

from seird.space.graphs import graph
from seird.space.graphs.graph import Graph


def test_edges_in_order_give_the_graph_of_the_same_edges_shuffled(monkeypatch):
    monkeypatch.setattr(graph, "_WORTH_SCIPY", 0)
    rng = np.random.default_rng(0)
    one, other = np.nonzero(np.triu(rng.random((40, 40)) < 0.2, 1))
    weights, order = rng.random(len(one)), rng.permutation(len(one))
    assert graph._is_upper_triangle(one, other, weights)
    quick = Graph.from_edges(np.arange(42), one, other, weights)
    plain = Graph.from_edges(np.arange(42), other[order], one[order], weights[order])
    for name in "indptr", "indices", "weights":
        np.testing.assert_array_equal(getattr(quick, name), getattr(plain, name), strict=True)
