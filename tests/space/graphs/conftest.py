import pytest

from seird.space.graphs.files import read_graph
from seird.space.graphs.graph_file import GraphFile


@pytest.fixture
def read(tmp_path):
    """`read(content, name, **keys)` gives the graph in such a file."""

    def read(content, name="graph.csv", **keys):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_graph(GraphFile(file=path, **keys) if keys else path)

    return read


@pytest.fixture
def contacts(read):
    """Likewise, the weight of each pair, as in `{"ann bo": 2}`."""

    def contacts(*arguments, **keys):
        graph = read(*arguments, **keys)
        weights = graph.weights if len(graph.weights) else [1] * len(graph.indices)
        return {
            f"{graph.labels[one]} {graph.labels[other]}": weight
            for one, other, weight in zip(graph.rows(), graph.indices, weights, strict=True)
            if one < other
        }

    return contacts
