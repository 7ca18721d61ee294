"""The engine against a plain twin, bond percolation, and the two models that it lies between."""

import numpy as np
import pytest
from scipy.optimize import brentq

from tests.models.compartments.building import arrow, sir
from tests.models.individuals.building import build, r0, sample
from tests.models.network.countries import town
from tests.reference import individuals as plain
from tests.reference.zscore import Z_LIMIT, z_between, z_scores

EFFORTS = [1, pytest.param(15, marks=pytest.mark.verify)]


def level(universe, name):
    return universe.settings.indicators.levels(universe.tally())[name][0]


@pytest.mark.parametrize("effort", EFFORTS)
def test_it_agrees_with_its_plain_twin(effort, input_file):
    def figures(universe):
        people = universe.frame("population").sum(axis=0)
        infections = [universe.frame(f"infections_by_{dim}") for dim in ("setting", "variant")]
        service = [level(universe, name) for name in ("tests", "positives", "isolated")]
        return np.concatenate(
            [people.sum((0, 1)), people.sum((1, 2)), people.sum((0, 2)), *infections, service]
        )

    times, theirs = (3, 6, 9, 14), []
    for twin in map(plain.PlainIndividuals, range(200 * effort)):
        theirs.append(
            [twin.figures() for _ in range(times[-1]) if twin.step() or twin.time in times]
        )
    ours = sample(
        plain.config(input_file("people.csv", plain.people_table())), 200 * effort, times, figures
    )
    assert z_between(ours, theirs).max() < Z_LIMIT


@pytest.mark.parametrize("stages", [1, 4])
def test_the_final_size_is_that_of_bond_percolation(stages):
    size, degree, beta, gamma = 20_000, 5, 0.15, 0.25
    graph = {"generator": "erdos_renyi", "n": size, "mean_degree": degree}
    config = sir(beta, gamma, G=graph, stages={"I": stages}, initial={"I": 100})
    chance = 1 - (1 + beta / (stages * gamma)) ** -stages
    share = brentq(lambda z: 1 - (1 - 100 / size) * np.exp(-degree * chance * z) - z, 0.1, 1)
    finals = [
        sample(config | {"population_seed": seed}, 1, [500], lambda u: u.model.population()[2])
        for seed in range(12)
    ]
    assert z_scores(np.ravel(finals), share * size, 0, np.inf) < Z_LIMIT
    assert r0(**config) == pytest.approx(degree * chance, rel=0.02)


@pytest.mark.parametrize("effort", EFFORTS)
def test_each_person_is_reached_as_often_as_by_directed_percolation(effort):
    weights, rng, runs = sum(plain.LAYERS.values()), np.random.default_rng(1), 1000 * effort
    periods = rng.gamma(2, 1 / (2 * 0.5), (runs, plain.SIZE, 1))
    is_open = rng.exponential(size=(runs, *weights.shape)) < 0.2 * weights * periods
    reached = np.tile(np.arange(plain.SIZE) == 3, (runs, 1))
    for _ in range(plain.SIZE):
        reached |= (reached[:, :, np.newaxis] & is_open).any(axis=1)
    config = sir(
        0.2, 0.5, G=weights.tolist(), stages={"I": 2}, initial={"I": [3]}, store_Xseries=True
    )
    ours = sample(config, runs, [300], lambda universe: universe.frame("kind") == 2)
    assert z_between(ours[:, 0], reached).max() < Z_LIMIT


SERVICE = {
    "G": town(400),
    "testing": {"symptomatic": 0.3, "random": 0.01, "capacity": 8},
    "tracing": {"reach": {"home": 1, "school": 0.3, "work": 0.3}, "delay": 1},
    "isolation_time": 6,
}
NETWORK = SERVICE | {"model": "ExtSEIRS", "local_scale": "none", "beta": 0.07, "initE": 12}
NETWORK |= {
    "sigma": 0.5,
    "lamda": 0.6,
    "gamma": 0.25,
    "a": 0.3,
    "h": 0.2,
    "eta": 0.25,
    "f": 0.4,
    "mu_H": 0.25,
}
DECLARED = SERVICE | {
    "compartments": ["S", "E", "I_pre", "I_sym", "I_asym", "H", "R", "F"],
    "transitions": [
        arrow("S", "E", 0.07, ["I_pre", "I_sym", "I_asym"]),
        arrow("E", "I_pre", 0.5),
        *(arrow("I_pre", "I_sym", 0.6 * 0.7), arrow("I_pre", "I_asym", 0.6 * 0.3)),
        *(arrow("I_sym", "H", 0.25 * 0.2), arrow("I_sym", "R", 0.25 * 0.8)),
        arrow("I_asym", "R", 0.25),
        *(arrow("H", "F", 0.25 * 0.4), arrow("H", "R", 0.25 * 0.6)),
    ],
    "initial": {"E": 12},
    "hospital": "H",
    "dead": "F",
    "symptomatic": "I_sym",
}


@pytest.mark.parametrize("effort", EFFORTS)
def test_it_agrees_with_the_network_model_where_that_disease_is_declared(effort):
    def figures(universe):
        names = ("contagious", "hospital", "isolated", "infections", "deaths", "tests", "positives")
        return [
            *(level(universe, name) for name in names),
            *universe.frame("infections_by_setting"),
        ]

    ours, theirs = (
        sample(config, 80 * effort, (8, 16, 25), figures) for config in (DECLARED, NETWORK)
    )
    assert z_between(ours, theirs).max() < Z_LIMIT


def test_r0_is_that_of_the_network_model():
    assert r0(**DECLARED) == pytest.approx(r0(**NETWORK), rel=0.01)
    closed = {"settings": {"school": 0, "home": 2}}
    assert r0(**DECLARED | closed) == pytest.approx(r0(**NETWORK | closed), rel=0.01)


def test_r0_by_age_is_that_of_the_network_model():
    risk, recovery = {"by_age": {0: 2, 15: 1, 65: 0.2}}, {"by_age": {0: 0.5, 30: 0.1}}
    ways = [arrow("S", "I", risk, {"I": 0.05}), arrow("I", "R", recovery)]
    network = {"model": "ExtSEIRS", "local_scale": "none", "beta": 0.05, "lamda": 1e6}
    theirs = r0(**network, G=town(400), alpha=risk, gamma=recovery)
    assert r0(**sir(0, 0, G=town(400), transitions=ways)) == pytest.approx(theirs, rel=0.01)


def test_r0_of_two_kinds_of_case_and_of_each_variant():
    """On a ring of degree 6, a case has 5 others left to infect."""
    ways = [arrow("S", "I", 0.1, {"I": 1, "A": 0.5}), arrow("S", "A", 0.3, {"I": 1, "A": 0.5})]
    ways += [arrow("I", "R", "recovery"), arrow("A", "R", 1)]
    variants = {"old": {}, "new": {"transmissibility": 2, "parameters": {"recovery": 0.4}}}
    ring = {"generator": "watts_strogatz", "n": 50, "k": 6, "p": 0}
    config = {"compartments": [*"SIAR"], "transitions": ways, "parameters": {"recovery": 0.2}}
    model = build(**config, G=ring, variants=variants).model
    assert model.reproduction_numbers_by_variant(model.params) == pytest.approx(
        {
            "old": 5 * (0.4 / 0.6 / 4 + 0.2 / 1.2 * 3 / 4),
            "new": 5 * (0.8 / 1.2 / 4 + 0.4 / 1.4 * 3 / 4),
        }
    )


@pytest.mark.parametrize("effort", EFFORTS)
def test_it_agrees_with_the_compartments_where_all_meet(effort):
    size = 250
    config = {
        "population": size,
        "compartments": [*"SEIR"],
        "initial": {"I": 8, "R": "10%"},
        "recovered": "R",
        "variants": {"old": {}, "new": {"transmissibility": 1.8, "escape": "50%"}},
        "traits": {"vaccine": ["none", "one", "two", "waned"]},
        "parameters": {"risk": {"by_vaccine": {"none": 0.7, "one": 0.4, "two": 0.1, "waned": 0.5}}},
        "transitions": [
            arrow("S", "E", "risk", "I"),
            arrow("E", "I", 0.5),
            arrow("I", "R", 0.25),
            arrow("two", "waned", 0.1),
        ],
        "interventions": {
            "arrival": {"at": 8, "expose": {"people": 5, "variant": "new"}},
            "first": {
                "at": 2,
                "vaccinate": {"per_step": 12, "from": "none", "to": "one", "stock": 150},
            },
            "second": {"at": 6, "vaccinate": {"per_step": 8, "from": "one", "to": "two"}},
        },
    }
    complete = {"G": {"mean_degree": size - 1}, "transmissibility": 1 / size}
    ours, theirs = (
        sample(
            config | own,
            80 * effort,
            (7, 14, 24),
            lambda u: [*u.frame("population").flat, *u.frame("counts"), level(u, "case_time")],
        )
        for own in (complete, {"model": "Compartments"})
    )
    assert z_between(ours, theirs).max() < Z_LIMIT


def test_all_case_time_adds_up_to_the_number_of_cases():
    """So Rt is the infections for each case, with stages, variants and isolation too."""
    config = DECLARED | {"G": town(5000), "stages": {"I_sym": 3}}
    universe = build(**config)
    universe.advance(300)
    transmissions, case_time = universe.model.transmission_totals()
    assert transmissions == level(universe, "infections") > 1000
    assert case_time == pytest.approx(transmissions + 12, rel=0.05)
