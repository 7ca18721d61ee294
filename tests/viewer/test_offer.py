"""The view offers and promises only what the run will do."""

import pytest

from tests.viewer.watching import CONFIGS, STRATIFIED, TOWN, Hand

CLASS = {"model": "Compartments", "population": 30, "compartments": ["S", "I"], "initial": {"I": 1}}
CATCH = {"from": "S", "to": "I", "rate": 0.1}


@pytest.mark.parametrize(
    ("config", "actions"),
    [
        (CLASS | {"transitions": [CATCH]}, []),
        (CLASS | {"transitions": [CATCH | {"by": "I"}]}, ["expose"]),
        (CONFIGS["compartments"], ["expose", "vaccinate"]),
        (CONFIGS["own grid"], []),
    ],
)
def test_a_button_is_there_only_if_it_works(config, actions):
    hand = Hand(config)
    assert hand.scene["actions"] == actions
    assert [do for do in ("expose", "vaccinate") if "refusal" not in hand.tries(do, 1)] == actions


@pytest.mark.parametrize("config", [*CONFIGS.values(), TOWN, STRATIFIED])
def test_both_ends_of_each_slider_are_taken(config):
    hand = Hand(config)
    for name, knob in hand.knobs.items():
        for end in () if knob["form"] == "switch" else (knob["low"], knob["high"]):
            hand.turn(name, end)
            hand.does("unturn")


def test_a_slider_goes_as_far_as_it_may():
    doubled = [{"at": 20, "scale": {"p_infected": 2}}]
    knobs = Hand(CONFIGS["grid"] | {"p_deceased": 0.25, "interventions": doubled}).knobs
    highs = [knobs[name]["high"] for name in ("p_transmit", "p_recovered", "p_infected")]
    assert highs == [1, 0.75, 0.5]
    assert Hand(CONFIGS["compartments"]).knobs["parameters.latent"]["low"] == 0.03


def test_a_restart_takes_its_promises_back():
    hand = Hand(CONFIGS["cities"])
    hand.does("expose", 10**5)
    hand.step()
    hand.does("vaccinate", 20)
    assert [(due["action"], due["amount"]) for due in hand.state["due"]] == [("vaccinate", 20)]
    assert hand.state["shortfalls"]
    hand.does("restart")
    assert not hand.state["due"] and not hand.state["shortfalls"]


@pytest.mark.parametrize(
    "config", [CONFIGS["network"], CONFIGS["compartments"], STRATIFIED | {"interventions": {}}]
)
def test_it_tells_when_the_doses_find_nobody(config):
    hand = Hand(config)
    people = hand.state["people"]
    hand.does("vaccinate", 75)
    hand.step()
    assert not hand.state["shortfalls"]
    hand.does("vaccinate", 50)
    hand.step()
    expected = {"asked": people / 2, "came": people / 4}
    assert hand.state["shortfalls"] == {"vaccinate": pytest.approx(expected)}
    assert hand.tries("vaccinate", 10)["refusal"] == "nobody can get this dose now"
    assert not hand.state["due"]
