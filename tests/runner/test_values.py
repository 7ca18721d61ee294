"""`values` under `varying`, and several curves on one key."""

import numpy as np
import pytest

import seird
from tests.runner.test_measures import rates
from tests.support import CROWD, SMALL, assert_same_data, notices_of

pytestmark = pytest.mark.filterwarnings("ignore::seird.Notice")


def test_values_last_and_the_parameter_has_its_own_until_the_first():
    curve = {"values": {4: "30%", "2026-01-03": 0}}
    assert rates(varying={"beta": curve}, start_date="2026-01-01") == [1, 1, 0, 0, 0.3, 0.3]


def test_interventions_and_factors_lie_on_top():
    curves = [{"values": {1: 2, 3: 4}}, {"points": {0: 1, 5: 3}}, {"points": {0: 1, 4: 0.5}}]
    ten = {"at": 2, "for": 2, "set": {"beta": 10}}
    assert rates(ten, varying={"beta": curves}) == [1, 2, 10, 10, 2, 6]


@pytest.mark.parametrize("name", ["beta", "drift"])  # The latter is also a form of curve.
def test_a_nested_key_may_have_several_curves(name):
    flow = {"from": "A", "to": "B", "rate": name}
    config = {"model": "Compartments", "compartments": ["A", "B"], "transitions": [flow]}
    config |= {"parameters": {name: 0.2}, "stochastic": False, "num_steps": 6}
    curves = [{"points": {0: 1, 2: 0.5}}, {"values": {4: 0.1}}]
    left = seird.run(config | {"varying": {"parameters": {name: curves}}})["densities"][:, 0]
    assert -np.diff(np.log(left)) == pytest.approx([0.2, 0.2, 0.1, 0.1, 0.05, 0.05], rel=1e-3)


def test_they_do_what_an_intervention_does_with_switches_too(write):
    values = {"p_recovered": 0.99, "p_deceased": 0, "move_away_from_infected": True}
    varying = {key: {"values": {5: value}} for key, value in values.items()}
    by_curves = seird.run(SMALL["SEIRD"] | {"varying": varying})
    by_set = seird.run(SMALL["SEIRD"] | {"interventions": [{"at": 5, "set": values}]})
    assert by_curves["kind"].equals(by_set["kind"])
    assert by_curves["counts"].sel(label="move_away_from_infected", time=20) > 0


def test_the_stored_config_repeats_them(write, tmp_path):
    write("time,level\n0,1\n3,0.5\n", "levels.csv")
    config = """
        num_steps: 8
        cell_manager: {grid: {resolution: 16}}
        varying:
          p_exposed: [{values: {2: 0.2}}, {file: levels.csv, column: level}]
          move_away_from_infected: {values: {3: true, 6: false}}
        """
    seird.run(write(config), tmp_path / "one")
    (tmp_path / "levels.csv").unlink()
    seird.run(tmp_path / "one" / "config.yml", tmp_path / "two")
    assert_same_data(tmp_path / "one", tmp_path / "two")


def test_set_by_hand_holds_until_the_next_value():
    simulation = seird.build({"model": CROWD, "varying": {"beta": {"values": {0: 1, 2: 3}}}})
    simulation.step()
    simulation.set(beta=2)
    found = [simulation.step() or simulation.observe()["rate"].item() for _ in range(2)]
    assert found == [2, 3]


@pytest.mark.parametrize(
    ("curves", "message"),
    [
        ("p_exposed: {values: {3: 2}}", "varying.p_exposed: must be at most 1.*at time 3"),
        ("p_recovered: {values: {3: 1}}", "varying.p_recovered: .* add up to 1.02"),
        ("p_exposde: {values: {3: 0}}", "varying.p_exposde: unknown key. Did you mean"),
        ("seed: {values: {3: 0}}", "varying.seed: cannot change during a run"),
        ("p_exposed: {values: {3: a.csv}}", "needs a number"),
        ("p_exposed: {values: {2.5: 0}}", "needs a whole number"),
        ("p_exposed: {values: {-1: 0}}", "lies before the start"),
        ("p_exposed: {values: {}}", "needs a number or a switch"),
        ("p_exposed: {values: {3: 0}, between: linear}", "unknown key"),
        ("p_exposed: [{values: {3: 0}}, {values: {4: 0}}]", "join the two"),
        ("p_exposed: [{values: {3: 0}}, 2]", "needs a curve"),
        ("p_exposed: [{values: {3: 0.6}}, {points: {0: 1, 9: 2}}]", "times this curve"),
        ("p_infected: [{points: {0: 1, 5: 3, 7: 1}}, {points: {0: 1, 6: 2}}]", "times this curve"),
        ("exposure_control: {enabled: {values: {3: true}}}", "cannot switch a list"),
    ],
)
def test_mistakes(write, curves, message):
    config = write(f"exposure_control: {{change_p_exposed: [[9, 0]]}}\nvarying:\n  {curves}\n")
    with pytest.raises(seird.ConfigError, match=f"line 3: .*{message}"):
        seird.build(config)


@pytest.mark.parametrize(
    ("curves", "message"),
    [
        ({"p_infected": {"values": {20: 0.5}}}, "starts at 20, but the run ends at 20"),
        ({"p_infected": {"values": {5: 0.2}}}, "leaves the value as it is"),
        ({"p_immune": {"values": {5: 0.2}}}, "`varying.p_immune` has no effect while"),
    ],
)
def test_values_that_can_do_nothing_get_a_notice(curves, message):
    (notice,) = notices_of(SMALL["SEIRD"] | {"varying": curves})
    assert message in notice
