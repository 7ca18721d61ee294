"""Scaling, exposing and vaccinating, and the census that they go by."""

import pickle

import numpy as np
import pytest
from scipy import stats

from seird.models.cities import CitySIR
from seird.models.cities.engine.state import INFECTED
from seird.models.parameters import overlay
from tests.models.cities.building import build, history, parameters

MODES = ["quota", "poisson"]
TWO = {"Ns": [300, 100], "Is": 3, "transmission": "poisson", "detection_time": 3}


def rng(seed=0):
    return np.random.default_rng(seed)


def scaled(params, **factors):
    return params.scaled_by({(key,): factor for key, factor in factors.items()})


def same_course(first, second):
    return np.array_equal(history(CitySIR(first, 1), 15), history(CitySIR(second, 1), 15))


def travel(params):
    return CitySIR(params, 0).layout(1).constants["migration_rates"].values


@pytest.mark.parametrize(
    ("given", "factors", "written"),
    [
        ({"beta_und": 0.5}, {"transmissibility": 2}, {"beta_und": 1}),
        ({"beta_und": [0.5, 1]}, {"β_und": 2}, {"beta_und": [1, 2]}),
        ({"beta_und": 0.5, "beta_det": 0.1}, {"beta_und": 2}, {"beta_und": 1, "beta_det": 0.1}),
        ({"beta_und": 0.5}, {"beta_det": 4}, {"beta_und": 0.5, "beta_det": 0.2}),
        ({}, {"beta_und": 0.5}, {"transmissibility": 0.5}),
        ({}, {"beta_und": 2, "transmissibility": 0.5}, {}),
        (
            {},
            {"infection_period": 0.25, "death_rate": 10},
            {"infection_period": 8, "death_rate": "20%"},
        ),
    ],
)
def test_a_factor_is_the_same_as_writing_the_product(given, factors, written):
    params = scaled(parameters(**TWO, **given), **factors)
    assert same_course(pickle.loads(pickle.dumps(params)), parameters(**TWO, **written))


def test_columns_of_a_table_scale_and_factors_multiply(input_file):
    table = input_file("a.csv", "name,population,beta_und,beta_det\na,300,1,0.1\nb,100,2,0.2\n")
    params = parameters(**TWO | {"Ns": None}, cities=table)
    params = scaled(scaled(params, beta_und=0.5, beta_det=2), beta_und=0.5, transmissibility=2)
    assert same_course(params, parameters(**TWO, beta_und=[0.5, 1], beta_det=[0.4, 0.8]))


@pytest.mark.parametrize(
    "given",
    [
        {"max_travel_rate": 0.5},
        {"migration_rates": [[6, 1, 3], [0, 1, 0], [1, 1, 8]]},
        {"flows": [[0, 10, 30], [0, 0, 0], [5, 1, 0]]},
    ],
)
@pytest.mark.parametrize("factor", [0, 0.5, 3])
def test_a_factor_on_travel_scales_the_chance_of_leaving(given, factor):
    params = parameters(Ns=[100, 200, 50], **given)
    before, after = travel(params), travel(scaled(params, **dict.fromkeys(given, factor)))
    leaving = 1 - before.diagonal()
    assert np.allclose(1 - after.diagonal(), np.minimum(factor * leaving, 1))
    away = ~np.eye(3, dtype=bool)
    assert np.allclose(
        (after * leaving[:, None])[away], (before * (1 - after.diagonal())[:, None])[away]
    )


def test_scaled_travel_acts_while_it_is_in_force():
    params = parameters(Ns=[900, 900], max_travel_rate=0.2)
    model, moved = CitySIR(params, 0), []
    for stage in (params, scaled(params, max_travel_rate=0), params):
        model.change(stage)
        before = model.counts[-1]
        model.advance(model.time + 1)
        moved.append(model.counts[-1] > before)
    assert moved == [True, False, True]


@pytest.mark.parametrize("transmission", MODES)
def test_exposing_is_exact(transmission):
    model = build(Ns=[10, 20, 30], Is=[0, 0, 4], beta_und=0, transmission=transmission)
    model.expose_people(5, np.array([True, True, False]), rng())
    infected = model.frame("population")[:, 1]
    assert (infected[:2].sum(), infected[2], model.counts[0]) == (5, 4, 5)
    model.expose_people(99, np.array([False, False, True]), rng())
    model.expose_people(99, np.array([False, False, True]), rng())
    assert model.frame("population")[2].tolist() == [0, 30, 0, 0]
    assert model.counts[0] == 31
    model.advance(29)
    assert model.population()[1] == 31  # They have a whole infection before them.
    model.advance(30)
    assert model.population()[1] == 0


def test_the_exposed_are_drawn_uniformly():
    params, hits = parameters(Ns=[2, 9, 5], Is=0), 0
    for seed in range(800):
        model = CitySIR(params, 0)
        model.expose_people(3, np.ones(3, bool), rng(seed))
        hits = hits + (model._people.kind == INFECTED)
    assert stats.chisquare(hits).pvalue > 1e-3


@pytest.mark.parametrize("transmission", MODES)
def test_the_immune_keep_their_kind_travel_and_are_never_infected(transmission):
    config = {"Ns": [2000, 1000], "Is": 1, "max_travel_rate": 0.5, "infection_period": 3}
    model = build(**config, beta_und=50, reinfection_probability=1, transmission=transmission)
    before = model.frame("population").copy()
    model.protect_people(np.array([0.25, 1]), rng())
    assert np.array_equal(model.frame("population"), before)
    assert model.living_by_stratum().tolist() == [2000, 1000]
    model.advance(10)
    spared = model.population()[0]
    assert spared - 999 == pytest.approx(500, abs=80)
    model.expose_people(5000, np.ones(2, bool), rng())
    model.advance(30)
    assert model.population()[0] == spared
    assert np.array_equal(model.living_by_stratum(), model.frame("population")[:, :3].sum(axis=1))


def test_measures_survive_saving():
    params = scaled(parameters(**TWO), beta_und=2, max_travel_rate=20)
    first, second = CitySIR(params, 3), CitySIR(parameters(**TWO), 3)
    first.advance(2)
    first.protect_people(np.array([0.5, 0.2]), rng())
    first.expose_people(7, np.ones(2, bool), rng())
    second.change(params)
    second.restore(first.save())
    assert np.array_equal(history(first, 20), history(second, 20))
    assert first.transmission_totals() == second.transmission_totals()


def test_the_census():
    census = CitySIR.take_census(parameters(Ns=[100, 300], max_travel_rate=0.5))
    assert (census.people, census.place, census.num_strata) == (400, "in 2 cities", 2)
    assert census.groups == {"0": (0,), "1": (1,)}
    # A third of the one, and a seventh of the other.
    assert census.facts["Travel"] == "19% of the people each day (76 travellers)"
    named = parameters(Ns=[100, 300], names=["b", "a"], flows=[["a", "b", 13]])
    assert CitySIR.take_census(named).groups == {"b": (0,), "a": (1,)}
    assert CitySIR.take_census(named).facts["Travel"].endswith("(13 travellers)")


def test_simulations_share_their_travel_until_it_or_its_file_changes(input_file):
    params = parameters(Ns=[5, 5], migration_rates=input_file("a.csv", "1,1\n1,3\n"))
    assert travel(overlay(params, {"beta_und": 0.1})) is travel(params)
    input_file("a.csv", "10,30\n1,3\n")
    assert travel(params)[0].tolist() == [0.25, 0.75]
