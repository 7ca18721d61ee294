import numpy as np
import pandas as pd
import pytest

import seird
from seird.cli.entry import status_of
from tests.support import TOY, notices_of

START = {"model": TOY, "start_date": "2020-03-01", "num_steps": 40}
EVENTS = {"matches": {"counter": "fell_ill"}}
DEATHS = {"matches": {"indicator": "new_deaths"}}
SIRD = {
    "model": "Compartments",
    "num_steps": 21,
    "compartments": ["S", "I", "R", "D"],
    "initial": {"I": 10},
    "transitions": [
        {"from": "S", "to": "I", "rate": 0.5, "by": "I"},
        {"from": "I", "to": "R", "rate": 0.2},
        {"from": "I", "to": "D", "rate": 0.01},
    ],
    "dead": "D",
}


def observed(series, **config):
    run = seird.run(START | config | {"data": {"a": EVENTS | series}})
    return run["observed"].sel(series="a").to_series().dropna().to_dict()


@pytest.fixture
def read(input_file):
    def from_text(text, config=(), **series):
        return observed({"file": input_file("a.csv", text)} | series, **dict(config))

    return from_text


@pytest.mark.parametrize(
    "dates",
    [
        ("2020-03-02", "2020-03-03", "2020-03-14"),
        ("2020-03-02T18:00:00", "2020-03-03 17:00", "2020-03-14T23:59:00+01:00"),
        ("2.3.2020", "03.03.2020", "14.03.2020"),
        ("3/2/20", "3/3/20", "3/14/20"),
        ("2020/03/02", "2020/03/03", "2020/03/14"),
        ("20200302", "20200303", "20200314"),
        ("2 Mar 2020", "3 Mar 2020", "14 Mar 2020"),
    ],
)
def test_dates_as_people_write_them(read, dates):
    rows = "".join(f"{date};{count}\n" for date, count in zip(dates, (4, 0, 7), strict=True))
    assert read(f"Reported;n\n{rows}", column="n") == {1: 4, 2: 0, 13: 7}


def test_day_and_month_that_could_be_either(read):
    text = "date,n\n03/04/2020,1\n04/04/2020,2\n"
    with pytest.raises(seird.ConfigError, match=r"line 2.*2020-04-03 or as 2020-03-04"):
        read(text, column="n")
    assert read(text, column="n", date_format="%d/%m/%Y") == {33: 1, 34: 2}


def test_a_missing_row_or_cell_is_missing_and_a_negative_count_is_left_out(read):
    text = "date,n\n2020-03-07,5\n2020-03-06,-2\n2020-03-04,NA\n2020-03-03,\n2020-03-02,1\n"
    with pytest.warns(seird.Notice, match="left out 2020-03-06, where the count is negative"):
        assert read(text, column="n") == {1: 1, 6: 5}


def test_weeks_end_on_sunday_and_codes_stay_text(read):
    text = "week,id,n\n2020-W10,02,3\n2020-W10,NA,8\n2020-W11,02,4\n2020-W11,2,9\n"
    assert read(text, column="n", where={"id": "02"}) == {7: 3, 14: 4}
    assert read(text, column="n", where={"id": "NA"}) == {7: 8}
    assert read(text, column="n", sum=True) == {7: 11, 14: 13}
    with pytest.raises(seird.ConfigError, match=r"line 3: a second row for 2020-03-08.*`where`"):
        read(text, column="n")


def test_dates_as_columns_with_running_totals(read):
    text = "part,land,3/12/20,3/13/20,3/15/20\na,X,1,3,9\nb,X,0,1,1\n,Y,5,5,5\n"
    assert read(text, where={"land": "X"}, sum=True, cumulative=True) == {12: 3, 14: 6}


def test_a_line_list_counts_days_without_rows_as_zero(read):
    text = "onset,ward\n2020-03-02,a\n2020-03-04,b\n2020-03-04,b\n,b\n2020-03-05,a\n"
    with pytest.warns(seird.Notice, match="left out 1 of the cases"):
        assert read(text, date="onset", where={"ward": "b"}) == {1: 0, 2: 0, 3: 2, 4: 0}


def test_times_in_another_unit(read):
    text, undated = "time,n\n0.5,3\n1,4\n2,5\n", {"start_date": None}
    assert read(text, undated, column="n", step=0.5) == {1: 3, 2: 4, 4: 5}
    with pytest.raises(seird.ConfigError, match=r"line 2.*no whole number of steps.*`step"):
        read(text, undated, column="n")


def test_a_pandas_series():
    days = pd.Series([1, None, 3], pd.date_range("2020-03-02", periods=3), dtype="Int64")
    assert observed({"values": days}) == {1: 1, 3: 3}
    weeks = pd.Series([5.0, 6.0], pd.period_range("2020-03-02", periods=2, freq="W"))
    assert observed({"values": weeks}) == {7: 5, 14: 6}


def test_what_looks_like_a_running_total_gets_a_notice(recwarn):
    values = dict(enumerate([1, 3, 3, 8, 12, 20, 21, 25], 1))
    observed({"values": values, "cumulative": False})
    assert not recwarn
    with pytest.warns(seird.Notice, match="keep rising, as a running total does"):
        observed({"values": values})


@pytest.mark.parametrize(
    ("matches", "more", "doubted"),
    [
        ({"kind": "D"}, {}, True),
        ({"kind": ["R", "D"]}, {}, True),
        ({"indicator": "total_deaths"}, {}, True),
        ({"kind": "I"}, {}, False),
        ({"indicator": "new_deaths"}, {}, False),
        ({"kind": "R"}, {"of": 50}, False),
    ],
)
def test_new_events_that_are_matched_to_a_total_get_a_notice(matches, more, doubted):
    series = {"values": {1: 2, 2: 9, 3: 5, 4: 1}, "matches": matches} | more
    notices = notices_of(SIRD | {"data": {"a": series}})
    assert any("not matched to new events" in text for text in notices) == doubted


def test_the_grids_dead_are_those_of_one_step():
    series = {"values": {1: 2, 2: 9, 3: 5, 4: 1}, "matches": {"kind": "deceased"}}
    assert not any("new events" in text for text in notices_of({"data": {"a": series}}))


def test_a_missing_role_is_named():
    config = SIRD | {"dead": None, "data": {"a": {"values": {1: 2}} | DEATHS}}
    with pytest.raises(seird.ConfigError, match="it takes the key `dead`"):
        seird.run(config)


def test_an_export_says_that_weekly_values_overlap(tmp_path, capsys):
    data = {"a": {"values": {7: 9, 14: 5, 21: 1}} | DEATHS, "b": {"values": {1: 2, 2: 1}} | DEATHS}
    seird.run(SIRD | {"data": data}, tmp_path / "run")
    assert status_of(["export", str(tmp_path / "run"), "predicted"]) == 0
    (line,) = capsys.readouterr().err.splitlines()
    assert "`a` is the sum over the 7 steps up to its time" in line


def test_a_code_is_not_taken_for_a_misspelling_of_another(read):
    with pytest.raises(seird.ConfigError, match="Did you mean `02`"):
        read("day,state,n\n1,12,4\n1,02,5\n", column="n", where={"state": 2})


def test_rows_outside_the_fitted_span_may_lie_outside_the_run():
    values = {"2020-02-20": 1, "2020-03-05": 2, "2020-03-06": 3, "2020-03-07": 3, "2020-06-01": 4}
    span = {"from": "2020-03-02", "to": "2020-03-05"}
    assert observed({"values": values} | span) == {4: 2, 5: 3, 6: 3}


@pytest.mark.parametrize(
    ("series", "message"),
    [
        ("values: {2020-02-20: 1}", "line 5: data.a: has values from 2020-02-20.*`from`"),
        ("values: {2020-09-01: 1}", "until 2020-09-01, and the run ends at 2020-03-21"),
        ("values: {3: 101}", "counts 101 at 2020-03-04, and the model has 100 people"),
        ("values: {3: 1.5}", "needs a whole number"),
        ("values: {3: 1, 2020-03-04: 2}", "needs a number"),
        ("values: {3: 1}, from: 5", "has no value to fit"),
        ("values: {3: 1}, column: n", "is for a `file`"),
        ("values: {3: 9}, of: 5", "counts 9 among 5 sampled"),
        ("values: {3: 1}, noise: none, reported: 0.5", "does not go with the exact"),
        ("values: {3: 1}, noise: poisson, dispersion: 1", "does not go with `noise: poisson`"),
        ("values: {3: 1}, weekday: true", "needs daily values for two weeks"),
        ("values: {3: !prior [1, 2]}", "cannot be uncertain"),
        ("values: {3: 1}, reportd: 1", "Did you mean `reported`"),
        ("values: {3: 1}, matches: {kind: fell_ill}", "Write `counter: fell_ill`"),
        ("values: {3: 1}, matches: {indicator: prevalence}", "counts no people or events"),
        ("values: {3: 1}, matches: {kind: ill, among: old}", "in no groups"),
        ("file: a.csv, column: cases", "a.csv.*`cases`"),
        ("file: a.csv, column: n, where: {land: Itly}", "Did you mean `Italy`"),
    ],
)
def test_bad_data_are_refused_before_any_work(write, tmp_path, series, message):
    write("date,land,n\n2020-03-04,Italy,3\n", "a.csv")
    series += ", matches: {kind: ill}" * ("matches" not in series)
    text = f"model: {TOY}\nstart_date: 2020-03-01\nnum_steps: 20\ndata:\n  a: {{{series}}}"
    with pytest.raises(seird.ConfigError, match=message):
        seird.fit(write(text), tmp_path / "fit")
    assert not (tmp_path / "fit").exists()


def test_check_says_what_it_read(write, capsys):
    write("date,n\n2020-03-02,3\n2020-03-03,40\n2020-03-04,5\n", "a.csv")
    series = "{file: a.csv, column: n, to: 2020-03-03, matches: {kind: ill}}"
    config = write(f"model: {TOY}\nstart_date: 2020-03-01\ndata: {{beds: {series}}}")
    assert status_of(["check", str(config)]) == 0
    line = "3 values from 2020-03-02 to 2020-03-04, sum 48; 2 to fit, 1 held out"
    assert line in capsys.readouterr().out


def test_the_table_travels_with_the_run(write, tmp_path):
    table = write("time,n\n1,3\n2,4\n", "a.csv")
    config = write(f"model: {TOY}\ndata: {{a: {{file: a.csv, column: n, matches: {{kind: ill}}}}}}")
    first = seird.run(config, tmp_path / "one")
    table.unlink()
    again = seird.run(tmp_path / "one/config.yml")
    np.testing.assert_array_equal(first["predicted"], again["predicted"])
    assert again.table("observed")["observed"].tolist() == [3, 4]


def test_weeks_that_are_dated_by_mondays_are_doubted(recwarn):
    observed({"values": {"2020-W11": 3, "2020-W12": 1}})
    observed({"values": {7: 3, 14: 1}})
    assert not recwarn
    with pytest.warns(seird.Notice, match="each row is taken as the week ending on its date"):
        observed({"values": {"2020-03-09": 3, "2020-03-16": 1}})


def test_mondays_that_hold_the_weekend(recwarn):
    weekdays = [time for time in range(1, 34) if time % 7 not in (6, 0)]
    observed({"values": {time: 10 + time % 2 for time in weekdays}})
    assert not recwarn
    with pytest.warns(seird.Notice, match="the rows after missing ones are much higher"):
        observed({"values": {time: 30 if time % 7 == 1 else 10 for time in weekdays}})
