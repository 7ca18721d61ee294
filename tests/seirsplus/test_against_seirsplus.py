"""The same scripts as seirsplus ran for tests/data/seirsplus."""

import json

import numpy as np
import pytest

from seird.seirsplus import models, networks, sim_loops
from tests.reference.zscore import Z_LIMIT, z_scores
from tests.seirsplus import scenarios
from tests.support import ROOT

FIGURES = json.loads((ROOT / "tests/data/seirsplus/figures.json").read_text("utf-8"))
NUM_RUNS = [60, pytest.param(600, marks=pytest.mark.verify)]

pytestmark = pytest.mark.filterwarnings("ignore:.*older interface")


def worst_z(key, work, num_runs):
    theirs = FIGURES[key]
    runs = scenarios.repeat(work, num_runs)
    return z_scores(runs, theirs["mean"], theirs["std"], theirs["runs"]).max()


@pytest.mark.parametrize("num_runs", NUM_RUNS)
@pytest.mark.parametrize("name", scenarios.NETWORK)
def test_the_network_model(name, num_runs):
    z = worst_z(f"network: {name}", lambda: scenarios.run_network(models, name), num_runs)
    assert z < Z_LIMIT


@pytest.mark.parametrize("num_runs", NUM_RUNS)
@pytest.mark.parametrize("name", scenarios.TTI)
def test_the_daily_loop(name, num_runs):
    z = worst_z(f"tti: {name}", lambda: scenarios.run_tti(models, sim_loops, name), num_runs)
    assert z < Z_LIMIT


@pytest.mark.parametrize("name", scenarios.DETERMINISTIC)
def test_the_equations(name):
    """Its solver allows 0.1% in each step, and these errors add up."""
    theirs = np.array(FIGURES[f"deterministic: {name}"]["mean"])
    errors = np.abs(scenarios.run_deterministic(models, name) - theirs)
    assert (errors <= 0.005 * theirs.max(axis=0)).all()


@pytest.mark.parametrize(
    ("name", "runs", "noise"),
    [
        *((name, runs, 0) for name, runs in scenarios.GRAPH_RUNS.items() if name != "thinned"),
        ("thinned", 8, 0.001),
        pytest.param("thinned", scenarios.GRAPH_RUNS["thinned"], 0, marks=pytest.mark.verify),
    ],
)
def test_the_generators(name, runs, noise):
    """Asked for a workplace's degree, seirsplus gives another. seird is asked for that one."""
    theirs = np.array(FIGURES[f"graphs: {name}"]["mean"])

    def work():
        return scenarios.describe(scenarios.make_graphs(networks, name, degree=theirs[0, 0]))

    ours = scenarios.repeat(work, runs).mean(axis=0)
    np.testing.assert_allclose(ours, theirs, rtol=0.1, atol=noise)
