"""Against networkx's generators, and against what each model guarantees."""

import networkx as nx
import numpy as np
import pytest

from seird.space.graphs.convert import from_networkx
from seird.space.graphs.generators import barabasi_albert, erdos_renyi, thinned, watts_strogatz
from tests.reference.zscore import Z_LIMIT, z_between


def edges(graph):
    return set(zip(graph.rows().tolist(), graph.indices.tolist(), strict=True))


def traits(graph):
    """How many nodes have each degree, and how many edges join near labels."""
    degrees = np.bincount(graph.degrees.astype(int).clip(max=20), minlength=21)
    return [*degrees, graph.degrees[0], np.sum(np.abs(graph.rows() - graph.indices) <= 3)]


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (lambda s: barabasi_albert(80, 3, s), lambda s: nx.barabasi_albert_graph(80, 3, s)),
        (lambda s: erdos_renyi(80, 5, s), lambda s: nx.fast_gnp_random_graph(80, 5 / 79, s)),
        (lambda s: watts_strogatz(80, 6, 0.3, s), lambda s: nx.watts_strogatz_graph(80, 6, 0.3, s)),
    ],
)
def test_a_generator_draws_as_networkx_does(ours, theirs):
    samples = [traits(ours(seed)) for seed in range(300)]
    others = [traits(from_networkx(theirs(seed))) for seed in range(300)]
    assert z_between(samples, others).max() < Z_LIMIT
    assert edges(ours(0)) == edges(ours(0)) == {(j, i) for i, j in edges(ours(0))}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("generate", "arguments", "count"),
    [
        (barabasi_albert, (1000, 9), 9 * 991),
        (barabasi_albert, (2, 1), 1),
        (erdos_renyi, (30, 29), 30 * 29 // 2),
        (erdos_renyi, (30, 1e-300), 0),
        (erdos_renyi, (1, 0), 0),
        (watts_strogatz, (100, 6, 1), 300),
        (watts_strogatz, (7, 6, 1), 21),
        (watts_strogatz, (7, 0, 1), 0),
    ],
)
def test_the_number_of_edges(generate, arguments, count):
    assert len(edges(generate(*arguments, seed=1))) == 2 * count


def test_thinning_keeps_a_share_of_the_edges_with_their_weights():
    whole = nx.barabasi_albert_graph(2000, 5, 0)
    nx.set_edge_attributes(whole, {edge: sum(edge) for edge in whole.edges}, "weight")
    graph = from_networkx(whole)
    few, more = thinned(graph, 0.3, 0), thinned(graph, 0.6, 0)
    assert edges(few) < edges(more) < edges(graph) == edges(thinned(graph, 1, 0))
    assert len(edges(few)) / len(edges(graph)) == pytest.approx(0.3, abs=0.02)
    np.testing.assert_equal(few.weights, few.rows() + few.indices)
    assert not edges(thinned(graph, 0, 0))
