"""Many steps in one call give what single steps do, and runs share nothing that they should not."""

import pytest

import seird
from seird.models.network import ExtSEIRS
from seird.models.network.engine import driver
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
