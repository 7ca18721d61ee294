"""Each rule by itself, against its probability or a picture."""

import numpy as np
import pytest
from scipy import stats

from tests.reference.grid_setup import STILL, build, counted, drawn, grid, picture, start

CELLS = 200 * 500
UTOPIA = {"rules": "utopia"}


def assert_share(count, total, probability):
    if probability in (0, 1):
        assert count == total * probability
    else:
        assert stats.binomtest(int(count), int(total), probability).pvalue > 1e-5


def after_a_step(rows, *configs, **geometry):
    model = drawn(rows, STILL, *configs, **geometry)
    model.advance(1)
    return model


def shares_from(letter, *configs):
    return "".join(picture(after_a_step([letter * 500] * 200, *configs)))


@pytest.mark.parametrize("probability", [0, 0.001, 1 / 256, 0.3, 0.999, 1])
@pytest.mark.parametrize(
    ("before", "key", "after"),
    [
        ("S", "p_exposed", "E"),
        ("E", "p_infected", "I"),
        ("I", "p_recovered", "R"),
        ("I", "p_deceased", "D"),
        ("R", "p_lose_immunity", "S"),
        (".", "p_susceptible", "S"),
        *[(letter, "p_empty", ".") for letter in "SVEIR"],
    ],
)
def test_a_transition_has_its_probability(before, key, after, probability):
    cells = shares_from(before, {key: probability, "p_immune": 0})
    assert cells.count(before) + cells.count(after) == CELLS
    assert_share(cells.count(after), CELLS, probability)


def test_a_tiny_probability_is_neither_zero_nor_rounded_up():
    config = STILL | {"p_exposed": 3e-8, "write_ca_data": False}
    model = build(grid(500, 500, "empty"), start(p_susceptible=1, p_immune=0), config)
    model.advance(6000)
    assert_share(counted(model, "susceptible_to_exposed_random"), 500 * 500 * 6000, 3e-8)


@pytest.mark.parametrize(("rules", "dying"), [("standard", 0.4), ("utopia", 0.4 * 0.4)])
def test_the_infected_vanish_recover_or_die(rules, dying):
    config = {"rules": rules, "p_empty": 0.5, "p_recovered": 0.6, "p_deceased": 0.4}
    cells = shares_from("I", config)
    for letter, share in {".": 0.5, "R": 0.3, "D": dying / 2}.items():
        assert_share(cells.count(letter), CELLS, share)
    assert ("I" in cells) == (rules == "utopia")


def test_a_cell_makes_one_transition_at_most():
    certain = dict.fromkeys(["p_exposed", "p_infected", "p_recovered", "p_lose_immunity"], 1)
    model = after_a_step(["SVEIRD.*#"], certain, {"p_susceptible": 1, "p_immune": 0})
    assert picture(model) == ["EVIRS.S*#"]


@pytest.mark.parametrize(("rules", "result"), [("standard", "....*#."), ("utopia", "VVVV*#.")])
def test_only_utopia_gives_birth_on_a_cell_just_vacated(rules, result):
    config = {"rules": rules, "p_empty": 1, "p_susceptible": 1, "p_immune": 1}
    assert picture(after_a_step(["SEIR*#D"], config)) == [result]


def test_newborns_take_the_top_level_parameters():
    p_transmit = {"mode": "uniform", "uniform": {"range": [0.2, 0.6]}}
    config = {"p_susceptible": 1, "p_immune": 0.25, "p_transmit": p_transmit}
    model = after_a_step(["." * 500] * 200, config, start(p_immune=1, p_transmit=0.9))
    assert_share(model.frame("immunity").sum(), CELLS, 0.25)
    assert stats.kstest(model.grid.p_transmit, stats.uniform(0.2, 0.4).cdf).pvalue > 1e-5


def test_under_utopia_a_vanishing_carrier_transmits_with_its_own_probability():
    config = {"p_empty": 0.5, "p_susceptible": 1, "p_immune": 0, "p_transmit": 0}
    model = after_a_step(["IS#" * 3000], UTOPIA, config, {"p_random_immunity": 0})
    assert_share(counted(model, "susceptible_to_exposed_contact"), 3000, 0.5)
    kinds = model.frame("kind").ravel()[::3]
    assert np.array_equal(model.grid.p_transmit[::3], kinds == 3)


@pytest.mark.parametrize("rules", ["standard", "utopia"])
@pytest.mark.parametrize(("trio", "carriers"), [("ESI", 2), ("*SR", 1), ("DS#", 0), ("EVI", 0)])
def test_each_contagious_neighbour_exposes_independently(rules, trio, carriers):
    config = {"rules": rules, "p_random_immunity": 0.25}
    model = after_a_step([(trio + "#") * 20_000], config, start(p_transmit=0.4))
    exposed = counted(model, "susceptible_to_exposed_contact")
    assert_share(exposed, 20_000, 1 - (1 - 0.4 * 0.75) ** carriers)


@pytest.mark.parametrize("periodic", [True, False])
@pytest.mark.parametrize(
    ("mode", "distance"), [("hexagonal", 1), ("Moore", 2), ("vonNeumann", 3), ("empty", 1)]
)
def test_contact_reaches_just_the_neighbours(mode, distance, periodic):
    for y, x in [(0, 0), (9, 10), (4, 5), (5, 5), (3, 10), (0, 6)]:
        rows = ["S" * 11] * 10
        rows[y] = "S" * x + "*" + "S" * (10 - x)
        geometry = {"mode": mode, "distance": distance, "periodic": periodic}
        model = after_a_step(rows, UTOPIA, {"p_random_immunity": 0}, **geometry)
        exposed = {tuple(cell) for cell in np.argwhere(model.frame("kind") == 2).tolist()}
        assert exposed == set(model.manager.neighbors(y, x))


@pytest.mark.parametrize("probability", [0.002, 0.5, 1])
def test_a_move_goes_to_each_empty_neighbour_alike(probability):
    tile = ["#####", "#..##", "#*S##", "###.#"]
    model = after_a_step([row * 200 for row in tile] * 200, {"p_move_randomly": probability})
    arrivals = (model.frame("kind") == 1).reshape(200, 4, 200, 5).sum(axis=(0, 2))
    for place in [(1, 1), (1, 2), (3, 3)]:
        assert_share(arrivals[place], 40_000, probability / 3)
    assert counted(model, "move_randomly") == 40_000 - arrivals[2, 2]


def test_a_move_counts_only_if_it_happened():
    config = {"p_move_randomly": 1, "move_away_from_infected": True}
    assert not after_a_step(["SI#."], config).counts.any()
    assert not after_a_step(["S"], config).counts.any()


def test_fixtures_and_the_deceased_stay_put():
    config = {"p_deceased": 1, "p_move_randomly": 1}
    assert picture(after_a_step([".*.#.I."], config)) == [".*.#.D."]
    assert picture(after_a_step(["#.#I*."], {"move_away_from_infected": True})) == ["#.#I*."]


def test_only_the_infected_are_fled_from():
    config = {"move_away_from_infected": True}
    assert picture(after_a_step(["#IR.#ES.#*S."], config)) == ["#I.R#ES.#*S."]


def test_an_agent_flees_from_one_who_has_just_fled_towards_it():
    tile = ["#" * 7, "#II.S.#", "#" * 7]
    model = after_a_step([row * 100 for row in tile] * 100, {"move_away_from_infected": True})
    assert_share((model.frame("kind")[1::3, 5::7] == 1).sum(), 10_000, 1 / 2)


def test_an_agent_takes_its_properties_along():
    config = STILL | {"p_move_randomly": 0.8, "move_away_from_infected": True}
    first = start(p_susceptible=0.5, p_immune=0.3, p_transmit={"mode": "uniform"})
    model = build(grid(30, 30), first, {"p_susceptible": 0.02, "p_exposed": 0.05})
    model.advance(30)

    def agents():
        names = ("kind", "immunity", "num_recoveries")
        columns = [model.frame(name).ravel() for name in names]
        columns += [model.frame("age").ravel() - model.time, model.grid.p_transmit]
        return sorted(map(tuple, np.transpose(columns)[np.isin(columns[0], (1, 2, 3, 4))]))

    before, kinds = agents(), model.frame("kind")
    model.change(build(grid(30, 30), first, config).params)
    model.advance(40)
    assert agents() == before
    assert (model.frame("kind") != kinds).mean() > 0.3


def test_the_start():
    first = start(
        p_susceptible=0.4,
        p_immune=0.2,
        p_transmit={"mode": "uniform", "uniform": {"range": [0.5, 1]}},
    )
    barriers = {
        "inert_cells": {"enabled": True, "mode": "boundary", "boundary": "all"},
        "infection_source": {"enabled": True, "boundary": "top"},
    }
    model = build(grid(202, 502, periodic=False), first, barriers)
    rows = picture(model)
    assert (rows[0], rows[-1]) == ("#" * 502, "*" * 502)
    inner = "".join(row[1:-1] for row in rows[1:-1])
    assert_share(inner.count("S"), CELLS, 0.4 * 0.8)
    assert_share(inner.count("V"), CELLS, 0.4 * 0.2)
    assert stats.kstest(model.grid.p_transmit, stats.uniform(0.5, 0.5).cdf).pvalue > 1e-5
