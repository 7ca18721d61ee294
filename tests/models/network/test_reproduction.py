"""R0 against formulas and a plain count, and Rt against R0 * S / N."""

import networkx as nx
import numpy as np
import pytest
import scipy.optimize

from seird.models.network import ExtSEIRS
from seird.models.network.setup.population import Population
from seird.models.on_graph import second_generation
from tests.models.network.building import WELL_MIXED, build, count, parameters
from tests.reference.network_counts import counted_reproduction_number

pytestmark = pytest.mark.filterwarnings("ignore::seird.Notice")

TWO_DAYS = {"beta": 1.6, "sigma": 2, "lamda": 1, "gamma": 1}
TIMED = {"transition_mode": "time_in_state"}
HOSPITAL = {"a": 0.3, "gamma_asym": 0.3, "h": 0.3, "eta": 0.5, "beta_asym": 0.3}
TESTS = {"theta_E": 0.1, "theta_pre": 0.2, "theta_sym": 0.4, "theta_asym": 0.1, "psi_pre": 0.7}
TESTS |= {"isolation_time": 4, "q": 0.5, "beta_Q": 0.2}
UNEVEN = {
    "beta": {"distribution": "gamma", "mean": 0.45, "cv": 1},
    "alpha": {"distribution": "uniform", "low": 0.2, "high": 1.8},
    "gamma": {"distribution": "uniform", "low": 0.1, "high": 0.4},
}


def r0(**config):
    return ExtSEIRS.reproduction_number(parameters(**config))


@pytest.mark.parametrize(
    ("config", "expected"),
    [
        ({}, 0.45 * (2.2 + 6.5)),
        (TIMED | {"transmissibility": 0.5, "alpha": 0.8, "o": 0.5}, 0.2 * 0.45 * (2.2 + 6.5)),
        (TWO_DAYS, 3.2),
        (HOSPITAL, 0.3 * (2.2 + 1) + 0.7 * 0.45 * (0.3 * 2 + 0.7 * 6.5)),
        ({"theta_sym": 0.5, "isolation_time": 1e6}, 0.45 * (2.2 + 1 / (0.5 + 1 / 6.5))),
        (TWO_DAYS | {"nu": 1}, 1.6 * 2 / 3 * (1 / 2 + 1 / 4)),
    ],
)
def test_r0_of_a_well_mixed_population(config, expected):
    assert r0(**WELL_MIXED | config) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("size", [50, 100_000])
def test_r0_on_a_ring_leaves_out_the_infector(size):
    ring = {"generator": "watts_strogatz", "n": size, "k": 6, "p": 0}
    escape = np.prod([rate / (rate + 0.45 / 6) for rate in (1 / 2.2, 1 / 6.5)])
    assert r0(G=ring) == pytest.approx(5 * (1 - escape), rel=0.01)
    assert r0(G=ring, gamma=0) == pytest.approx(5)


@pytest.mark.parametrize("config", [{}, UNEVEN | {"p": 0.3}])
def test_a_sample_of_a_large_graph_gives_the_r0_of_all_of_it(config, monkeypatch):
    config = config | {"G": {"n": 40_000, "m": 9}}
    sampled = r0(**config)
    monkeypatch.setattr(second_generation, "MOST_PAIRS", 10**7)
    assert r0(**config, xi=0.001) == pytest.approx(sampled, rel=0.015)  # `xi` evades the cache.


def test_r0_repeats_and_rises_from_zero():
    factors = [0, *np.geomspace(1e-6, 1e6, 13)]
    numbers = [r0(p=0.2, transmissibility=factor, **TESTS) for factor in factors]
    assert numbers[0] == 0
    assert np.all(np.diff(numbers) > 0)
    assert numbers[-1] <= 298
    r0(gamma=1), r0(gamma=2)
    assert r0(p=0.2, transmissibility=factors[7], **TESTS) == numbers[7]


@pytest.mark.parametrize("size", [1, 2, 30])
def test_r0_is_zero_without_contacts(size):
    assert r0(G={"generator": "erdos_renyi", "n": size, "mean_degree": 0}) == 0


def weighted_graph():
    graph = nx.to_numpy_array(nx.powerlaw_cluster_graph(120, 4, 0.6, seed=1))
    weights = np.triu(np.random.default_rng(1).lognormal(0, 1.5, graph.shape))
    return graph * (weights + weights.T)


OTHER_GRAPH = {"generator": "erdos_renyi", "n": 300, "mean_degree": 4}
COUNTED = {
    "hubs": {"G": {"m": 2, "n": 300}, "delta_pairwise_mode": "mean"},
    "small world": {"G": {"generator": "watts_strogatz", "n": 200, "k": 8, "p": 0.1}, "p": 0.2},
    "weights": {"G": weighted_graph(), "beta": 0.8},
    "tests": TESTS | HOSPITAL | {"G_Q": OTHER_GRAPH, "p": 0.3, "beta": 1, "beta_Q": 0.5},
    "timed": TESTS | HOSPITAL | TIMED | {"p": 0.3, "beta": 1},
    "uneven": UNEVEN | {"p": 0.3, "beta_pairwise_mode": "mean"},
    "few": {"G": {"n": 12, "m": 2}, "p": 0.5},
}


@pytest.mark.verify
@pytest.mark.parametrize("name", COUNTED)
def test_r0_is_what_a_plain_count_gives(name):
    params = parameters(**COUNTED[name])
    counted = counted_reproduction_number(Population.of(params).values(params), 40_000)
    assert ExtSEIRS.reproduction_number(params) == pytest.approx(counted, rel=0.03)


@pytest.mark.parametrize("immune", [0, 0.3])
def test_a_well_mixed_population_reaches_the_final_size(immune):
    config = WELL_MIXED | TESTS | {"beta": 0.7, "initE": 50}
    model, number = build(**config), r0(**config)
    model.protect_people(np.array([immune]), np.random.default_rng(0))
    model.advance(1000)
    share = scipy.optimize.brentq(lambda z: (1 - immune) * -np.expm1(-number * z) - z, 0.01, 1)
    assert count(model, "R") / 50_000 == pytest.approx(share, abs=0.015)


def daily(model, steps):
    """Each step's infections, its person-time, and the share that was susceptible within it."""
    rows = []
    for _ in range(steps):
        rows.append([*model.transmission_totals(), count(model, "S") / model.population().sum()])
        model.advance(model.time + 1)
    infections, person_time, susceptible = np.transpose(rows)
    return np.diff(infections), np.diff(person_time), (susceptible[1:] + susceptible[:-1]) / 2


@pytest.mark.parametrize("config", [{}, TWO_DAYS, TWO_DAYS | TIMED, TESTS | HOSPITAL | {"beta": 1}])
def test_rt_is_r0_times_the_susceptible_share(config):
    infections, person_time, susceptible = daily(build(**WELL_MIXED | config), 100)
    busy = infections > 1000
    ratios = infections[busy] / person_time[busy] / susceptible[busy] / r0(**WELL_MIXED | config)
    assert ratios == pytest.approx(1, abs=0.1)
    assert ratios.mean() == pytest.approx(1, abs=0.03)


def test_rt_follows_a_change_at_once():
    model = build(**WELL_MIXED, initI_sym=5000)
    later = WELL_MIXED | {"initI_sym": 5000, "theta_sym": 0.5, "transmissibility": 0.8}
    model.change(parameters(**later))
    infections, person_time, susceptible = daily(model, 3)
    assert infections / person_time == pytest.approx(r0(**later) * susceptible, rel=0.08)


TRACING = {f"phi_{state}": 0.3 for state in ("E", "pre", "sym")} | {"theta_sym": 0.1, "beta_Q": 0}


@pytest.mark.parametrize("config", [{}, UNEVEN, TRACING | {"beta": 0.8}])
def test_rt_is_one_while_a_disease_is_endemic_on_a_graph(config):
    model = build(G={"n": 10_000, "m": 4}, nu=0.02, p=0.1, **config)
    model.advance(200)
    infections, person_time, _ = daily(model, 200)
    assert infections.sum() / person_time.sum() == pytest.approx(1, abs=0.05)


def test_cases_from_outside_are_no_transmissions_and_time_without_cases_adds_nothing():
    model = build(o=1, prevalence_ext=0.5)
    model.advance(1000)
    before = model.transmission_totals()
    model.advance(1001)
    assert count(model, "R") == 300
    assert model.transmission_totals() == before
    assert before[0] == 0 < before[1]


@pytest.mark.parametrize(
    ("key", "config", "cancelled"),
    [
        (("beta",), {"p": 0.2, "theta_sym": 1}, True),
        (("beta",), {"beta_Q": 0.1}, True),
        (("beta",), {"beta_Q": 0.1, "theta_sym": 1}, False),
        (("beta",), {"beta_local": 0.1, "p": 0.2}, False),
        (("beta", "mean"), UNEVEN, True),
        (("beta", "cv"), UNEVEN, False),
        (("beta_local",), {"beta_local": 0.1}, True),
        (("alpha",), {}, True),
        (("gamma",), {}, False),
        (("transmissibility",), {}, False),
    ],
)
def test_which_keys_r0_cancels(key, config, cancelled):
    assert ExtSEIRS.scales_transmission(key, parameters(**config)) == cancelled
