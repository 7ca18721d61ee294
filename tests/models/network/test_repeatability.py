"""Config and seed decide every event, bit for bit."""

import io

import numpy as np
import pytest

import seird
from seird.models.network import ExtSEIRS
from tests.models.network.building import SMALL, build, counter, infections, parameters
from tests.reference.network_scenarios import random_arguments

pytestmark = pytest.mark.filterwarnings("ignore::seird.Notice")
END = 20


@pytest.fixture(params=range(4))
def config(request):
    return random_arguments(np.random.default_rng(request.param), 80) | {"store_infections": True}


def assert_same_end(one, other):
    one.advance(END)
    other.advance(END)
    assert len(infections(one)["time"]) > 10
    np.testing.assert_equal(infections(one), infections(other))
    np.testing.assert_equal(one.counts, other.counts)
    np.testing.assert_equal(one.frame("kind"), other.frame("kind"))


def test_pauses_and_changes_that_alter_nothing_alter_no_result(config):
    paused = build(**config)
    for time in np.arange(0, END, 0.37):
        paused.advance(time)
        paused.change(paused.params)
    assert_same_end(build(**config), paused)


def test_a_restored_model_goes_on_as_the_saved_one(config):
    saved, restored = build(**config), build(**config)
    later = parameters(**config | {"beta": 2, "G_Q": None, "phi_E": 0.5})
    saved.advance(3)
    saved.change(later)
    saved.advance(7)
    np.savez(file := io.BytesIO(), **saved.save())
    restored.change(later)
    restored.restore(dict(np.load(io.BytesIO(file.getvalue()), allow_pickle=False)))
    assert restored.time == 7
    assert_same_end(saved, restored)


def test_what_is_stored_alters_no_result(config):
    bare = build(**config | {"store_infections": False})
    full = build(**config, store_Xseries=True, node_groups={"some": [1, 2]})
    for model in (bare, full):
        model.advance(END)
    np.testing.assert_equal(bare.counts, full.counts)
    np.testing.assert_equal(bare.frame("kind"), full.frame("kind"))
    assert len(infections(full)["time"]) == counter(full, "S_to_E") + counter(full, "Q_S_to_Q_E")


def test_a_config_validates_to_the_same_parameters_again(config, input_file):
    params = parameters(
        **config
        | {"sigma": {"distribution": "gamma", "mean": 1, "cv": 1}, "node_groups": {"a": [3]}}
        | {"G_Q": {"generator": "thinned", "of": input_file("g.csv", "1,2\n2,3"), "keep": 1}}
        | {"checkpoints": {"t": [1], "theta_I": [0.1], "G": [{"generator": "thinned", "keep": 1}]}}
        | {"delta_Q": 1}
    )
    assert parameters(**params.model_dump()) == params


def test_scenarios_share_their_events_until_a_difference_acts():
    one, other = (build(xi=xi, initE=10, store_infections=True) for xi in (0, 0.002))
    while not counter(other, "R_to_S"):
        np.testing.assert_equal(infections(one), infections(other))
        for model in (one, other):
            model.advance(model.time + 1)
    assert counter(one, "I_sym_to_R") > 10


def test_the_population_follows_its_own_seed():
    def graph(seed, **config):
        return ExtSEIRS(parameters(**config), seed)._engine.values["G"]

    assert graph(1) is graph(2)
    assert not np.array_equal(graph(1).indices, graph(1, population_seed=1).indices)


def test_a_checkpoint_and_an_intervention_are_the_same_change():
    few = {"generator": "thinned", "of": "G", "keep": 0.3}
    base = SMALL | {"model": "ExtSEIRS", "num_steps": 60, "initE": 20}
    changes = {"t": [10, 30], "G": [few, SMALL["G"]], "beta": [0.2, 0.45]}
    intervention = {"at": 10, "for": 20, "set": {"G": few, "beta": 0.2}}
    plain = seird.run(base)["population"]
    by_checkpoints = seird.run(base | {"checkpoints": changes})["population"]
    assert by_checkpoints.equals(seird.run(base | {"interventions": [intervention]})["population"])
    assert by_checkpoints[:11].equals(plain[:11])
    assert not by_checkpoints.equals(plain)
