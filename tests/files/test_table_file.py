import zipfile
from datetime import datetime

import pytest

from seird import ConfigError, Notice
from seird.config.table_file import TableFile
from seird.files.matrix import read_matrix
from seird.files.rows import Rows
from seird.files.tables import read_table
from tests.files.workbooks import write_workbook

pytestmark = pytest.mark.filterwarnings("error::seird.Notice")
TOWNS = [["name", "beta"], ["Ulm", 0.5]]


def test_a_workbook_keeps_its_numbers_and_dates(tmp_path):
    rows = [
        ["Towns, by size"],
        [],
        [None, "name", "size", "beta", "day"],
        [None, 'the "Old"\nTown', 12500, 1.234, datetime(2020, 3, 1)],
        ["# checked"],
        [None, "007", 80, 0.1 + 0.2, datetime(2020, 3, 2, 18, 30)],
        [None, 7, 1e15, "0,5", "2020-W10"],
    ]
    table = read_table(write_workbook(tmp_path / "t.xlsx", Towns=rows, Empty=[]), ["name"])
    assert table.texts("name") == ['the "Old" Town', "007", "7"]
    assert table.numbers("size", whole=True).tolist() == [12500, 80, 1e15]
    assert table.numbers("beta").tolist() == [1.234, 0.1 + 0.2, 0.5]
    assert table.texts("day") == ["2020-03-01", "2020-03-02 18:30:00", "2020-W10"]
    with pytest.raises(ConfigError, match="sheet `Towns`, row 4, column `beta`: needs a whole"):
        table.numbers("beta", whole=True)


def test_of_several_sheets_one_must_be_named(tmp_path):
    path = write_workbook(tmp_path / "t.xlsx", Towns=TOWNS, Travel=[[1, 0], [0.125, 0.875]])
    assert read_matrix(TableFile(file=path, sheet="Travel"), 2).values[1].tolist() == [0.125, 0.875]
    with pytest.raises(
        ConfigError, match=r"has 2 sheets: `Towns`, `Travel`. Name one with `sheet`"
    ):
        read_table(path, ["name"])
    with pytest.raises(ConfigError, match=r"no sheet `towns`. Did you mean `Towns`"):
        read_table(TableFile(file=path, sheet="towns"), ["name"])


def test_a_key_that_does_not_fit_the_file_is_refused(tmp_path, write):
    book = write_workbook(tmp_path / "t.xlsx", Towns=TOWNS)
    with pytest.raises(ConfigError, match="needs no `encoding`"):
        read_table(TableFile(file=book, encoding="cp1250"), ["name"])
    with pytest.raises(ConfigError, match="not a workbook"):
        read_table(TableFile(file=write("name\na\n"), sheet="Towns"), ["name"])
    with pytest.raises(ValueError, match="there is no encoding `hex`"):
        TableFile(file=book, encoding="hex")


def test_an_archive_is_no_workbook(tmp_path):
    with zipfile.ZipFile(tmp_path / "t.zip", "w") as archive:
        archive.writestr("t.csv", "name\na\n")
    with pytest.raises(ConfigError, match=r"a zip archive. Unpack it"):
        read_table(tmp_path / "t.zip", ["name"])


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("cp1250", "Łódź"), ("cp1251", "Москва"), ("shift_jis", "東京"), ("utf-16", "Köln")],
)
def test_a_named_encoding(tmp_path, encoding, name):
    (path := tmp_path / "t.csv").write_text(f"name\n{name}\n", encoding)
    assert read_table(TableFile(file=path, encoding=encoding), ["name"]).texts("name") == [name]
    with pytest.raises(ConfigError, match="this is not utf-8"):
        read_table(TableFile(file=path, encoding="utf-8"), ["name"])


def test_an_encoding_that_the_file_contradicts(write):
    with pytest.raises(ConfigError, match="looks like UTF-8, not cp1250"):
        read_table(TableFile(file=write("\ufeffname\nKöln\n"), encoding="cp1250"), ["name"])
    with pytest.warns(Notice, match="looks like UTF-8, not cp1250"):
        read_table(TableFile(file=write("name\nKöln\n"), encoding="cp1250"), ["name"])


def test_a_block_is_a_key_to_a_cache_and_dumps_only_what_is_set(write):
    class WithColumns(TableFile):
        columns: dict[str, str] | None = None

    path = write("a\n")
    assert WithColumns(file=path).model_dump() == {"file": path, "columns": None}
    assert TableFile(file=path, sheet=2020).model_dump() == {"file": path, "sheet": "2020"}
    stamps = {WithColumns(file=path, columns={"name": name}).stamp() for name in "aab"}
    stamps.add(WithColumns(file=write("a\nb\n"), columns={"name": "a"}).stamp())
    assert len(stamps) == 3


def test_many_columns_of_one_table_are_parsed_once(write, monkeypatch):
    names = [f"c{at}" for at in range(10)]
    text = ",".join(names) + "\n" + "0,1,2,3,4,5,6,7,8,9\n" * 300
    path, split, sizes = write(text), Rows.split, []
    monkeypatch.setattr(Rows, "split", lambda part, at: sizes.append(len(part)) or split(part, at))
    assert [read_table(path, [name]).numbers(name)[0] for name in names] == list(range(10))
    assert sizes.count(len(text)) == 1
