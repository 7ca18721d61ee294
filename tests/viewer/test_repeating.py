"""Whatever is done to a live run, its saved config does the same, bit for bit."""

from random import Random

import numpy as np
import pytest
import yaml

from seird.cli.entry import status_of
from tests.models.individuals.building import EVERYTHING
from tests.viewer.watching import CONFIGS, STRATIFIED, TOWN, Hand, run_quietly

MEASURES = {
    "start_date": "2026-10-01",
    "varying": {"transmissibility": {"season": 0.3, "peak": "2026-10-09", "period": 20}},
    "interventions": {
        "travellers": {"at": 0, "expose": {"per_step": 0.7}},
        "brake": {
            "when": {"indicator": "new_infections", "above": 3},
            "for": 3,
            "scale": {"transmissibility": 0.6},
        },
    },
}
BUSY = {
    "grid": {
        "write_ca_data": False,
        "exposure_control": {"enabled": True, "change_p_exposed": [[4, 0.0], [9, 0.1]]},
    },
    "network": {
        "R0": 2.5,
        "store_Xseries": False,
        "beta": {"distribution": "gamma", "mean": 0.4, "cv": 0.5},
        "checkpoints": {"t": [2.5, 6], "p": [0.5, 0.1], "theta_sym": [0.3, 0.0]},
    },
    "cities": {"R0": 3},
    "compartments": {
        "R0": 2,
        "stochastic": False,
        "parameters": {"latent": {"by_age": {0: 2, 65: 4}}},
    },
}
ALL = CONFIGS | {f"busy {name}": CONFIGS[name] | MEASURES | own for name, own in BUSY.items()}
ALL |= {"town": TOWN, "stratified": STRATIFIED, "individuals": EVERYTHING}
ORDERS = ["turn"] * 12 + ["expose", "vaccinate"] * 2 + ["unturn"]


def saved(hand, folder):
    path = folder / "saved.yml"
    path.write_text(hand.does("save")["config"], "utf-8")
    return path


def assert_repeats(hand, folder):
    run, time = run_quietly(saved(hand, folder)), hand.state["time"]
    universe = hand.session.experiment.universe
    densities = run["densities"].sel(time=slice(time)).values
    seen = hand.curves[0]
    np.testing.assert_allclose(seen / seen.sum(axis=1, keepdims=True), densities, 1e-5, 1e-30)
    for name in {"densities", "counts", "kind", "population"} & set(run):
        np.testing.assert_array_equal(run[name].sel(time=time), universe.frame(name), name)
    for name, value in hand.state["figures"][0].items():
        assert run["indicators"].sel(time=time, indicator=name) == value


@pytest.mark.parametrize("name", ALL)
@pytest.mark.parametrize("restarts", [False, True])
def test_any_meddling_is_repeated(tmp_path, name, restarts):
    hand, random = Hand(ALL[name]), Random(f"{name} {restarts}")
    knobs = [knob for knob in hand.scene["knobs"] if knob["name"] != "fails_at"]
    for act in range(40):
        do = "restart" if restarts and act == 15 else random.choice(ORDERS)
        knob = random.choice(random.choice([knobs, knobs[:4]]))
        share = random.choice([0, 0.05, 0.2, 0.5, 1])
        value = knob["low"] + share * (knob["high"] - knob["low"])
        value = {"switch": share > 0.1, "whole": round(value)}.get(knob["form"], value)
        hand.tries(do, value if do == "turn" else random.randint(1, 9), knob["name"])
        hand.step(random.choice([0, 0, 1, 2]))
    assert len(hand.state["edited"]) >= 4
    assert not hand.state["failure"]
    assert_repeats(hand, tmp_path)
    untouched = run_quietly(ALL[name] | {"num_steps": hand.state["time"]})["densities"]
    twin = hand.curves[1]
    np.testing.assert_allclose(twin / twin.sum(axis=1, keepdims=True), untouched, 1e-5, 1e-30)


def test_a_slider_leaves_one_series_however_often_it_moves(tmp_path):
    hand = Hand(CONFIGS["grid"] | {"num_steps": 250})
    for time in range(250):
        hand.turn("p_empty", 0.5)
        hand.turn("p_empty", (time + 1) / 10**5)  # From 0, where no factor could take it.
        hand.step()
    config = yaml.safe_load(saved(hand, tmp_path).read_text())
    assert list(config["varying"]) == ["p_empty"] and "interventions" not in config
    points = config["varying"]["p_empty"]["values"]
    assert points == {str(time): (time + 1) / 10**5 for time in range(250)}
    assert_repeats(hand, tmp_path)


def test_a_slider_that_is_put_back_at_once_leaves_nothing():
    hand = Hand(CONFIGS["cities"])
    hand.step(3)
    for key, value in ("death_rate", 0.5), ("beta_und", 2), ("death_rate", 0.02), ("beta_und", 1):
        hand.turn(key, value)
    assert hand.state["edited"] == [] and "varying" not in hand.does("save")["config"]


def test_a_factor_acts_only_from_its_time_on(tmp_path):
    hand = Hand(CONFIGS["cities"])
    hand.step(4)
    hand.turn("beta_und", 0)
    hand.step(5)
    susceptible = hand.curves[0, :, 0]
    assert susceptible[0] > susceptible[4] == susceptible[9] > hand.curves[1, 9, 0]
    assert_repeats(hand, tmp_path)


def test_it_takes_nothing_that_a_check_of_the_saved_config_would_refuse(tmp_path):
    """That check tries both factors at their highest, though they never were at one time."""
    rates = {name: {"by_age": {0: 1}} for name in ("s", "g")}
    flow = [{"from": "A", "to": "B", "rate": "5 - s - g"}]
    config = {"compartments": ["A", "B"], "parameters": rates, "transitions": flow}
    hand = Hand({"model": "Compartments", "ages": {0: 50, 20: 50}} | config)
    for key, factor in ("s", 3), ("s", 1), ("g", 3):
        hand.step()
        reply = hand.tries("turn", factor, f"parameters.{key}")
        assert ("refusal" in reply) == (key == "g")
    assert_repeats(hand, tmp_path)


def test_a_saved_config_can_be_steered_and_saved_again(tmp_path):
    source = CONFIGS["grid"]
    for value in 0.0, 0.1:
        hand = Hand(source)
        hand.step(3)
        hand.does("expose", 4)
        hand.step(2 + int(20 * value))
        hand.turn("p_exposed", value)
        hand.step(5)
        assert_repeats(hand, tmp_path)
        source = saved(hand, tmp_path)
    config = yaml.safe_load(source.read_text())
    assert config["varying"] == {"p_exposed": {"values": {"5": 0.0, "7": 0.1}}}
    assert [entry["expose"] for entry in config["interventions"]] == [{"people": 4}] * 2


def own_steps(hand, steps):
    """What the sliders show before each of some steps."""
    return [(hand.state["values"], hand.step())[0] for _ in range(steps)]


@pytest.mark.parametrize("name", ALL)
def test_every_model_is_saved_reopened_edited_and_saved_again(tmp_path, name):
    first = Hand(ALL[name] | {"num_steps": 12})
    knobs = {k: knob for k, knob in [*first.knobs.items()][:12] if k != "fails_at"}

    def move_all(hand, share):
        for key, knob in knobs.items():
            value = knob["low"] + share * (knob["high"] - knob["low"])
            value = {"switch": share < 0.1, "whole": round(value)}.get(knob["form"], value)
            hand.tries("turn", value, key)
        for action in hand.scene["actions"]:
            hand.does(action, 3)

    first.step(2)
    move_all(first, 0.05)
    shown = own_steps(first, 4)

    second = Hand(saved(first, tmp_path))
    assert second.scene["ways"] == first.scene["ways"]
    assert {k: knob["form"] for k, knob in second.knobs.items()} == {
        k: knob["form"] for k, knob in first.knobs.items()
    }
    second.step(2)
    assert own_steps(second, 4) == shown
    np.testing.assert_array_equal(second.curves[0], first.curves[0])

    move_all(second, 0.2)
    assert second.state["values"] != second.state["usual"]
    second.step(4)
    assert not second.state["failure"]
    assert_repeats(second, tmp_path)


@pytest.mark.parametrize("config", [TOWN, EVERYTHING | {"interventions": {}}, ALL["compartments"]])
def test_schools_that_were_saved_closed_show_so_and_can_be_reopened(tmp_path, config):
    hand = Hand(config)
    hand.step(3)
    hand.turn("settings.school", 0)
    hand = Hand(saved(hand, tmp_path))
    assert [values["settings.school"] for values in own_steps(hand, 6)] == [1, 1, 1, 0, 0, 0]
    assert "settings.school" not in hand.state["notes"]
    hand.turn("settings.school", 1)
    hand.step(9)
    assert_repeats(hand, tmp_path)
    holiday = {"holiday": {"at": 3, "for": 3, "scale": {"settings": {"school": 0}}}}
    expected = run_quietly(config | {"interventions": holiday})["densities"]
    assert run_quietly(saved(hand, tmp_path))["densities"].equals(expected)


def test_a_saved_closure_that_is_undone_leaves_nothing(tmp_path):
    hand = Hand(CONFIGS["compartments"] | {"varying": {"settings": {"school": {"points": {0: 0}}}}})
    hand.turn("settings.school", 1)
    assert "varying" not in hand.does("save")["config"] and not hand.does("review")["notices"]


@pytest.mark.parametrize(
    "curve",
    [
        {"points": {5: 0.5, 8: 2}},
        {"points": {0: 1, 9: 0}, "between": "linear"},
        {"drift": 0.3, "every": 1},
        [{"points": {0: 1, 2: 0.5}}, {"drift": 0.3, "every": 1}],
    ],
)
def test_a_slider_leaves_the_past_of_the_configs_curves_alone(tmp_path, curve):
    varying = {"settings": {"home": curve}, "parameters": {"beta": curve}}
    hand = Hand(CONFIGS["compartments"] | {"varying": varying})
    hand.step(3)
    hand.turn("settings.home", 1.5)
    hand.turn("parameters.beta", 0.2)
    hand.step(8)
    assert_repeats(hand, tmp_path)


def test_it_runs_from_another_folder_with_a_new_seed_and_past_its_end(write, tmp_path, capsys):
    write("a,b\nb,c\nc,d\nd,a\n", "in/ring.csv")
    hand = Hand(write("{model: ExtSEIRS, G: ring.csv, num_steps: 4, initE: [a]}", "in/ring.yml"))
    hand.does("reseed")
    hand.step(6)
    hand.turn("xi", 0.5)
    hand.step(3)
    assert (hand.state["time"], hand.state["numSteps"]) == (9, 12)
    assert f"seed: {hand.state['seed']}\n" in saved(hand, tmp_path).read_text()
    assert_repeats(hand, tmp_path)
    assert status_of(["check", str(saved(hand, tmp_path))]) == 0
