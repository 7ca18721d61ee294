"""Data whose rows cover unlike numbers of days, from the run to its pictures and back-tests."""

import numpy as np
import pandas as pd
import pytest

import seird
import seird_plots
from seird.analysis.export import mention_sums
from tests.inference.outbreaks import prior, quietly
from tests.plots.looking import curves, section

pytestmark = pytest.mark.xdist_group("uneven rows")

TIMES = [0, 1, 2, 3, 8, 9, 12, 13, 17, 18, 20, 27]
DAILY = 1000


def steady(values, **more):
    """So few of so many fall ill that each day has as many cases."""
    return {
        "model": "Compartments",
        "stochastic": False,
        "population": 10**9,
        "num_steps": 30,
        "num_draws": 40,
        "compartments": ["S", "I"],
        "initial": {},
        "parameters": {"risk": prior(5e-7, 2e-6)},
        "transitions": [{"from": "S", "to": "I", "rate": "risk"}],
        "data": {"cases": {"values": values, "matches": {"counter": "S_to_I"}} | more},
    }


TOTALS = steady({time: DAILY * time for time in TIMES}, cumulative=True, noise="poisson", to=20)


@pytest.fixture(scope="module")
def fit(tmp_path_factory):
    return quietly(seird.fit, TOTALS, tmp_path_factory.mktemp("fit") / "run", effort=0.25)


def test_each_value_of_a_forecast_has_its_span(fit):
    table = fit.table("forecast").set_index("time")
    assert table.loc[TIMES[1:], "span"].tolist() == np.diff(TIMES).tolist()
    np.testing.assert_allclose(table["q0.5"], DAILY * table["span"], 0.04)
    assert fit.table("observed")["span"].tolist() == np.diff(TIMES).tolist()
    with pytest.warns(seird.Notice, match="over the steps that `span` gives"):
        mention_sums(fit)


def test_rows_that_are_alike_have_no_spans():
    run = quietly(seird.run, steady(dict.fromkeys([7, 14, 28], 7 * DAILY)))
    assert "observed_spans" not in run and "span" not in run["observed"].coords


def test_a_row_after_a_gap_is_drawn_as_no_spike(fit, draw):
    (ax,) = draw(fit.path, "data").panels
    assert ax.get_title("left") == "cases, with each row scaled to 1 step"
    assert {"data", "held out"} < curves(ax).keys()
    for _, values in curves(ax).values():
        np.testing.assert_allclose(values, DAILY, 0.04)


def test_the_report_says_what_a_forecast_counts(fit, no_pictures):
    assert "“cases”, per step" in section(seird_plots.report(fit.path), "top")


def test_a_back_test_says_why_it_cannot_score_them():
    with pytest.warns(seird.Notice, match="`cases` come at uneven times: 4 of 10 .* with `to`"):
        run = seird.backtest(TOTALS, at=[20], effort=0.25, workers=1)
    assert run.table("scores").empty


def test_short_months_are_scored_like_long_ones():
    ends = pd.date_range("2023-01-31", periods=12, freq="ME")
    config = steady({str(end.date()): DAILY * end.day for end in ends}, noise="poisson")
    config |= {"start_date": "2022-12-31", "num_steps": 400}
    run = quietly(seird.backtest, config, at=["2023-07-31"])
    assert run.table("scores")["observed"].tolist() == [DAILY * days for days in (31, 30, 31, 30)]
