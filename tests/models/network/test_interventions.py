"""What the frame does to the network: transmissibility, factors, exposures and protection."""

import numpy as np
import pytest
import scipy.sparse

import seird
from seird.models.network import ExtSEIRS
from seird.models.network.setup.population import Population
from tests.models.network.building import build, count, counter, infections, parameters
from tests.reference.network_scenarios import random_arguments

pytestmark = pytest.mark.filterwarnings("ignore::seird.Notice")

EVERYBODY = np.array([True])
GROUPS = {"a": list(range(100)), "b": list(range(50, 120)), "none": []}
DRAWN = {"distribution": "gamma", "mean": 0.4, "cv": 0.5}


def random():
    return np.random.default_rng(0)


def scaled(factors, **config):
    first = parameters(**config)
    params = first.scaled_by({tuple(key.split(".")): by for key, by in factors.items()})
    ExtSEIRS.check_change(first, params, 10)
    model = ExtSEIRS(first, 0)
    model.change(params)
    return Population.of(first).values(first), model._engine.values


def test_transmissibility_multiplies_the_local_global_and_outside_terms():
    config = {"p": 0.3, "o": 0.2, "prevalence_ext": "5%", "store_infections": True}
    one, other = build(**config, beta=0.4), build(**config, beta=0.2, transmissibility=2)
    one.advance(50)
    other.advance(50)
    assert set(infections(one)["route"]) == {0, 1, 2}
    np.testing.assert_equal(infections(one), infections(other))


@pytest.mark.parametrize("seed", range(8))
def test_a_quick_change_gives_the_bits_of_one_that_visits_every_node(seed):
    draw = np.random.default_rng(seed)
    config = random_arguments(draw, 80) if seed % 2 else {"p": 0.1, "initE": 40, "theta_sym": seed}
    quick, thorough = (build(**config, store_infections=True) for _ in range(2))
    first = quick.params
    for time in range(1, 25):
        key = str(draw.choice(["beta", "transmissibility", "beta_Q"]))
        params = first.scaled_by({(key,): draw.choice([0, 1, 1 + draw.random(), draw.random()])})
        for model in (quick, thorough):
            model.advance(time)
        quick.change(params)
        thorough._engine.change(Population.of(first).values(params))
    assert len(infections(quick)["time"]) > 10
    np.testing.assert_equal(infections(quick), infections(thorough))


def test_every_form_of_a_value_scales(input_file, tmp_path):
    scipy.sparse.save_npz(tmp_path / "m.npz", scipy.sparse.csr_array(np.eye(300, k=1)))
    table = {"file": input_file("p.csv", "risk\n" + "0.5\n0.7\n" * 150), "column": "risk"}
    config = {"gamma": 0.2, "h": [0.1, 0.3] * 150, "alpha": table, "beta": DRAWN}
    config |= {"beta_local": np.full((300, 300), 0.3), "beta_Q_local": {"file": tmp_path / "m.npz"}}
    before, after = scaled(dict.fromkeys(config, 0.5), **config)
    for name in config.keys() - {"gamma"}:
        assert abs(after[name] - 0.5 * before[name]).sum() == 0
    assert after["gamma"] == 0.1


@pytest.mark.parametrize("beta", [0.4, DRAWN])
def test_a_follower_takes_its_own_factor_on_top_of_its_leaders(beta):
    before, after = scaled({"beta_Q_local": 0.5, "beta": 4}, beta=beta)
    np.testing.assert_equal(after["beta_Q_local"], 2 * before["beta"])
    assert after["beta_Q"] is None


def test_the_default_connectivity_scales_on_each_graph():
    half = {"generator": "thinned", "keep": 0.5}
    _, after = scaled({"delta": 2}, delta_pairwise_mode="mean", G_Q=half)
    for name, graph in (("delta", "G"), ("delta_Q", "G_Q")):
        degrees = after[graph].degrees
        assert after[name] == pytest.approx(2 * np.log(degrees.clip(1)) / np.log(degrees.mean()))


def test_a_number_within_a_mapping_scales():
    before, after = scaled({"G_Q.keep": 0.5}, G_Q={"generator": "thinned", "keep": 1})
    assert len(after["G_Q"].indices) / len(before["G_Q"].indices) == pytest.approx(0.5, abs=0.05)


@pytest.mark.parametrize("chance", [0.6, [0.6] * 300])
def test_a_probability_cannot_be_scaled_beyond_one(chance):
    with pytest.raises(seird.ConfigError, match=r"p: is a probability.* 1\.2 once multiplied by 2"):
        scaled({"p": 2}, p=chance)


def test_the_census():
    census = ExtSEIRS.take_census(parameters(node_groups=GROUPS, initF=20))
    assert (census.people, census.size) == (280, 300)
    assert census.facts == {"Contacts": "1,184, mean degree 7.9"}
    living = build(node_groups=GROUPS, initF=[60, 299]).living_by_stratum()
    assert (len(living), living.sum()) == (census.num_strata, 298)
    assert [living[list(census.groups[name])].sum() for name in GROUPS] == [99, 69, 0]


def test_exposing_is_exact_and_counts_as_infection_from_outside():
    model = build(initQ_S=100, initR=50, store_infections=True, beta=0)
    model.advance(2)
    model.expose_people(60, EVERYBODY, random())
    counted = counter(model, "S_to_E"), counter(model, "Q_S_to_Q_E")
    assert counted == (count(model, "E"), count(model, "Q_E"))
    assert sum(counted) == 60 > max(counted)
    table = infections(model)
    assert set(zip(table["time"], table["route"], table["infector"], strict=True)) == {(2, 2, -1)}
    model.expose_people(1000, EVERYBODY, random())
    model.advance(500)
    assert (len(infections(model)["time"]), count(model, "R")) == (250, 300)


def test_exposing_keeps_to_its_strata():
    model = build(node_groups=GROUPS, initE=0)
    strata = np.isin(range(4), ExtSEIRS.take_census(model.params).groups["b"])
    model.expose_people(1000, strata, random())
    assert np.flatnonzero(model.frame("kind")).tolist() == GROUPS["b"]


def test_the_protected_stay_susceptible_in_name_only():
    config = {"initE": [200], "beta": 9, "p": 0.3, "o": 0.1, "prevalence_ext": 1}
    model = build(node_groups={"a": GROUPS["a"]}, theta_S=0.1, psi_S=1, q=1, **config)
    model.advance(1e-6)
    model.protect_people(np.array([0.0, 1.0]), random())
    restored = ExtSEIRS(model.params, 0)
    restored.restore(model.save())
    for each in (model, restored):
        each.advance(100)
        each.expose_people(300, np.array([True, True]), random())
        assert np.flatnonzero(np.isin(each.frame("kind"), (0, 8))).tolist() == GROUPS["a"]
    assert model.transmission_totals() == restored.transmission_totals()


def test_a_newborn_is_not_protected():
    model = build(initE=0, nu=0.1)
    model.protect_people(np.array([1.0]), random())
    model.advance(200)
    model.expose_people(300, EVERYBODY, random())
    assert count(model, "E") == 300
