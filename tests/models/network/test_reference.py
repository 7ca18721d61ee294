"""Against seirsplus's figures, and against the plain implementation."""

import numpy as np
import pytest

import seird
from seird.models.network import ExtSEIRS
from tests.models.network.building import parameters
from tests.reference.network import PlainNetwork
from tests.reference.network_scenarios import (
    DATA,
    SCENARIOS,
    random_arguments,
    with_graphs,
    worst_z,
)
from tests.reference.zscore import Z_LIMIT, z_between

pytestmark = pytest.mark.filterwarnings("ignore::seird.Notice")


def populations(scenario, **changes):
    def file(name):
        return str(DATA / f"{name}.csv")

    config = with_graphs(scenario["config"], file) | changes
    config |= {"checkpoints": with_graphs(scenario["checkpoints"], file)}
    config |= {"model": "ExtSEIRS", "num_steps": scenario["times"][-1]}
    run = seird.run(config, num_seeds=200, workers=1)
    return run["population"].sel(time=scenario["times"]).values


@pytest.mark.parametrize("name", SCENARIOS)
def test_a_config_gives_the_figures_of_seirsplus(name):
    assert worst_z(populations(SCENARIOS[name]), SCENARIOS[name]) < Z_LIMIT


def test_the_figures_tell_a_beta_that_is_a_tenth_off():
    assert worst_z(populations(SCENARIOS["minimal"], beta=0.5), SCENARIOS["minimal"]) > Z_LIMIT


@pytest.mark.parametrize("mode", ["exponential_rates", "time_in_state"])
def test_all_features_at_once_agree_with_the_plain_implementation(mode):
    arguments = random_arguments(np.random.default_rng(len(mode)), 24) | {"transition_mode": mode}
    params, ours, plain = parameters(**arguments), [], []
    for seed in range(600):
        model = ExtSEIRS(params, seed)
        ours.append([model.advance(time) or model.population() for time in (1, 3, 6)])
    for seed in range(150):
        model = PlainNetwork(arguments, seed)
        plain.append([model.run(time) or model.population() for time in (1, 3, 6)])
    assert z_between(ours, plain).max() < Z_LIMIT
