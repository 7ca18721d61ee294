"""What speaks against a fit, and what must not."""

import warnings
from unittest import mock

import numpy as np
import pytest

import seird
from seird.config.series.zeros import find_stray_zeros
from seird.inference.approximate_bayes import Approximate
from seird.inference.sampler import Method, Sample
from seird.inference.verdict import judge_sampler
from tests.inference.outbreaks import SCHOOL, prior, quietly, series, sir


def sample(size, power=1.0):
    return Sample(np.zeros((size, 1)), np.zeros(size, int), np.ones(size), power)


@pytest.mark.parametrize(
    ("size", "power", "fails"), [(500, 1, False), (500, 0.5, True), (199, 1, True)]
)
def test_either_sign_alone_says_that_the_sampler_did_not_converge(size, power, fails):
    findings = list(judge_sampler(Method(), sample(size, power), 5000))
    assert [each.fails for each in findings] == [True] * fails


@pytest.mark.parametrize(
    ("size", "widening", "simulations", "fails"),
    [
        (200, 1.1, 5000, []),
        (200, 1.5, 5000, [False]),
        (200, 2.6, 5000, [True]),
        (89, 1.1, 5000, [True]),
        (200, 1.1, 999, [True]),
    ],
)
def test_and_so_it_does_for_the_approximation(size, widening, simulations, fails):
    method = mock.Mock(Approximate, widening=lambda sample: widening)
    assert [each.fails for each in judge_sampler(method, sample(size), simulations)] == fails


def test_noise_does_not_excuse_a_wrong_model():
    right = quietly(seird.fit, SCHOOL | {"stochastic": False, "num_draws": 4})
    assert right.verdict()["status"] == "sound"
    fit = quietly(seird.fit, SCHOOL | {"population": 320, "stochastic": False, "num_draws": 4})
    verdict = fit.verdict()
    assert verdict["status"] == "qualified" and "takes that for noise" in verdict["findings"][0]


def growing(turn):
    """Daily counts that grow by 5% a day, and in their last week by `turn` less."""
    days = np.arange(1, 51)
    means = 200 * np.exp(0.05 * days - turn * np.maximum(days - 43, 0))
    counts = np.random.default_rng(0).negative_binomial(200, 200 / (200 + means)).tolist()
    data = {"ill": series(counts, {"kind": "I"})}
    more = {"stochastic": False, "num_steps": 50, "num_draws": 20, "data": data}
    return sir(10**9, prior(100, 400), prior(0.2, 0.3), 0.2, **more)


def test_newest_rows_to_one_side_name_drift_and_a_drift_follows_them():
    assert quietly(seird.fit, growing(0)).verdict()["status"] == "sound"
    found = quietly(seird.fit, growing(0.06)).verdict()["findings"]
    assert any("all lie below the fit" in text and "{drift: !prior" in text for text in found)
    varying = {"transmissibility": {"drift": prior(0.01, 0.3)}}
    fit = quietly(seird.fit, growing(0.06) | {"varying": varying})
    assert not any("the fit" in text for text in fit.verdict()["findings"])
    assert fit.latest_rt()["median"][0] < 1.2  # It was 1.25 before the turn.


def test_a_curve_gives_no_row_for_r0_and_a_notice_comes_once():
    curve = {"points": {5: prior(0.5, 2), 30: prior(0.5, 2)}}
    config = growing(0) | {"varying": {"transmissibility": curve}, "initial": {"I": 200}}
    config["parameters"]["beta"] = 0.2
    with warnings.catch_warnings(record=True, action="always") as caught:
        fit = seird.fit(config, workers=1, effort=0.5)
    assert "R0" not in fit.estimates()["parameter"].tolist()
    for texts in (fit.notices, [str(each.message) for each in caught]):
        assert sum("holds from the start" in text for text in texts) == 1


def test_a_missed_report_and_its_backlog_move_no_estimate():
    whole, missed = growing(0), growing(0)
    counts = np.random.default_rng(0).poisson(10 * np.exp(0.05 * np.arange(1, 51))).tolist()
    new = {"indicator": "new_infections"}
    whole["data"] = {"new": series(counts, new, reported=0.2)}
    missed["data"] = {"new": series([*counts[:-2], 0, sum(counts[-2:])], new, reported=0.2)}
    right, found = (quietly(seird.fit, each, effort=0.5) for each in (whole, missed))
    assert "taken for a missed report, on time 49" in found.notices[0] and not right.notices
    beta = right.posterior["beta"].median().item()
    assert found.posterior["beta"].median() == pytest.approx(beta, rel=0.005)
    assert found.posterior["dispersion"].median() < 0.01


@pytest.mark.parametrize(
    ("counts", "stray"),
    [
        ([90, 0, 0, 80, 70, 0], [1, 2]),
        ([9, 0, 80, 70], []),
        ([90, 0, 0, 0, 0, 80], []),
        ([50, 60, 50, 60, 50, 0, 0] * 5, []),
    ],
)
def test_stray_zeros_are_few_and_lie_between_large_counts(counts, stray):
    assert find_stray_zeros(np.array(counts)).tolist() == stray


def test_no_case_gives_no_rt():
    data = {"new": series([0] * 28, {"indicator": "new_infections"}, reported=0.01)}
    varying = {"transmissibility": {"drift": 0.1}}
    config = growing(0) | {"data": data, "varying": varying, "initial": {"I": 1}}
    fit = quietly(seird.fit, config)
    assert "every value to fit is 0" in fit.verdict()["findings"][0] and fit.latest_rt().empty
