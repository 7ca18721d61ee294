"""A lattice has the neighbours of the grid."""

import pytest

from seird.space.graphs.specs import read_graph_spec


@pytest.mark.parametrize("periodic", [True, False])
@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"structure": "hexagonal"},
        {"neighborhood": {"mode": "vonNeumann", "distance": 2}},
        {"neighborhood": {"mode": "empty"}},
    ],
)
def test_each_node_meets_the_neighbours_of_its_cell(keys, periodic):
    size = {"resolution": 6, "extent": [1.5, 1], "periodic": periodic}
    lattice = read_graph_spec({"generator": "lattice"} | size | keys)
    graph, cells = lattice.build(0), lattice.cells()
    for node in range(cells.size):
        wanted = [y * cells.shape[1] + x for y, x in cells.neighbors(*divmod(node, cells.shape[1]))]
        assert graph.indices[graph.indptr[node] : graph.indptr[node + 1]].tolist() == sorted(wanted)
