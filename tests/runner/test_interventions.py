import numpy as np
import pytest

import seird
from tests.support import SMALL, TOY


def toy(*interventions, num_steps=12, **params):
    return seird.run(
        {"model": TOY, "num_steps": num_steps, "interventions": interventions} | params
    )


def rates(run):
    return np.diff(run["counts"].sel(label="fell_ill")).tolist()


def test_a_timed_intervention_starts_and_ends():
    run = toy({"at": 2, "for": 3, "set": {"rate": 5}}, num_steps=7)
    assert rates(run) == [1, 1, 5, 5, 5, 1, 1]
    assert run["interventions"].values.ravel().tolist() == [0, 0, 1, 1, 1, 0, 0]


def test_a_threshold_fires_at_the_right_step_and_again():
    lockdown = {
        "when": {"kind": "ill", "above": 0.03},
        "until": {"kind": "ill", "below": 0.02},
        "set": {"rate": 0, "cure": 1},
    }
    ill = toy(lockdown)["densities"].sel(kind="ill") * 100
    assert ill.round().values.tolist() == [0, 1, 2, 3, 4, 3, 2, 1, 2, 3, 4, 3, 2]


def test_the_densities_of_several_kinds_add_up():
    run = toy({"when": {"kind": ["well", "ill"], "above": 0.999}, "set": {"rate": 2}}, table=None)
    assert rates(run) == [2] * 12


def test_the_later_of_two_wins_whichever_started_first():
    early, late = {"at": 1, "for": 4, "set": {"rate": 2}}, {"at": 2, "for": 2, "set": {"rate": 3}}
    assert rates(toy(early, late, num_steps=6)) == [1, 2, 3, 3, 2, 1]
    assert rates(toy(late, early, num_steps=6)) == [1, 2, 2, 2, 2, 1]


def test_an_intervention_that_ends_uncovers_a_timed_change():
    run = toy({"at": 1, "for": 3, "set": {"rate": 0}}, plan=[[2, 7]], num_steps=6)
    assert rates(run) == [1, 0, 0, 0, 7, 7]
    assert run.attrs["checkpoints"] == [2]


def test_peaks_do_not_depend_on_what_is_written():
    cure = {"at": 5, "set": {"rate": 0, "cure": 2}}
    for run in toy(cure), toy(cure, write_every=4, write_start=7):
        expected = {"peak_prevalence": 0.05, "peak_time": 5, "total_infections": 5}
        assert run.summary().to_dict("records") == [expected]


@pytest.mark.parametrize(
    ("model", "change"),
    [("SEIRD", {"p_exposed": 0.3}), ("ExtSEIRS", {"beta": 2}), ("CitySIR", {"beta_und": 3})],
)
def test_scenarios_agree_until_their_first_difference_acts(model, change):
    same = {key: seird.run(SMALL[model]).config[key] for key in change}
    scenarios = {
        "baseline": {},
        "equal": {"interventions": [{"at": 3, "for": 4, "set": same}]},
        "other": {"interventions": [{"at": 8, "set": change}]},
    }
    run = seird.run(SMALL[model] | {"scenarios": scenarios}, num_seeds=3, workers=1)
    baseline, equal, other = run["counts"].values
    np.testing.assert_array_equal(baseline, equal)
    np.testing.assert_array_equal(baseline[:, :9], other[:, :9])
    assert (baseline[:, 9] != other[:, 9]).any()
    differences = run.compare().query("scenario == 'equal'").filter(like="difference")
    assert (differences == 0).all(axis=None)


@pytest.mark.parametrize("model", SMALL)
def test_stepping_by_hand_gives_the_data_of_a_run(model):
    run, simulation = seird.run(SMALL[model]), seird.build(SMALL[model])
    simulation.step(6)
    simulation.step()
    observed = simulation.observe()
    simulation.step()  # What was observed stays as it was.
    assert simulation.time == 8 and {"densities", "counts"} <= set(observed)
    for name, array in observed.items():
        assert array.equals(run[name].sel(time=7))


def test_set_acts_like_an_intervention_and_a_refused_one_changes_nothing():
    simulation = seird.build(SMALL["SEIRD"])
    simulation.step(4)
    simulation.set(p_move_randomly=0.0)
    for bad in {"p_exposed": 2}, {"space": {"periodic": False}}, {"p_exposd": 0}:
        with pytest.raises(seird.ConfigError):
            simulation.set(p_empty=0.5, **bad)
    simulation.step(16)
    run = seird.run(SMALL["SEIRD"] | {"interventions": [{"at": 4, "set": {"p_move_randomly": 0}}]})
    assert simulation.observe()["kind"].equals(run["kind"].sel(time=20))


def test_build_refuses_a_sweep():
    with pytest.raises(seird.ConfigError, match="sweeps seed"):
        seird.build({"num_seeds": 2})
