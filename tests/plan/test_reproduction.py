"""The run key `R0`. What R0 is in each model is tested beside that model."""

import numpy as np
import pytest
from scipy.optimize import brentq

import seird
from seird.cli.entry import status_of
from tests.support import CROWD, SMALL, notices_of, sweep

BASE = {"model": CROWD, "num_steps": 1, "beta": 4, "R0": 2}


def rates(config):
    return seird.run(BASE | config, workers=1)["rate"].sel(time=1).values.ravel().tolist()


def test_r0_and_transmissibility_multiply():
    assert rates({}) == [2]
    assert rates({"transmissibility": 0.6}) == [1.2]
    assert rates({"interventions": [{"at": 0, "set": {"transmissibility": 0.6}}]}) == [1.2]


def test_it_is_solved_at_each_point_of_a_sweep():
    assert rates({"R0": sweep(1, 3)}) == [1, 3]
    assert rates({"beta": sweep(1, 8)}) == [2, 2]


def test_scenarios_inherit_the_factor_unless_they_set_r0():
    scenarios = {"as is": {}, "masks": {"beta": 1}, "own": {"beta": 1, "R0": 3}}
    assert rates({"scenarios": scenarios, "num_seeds": 1}) == [2, 0.5, 3]


def test_a_universes_stored_config_repeats_it():
    scenarios = {"as is": {}, "masks": {"beta": 1}}
    for universe in seird.run(BASE | {"scenarios": scenarios}, num_seeds=1).universes:
        assert seird.run(universe.config)["rate"].equals(universe["rate"])


def test_an_r0_out_of_reach_says_what_can_be_reached():
    with pytest.raises(seird.ConfigError, match=r"R0: 2 is out of reach.* at most 1\.5 "):
        rates({"most": 1.5})


def test_there_is_no_r0_under_quota():
    with pytest.raises(seird.ConfigError, match=r"R0.*transmission: poisson"):
        seird.run({"model": "CitySIR", "R0": 2})
    rt = seird.run({"model": "CitySIR", "num_steps": 5})["indicators"].sel(indicator="Rt")
    assert rt.isnull().all()


def test_a_sweep_that_r0_cancels_gets_a_notice():
    (message,) = notices_of(SMALL["ExtSEIRS"] | {"R0": 2, "beta": sweep(0.2, 0.4)})
    assert "`R0` makes up for each value" in message
    assert not notices_of(SMALL["ExtSEIRS"] | {"R0": 2, "gamma": sweep(0.2, 0.4)})


@pytest.mark.parametrize(
    ("text", "people", "r0"),
    [
        ("model: ExtSEIRS\nG: {n: 900}\np: 1\nbeta: 0.5\nlamda: 1\ngamma: 0.25", "900", "2.5"),
        ("model: ExtSEIRS\nG: {n: 900}\nR0: 2\ntransmissibility: 0.5\np: 1", "900", "1"),
        ("model: Compartments", "100,000", "2.5"),
    ],
)
def test_check_states_the_people_and_r0(write, capsys, text, people, r0):
    assert status_of(["check", str(write(text))]) == 0
    lines = dict(line.split()[:2] for line in capsys.readouterr().out.splitlines())
    assert lines["People"] == people and float(lines["R0"]) == pytest.approx(float(r0), rel=0.01)


WELL_MIXED = {
    "ExtSEIRS": {
        "G": {"generator": "erdos_renyi", "n": 60_000, "mean_degree": 0},
        "p": 1,
        "initE": 0,
    },
    "CitySIR": {
        "C": 1,
        "Ns": 60_000,
        "Is": 0,
        "transmission": "poisson",
        "infection_period": 6,
        "detection_time": 4,
        "death_rate": 0,
        "reinfection_probability": 0,
    },
    "Compartments": {"population": 60_000, "initial": {}},
}


@pytest.mark.parametrize("model", WELL_MIXED)
@pytest.mark.parametrize("coverage", [0, 0.4])
def test_a_well_mixed_population_reaches_the_final_size(model, coverage):
    measures = {"first cases": {"at": 1, "expose": 60}}
    if coverage:
        campaign = {"per_step": "100%", "up_to": coverage, "efficacy": 0.75}
        measures["campaign"] = {"at": 0, "vaccinate": campaign}
    config = {"model": model, "R0": 2.5, "num_steps": 400, "interventions": measures}
    run = seird.run(config | WELL_MIXED[model])
    open_to_it = 1 - 0.75 * coverage
    size = brentq(lambda z: open_to_it - (open_to_it - 0.001) * np.exp(-2.5 * z) - z, 0.01, 1)
    assert run.summary()["total_infections"][0] / 60_000 == pytest.approx(size, abs=0.02)
    assert run.under_way() == 0


def test_an_r0_that_takes_a_rate_beyond_its_limit_is_refused_before_the_run():
    with pytest.raises(seird.ConfigError, match="R0: is too high"):
        seird.run({"model": "Compartments", "R0": 1e5})
