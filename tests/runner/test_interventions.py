import numpy as np
import pytest

import seird
from tests.support import SMALL, TOY, sweep

pytestmark = pytest.mark.filterwarnings("ignore::seird.Notice")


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


def in_force(run):
    return run["interventions"].values.T.tolist()


def test_without_an_end_an_intervention_stays():
    assert rates(toy({"at": 2, "set": {"rate": 5}}, num_steps=5)) == [1, 1, 5, 5, 5]


def test_thresholds_are_strict():
    above = {"when": {"kind": "ill", "above": 0.02}, "for": 1, "set": {"note": "a"}}
    below = {"when": {"kind": "ill", "below": 0.02}, "for": 1, "set": {"note": "b"}}
    assert in_force(toy(above, below, num_steps=4)) == [[0, 0, 0, 1], [1, 1, 0, 0]]


def test_a_when_fires_again_in_the_step_in_which_its_duration_runs_out():
    run = toy({"when": {"kind": "ill", "above": 0}, "for": 2, "set": {"rate": 2}}, num_steps=6)
    assert rates(run) == [1, 2, 2, 2, 2, 2]


def test_a_when_does_not_fire_while_its_own_until_holds():
    thresholds = {"when": {"kind": "ill", "above": 0.01}, "until": {"kind": "ill", "below": 0.04}}
    assert rates(toy(thresholds | {"set": {"rate": 9}}, num_steps=6)) == [1, 1, 1, 1, 9, 9]


def test_a_when_does_not_fire_after_the_time_of_its_until():
    entry = {"when": {"kind": "ill", "above": 0.01}, "until": 4, "set": {"rate": 9}}
    assert rates(toy(entry, num_steps=6)) == [1, 1, 9, 9, 1, 1]


def test_an_at_starts_and_lasts_one_step_if_its_until_holds_already():
    entry = {"at": 2, "until": {"kind": "ill", "above": 0}, "set": {"rate": 9}}
    assert rates(toy(entry, num_steps=5)) == [1, 1, 9, 1, 1]


def test_set_keeps_a_timed_change_that_is_due_now():
    simulation = seird.build({"model": TOY, "plan": [[2, 7]]})
    simulation.step(2)
    simulation.set(note="now")
    simulation.step()
    assert simulation.observe()["counts"].sel(label="fell_ill") == 1 + 1 + 7


def test_set_does_not_bring_back_a_timed_change_that_is_past():
    simulation = seird.build({"model": TOY, "plan": [[1, 7]]})
    simulation.step(2)
    simulation.set(rate=2)
    simulation.step()
    assert simulation.observe()["counts"].sel(label="fell_ill") == 1 + 7 + 2


def test_interventions_are_labelled_by_name_or_else_by_number():
    run = toy({"at": 1, "set": {"rate": 2}}, {"name": "masks", "at": 2, "set": {"rate": 0}})
    assert run["interventions"]["intervention"].values.tolist() == ["intervention 1", "masks"]


def scenario_rates(common, **scenarios):
    config = {"model": TOY, "num_steps": 4, "interventions": common, "scenarios": scenarios}
    counts = seird.run(config, num_seeds=1)["counts"].sel(label="fell_ill").squeeze("seed")
    return dict(zip(scenarios, np.diff(counts).tolist(), strict=True))


def test_a_scenarios_list_replaces_and_its_mapping_merges():
    late = {"at": 3, "set": {"rate": 5}}
    assert scenario_rates(
        {"common": {"at": 1, "set": {"rate": 2}}},
        same={},
        listed={"interventions": [late]},
        added={"interventions": {"late": late}},
        moved={"interventions": {"common": {"at": 2}}},
        removed={"interventions": {"common": None}},
    ) == {
        "same": [1, 2, 2, 2],
        "listed": [1, 1, 1, 5],
        "added": [1, 2, 2, 5],
        "moved": [1, 1, 2, 2],
        "removed": [1, 1, 1, 1],
    }


def test_a_scenario_moves_a_threshold_or_puts_another_in_its_place():
    common = {"fast": {"when": {"kind": "ill", "above": 0}, "set": {"rate": 5}}}
    assert scenario_rates(
        common,
        moved={"interventions": {"fast": {"when": {"above": 0.01}}}},
        other={"interventions": {"fast": {"when": {"indicator": "contagious", "above": 2}}}},
    ) == {"moved": [1, 1, 5, 5], "other": [1, 1, 1, 5]}


def test_a_mapping_adds_to_a_common_list():
    added = {"interventions": {"late": {"at": 3, "set": {"rate": 5}}}}
    assert scenario_rates([{"at": 1, "set": {"rate": 2}}], added=added)["added"] == [1, 2, 2, 5]


def test_a_sweep_reaches_into_a_mapping():
    config = {"interventions": {"brake": {"at": sweep(1, 3), "set": {"rate": 0}}}}
    summary = seird.run({"model": TOY} | config).summary()
    assert summary["at"].tolist() == summary["total_infections"].tolist() == [1, 3]


@pytest.mark.parametrize(
    ("values", "problem"),
    [
        ({"cell_manager": {"grid": {"resolution": 8}}}, "cannot change during a run"),
        ({"write_ca_data": False}, "cannot change during a run"),
        ({"num_steps": 5}, "cannot change during a run"),
        ({"R0": 1}, "Scale `transmissibility` instead"),
        ({"exposure_control": {"change_p_exposed": [[5, 0.5]]}}, "cannot switch a list"),
        ({"exposure_control": {"enabled": False}}, "cannot switch a list of timed changes"),
    ],
)
def test_what_shapes_a_run_cannot_be_set(values, problem):
    control = {"exposure_control": {"enabled": True, "change_p_exposed": [[3, 0.1]]}}
    with pytest.raises(seird.ConfigError, match=problem):
        seird.run(SMALL["SEIRD"] | control | {"interventions": [{"at": 1, "set": values}]})


@pytest.mark.parametrize(
    "second",
    [
        {"at": 2, "set": {"p_deceased": 0.6}},
        {"when": {"kind": "infected", "above": 0.5}, "scale": {"p_deceased": 30}},
    ],
)
def test_values_that_may_meet_must_fit_together(second):
    first = {"at": 1, "for": 3, "set": {"p_recovered": 0.6}}
    with pytest.raises(seird.ConfigError, match="`intervention 1` and `intervention 2`"):
        seird.run(SMALL["SEIRD"] | {"interventions": [first, second]})


def test_a_curve_is_checked_at_its_highest():
    curve = {"p_infected": {"points": {0: 1, 9: 6, 12: 1}, "between": "linear"}}
    with pytest.raises(seird.ConfigError, match="p_infected"):
        seird.run(SMALL["SEIRD"] | {"varying": curve})


def test_curves_are_checked_against_each_other():
    declared = {
        "model": "Compartments",
        "compartments": ["a", "b"],
        "parameters": {"gain": 2, "loss": 1},
        "transitions": [{"from": "a", "to": "b", "rate": "gain - loss"}],
    }
    curves = {"gain": {"points": {0: 1, 9: 0.6}}, "loss": {"points": {0: 1, 9: 1.5}}}
    with pytest.raises(seird.ConfigError, match="It must be 0 or more"):
        seird.run(declared | {"varying": {"parameters": curves}})
