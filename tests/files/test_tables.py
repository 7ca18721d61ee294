import contextlib
import csv
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seird import ConfigError, Notice
from seird.files.matrix import read_matrix
from seird.files.tables import read_table

WITHOUT_NOTICES = pytest.mark.filterwarnings("error::seird.Notice")
CLEAN = "name,head_count,beta\nSão Paulo,12500,0.25\n007,80,1.5\nNA,3,2\nno,0,0.125\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
SAVED = {
    "clean": CLEAN,
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "blanks": CLEAN.replace(",", "   ").replace("São Paulo", '"São Paulo"'),
    "decimal commas": EUROPEAN,
    "decimal commas in quotes": '"' + EUROPEAN.replace(";", '","').replace("\n", '"\n"')[:-1],
    "points between thousands": EUROPEAN.replace("12500", "12.500"),
    "commas between thousands": CLEAN.replace("12500", '"12,500"'),
    "spaces between thousands": EUROPEAN.replace("12500", "12\u202f500"),
    "other spellings": CLEAN.replace("0.25", "25%").replace("12500", "1.25E+04"),
    "stray spaces": CLEAN.replace(",", " ,\t").replace("\n", "\xa0\n "),
    "header in words": CLEAN.replace("name,head_count", "NAME,Head count"),
    "title": "Head count, by name\n\n" + CLEAN,
    "title of a known word": "Name;;\n;;\n" + EUROPEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "margins": "".join(f",,{line},\n" for line in CLEAN.splitlines()),
    "comments": "# it's \"rough\n" + CLEAN.replace("NA", "% and, so, on\nNA"),
    "header in a comment": "# made today\n# " + CLEAN,
    "header twice": CLEAN.replace("NA", "name,head_count,beta\nNA"),
    "declared delimiter": "sep=;\n" + EUROPEAN,
    "split accents": CLEAN.replace("ã", "a\u0303"),
    "markdown": f"```csv\n{CLEAN}```",
}


@WITHOUT_NOTICES
@pytest.mark.parametrize("form", SAVED)
def test_a_table_reads_the_same_however_it_was_saved(write, form):
    table = read_table(write(SAVED[form]), ["name", "head_count", "beta"])
    assert table.texts("name") == ["São Paulo", "007", "NA", "no"]
    assert table.numbers("head_count", whole=True).tolist() == [12500, 80, 3, 0]
    assert table.numbers("beta").tolist() == [0.25, 1.5, 2, 0.125]


@pytest.mark.parametrize("text", ["beta\n0,5\n2\n1,25\n", "Betas of today\nbeta\n0.5\n2\n1.25"])
def test_a_single_column(write, text):
    assert read_table(write(text), ["beta"]).numbers("beta").tolist() == [0.5, 2, 1.25]


def edges(path):
    return read_table(path, ["source", "target", "from", "to"], needs_header=False)


@WITHOUT_NOTICES
@pytest.mark.parametrize(
    "text",
    [
        "a,to\nto,1\n",
        "a to\nto  1 # the last\n",
        "a\t\tto\nto\t1\n",
        "# FromNodeId\tToNodeId\na\tto\nto\t1\n",
        "Contacts, week 12;\n;\nFrom;To\na;to\n;\nto;1\n",
        "a to {}\nto 1 {'weight': 2, 'kind': 'home; work'}\n",
        "a,to,{}\nto,1,{'weight': 2, 'kind': 'home'}\n",
        "a to 0,5\nto 1 1,5\n",
    ],
)
def test_an_edge_list_needs_no_header(write, text):
    codes, names = edges(write(text)).labels(0, 1)
    assert (codes.tolist(), names) == ([[0, 1], [1, 2]], ["a", "to", "1"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("u,v\n1,2\n", "line 1: `u, v` is taken as the header"),
        ("Contacts\n1,2\n", "above line 2 is taken as a title"),
        ("Made,today\nfrom,to\n1,2\n", "above the header, line 2, are skipped"),
        ("1,2\n#tag,2\n", "line 2: lines that start with `#` are comments"),
        ("Ann,ann\n", "`Ann` and `ann` count as different"),
    ],
)
def test_a_guess_is_mentioned(write, text, message):
    with pytest.warns(Notice, match=message):
        assert len(edges(write(text)).labels(0, 1)[0]) == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,beta\n\na,1\nb,high\n", "line 4, column `beta`: needs a number, not `high`"),
        ('name,beta\n"a\nb",1\nc,\n', "line 4, column `beta`: needs a number, not an empty"),
        ("name,beta\na,nan\n", "needs a number, not `nan`"),
        ("name,beta\na,1e999\n", "needs a finite number"),
        ("name,beta\na,1_0\n", "needs a number, not `1_0`"),
        ("name,beta\na,0,5\n", "line 2: this row has 3 cells, but the header has 2.*quotes"),
        ("name beta\nNew York 1\n", "line 2: this row has 3 cells.*holds a space"),
        ('name,beta\na,"1,234"\n', "`1,234` can be read in two ways. Write `1234`.*`1.2340`"),
        ("name;beta\na;1.500\n", "`1.500` can be read in two ways. Write `1500`.*`1.5`"),
        ("name;beta\na;0,5\nb;1.500\n", "line 3.*two ways"),
        ('name,beta\na,1\n"b,2\nc,3\n', "line 3: a cell starts with a quote"),
        ("name,betta\na,1\n", "no column `beta`. Did you mean `betta`"),
        ("a,1\nb,2\n", "line 1: expected a header with the column `beta`"),
        ("name,Beta,BETA\na,1,2\n", "columns 2 .* and 3 .* both stand for `beta`"),
        ("name,beta\n", "no rows below its header"),
        ("\n# nothing\n", "holds no rows"),
    ],
)
def test_a_fault_is_named_with_its_line(write, text, message):
    with pytest.raises(ConfigError, match=f"table.csv.*{message}"):
        read_table(write(text), ["beta", "name"]).numbers("beta")


def test_rows_without_a_header_must_be_alike(write):
    with pytest.raises(ConfigError, match="line 3: this row has 1 cell, but line 1 has 2"):
        edges(write("a,b\nb,c\nd\n"))


def test_a_long_table_keeps_every_label_and_number(write):
    random = np.random.default_rng(0)
    ends = [
        [f"{'person ' * (n % 2)}{n}" for n in row]
        for row in random.integers(9000, size=(70_000, 2))
    ]
    weights = random.random(len(ends)).tolist()
    lines = (f"{a};{b};{weight}\n" for (a, b), weight in zip(ends, weights, strict=True))
    table = edges(write("".join(lines).replace(".", ",")))
    codes, names = table.labels(0, 1)
    assert np.array(names)[codes].tolist() == ends
    assert names == list(dict.fromkeys(name for pair in ends for name in pair))
    assert table.numbers(2).tolist() == weights


CELLS = st.text('ab1é ,;\t"\n|#', min_size=1, max_size=6).map(str.strip).filter(bool)


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.lists(st.tuples(CELLS, CELLS), min_size=1, max_size=5), st.sampled_from(",;\t| "))
def test_what_the_csv_module_writes_comes_back(write, rows, delimiter):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, quoting=csv.QUOTE_ALL).writerows([("x", "y"), *rows])
    table = read_table(write(text.getvalue()), ["x", "y"])
    assert list(zip(table.texts("x"), table.texts("y"), strict=True)) == rows


@pytest.mark.filterwarnings("ignore::seird.Notice")
@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from([*"a1,;.\t\n\n\"#{}' \x01", "to", "from", "0,5"]), max_size=20))
def test_any_text_is_read_or_refused(write, pieces):
    path = write("".join(pieces))
    with contextlib.suppress(ConfigError):
        assert np.isfinite(read_matrix(path, 2).values).all()
    with contextlib.suppress(ConfigError):
        table = edges(path)
        assert table.labels(0, 1)[0].shape == (len(table), 2)
    with contextlib.suppress(ConfigError):
        assert np.isfinite(read_table(path, ["to"]).numbers("to")).all()
