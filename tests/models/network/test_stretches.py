"""Many steps in one call give what single steps do, and runs share nothing that they should not."""

import math

import pytest

import seird
from seird.models.network import ExtSEIRS
from seird.models.network.engine import driver
from seird.runner.executors import local
from tests.support import assert_same_data, sweep

BASE = {"model": "ExtSEIRS", "num_steps": 40, "G": {"n": 500}, "initE": 10, "beta": 0.6}
TRACING = {"theta_sym": 0.2, "phi_pre": 0.3, "phi_sym": 0.3, "beta_Q": 0.1}
CASES = {
    "plain": {},
    "longer than a stretch": {"num_steps": 600, "xi": 0.05, "write_start": 3, "write_every": 7},
    "a log": {"store_infections": True, "xi": 0.3},
    "fixed times": {"transition_mode": "time_in_state", "sigma": 0.5, "lamda": 1, "gamma": 0.25},
    "checkpoints": {"checkpoints": {"t": [4.5, 9], "beta": [0.1, 0.9]}},
    "tracing": TRACING,
    "tracing that begins": {"interventions": [{"at": 8, "for": 12, "set": TRACING}]},
    "a service": {"testing": {"symptomatic": 0.5}, "beta_Q": 0.1},
    "doses": {"interventions": [{"at": 5, "for": 3, "vaccinate": {"per_step": 20}}]},
    "data": {"data": {"cases": {"values": {3: 4, 9: 20}, "matches": {"counter": "S_to_E"}}}},
}

pytestmark = pytest.mark.filterwarnings("ignore::seird.Notice")


@pytest.mark.parametrize("most_events", [7, driver.BATCH])
@pytest.mark.parametrize("case", CASES)
def test_a_stretch_gives_what_single_steps_do(tmp_path, monkeypatch, case, most_events):
    lengths, step_through = [], ExtSEIRS.step_through
    with monkeypatch.context() as patch:
        patch.setattr(driver, "BATCH", most_events)
        patch.setattr(
            ExtSEIRS,
            "step_through",
            lambda *given: lengths.append(given[1]) or step_through(*given),
        )
        seird.run(BASE | CASES[case], tmp_path / "at once")
    assert max(lengths) > 1
    monkeypatch.setattr(ExtSEIRS, "takes_stretches", lambda *_: False)
    seird.run(BASE | CASES[case], tmp_path / "singly")
    assert_same_data(tmp_path / "at once", tmp_path / "singly")


@pytest.mark.parametrize(
    ("key", "values"),
    [
        ("beta", [0.2, 0.4, 0.6, 0.8, 1.0, 1.2]),
        ("gamma", [0.1, 0.3]),
        ("a", [0.0, 0.5]),
        ("phi_sym", [0.0, 0.5]),
        ("transition_mode", ["exponential_rates", "time_in_state"]),
    ],
)
def test_a_run_in_a_sweep_has_the_rt_that_it_has_alone(key, values):
    config = BASE | {"theta_sym": 0.1, "beta_Q": 0.1, "gamma_asym": 0.5}
    swept = seird.run(config | {key: sweep(*values)}, workers=2)["indicators"]
    for value, indicators in zip(values, swept.values, strict=True):
        seird.run(config | {"sigma": 0.77, "num_steps": 0})  # What was remembered goes.
        assert (
            seird.run(config | {key: value})["indicators"].values.tobytes() == indicators.tobytes()
        )


AT_THE_START = {
    "other rates": {"set": {"gamma": 0.3, "sigma": 0.7}},
    "a factor": {"scale": {"beta": 0.7}},
    "another graph": {"set": {"G": {"generator": "thinned", "of": "G", "keep": 0.5}}},
    "tracing": {"set": TRACING},
    "arrivals": {"expose": 5},
    "doses": {"vaccinate": {"per_step": 20}},
}


@pytest.mark.parametrize(
    "more",
    [
        *({"interventions": [{"at": 0} | each]} for each in AT_THE_START.values()),
        TRACING | {"initQ_sym": 30, "initH": 5},
        {"testing": {"symptomatic": 0.5}},
        {"p": 0.3, "store_infections": True},
    ],
)
def test_it_does_not_matter_when_the_clocks_start(tmp_path, monkeypatch, more):
    config = BASE | {"initI_sym": 40} | more
    seird.run(config, tmp_path / "when needed")
    build = driver.Engine.__init__

    def build_and_start(engine, *given, **named):
        build(engine, *given, **named)
        assert engine.system.nodes["vital"]["left"].all()

    monkeypatch.setattr(driver.Engine, "__init__", build_and_start)
    seird.run(config, tmp_path / "at once")
    assert_same_data(tmp_path / "when needed", tmp_path / "at once")


@pytest.mark.parametrize("case", CASES)
def test_runs_that_take_turns_give_what_they_do_one_by_one(tmp_path, monkeypatch, case):
    monkeypatch.setattr(local, "START_SECONDS", math.inf)
    monkeypatch.setattr(local, "BRIEF_SECONDS", math.inf)
    config = BASE | CASES[case] | {"G": {"n": sweep(60, 500)}}
    for workers in (1, 3):
        seird.run(config, tmp_path / str(workers), workers=workers, num_seeds=6)
    assert_same_data(tmp_path / "1", tmp_path / "3")
