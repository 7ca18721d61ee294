"""Rates and incomplete rows, from the likelihood to the verdict."""

import numpy as np
import pytest
from scipy import stats

import seird
from seird.runner.noise import log_chance
from tests.inference.outbreaks import prior, quietly

SIR = {
    "model": "Compartments",
    "stochastic": False,
    "population": 2_000_000,
    "num_steps": 40,
    "compartments": ["S", "I", "R"],
    "initial": {"I": 200},
    "transitions": [
        {"from": "S", "to": "I", "rate": 1, "by": "I"},
        {"from": "I", "to": "R", "rate": 0.25},
    ],
    "R0": 1.5,
}
COMPLETE = [0.1, 0.35, 0.6, 0.8]
pytestmark = pytest.mark.filterwarnings("ignore::seird.Notice")


@pytest.fixture(scope="module")
def truth():
    return seird.run(SIR)["indicators"].sel(indicator="new_infections").to_numpy()


def fit(values, **keys):
    series = {"values": dict(enumerate(values.tolist(), 1)), "noise": "poisson"} | keys
    data = {"a": series | {"matches": {"indicator": "new_infections"}}}
    config = SIR | {"R0": {"!prior": [1.1, 3]}, "num_draws": 40, "data": data}
    return seird.fit(config, effort=0.3, workers=1)


def truncated(truth):
    shares = np.r_[np.ones(26), COMPLETE[::-1]]
    return np.random.default_rng(0).poisson(truth[1:31] * shares)


def test_a_rate_has_the_likelihood_of_its_count():
    found = log_chance("negative_binomial", 12.5, 10.0, 0.1, None, unit=20)
    assert found == pytest.approx(stats.nbinom.logpmf(250, 10, 10 / 210) + np.log(20))


def test_rates_are_fitted_and_forecast_as_rates(truth):
    rates = np.random.default_rng(0).poisson(truth[1:31]) / 20
    run = fit(rates, per=100_000)
    assert run.verdict()["status"] == "sound"
    assert float(run.posterior["R0"].median()) == pytest.approx(1.5, abs=0.005)
    assert float(run["forecast"].sel(time=40, quantile=0.5)[0]) == pytest.approx(
        truth[40] / 20, rel=0.03
    )


def test_the_forecast_is_of_the_final_counts(truth):
    run = fit(truncated(truth), complete=COMPLETE)
    assert run.verdict()["status"] == "sound"
    medians = run["forecast"].sel(time=[30, 40], quantile=0.5, series="a")
    assert medians.to_numpy() == pytest.approx(truth[[30, 40]], rel=0.03)


def test_how_complete_a_row_is_can_be_fitted(truth):
    newest = {"!prior": {"low": 0.01, "high": 0.5, "name": "newest"}}
    run = fit(truncated(truth), complete=[newest, *COMPLETE[1:]])
    assert float(run.posterior["newest"].median()) == pytest.approx(0.1, abs=0.015)


def test_a_tail_that_falls_away_qualifies_the_fit(truth):
    verdict = fit(truncated(truth), noise="negative_binomial").verdict()
    assert verdict["status"] != "sound" and any("`complete: [" in f for f in verdict["findings"])


@pytest.mark.parametrize("keys", [{}, {"complete": COMPLETE}])
def test_incomplete_rows_that_are_held_out_condemn_no_forecast(truth, keys):
    verdict = fit(truncated(truth), to=25, **keys).verdict()
    assert verdict["status"] == "sound" and "not scored" in verdict["scores"][0]


def test_a_median_of_none_is_not_said_to_miss_rare_cases_wholly():
    values = dict.fromkeys(range(1, 41), 0) | {1: 6, 2: 4, 3: 2, 4: 1, 33: 1}
    data = {"cases": {"values": values, "matches": {"counter": "I_to_R"}, "to": 20}}
    config = {"model": "Compartments", "stochastic": False, "num_steps": 40, "data": data}
    config |= {
        "initial": {"I": 13},
        "parameters": {"beta": 0.01, "infectious": prior(low=1, high=4)},
    }
    fit = quietly(seird.fit, config | {"num_draws": 40}, effort=0.25)
    assert "Its median is 0 throughout, and so are 19 of them." in str(fit.verdict())
