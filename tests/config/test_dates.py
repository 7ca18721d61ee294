import datetime

import numpy as np
import pytest

import seird
from seird.cli.entry import status_of
from tests.support import SMALL, TOY

DATED = {"model": TOY, "start_date": "2028-02-27"}


def days(values):
    return np.asarray(values).astype("datetime64[D]").astype(str).tolist()


@pytest.mark.parametrize("on_disk", [False, True])
def test_arrays_and_tables_have_dates(tmp_path, on_disk):
    run = seird.run(DATED | {"end_date": "2028-03-01"}, tmp_path if on_disk else None)
    dates = ["2028-02-27", "2028-02-28", "2028-02-29", "2028-03-01"]
    for name in "densities", "indicators", "noise":
        assert run[name]["date"].dims == ("time",) and days(run[name]["date"]) == dates
    assert days(run.table("counts")["date"].unique()) == dates


def test_a_date_may_come_from_python_or_from_yaml(write):
    config = write(f"model: {TOY}\nstart_date: 2028-02-27\nend_date: 2028-03-01")
    for source in config, DATED | {"end_date": datetime.date(2028, 3, 1)}:
        assert seird.run(source).config["num_steps"] == 3


def test_a_flag_for_the_steps_takes_the_place_of_the_end_date(write, tmp_path):
    config = write(f"model: {TOY}\nstart_date: 2028-02-27\nend_date: 2028-03-01")
    assert status_of(["run", str(config), "-N", "9", "--no-plot", "-o", str(tmp_path / "r")]) == 0
    assert seird.load(tmp_path / "r").config["num_steps"] == 9


def at(model, when):
    return {
        "SEIRD": {
            "exposure_control": {
                "enabled": True,
                "at_times": [when],
                "change_p_exposed": [[when, 0.2]],
            },
            "transmission_control": {
                "enabled": True,
                "change_p_transmit": [
                    {"time": when, "num_cells": 20, "cell_kind": "susceptible", "p_transmit": 0}
                ],
            },
        },
        "ExtSEIRS": {"checkpoints": {"t": [when], "beta": [3]}},
        "CitySIR": {"interventions": [{"at": 1, "until": when, "set": {"beta_und": 3}}]},
    }[model] | {"write_start": when}


@pytest.mark.parametrize("model", SMALL)
def test_a_date_stands_wherever_a_time_does(model):
    by_date = seird.run(SMALL[model] | {"start_date": "2028-02-27"} | at(model, "2028-03-03"))
    by_time = seird.run(SMALL[model] | at(model, 5))
    np.testing.assert_array_equal(by_date["counts"], by_time["counts"])


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("interventions: [{at: 2026-03-01, set: {rate: 0}}]", "line 2.*set `start_date` too"),
        ("end_date: 2026-03-01", "line 2.*`start_date`"),
        ("start_date: 01.03.2026", "line 2.*written as 2026-10-31"),
        ("start_date: 2026-02-30", "line 2.*the calendar has no"),
        ("start_date: 2026-03-01\nend_date: 2026-02-01", "line 3.*before the `start_date`"),
        ("start_date: 2026-03-01\nend_date: 2026-04-01\nnum_steps: 9", "line 3.*keep one"),
    ],
)
def test_a_wrong_date_names_its_line(write, text, problem):
    with pytest.raises(seird.ConfigError, match=problem):
        seird.run(write(f"model: {TOY}\n{text}"))
