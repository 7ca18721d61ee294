"""What a series expects of a course, against sums that are written out."""

import numpy as np
import pytest
from scipy import stats

import seird
from seird.inference.statistics import Expected
from seird.plan.plan import Plan
from seird.plan.request import read_request
from seird.runner.noise import draw_counts, log_chance
from seird.runner.reports import delay_shares
from tests.inference.outbreaks import sir
from tests.support import SMALL

MODEL = sir(9000, 20, 0.5, 0.2, stochastic=False, num_steps=30, start_date="2020-03-02")  # Monday
NEW = {"counter": "S_to_I"}


def expected(times, config=MODEL, **series):
    data = {"a": {"values": dict.fromkeys(times, 1)} | series}
    return Expected()(Plan(read_request(config | {"data": data}), 1e10).first, 42, 1)


@pytest.fixture(scope="module")
def run():
    return seird.run(MODEL)


@pytest.fixture(scope="module")
def new(run):
    return run["indicators"].sel(indicator="new_infections").to_numpy()


def test_a_row_covers_the_usual_gap_and_a_difference_its_whole_gap(new):
    weeks = [new[1:8].sum(), new[8:15].sum(), new[22:29].sum()]
    np.testing.assert_allclose(
        expected([7, 14, 28], matches=NEW, reported=0.5), 0.5 * np.array(weeks)
    )
    gaps = [new[8:15].sum(), new[15:29].sum()]
    np.testing.assert_allclose(expected([7, 14, 28], matches=NEW, cumulative=True), gaps)
    as_stock = expected([7, 14, 28], matches={"kind": ["I", "R"]}, cumulative=True)
    np.testing.assert_allclose(as_stock, gaps)


def test_a_delay_is_that_of_simulated_reports():
    rng = np.random.default_rng(0)
    days = np.floor(rng.random(400_000) + rng.gamma(4, 1.25, 400_000)).astype(int)
    shares = delay_shares(5, 2.5, 99)
    np.testing.assert_allclose(shares[:20], np.bincount(days)[:20] / len(days), atol=0.002)
    assert shares @ np.arange(len(shares)) == pytest.approx(5, abs=1e-3)


@pytest.mark.parametrize("scale", [1, 3])
def test_delay_and_weekdays(new, scale):
    factors = [0.5, 1, 1, 1, 1.5, 2, 0]
    given = [scale * factor for factor in factors]  # They act relative to their mean.
    found = expected(range(1, 31), matches=NEW, delay={"mean": 5, "sd": 2.5}, weekday=given)
    late = np.convolve(new, delay_shares(5, 2.5, 99))[1:31]
    np.testing.assert_allclose(found, late * np.take(factors, np.arange(1, 31) % 7), atol=1e-3)


def test_a_survey_expects_a_share_of_the_living():
    config = MODEL | {"compartments": ["S", "I", "R"], "dead": "R"}
    people = seird.run(config)["population"].sel(time=20, age="all").to_numpy()
    found = expected([20], config, matches={"kind": "I"}, of=300)
    np.testing.assert_allclose(found, people[1] / people[:2].sum())


def test_among_some_groups():
    config = MODEL | {"ages": {0: 2000, 20: 3000, 60: 4000}}
    run, among = seird.run(config).universes[0], ["0-19", "60+"]
    found = expected([9], config, matches={"kind": "I", "among": among})
    np.testing.assert_allclose(found, run["population"].sel(time=9, kind="I", age=among).sum())
    found = expected([9], config, matches={"indicator": "total_infections", "among": "60+"})
    np.testing.assert_allclose(found, run["infections_by_age"].sel(time=9, age="60+"))
    cities = SMALL["CitySIR"] | {"names": ["a", "b", "c"]}
    found = expected([15], cities, matches={"kind": "infected", "among": "c"})
    people = seird.run(cities)["population"].sel(time=15, kind="infected", city="c")
    assert found.item() == people.item() > 0


@pytest.mark.parametrize(
    ("law", "mean", "dispersion", "reference"),
    [
        ("negative_binomial", 20, 0.25, stats.nbinom(4, 4 / 24)),
        ("negative_binomial", 20, 0, stats.poisson(20)),
        ("poisson", 20, None, stats.poisson(20)),
        ("binomial", 0.3, None, stats.binom(60, 0.3)),
    ],
)
def test_noise(law, mean, dispersion, reference):
    counts = np.arange(50)
    np.testing.assert_allclose(
        log_chance(law, counts, mean, dispersion, 60), reference.logpmf(counts)
    )
    draws = draw_counts(law, np.full(40_000, mean), dispersion, 60, np.random.default_rng(1))
    assert (draws.mean(), draws.var()) == pytest.approx(reference.stats(), rel=0.03)
