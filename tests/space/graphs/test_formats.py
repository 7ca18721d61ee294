import gzip
import io
import warnings

import networkx as nx
import pytest
import scipy.io
import scipy.sparse

from seird.errors import ConfigError, Notice
from seird.space.graphs.files import read_graph
from seird.space.graphs.graph_file import GraphFile
from tests.files.workbooks import write_workbook

pytestmark = pytest.mark.filterwarnings("error::seird.Notice")

BANNER = "%%MatrixMarket matrix coordinate"
GEXF = """<?xml version="1.0"?>
<gexf xmlns="http://www.gephi.org/gexf"><graph mode="dynamic">
<attributes class="edge" mode="dynamic"><attribute id="0" title="minutes" type="short"/>
</attributes>
<nodes><node id="a" label="1" start="0"/><node id="b" label="2"/><node id="c" label="3"/></nodes>
<edges><edge id="0" source="a" target="b" weight="2.5"><spells><spell start="1"/></spells>
<attvalues><attvalue for="0" value="40"/></attvalues></edge>
<edge id="0" source="c" target="b"/></edges></graph></gexf>"""
PATH = {"1 2": 2.5, "2 3": 1}
SAME_PATH = {
    "Matrix Market": f"{BANNER} real symmetric\n% note\n3 3 2\n2 1 2.5\n3 2 1\n",
    "with both triangles": f"{BANNER} real symmetric\n3 3 3\n2 1 2.5\n1 2 2.5\n3 2 1",
    "general": f"{BANNER} real general\n3 3 4\n1 2 2.5\n2 1 2.5\n2 3 1\n3 2 1\n",
    "with a loose banner": f"{BANNER[1:]} pattern symmetric \r\n3 3 2\r\n2 1 2.5\r\n3 2 1\r\n",
    "dense": "%%MatrixMarket matrix array real symmetric\n3 3\n0\n2.5\n0\n0\n1\n0\n",
    "GEXF": GEXF,
    "GML": 'Creator "x"\ngraph\n[ node [ id 1 ] node [ id 2 ] node [ id 3 ]\n'
    + "edge [ source 1 target 2 weight 2.5 ]"
    + " edge [ source 2 target 3 ]" * 2
    + " ]",
    "Pajek": "% note\n*Vertices 3\n*Arcs\n*Edges\n1 2 2.5 c Blue\n2 3 c Red\n",
    "Pajek's arcs": "*network x\n*vertices 3\n*arcs\n1 2 2.5\n2 1 2.5\n*edgeslist\n3 2\n",
    "Pajek's matrix": "*Vertices 3\n*Matrix\n0 2.5 0\n2.5 0 1\n0 1 0\n*Partition\n*Vertices 3\n1\n",
    "KONECT": "% sym posweighted\n% 2 3 3\n1 2\t2.5\n2 3\t1\n",
    "KONECT with times": "% asym multiposweighted\n1 2 2 900\n2 3 1 100\n2 1 .5 500\n",
    "a matrix from pandas": ",1,2,3\n1,0,2.5,0\n2,2.5,0,1\n3,0,1,0\n",
    "without a corner": '"1" "2" "3"\n"1" 0 2.5 0\n"2" 2.5 0 1\n"3" 0 1 0\n',
    "in another order, with gaps": "Ward 3\nid;3;1;2\n1;;;2,5\n2;1;2,5\n3;;;1\n",
    "with a header alone": "1,2,3\n0,2.5,0\n2.5,0,1\n0,1,0\n",
}


@pytest.mark.parametrize("form", SAME_PATH)
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_format_is_known_by_its_content(contacts, form, pack):
    assert contacts(pack(SAME_PATH[form].encode()), "download.txt") == PATH


def _write_matrix_market(graph, file):
    scipy.io.mmwrite(file, nx.to_scipy_sparse_array(graph, range(1, len(graph) + 1)))


@pytest.mark.parametrize(
    "write",
    [nx.write_gexf, nx.write_pajek, nx.write_graphml, nx.write_adjlist, _write_matrix_market],
)
def test_what_the_libraries_write_comes_back(read, write):
    graph = nx.relabel_nodes(nx.gnm_random_graph(30, 25, seed=1), lambda node: node + 1)
    write(graph, file := io.BytesIO())
    ours = read(file.getvalue(), "download")
    assert ours.labels.tolist() == sorted(graph)
    assert ours.indices.tolist() == [each - 1 for at in sorted(graph) for each in sorted(graph[at])]


@pytest.mark.parametrize(
    "text", ["a b c d\nb c\nc\nd\ne", "a,b,c,d\nb,c,\ne", "a: b c d\nb: c\ne:"]
)
def test_an_adjacency_list(read, text):
    graph = read(text, "g.adjlist")
    assert ("".join(graph.labels), graph.degrees.tolist()) == ("abcde", [3, 2, 2, 1, 0])


@pytest.mark.parametrize(
    ("text", "message", "expected"),
    [
        ("% bip unweighted\n1 2\n2 1\n3 1\n", "3 nodes of one kind and 2", ["1 5", "2 4", "3 4"]),
        ("% bip unweighted\n0 0\n1 0\n", "2 is added", ["0 2", "1 2"]),
        ("% bip unweighted\n1 7\n2 7\n", "count as people$", ["1 7", "2 7"]),
        ("% asym unweighted\n1 2\n2 1\n3 1\n", "directed", ["1 2", "1 3"]),
        ("% sym positive\n1 2\n1 2\n", "a repeated row counts once", ["1 2"]),
        ("*Vertices 3 2\n*Matrix\n1\n1\n", "two-mode", ["1 3", "2 3"]),
        ('*Vertices 2\n1 "Li"\n2 "Li"\n*Edges\n1 2', "share a name", ["1 2"]),
        ("1 2 3\n2 3\n3\n", "as an adjacency list", ["1 2", "1 3", "2 3"]),
        ("0 1 1\n1 0 0\n1 0 0\n", "as an adjacency matrix", ["0 1", "0 2"]),
        (GEXF.replace(' weight="2.5"', ""), "`minutes` is not used", ["1 2", "2 3"]),
    ],
)
def test_a_reading_that_may_surprise_is_mentioned(contacts, text, message, expected):
    with pytest.warns(Notice, match=message):
        assert contacts(text) == dict.fromkeys(expected, 1)


def test_any_attribute_can_be_the_weight(contacts):
    assert contacts(GEXF, columns={"weight": "minutes"}) == {"1 2": 40, "2 3": 1}
    with pytest.raises(ConfigError, match="Did you mean `minutes`"):
        contacts(GEXF, columns={"weight": "minute"})


@pytest.mark.parametrize(
    "text",
    [
        "% asym posweighted\n1 2 2\n2 1 0.5\n2 3 1\n",
        f"{BANNER} real general\n3 3 3\n1 2 2\n2 1 0.5\n2 3 1\n",
        "*Vertices 3\n*Arcs\n1 2 2\n2 1 0.5\n*Arcslist\n2 3\n",
        ",1,2,3\n1,0,2,0\n2,0.5,0,1\n3,0,0,0\n",
        GEXF.replace('source="c"', 'type="directed" source="c"'),
    ],
)
def test_a_directed_graph_needs_repeats(contacts, text):
    with pytest.raises(ConfigError, match="`repeats`"), warnings.catch_warnings(action="ignore"):
        contacts(text)
    assert contacts(text, repeats="sum") == PATH


@pytest.mark.parametrize("form", ["Matrix Market", "general", "a matrix from pandas"])
def test_a_symmetric_matrix_has_each_contact_once(contacts, form):
    assert contacts(SAME_PATH[form], repeats="sum") == PATH


def test_contacts_in_a_workbook(tmp_path):
    rows = [["Caller", "Callee", "Weight"], [1, 2, 2.125], [2, 3, 1]]
    matrix = [[None, 1, 2, 3], [1, 0, 2.125], [2, 2.125, 0, 1], [3, None, 1]]
    path = write_workbook(tmp_path / "g.xlsx", List=rows, Matrix=matrix)
    for sheet in ("List", "Matrix"):
        graph = read_graph(GraphFile(file=path, sheet=sheet))
        assert (graph.labels.tolist(), graph.degrees.tolist()) == ([1, 2, 3], [2.125, 3.125, 1])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (GEXF[:200], "cannot be read as GEXF"),
        (f"{BANNER} pattern general\n2 3 1\n1 3\n", "square, but this is 2 by 3"),
        (f"{BANNER} pattern symmetric\n3 3 2\n2 1\n", "Matrix Market: Truncated"),
        (f"{BANNER} pattern symmetric\n%\n3 3 1\n4 1\n", "Matrix Market: Line 4"),
        (f"{BANNER} real symmetric\n3 3 1\n2 1 1,5\n", "line 3: .* only numbers"),
        (f"{BANNER} pattern symmetric\n{10**11} {10**11} 1\n2 1\n", "than the memory holds"),
        ("*Vertices 2\n*Edges\n1 3\n", "line 3: needs the number of a vertex, from 1 to 2"),
        ("*Vertices 2\n*Edges\n1 2 1,5\n", "line 3: needs a weight"),
        ("*Vertices 2\n*Edges\n1 2\n*Vertices 2\n", "line 4: a second network"),
        ("*Vertices 2\n*Matrix\n0 1 1\n", "line 3: a row of this matrix has 2 entries"),
        ("% sym signed\n1 2 1\n2 3 -1\n", "line 3.* negative"),
        ("% sym dynamic\n1 2 +1 5\n1 2 -1 9\n", "add and remove edges"),
        (",a,b,c\na,0,1,0\nb,1,0,1\nC,0,1,0\n", "looks like a matrix, but `C`"),
        ("#x\n# GMT today\n#\na 1\nb {}\n", "with attributes"),
        ("DL n=2\nformat = edgelist1\ndata:\n1 2\n", "UCINET"),
        ("c note\np edge 2 1\ne 1 2\n", "DIMACS"),
        ("graph G {\n a -- b\n}\n", "DOT"),
        ('{"nodes": [], "links": []}', "is JSON"),
        ("\n<!DOCTYPE html>\n<html>", "a web page"),
        ("version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 9\n", "Git LFS"),
        ("g.csv".ljust(257, "\0") + "ustar\0", "a tar archive"),
    ],
)
def test_a_refusal_names_the_real_cause(read, text, message):
    with pytest.raises(ConfigError, match=f"graph.csv.*{message}"):
        read(text)


@pytest.mark.parametrize("form", ["Matrix Market", "Pajek", "GEXF"])
def test_columns_are_not_ignored_where_there_are_none(read, form):
    with pytest.raises(ConfigError, match="`columns`"):
        read(SAME_PATH[form], columns=["source", "target"])
