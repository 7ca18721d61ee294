"""The kernel against reference figures, a published run, a plain implementation and theory."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, stats

from seird.models.cities import CitySIR
from tests.models.cities.building import build, history, parameters
from tests.reference.cities import plain_history
from tests.reference.zscore import Z_LIMIT, z_between, z_scores

REFERENCE = json.loads(
    (Path(__file__).parents[2] / "data/cities/reference.json").read_text(encoding="utf-8")
)
# The table of infected in the SIR example of the Agents.jl manual.
PUBLISHED_INFECTED = [1, 3, 15, 38, 127, 279, 430, 846, 1943, 2936]


def populations(config, times, num_seeds):
    params = parameters(**config)
    runs = []
    for seed in range(num_seeds):
        model = CitySIR(params, seed)
        runs.append([model.advance(time) or model.population() for time in times])
    return np.array(runs)


@pytest.mark.parametrize("name", REFERENCE["scenarios"])
def test_reference_figures_are_met(name):
    scenario = REFERENCE["scenarios"][name]
    runs = populations(scenario["config"], REFERENCE["times"], 300)
    expected = scenario["population"]
    assert z_scores(runs, expected["mean"], expected["std"], REFERENCE["num_runs"]).max() < Z_LIMIT


def test_the_published_run_is_a_usual_one():
    config = REFERENCE["scenarios"]["eight_cities"]["config"]
    infected = populations(config, range(10), 1000)[:, :, 1]
    low, high = np.quantile(infected, [0.005, 0.995], axis=0)
    assert np.all(low <= PUBLISHED_INFECTED)
    assert np.all(high >= PUBLISHED_INFECTED)


SMALL = {
    "Ns": [7, 3, 12],
    "Is": [1, 0, 2],
    "beta_und": [0.9, 2.5, 0.4],
    "beta_det": [0.3, 0.0, 1.1],
    "migration_rates": [[6, 1, 2], [3, 2, 0], [1, 2, 9]],
    "infection_period": 4,
    "detection_time": 2,
    "death_rate": 0.15,
    "reinfection_probability": 0.15,
}
CASES = {
    "busy": (SMALL, 600),
    # The susceptible and the recovered stand mixed for long, so their order decides who is next.
    "slow": (
        SMALL
        | {"Ns": [40, 30], "Is": [6, 20], "beta_und": [0.5, 0], "beta_det": [0, 0]}
        | {"migration_rates": [[9, 1], [2, 8]], "infection_period": 1, "detection_time": 1}
        | {"reinfection_probability": 0.3},
        300,
    ),
    # Most die, so those who are left meet each other more often.
    "deadly": (
        SMALL
        | {"Ns": [10, 10, 10], "Is": [9, 9, 9], "beta_und": [1, 1, 1], "beta_det": [1, 1, 1]}
        | {"infection_period": 2, "detection_time": 1, "death_rate": 0.6}
        | {"reinfection_probability": 0.9},
        300,
    ),
    # Quotas are never used up, so it counts that a search meets each recovered person once.
    "exhausting": (
        SMALL
        | {"Is": [7, 3, 12], "beta_und": [9, 9, 9], "beta_det": [9, 9, 9], "death_rate": 0}
        | {"infection_period": 2, "reinfection_probability": 0.04},
        300,
    ),
    # Cities that span several blocks of places, and outgrow them.
    "crowding": (
        SMALL
        | {"Ns": [300, 2, 0], "Is": [150, 0, 0], "reinfection_probability": 0.01}
        | {"migration_rates": [[1, 2, 1], [1, 4, 1], [1, 0, 9]], "beta_und": [0, 0.6, 1.5]},
        60,
    ),
}


@pytest.mark.parametrize("transmission", ["quota", "poisson"])
@pytest.mark.parametrize("case", CASES)
def test_kernel_and_plain_rules_agree_in_every_city_and_counter(case, transmission):
    config, num_seeds = CASES[case]
    config = config | {"transmission": transmission}
    params = parameters(**config)
    fast = np.array([history(CitySIR(params, seed), 10) for seed in range(num_seeds)])
    plain = np.array([plain_history(config, seed, 10) for seed in range(num_seeds)])
    assert z_between(fast, plain).max() < Z_LIMIT
    middle = plain.mean(axis=0)
    assert z_between(abs(fast - middle), abs(plain - middle)).max() < Z_LIMIT


@pytest.mark.parametrize(
    ("beta_und", "beta_det", "detection_time", "r0"),
    [(0.3, 0.05, 4, 1.5), (0.25, 9, 20, 2.5), (9, 0.13, 0, 1.3)],
)
def test_poisson_meets_the_final_size_equation(beta_und, beta_det, detection_time, r0):
    size, cases = 200_000, 200
    model = build(
        Ns=[size],
        Is=cases,
        beta_und=beta_und,
        beta_det=beta_det,
        infection_period=10,
        detection_time=detection_time,
        transmission="poisson",
        death_rate=0,
        reinfection_probability=0,
    )
    while model.population()[1]:
        model.advance(model.time + 10)
    expected = optimize.brentq(lambda z: 1 - (1 - cases / size) * np.exp(-r0 * z) - z, 0.01, 1)
    assert model.population()[2] / size == pytest.approx(expected, abs=0.015)


def test_the_first_generation_under_poisson_is_poisson():
    params = parameters(Ns=[3000], beta_und=2.5, transmission="poisson")
    infected = np.array([history(CitySIR(params, seed), 1)[1, 1] - 1 for seed in range(1500)])
    observed = np.bincount(np.minimum(infected, 7))
    expected = np.append(stats.poisson.pmf(range(7), 2.5), stats.poisson.sf(6, 2.5))
    assert stats.chisquare(observed, expected * len(infected)).pvalue > 1e-4


def test_destinations_follow_the_rows():
    rates = np.random.default_rng(1).random((7, 7)) ** 3
    rates[2, [0, 2, 6]] = 0
    for origin, row in enumerate(rates):
        sizes = [100_000 * (city == origin) for city in range(7)]
        model = build(Ns=sizes, Is=0, migration_rates=rates.tolist())
        model.advance(1)
        arrived = model.frame("population")[:, 0]
        assert not arrived[row == 0].any()
        assert stats.chisquare(arrived[row > 0], 100_000 * row[row > 0] / row.sum()).pvalue > 1e-4
