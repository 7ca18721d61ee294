"""What the frame asks of the grid: its people, and to expose and protect them."""

import numpy as np
import pytest

from seird.models.grid import SEIRD
from tests.reference.grid_setup import (
    STILL,
    build,
    counted,
    drawn,
    grid,
    parameters,
    picture,
    start,
)

EVERYBODY = np.array([True])


@pytest.mark.parametrize("rules", ["standard", "utopia"])
@pytest.mark.parametrize(("number", "expected"), [(0, 0), (3, 3), (4, 4), (9, 4)])
def test_exposure_is_exact_and_spares_the_immune(rules, number, expected):
    model = drawn(["SVS.E", "RS#SI"], STILL, {"rules": rules})
    model.advance(2)
    model.expose_people(number, EVERYBODY, np.random.default_rng(1))
    letters = "".join(picture(model))
    assert (letters.count("E"), letters.count("V")) == (1 + expected, 1)
    assert counted(model, "susceptible_to_exposed_controlled") == expected
    assert model.population()[1:3].tolist() == [5 - expected, 1 + expected]
    model.advance(5)
    assert np.count_nonzero(model.frame("exposed_time") == 3) == expected


def test_anybody_is_as_likely_to_be_exposed():
    hits = np.zeros(4)
    for seed in range(400):
        model = drawn(["SSSS"], STILL)
        model.expose_people(1, EVERYBODY, np.random.default_rng(seed))
        hits += model.frame("kind")[0] == 2
    np.testing.assert_allclose(hits, 100, atol=30)


def test_protection_reaches_the_susceptible_alone_and_lasts():
    model = drawn(["SVS.E", "RS#SI"], STILL, {"p_exposed": 1})
    model.protect_people(np.array([1.0]), np.random.default_rng(1))
    model.advance(3)
    assert picture(model) == ["VVV.E", "RV#VI"]


def test_protection_has_its_chance():
    model = build(start(p_immune=0, p_susceptible=1))
    for _ in range(2):
        model.protect_people(np.array([0.3]), np.random.default_rng(model.frame("immunity").sum()))
    assert model.frame("immunity").mean() == pytest.approx(1 - 0.7**2, abs=0.015)


@pytest.mark.parametrize(
    ("p_transmit", "factor", "chance"), [(0.5, 0.4, 0.16), (0.25, 3, 0.6), (0.5, 7, 1), (1, 0, 0)]
)
def test_transmissibility_multiplies_a_contacts_chance_up_to_one(p_transmit, factor, chance):
    config = {"p_random_immunity": 0.2, "transmissibility": factor}
    model = drawn(["IS." * 4000], STILL, start(p_transmit=p_transmit), config)
    model.advance(1)
    exposed = counted(model, "susceptible_to_exposed_contact")
    assert exposed / 4000 == pytest.approx(chance, abs=0.025 if 0 < chance < 1 else 0)


def test_the_census_counts_agents_and_the_size_cells():
    walls = {"enabled": True, "mode": "boundary", "boundary": "all"}
    census = SEIRD.take_census(parameters(grid(12, 22, periodic=False), {"inert_cells": walls}))
    assert (census.people, census.size) == (pytest.approx(0.3 * 10 * 20), 12 * 22)
    assert census.place == "on a grid of 22 by 12 square cells"


def test_the_census_is_the_mean_over_random_obstacles():
    config = {"inert_cells": {"enabled": True}}
    people = np.mean([build(config, seed=seed).population()[1] for seed in range(100, 130)])
    assert SEIRD.take_census(parameters(config)).people == pytest.approx(people, rel=0.015)
