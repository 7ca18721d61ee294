import gzip

import networkx as nx
import numpy as np
import pytest
import scipy.sparse

from seird.errors import ConfigError, Notice
from seird.space.graphs.files import read_graph

pytestmark = pytest.mark.filterwarnings("error::seird.Notice")
WEIGHTED = nx.Graph([("zoë", "007", {"weight": 2.5}), ("007", "NA", {"weight": 1})])


def degrees(graph):
    return list(zip(graph.labels.tolist(), graph.degrees.tolist(), strict=True))


@pytest.mark.parametrize(
    "content",
    [
        "source,target\nix,jö\njö,ka\nka,ix\nka,lu\n",
        "ix jö {}\njö ka {}\nka ix {}\nka lu {}\n",
        "\ufeffWard 3;\r\n;\r\nFrom;To\r\nix;jö\r\njö;ka\r\nka;ix\r\nka;lu\r\n;\r\n",
        "# both ways\n# FromNodeId\tToNodeId\nix\tjö\njö\tix\njö\tka\nka\tix\nka\tlu\nlu\tka\n",
        "Person A,Person B\nix,jö\njö,ka\nka,ix\nka,lu\n".encode("utf-16"),
        gzip.compress("ix,jö,1\njö,ka,1\nka,ix,1\nka,lu,1\nlu,ix,0".encode(), mtime=0),
    ],
)
def test_an_edge_list_as_people_save_it(read, content):
    assert degrees(read(content)) == [("ix", 2), ("jö", 2), ("ka", 3), ("lu", 1)]


@pytest.mark.parametrize(
    ("content", "labels"),
    [("10 9\n9 -2\n", [-2, 9, 10]), ("10 9\n9 09\n", ["10", "9", "09"])],
)
def test_only_plain_integers_are_sorted(read, content, labels):
    graph = read(content)
    assert graph.labels.tolist() == labels
    assert dict(degrees(graph))[labels[1]] == 2


@pytest.mark.parametrize(
    "content",
    [
        "weight;source;target\n2,5;zoë;007\n1;007;NA\n",
        "zoë 007 2.5\n007 NA 1\n007 zoë 2.5\n",
        "zoë 007 {'kind': 'home', 'weight': 2.5}\n007 NA {}\n",
    ],
)
def test_weights_in_an_edge_list(read, content):
    assert degrees(read(content)) == [("zoë", 2.5), ("007", 3.5), ("NA", 1)]


@pytest.mark.parametrize(
    ("name", "write"),
    [("g.graphml", nx.write_graphml), ("g.GML", nx.write_gml), ("g.gml.gz", nx.write_gml)],
)
def test_the_formats_of_networkx(tmp_path, name, write):
    write(WEIGHTED, tmp_path / name)
    assert degrees(read_graph(tmp_path / name)) == [("zoë", 2.5), ("007", 3.5), ("NA", 1)]
    write(nx.path_graph([10, 2, 9]), tmp_path / name)
    assert degrees(read_graph(tmp_path / name)) == [(2, 2), (9, 1), (10, 1)]
    write(WEIGHTED.to_directed(), tmp_path / name)
    with pytest.raises(ConfigError, match=f"{name}: .* directed"):
        read_graph(tmp_path / name)


def test_a_sparse_matrix_keeps_nodes_without_contacts(tmp_path):
    matrix = np.array([[0, 0, 2], [0, 0, 0], [2, 0, 0]])
    scipy.sparse.save_npz(tmp_path / "g.npz", scipy.sparse.csc_array(matrix))
    assert degrees(read_graph(tmp_path / "g.npz")) == [(0, 2), (1, 0), (2, 2)]


@pytest.mark.parametrize(
    ("content", "message", "size"),
    [
        ("1 2\n2 2\n3 3\n", "2 self-loops", 3),
        ("source,target,minutes\n1,2,5\n", "not used: `minutes`", 2),
        ("who,whom\nann,bo\nbo,cy\n", "`who` and `whom` are taken as nodes", 5),
        ("1,2\n2.0,3\n", "line 2: `2.0` is not a plain integer", 4),
        ("who,whom\n1,2\n2,3\n", "taken as the header", 3),
    ],
)
def test_what_may_surprise_gets_a_notice(read, content, message, size):
    with pytest.warns(Notice, match=message):
        assert len(read(content)) == size


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        ("", "g.csv", "no rows"),
        ("1\n2\n", "g.csv", "line 1: an edge needs two nodes"),
        ("source,target\n1,2\n3,\n", "g.csv", "line 3"),
        ("source,weight\n1,2\n", "g.csv", "not clear which"),
        ("1,2,3,4\n", "g.csv", "not clear which"),
        ("1 2 1\n2 3 -1\n", "g.csv", "line 2.* negative"),
        ("1 2 1\n2 1 3\n", "g.csv", "two weights"),
        ("1 2 {'weight': 'x'}\n", "g.csv", "line 1.* attributes"),
        ("<graphml", "g.graphml", "cannot be read as GRAPHML"),
        ("graph [", "g.gml", "cannot be read as GML"),
        ("1,2\n", "g.npz", "not a sparse matrix"),
    ],
)
def test_a_bad_file_is_named_with_its_fault(read, content, name, message):
    with pytest.raises(ConfigError, match=f"{name}.*{message}"):
        read(content, name)
