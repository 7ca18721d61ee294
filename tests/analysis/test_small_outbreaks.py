"""A mean over outbreaks that died out and others that took off is called what it is."""

import json

import numpy as np
import pytest

import seird
from seird.analysis.caveats import say_stayed_small
from seird.analysis.sorts import small_below
from seird.cli.entry import status_of
from seird_plots.reporting.finding import find
from seird_plots.reporting.results import Results
from tests.models.compartments.building import sir
from tests.support import sweep

ONE_CASE = sir(0.5, 0.2, model="Compartments", population=1000, num_steps=300, initial={"I": 1})
SCENARIOS = {"scenarios": {"many": {"initial": {"I": 30}}, "one": {}}}


@pytest.mark.parametrize(
    ("infections", "small"),
    [
        ([0, 9, 10, 100, np.nan], [0, 1]),
        ([0, 1, 19], []),
        ([0, *[100] * 19], [0]),
        ([0, *[100] * 20], []),
        ([np.nan, np.nan], []),
    ],
)
def test_which_runs_are_small(infections, small):
    assert np.flatnonzero(infections < small_below(np.array(infections))).tolist() == small


def test_all_scenarios_share_one_threshold():
    infections = np.array([[2, 3, 40, 900, 1000], [2, 3, 40, 60, 150]])
    assert small_below(infections, 1, 0).tolist() == [[100]]
    assert not small_below(np.array([[900, 1000], [60, 70]]), 1, 0).any()  # No chance decides.


def test_their_share_is_the_chance_of_extinction():
    share = seird.run(ONE_CASE, num_seeds=600, workers=1).stayed_small().mean()
    assert share == pytest.approx(1 / 2.5, abs=4 * (0.4 * 0.6 / 600) ** 0.5)


def printed(config, write, tmp_path, capsys):
    path = write(json.dumps(config | {"num_seeds": 30}))
    assert status_of(["run", str(path), "-o", str(tmp_path / "run"), "--no-plot", "-W", "1"]) == 0
    return capsys.readouterr().out, seird.load(tmp_path / "run")


@pytest.mark.parametrize(("more", "runs"), [({}, "30 runs"), (SCENARIOS, "30 runs of “one”")])
def test_the_terminal_and_the_report_count_them(write, tmp_path, capsys, more, runs):
    text, run = printed(ONE_CASE | more, write, tmp_path, capsys)
    count = (run.summary()["total_infections"] < 80).sum()
    limit = np.ceil(run.summary()["total_infections"].max() / 10)
    assert f"it stays small in {count} of {runs}. Small is under {limit:.0f} infections" in text
    assert f"it stays small in {count} of {runs}." in find(Results(run)).caveat


def test_limits_that_differ_are_given_as_a_range():
    text = say_stayed_small("", np.array([0, 4, 2865]), is_swept=True)
    assert "at the same swept values. That limit ranges from 4 to 2,865 infections." in text


def test_runs_of_other_values_are_not_taken_for_chance(write, tmp_path, capsys):
    config = ONE_CASE | {"initial": {"I": 30}, "stochastic": False, "R0": sweep(0.2, 3)}
    text, run = printed(config, write, tmp_path, capsys)
    assert "60 runs, for all values of R0 together:" in text and "Chance" not in text
    assert not run.stayed_small().any()
