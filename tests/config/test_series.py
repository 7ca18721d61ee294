"""The reader of series, on small tables of each kind that agencies publish."""

import datetime

import epiweeks
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import seird
from seird.config.data import Series
from seird.config.series.running_totals import consistent_rows
from seird.config.series.truncation import count_incomplete
from seird.config.tree import from_python
from seird.config.validation import validate
from seird.files.calendar import end_of_week
from tests.files.workbooks import Error, Formula, write_open_document, write_workbook

START = datetime.date(2020, 1, 1)


class Read:
    """A series by the last day of each row."""

    def __init__(self, file, start=START, **keys):
        keys = {"file": file, "column": "n", "matches": {"indicator": "new_infections"}} | keys
        series = validate(Series, from_python(keys)).observed(start and str(start))
        days = [str(start + datetime.timedelta(t)) if start else t for t in series.times.tolist()]
        self.values = dict(zip(days, series.values.tolist(), strict=True))
        self.spans = series.spans.tolist()
        self.said = " ".join(remark.text for remark in series.remarks)
        self.doubted = any(remark.is_doubt for remark in series.remarks)


@pytest.fixture
def read(input_file):
    return lambda text, **keys: Read(input_file("a.csv", text.replace(" / ", "\n")), **keys)


def table(values, gap=1, first="2020-03-01", header="date,n"):
    """None is an absent row."""
    day = datetime.date.fromisoformat(first)
    rows = (
        f"{day + datetime.timedelta(gap * at)},{n}" for at, n in enumerate(values) if n is not None
    )
    return "\n".join([header, *rows])


@pytest.mark.parametrize(("system", "theirs"), [("iso", "iso"), ("mmwr", "cdc")])
def test_weeks_are_those_of_epiweeks(system, theirs):
    for year in range(1990, 2040):
        ends = [week.enddate() for week in epiweeks.Year(year, theirs).iterweeks()]
        assert [end_of_week(year, at, system) for at in range(1, 55)] == (ends + [None] * 2)[:54]


@pytest.mark.parametrize(
    "text",
    [
        "week,n / 2024-W52,1 / 2025-W01,2",
        "week,n / 202452,1 / 202501,2",
        "datum,n / 2024-52,1 / 2025-01,2",
        "år,veckonummer,n,fall_vecka / 2024,52,1,80 / 2025,1,2,90",
        "KW,n / 52/2024,1 / 1/2025,2",
        "YEAR,WEEK,n / 2024,52,1 / 2025,1,2",
        "Meldejahr,Meldewoche,n,made / 2024,52,1,2025-02-01 / 2025,1,2,2025-02-01",
    ],
)
def test_weeks_as_they_are_written(read, text):
    iso, mmwr = read(text, week="iso"), read(text, week="mmwr")
    assert iso.values == {"2024-12-29": 1, "2025-01-05": 2}
    assert mmwr.values == {"2024-12-28": 1, "2025-01-04": 2}
    assert iso.spans == [7, 7] and not iso.said


@pytest.mark.parametrize(
    ("text", "keys", "first", "spans"),
    [
        ("week,n / 2026-W01,1 / 2026-W03,2", {}, "2026-01-04", [7, 7]),
        ("MMWR week,n / 2026-W01,1", {}, "2026-01-10", [7]),
        ("iso_year,iso_week,n / 2026,1,1", {}, "2026-01-04", [7]),
        ("y,w,n / 2026,1,1", {"date": ["y", "w"], "week": "mmwr"}, "2026-01-10", [7]),
        ("month,n / 2024-02,1 / 2024-04,1", {}, "2024-02-29", [29, 30]),
        ("year,month,n / 2024,Feb,1 / 2024,Mar,1", {}, "2024-02-29", [29, 31]),
        ("date,n / 2023-12,1 / 2024-01,1", {}, "2023-12-31", [31, 31]),
        ("date,n / Feb 2024,1", {"date_format": "%b %Y"}, "2024-02-29", [29]),
        ("day,month,year,n / 3,2,2024,1 / 4,2,2024,1", {}, "2024-02-03", [1, 1]),
        ("date,n / 2024-02-01,1 / 2024-03-01,1", {"dated": "first"}, "2024-02-29", [29, 31]),
        ("date,n / 2024-04-30,1 / 2024-05-31,1", {}, "2024-04-30", [30, 31]),
        (table([1, 1, None, 1], 28), {}, "2020-03-01", [28, 28, 28]),
        (table([1, 1], 7), {}, "2020-03-01", [7, 7]),
        (table([1, 1], 7, "2020-03-02", "week_ending,n"), {}, "2020-03-02", [7, 7]),
        (table([1, 1], 7, header="weekStart,n"), {"dated": "first"}, "2020-03-07", [7, 7]),
        (table([1, 1], header="start,n"), {}, "2020-03-01", [1, 1]),
        ("week,n / 1,1 / 2,1", {"step": "1/7"}, "2020-01-08", [7, 7]),
        ("date,n / 43891,1 / 43892,1", {"date_format": "serial"}, "2020-03-01", [1, 1]),
        ("date,n / 2020-03-01T15:00Z,1", {"timezone": "Asia/Tokyo"}, "2020-03-02", [1]),
        ("date,n / 2020-03-01T23:00Z,1", {"timezone": "UTC"}, "2020-03-01", [1]),
        ("date,n / 2020-03-01T05:00Z,1 / 2020-03-02T05:00Z,1", {}, "2020-03-01", [1, 1]),
    ],
)
def test_what_is_plain_is_read_without_a_word(read, text, keys, first, spans):
    found = read(text, **keys)
    assert (next(iter(found.values)), found.spans, found.said) == (first, spans, "")


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("YEAR,WEEK,n / 2024,2,1", {}, "line 2.*`week: iso`.*`week: mmwr`"),
        ("week,n / 202451,1", {}, "`week: iso`"),
        ("epiweek,n / 2024-W02,1", {}, "`week: iso`"),
        ("date,n / 2024-02,1 / 2024-03,1", {}, "`date_format: '%Y-%m'`.*`week: iso`"),
        ("week,n / 2025-W52,1 / 2025-W53,1", {}, "line 3.*no ISO week 53.*`week: mmwr`"),
        ("week,n / 1,1 / 2,1", {}, r"are weeks.*`date: \[YEAR, week\]`.*`step: 1/7`"),
        ("Week number,n / 1,1 / 2,1", {}, "are weeks"),
        ("nr,n / 52,1 / 1,1", {"date": "nr"}, "are weeks"),
        (table([1, "<15"]), {}, "line 3.*`<15`.*`except`"),
        ("month,n / 1,1 / 2,1", {}, "are months"),
        (table([1, 1], 7, header="week_start,n"), {}, "`dated: first`"),
        (table([1, 1], 7, header="Week of,n"), {}, "`dated: first`"),
        (table([1, 1], 7), {"week": "iso"}, "is for weeks with numbers"),
        ("week,n / 2024-W02,1", {"dated": "first"}, "name whole weeks"),
        (table([1, 1]), {"timezone": "Europe/Berln"}, "`Europe/Berlin`"),
        (table([1.5, 2]), {}, "line 2.*whole number.*`per: 100000`"),
        (table([3, 8, 6, 15, 9, 12, 4, 5]), {"cumulative": True}, "fall in 3 of 7"),
        (table([9, 10, 2]), {"cumulative": True}, "begin at 9 and end at 2"),
        ("date,at,n / 2020-03-01,a,1", {"except": {"at": "A"}}, "no row has `A`.*`a`"),
        ("date,at,n / 2020-03-01,a,1", {"except": {"at": "a"}}, "leaves no row"),
    ],
)
def test_what_could_mean_two_things_names_its_key(read, text, keys, message):
    with pytest.raises(ValueError, match=message):
        read(text, **keys)


@pytest.mark.parametrize(
    ("text", "first", "said", "doubted"),
    [
        ("date,n / 43891,1 / 43892,1", "2020-03-01", "`date_format: serial`", False),
        ("date,n / 2020-03-28T23:00Z,1 / 2020-03-29T22:00Z,1", "2020-03-29", "`timezone", False),
        ("date,n / 2020-03-01T15:00Z,1", "2020-03-01", "`timezone", True),
        (table([1, 1], 7, "2020-03-02"), "2020-03-02", "`dated: first`", True),
    ],
)
def test_a_guess_is_said(read, text, first, said, doubted):
    found = read(text)
    assert next(iter(found.values)) == first and said in found.said and found.doubted == doubted


def test_weeks_may_be_steps_where_steps_are_no_days(read):
    assert read("week,n / 1,4 / 2,5", start=None).doubted
    confirmed = read("week,n / 1,4 / 2,5", start=None, step=1)
    assert confirmed.values == {1: 4, 2: 5} and not confirmed.said


@pytest.mark.parametrize("filler", [None, "", 0])
def test_daily_rows_that_become_weekly(read, filler):
    text = table([10, 11, 9, 10, 12, 9, 10, 11] + ([filler] * 6 + [70]) * 4)
    found = read(text)
    assert found.spans == [1] * 8 + [7] * 4 and "2020-03-15 to 2020-04-05" in found.said
    assert not found.doubted and not read(text, dated="last").said
    assert set(read(text, missing="unknown").spans) == {1}


def test_weekly_rows_that_become_daily(read):
    assert (
        read(table([70, *([None] * 6 + [70]) * 9, 9, 10, 8, 9, 10, 8, 9])).spans
        == [7] * 10 + [1] * 7
    )


def test_absent_rows(read):
    text = table([1, 2, None, None, 1, 1, None, None, None, 1])
    assert "5 of 10 dates have no row" in read(text).said
    assert not read(text, missing="unknown").said
    assert list(read(text, missing="zero").values.values()) == [1, 2, 0, 0, 1, 1, 0, 0, 0, 1]
    weeks = "week,at,n / 2024-W01,a,1 / 2024-W03,a,2 / 2024-W04,b,9"
    assert list(read(weeks, missing="zero", where={"at": "a"}).values.values()) == [1, 0, 2, 0]


def by_part(**parts):
    rows = [
        (day, name, n) for name, ns in parts.items() for day, n in enumerate(ns, 1) if n is not None
    ]
    return "date,part,n\n" + "".join(f"2020-03-{day:02},{name},{n}\n" for day, name, n in rows)


@pytest.mark.parametrize(
    ("name", "total"), [("All", [9, 9, 99, 40]), ("DE", [31, 50, 84, 41]), ("XX", [30, 50, 80, 40])]
)
def test_a_total_among_the_parts_is_refused(read, name, total):
    text = by_part(a=[10, 20, 50, 10], b=[20, 30, 30, 30], **{name: total})
    with pytest.raises(ValueError, match=rf"line 10: `{name}`.*`except: {{part: {name}}}`"):
        read(text, sum=True)
    assert sum(read(text, sum=True, **{"except": {"part": name}}).values.values()) == 200


@pytest.mark.parametrize(
    "parts",
    [
        {"a": [50, 60, 70, 80], "b": [50, 60, 70, 80]},
        {"a": [50, 60, 70, 80], "b": [50, 60, 70, 80], "c": [50, 60, 70, 80]},
        {"a": [52, 57, 73, 76], "b": [25, 30, 35, 40], "c": [25, 30, 35, 40]},
        {"All Saints": [5, 6, 7, 8], "b": [25, 30, 35, 40], "c": [25, 30, 35, 40]},
    ],
)
def test_a_part_that_is_as_large_as_others_is_no_total(read, parts):
    assert sum(read(by_part(**parts), sum=True).values.values()) == np.sum([*parts.values()])


def test_a_date_that_lacks_a_part_is_missing(read):
    text = by_part(a=[100, 110, 120, 130], b=[500, 510, None, 530])
    found = read(text, sum=True)
    assert list(found.values.values()) == [600, 620, 660] and "2020-03-03" in found.said
    assert read(text, sum=True, missing="zero").values["2020-03-03"] == 120
    assert list(read(text, sum=True, cumulative=True).values.values()) == [20, 40]
    totals = read(text, sum=True, cumulative=True, missing="zero")
    assert list(totals.values.values()) == [20, 10, 30]


def test_a_part_without_a_value_is_named(read):
    text = by_part(a=[1, 2, ""], b=[5, "", ""], c=[9, 9, ""])
    assert (
        "2020-03-02, where a part has no row or no value, most often `b`"
        in read(text, sum=True).said
    )
    assert list(read(text, sum=True, missing="zero").values.values()) == [15, 11]


def test_a_table_of_counts_is_not_taken_for_a_line_list_in_silence(read):
    assert "give `column`" in read(by_part(a=[3] * 6, b=[4] * 6), column=None).said


def test_a_long_running_total_is_recognised_despite_corrections(read):
    totals = np.cumsum(np.where(np.arange(100) % 10 == 9, -5, 10))
    assert "keep rising" in read(table(totals)).said


def test_except_leaves_out_a_row_for_any_of_its_columns(read):
    rows = [f"2020-03-01,{sex},{age},1" for sex in ("f", "m", "both") for age in ("0", "65", "all")]
    without = {"except": {"sex": "both", "age": "all"}}
    assert read(" / ".join(["date,sex,age,n", *rows]), sum=True, **without).values == {
        "2020-03-01": 4
    }


def test_near_matches_are_called_out_until_they_are_named(read):
    text = by_part(Zürich=[1, None], zurich=[None, 2], Bern=[5, 5])
    assert "`zurich`" in read(text, where={"part": "Zürich"}).said
    assert not read(text, where={"part": ["Zürich", "zurich"]}).said
    assert not read(text, where={"part": "Zürich"}, **{"except": {"part": "zurich"}}).said


@pytest.mark.parametrize(
    ("totals", "rises", "spans"),
    [
        ([100, 120, 900, 150, 160], [20, 30, 10], [1, 2, 1]),
        ([100, 110, 0, 130], [10, 20], [1, 2]),
        ([100, 110, 140, 125, 130, 135], [10, 15, 5, 5], [1, 2, 1, 1]),
    ],
)
def test_errors_in_a_running_total_add_no_cases(read, totals, rises, spans):
    found = read(table(totals), cumulative=True)
    assert (list(found.values.values()), found.spans) == (rises, spans) and "left out" in found.said


def test_many_rows_out_of_line_do_not_hide_a_later_one(read):
    found = read(table([6, *[0] * 6, *range(10, 100, 10), 900, 110]), cumulative=True)
    assert "left out 2020-03-02 to 2020-03-07 (6 rows), 2020-03-17, where" in found.said


@given(st.lists(st.integers(0, 30), max_size=9))
def test_the_fewest_rows_are_left_out_of_a_running_total(middle):
    totals = np.array([5, *middle, 25])
    kept = totals[consistent_rows(totals)]
    assert (kept[0], kept[-1]) == (5, 25) and (np.diff(kept) >= 0).all()
    subsets = (
        [5, *(n for at, n in enumerate(middle) if mask >> at & 1), 25]
        for mask in range(2 ** len(middle))
    )
    assert len(kept) == max(len(each) for each in subsets if each == sorted(each))


def test_rates(read):
    assert list(read(table([1.5, 2.25]), per=100000).values.values()) == [1.5, 2.25]
    assert list(read(table(["1.5%", "2%"]), per=100).values.values()) == [1.5, 2]


def test_a_tail_that_falls_away_is_told_from_a_decline_and_from_a_weekend():
    times, rng = np.arange(41), np.random.default_rng(1)
    weekdays = np.array([1.2, 1.2, 1.1, 1.1, 1.1, 0.4, 0.9])[times % 7]
    for growth in (-0.06, 0, 0.06):
        counts = rng.poisson(800 * np.exp(growth * times) * weekdays)
        assert count_incomplete(times, counts, 1) == 0
        assert count_incomplete(times, counts * np.r_[np.ones(38), 0.6, 0.35, 0.1], 1) in (3, 4, 5)


def test_a_workbook_of_open_document(tmp_path):
    file = write_open_document(tmp_path / "a.ods", [["time", "n"], [1, 4], [2, 5]])
    assert list(Read(file).values.values()) == [4, 5]


def test_workbooks(tmp_path):
    def read_sheet(rows, merged=(), **keys):
        sheets = {"merged": {"Data": merged}, "hidden": ["Codes"], "Codes": [[1]], "Data": rows}
        return list(Read(write_workbook(tmp_path / "a.xlsx", **sheets), **keys).values.values())

    rows = [
        ["Cases"],
        ["at", "time", "n"],
        ["N", 1, 5],
        [None, 2, Error("#N/A")],
        [None, 3, 7],
        ["S", 1, 9],
    ]
    assert read_sheet(rows, ["A1:C1", "A3:A5"], where={"at": "N"}) == [5, 7]
    head = ["time", "n", "note"]
    assert read_sheet([head, [1, Formula(4), Error("#REF!")], [2, 5, Formula(None)]]) == [4, 5]
    for cell, merged, message in [
        (Error("#DIV/0!"), (), "row 3, column `n`: holds the error `#DIV/0!`"),
        (Formula(None), (), "row 3, column `n`: has a formula without a saved value"),
        (None, ["B2:B3"], "row 3, column `n`: this cell is merged"),
    ]:
        with pytest.raises(seird.ConfigError, match=message):
            read_sheet([head, [1, 4], [2, cell]], merged)
