import warnings
from collections import defaultdict
from statistics import mean

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seird.errors import ConfigError, Notice
from seird.space.graphs.graph_file import GraphFile
from seird.space.graphs.links import Links

pytestmark = pytest.mark.filterwarnings("ignore::seird.Notice")

MEETINGS = [(1, 2), (2, 1), (2, 3), (1, 2), (3, 1), (2, 3)]
COUNTS = {"1 2": 3, "1 3": 1, "2 3": 2}


def records(form):
    """Besides `i` and `j`, a form may use their classes `a` and `b`, a `row` and a time `t`."""
    return "".join(
        form.format(i=i, j=j, a=" AAB"[i], b=" AAB"[j], row=row, t=20 * row) + "\n"
        for row, (i, j) in enumerate(MEETINGS, 1)
    )


def as_text(*columns):
    return "".join(" ".join(map(str, row)) + "\n" for row in np.column_stack(columns))


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("timestamp,caller,callee", "{t},{i},{j}"),
        ("Sender;Recipient;Date", "{i};{j};0{row}.03.2020"),
        ("t i j", "{t} {i} {j}"),
        ("# t i j", "{t} {i} {j}"),
        ("# timestamp,user_a,user_b", "{t},{i},{j}"),
        (",from,to,day", "{row},{i},{j},1"),
        ('"time" "from" "to"', '"{row}" {t} {i} {j}'),
        ("source,target,weight,time", "{i},{j},1,{t}"),
    ],
)
def test_records_under_a_header_add_up(contacts, header, form):
    with warnings.catch_warnings(action="error"):
        assert contacts(f"{header}\n{records(form)}") == COUNTS


@pytest.mark.parametrize(
    ("form", "columns"),
    [
        ("{t} {i} {j}", "time, source, target"),
        ("{t}\t{i}\t{j}\t{a}\t{b}", "time, source, target"),
        ("{row}.5 {i} {j}", "time, source, target"),
        ("2020-03-0{row} 08:00,{i},{j}", "time, source, target"),
        ("2020-03-0{row} 08:00 {i} {j}", "time, skip, source, target"),
        ("{i} {j} {t}", "source, target, time"),
        ("{i} {j} 160000000{j}", "source, target, time"),
        ("{i},{j},2020-03-01", "source, target, time"),
        ("{i} {j} 7 160000000{row}", "source, target, skip, time"),
    ],
)
def test_without_a_header_the_reading_is_told(contacts, form, columns):
    with pytest.warns(Notice, match=rf"is read as `columns: \[{columns}\]`"):
        assert contacts(records(form)) == COUNTS
    assert contacts(records(form), columns=columns.split(", ")) == COUNTS


@pytest.mark.parametrize("header", ['"","V1","V2","V3"', ",0,1,2", ",time,who,whom"])
def test_a_header_that_does_not_name_the_people(contacts, header):
    assert contacts(f"{header}\n{records('{row},{t},{i},{j}')}") == COUNTS


@pytest.mark.parametrize("size", [12, 300])
@pytest.mark.parametrize("heaviest", [1, 3, 12, 300, 10**6])
@pytest.mark.parametrize("links", [1, 3])
def test_whole_weights_are_not_taken_for_people_or_times(contacts, size, heaviest, links):
    edges = np.array(nx.Graph(nx.barabasi_albert_graph(size, links, seed=0)).edges)
    weights = np.random.default_rng(0).integers(1, heaviest + 1, len(edges))
    expected = {f"{min(edge)} {max(edge)}": w for edge, w in zip(edges, weights, strict=True)}
    for order in (slice(None), np.argsort(weights), np.argsort(-weights)):
        assert contacts(as_text(edges[order], weights[order])) == expected


def test_two_kinds_of_node_keep_their_weights(contacts):
    assert contacts("1 101 3\n2 102 5\n3 101 1\n") == {"1 101": 3, "2 102": 5, "3 101": 1}


def test_a_few_people_who_meet_often(contacts):
    ends = np.tile(MEETINGS, (10, 1))
    text = as_text(100 + 20 * np.arange(len(ends)), ends)
    assert contacts(text) == {pair: 10 * count for pair, count in COUNTS.items()}


def test_records_that_numpy_saved_as_floats(contacts):
    graph = contacts(records("{t:.1e} {i:.1f} {j:.1f}"))
    assert graph == {"1.0 2.0": 3, "1.0 3.0": 1, "2.0 3.0": 2}


def test_a_missing_time_does_not_make_people_of_the_others(contacts):
    assert contacts(records("{t} {i} {j}").replace("60", "NaN")) == COUNTS


@pytest.mark.parametrize("last_time", [3, 50, 200, 10**5])
def test_times_are_never_taken_for_people(contacts, last_time):
    random = np.random.default_rng(0)
    ends = np.array([random.choice(50, 2, replace=False) for _ in range(500)])
    text = as_text(np.sort(random.integers(last_time, size=len(ends))), ends)
    if last_time == 50:  # All three columns hold the same labels.
        with pytest.raises(ConfigError, match="columns"):
            contacts(text)
    else:
        assert contacts(text) == contacts(text, columns=["time", "source", "target"])


@pytest.mark.parametrize(
    "text",
    [
        "100 1 2\n120 3 4\n140 5 6\n",
        "1 2 10 20\n2 3 20 30\n3 1 30 40\n1 2 40 50\n",
        "1 2 3 4\n2 3 4 1\n3 4 1 2\n4 1 2 5\n5 1 3 2\n",
        "20 1 11 7 8\n40 2 12 8 7\n60 1 13 7 8\n",
        "h1,h2,minutes\n1,2,5\n2,3,9\n",
    ],
)
def test_what_the_labels_do_not_settle_is_refused(read, text):
    with pytest.raises(ConfigError, match=r"not clear which .* `columns: "):
        read(text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("i j\nh i\nj k\n", {"i j": 1, "i h": 1, "j k": 1}),
        ("a b\ni j\n", {"a b": 1, "i j": 1}),
        ("time,i,j\n1,i,j\n2,j,k\n", {"i j": 1, "j k": 1}),
        ("i,j\na,b\n", {"a b": 1}),
        ("# i j count\n1 2 5\n2 3 1\n", {"1 2": 5, "2 3": 1}),
        ("# created date time\n1 2 5\n2 3 1\n", {"1 2": 5, "2 3": 1}),
        ("# contacts by day i j\n1 2 5\n2 3 1\n", {"1 2": 5, "2 3": 1}),
    ],
)
def test_short_names_may_be_labels_or_comments(contacts, text, expected):
    with warnings.catch_warnings(action="error"):
        assert contacts(text) == expected


def test_columns_by_name(contacts):
    text = "Calls\nwhen,minutes,who,whom\n" + records("{t},2,{i},{j}")
    ends = {"source": "who", "target": "Whom"}
    assert contacts(text, columns=ends) == dict.fromkeys(COUNTS, 1)
    assert contacts(text, columns=ends | {"time": "when"}) == COUNTS
    assert contacts(text, columns=ends | {"weight": "minutes"}, repeats="sum")["1 2"] == 6
    assert contacts("from,to,n\na,b,3\n", columns={"weight": "n"}) == {"a b": 3}
    with pytest.raises(ConfigError, match=r"no column `minute`. Did you mean `minutes`"):
        contacts(text, columns=ends | {"weight": "minute"})


def test_columns_by_position(contacts):
    assert contacts("a b 3 x\n", columns=["source", "target"]) == {"a b": 1}
    assert contacts("3 x a b\n", columns=["weight", None, "source", "target"]) == {"a b": 3}
    with pytest.raises(ConfigError, match="lists 3 roles, but there are 2 cells"):
        contacts("a b\n", columns=["time", "source", "target"])
    with pytest.raises(ConfigError, match="the header has it as column 1"):
        contacts("source,target,time\na,b,1\n", columns=["time", "source", "target"])


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        (["time", "source"], "needs both"),
        (["source", "target", "source"], "only one column"),
        (["source", "taget"], "Did you mean `target`"),
        ({"caller": "source"}, "Write `source: caller`"),
        ({"source": "a", "target": "A"}, "is the `source` already"),
        ("source", "needs roles by position"),
    ],
)
def test_bad_columns_are_refused_before_the_file_is_read(columns, message):
    with pytest.raises(ValueError, match=message):
        GraphFile(file=__file__, columns=columns)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,source\n20,a\n", "`time` is taken as nodes"),
        ("time,i,j\n0,5,-1\n0,5,6\n", "`-1` is a person"),
        ("7 6\n" + "".join(f"{at} {at + 1}\n" for at in range(6)), "numbers of nodes and edges"),
        ("1 2 1999\n2 3 2004\n3 1 2001\n", r"read as `columns: \[source, target, weight\]`"),
    ],
)
def test_a_doubt_is_mentioned(read, text, message):
    with pytest.warns(Notice, match=message):
        read(text)


def test_two_weights_for_a_pair_need_repeats(contacts):
    text = "from,to,weight\na,b,3\nb,c,1\nb,a,4\n"
    with pytest.raises(ConfigError, match=r"lines 2 and 4.*`repeats`"):
        contacts(text)
    with pytest.warns(Notice, match="keeps the first"):
        assert contacts(text, repeats="once") == {"a b": 3, "b c": 1}
    assert contacts("t,i,j\n" + records("{t},{i},{j}"), repeats="once") == dict.fromkeys(COUNTS, 1)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.tuples(*[st.integers(0, 4)] * 3), min_size=1, max_size=20))
def test_repeats_against_a_plain_loop(rows):
    by_pair = defaultdict(list)
    for one, other, weight in rows:
        by_pair[min(one, other), max(one, other)].append(weight)
    one, other, weights = np.array(rows).T
    links = Links(np.arange(5), one, other, weights.astype(float))
    for repeats, join in {"sum": sum, "mean": mean, "max": max, "once": lambda w: w[0]}.items():
        degrees = [
            sum(join(weights) for pair, weights in by_pair.items() if pair.count(node) == 1)
            for node in range(5)
        ]
        assert links.graph(repeats, "").degrees == pytest.approx(degrees)
