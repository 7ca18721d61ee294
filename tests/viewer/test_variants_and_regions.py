"""The live view of a declared disease with variants, traits and regions."""

import numpy as np
import pytest

from tests.models.individuals.building import EVERYTHING
from tests.viewer.test_repeating import assert_repeats
from tests.viewer.watching import STRATIFIED, Hand, decode, run_quietly

NORTH = 0


def press(hand, do, value, **choices):
    reply = decode(hand.session.answer({"do": do, "value": value} | choices))
    hand.state = reply["state"]
    return reply.get("refusal")


def people(hand):
    """By region, age, variant, vaccine and kind."""
    return hand.session.experiment.universe.frame("population")


def test_every_form_of_value_has_a_slider_that_acts_and_is_saved(tmp_path):
    hand = Hand(STRATIFIED)
    assert {name: knob["form"] for name, knob in hand.knobs.items()} == {
        "transmissibility": "factor",
        "commuting": "factor",
        "variants.old.transmissibility": "number",
        "variants.old.escape": "number",
        "variants.B.1.transmissibility": "number",
        "variants.B.1.escape.old": "number",
        "variants.old.parameters.latent.by_region.Isle": "number",
        "variants.old.parameters.latent.by_region.default": "number",
        "parameters.beta.by_vaccine.none": "factor",
        "parameters.beta.by_vaccine.default": "number",
        "parameters.latent": "number",
        "parameters.infectious": "number",
    }
    assert hand.knobs["variants.B.1.escape.old"]["high"] == 1
    for name, knob in hand.knobs.items():
        hand.turn(name, 0.8 * knob["usual"] + 0.1)
        hand.step()
        assert hand.state["values"][name] == 0.8 * knob["usual"] + 0.1
    assert_repeats(hand, tmp_path)


def test_the_buttons_choose_a_variant_a_dose_and_a_region(tmp_path):
    hand = Hand(STRATIFIED | {"interventions": {}})
    assert hand.scene["ways"] == {
        "expose": ["of old", "of B.1"],
        "vaccinate": ["none → one", "one → two", "anybody, for S → R"],
    }
    hand.turn("transmissibility", 0)
    assert not press(hand, "expose", 7, way=1, region=NORTH)
    assert not press(hand, "expose", 3, way=1, region=1)
    assert not press(hand, "vaccinate", 10, way=0, region=1)
    assert not press(hand, "vaccinate", 4, way=1, region=1)
    hand.step()
    assert people(hand)[:, :, 2].sum(axis=(1, 2, 3)).tolist() == [7, 3, 0]
    assert people(hand).sum(axis=(1, 2, 4))[:, 1:].tolist() == [[0, 0], [300, 200], [0, 0]]
    assert_repeats(hand, tmp_path)
    for wrong in {"way": 2}, {"way": "B.1"}, {"region": -1}, {"region": True}:
        assert "not among the choices" in press(hand, "expose", 1, **wrong)


def test_a_dose_is_refused_only_where_nobody_lacks_it():
    hand = Hand(STRATIFIED | {"interventions": {}})
    assert not press(hand, "vaccinate", 100, region=NORTH)
    hand.step()
    assert press(hand, "vaccinate", 5, region=NORTH) == "nobody in North can get this dose now"
    assert not press(hand, "vaccinate", 5, region=1)


@pytest.mark.parametrize("config", [STRATIFIED, EVERYTHING], ids=["counted", "individuals"])
def test_each_variant_has_a_curve(config):
    hand = Hand(config)
    hand.step(3)
    assert not press(hand, "expose", 20, way=1)
    hand.step(9)
    names = [variant["label"] for variant in hand.scene["variants"]]
    assert names == [*config["variants"]]
    curves = hand.state["variantCurves"].reshape(13, 2, 2).swapaxes(0, 1)
    for seen, source in zip(curves, (hand.session.experiment.config, config), strict=True):
        ill = run_quietly(source)["population"].sel(time=slice(12), kind="I", variant=names)
        expected = ill.sum(set(ill.dims) - {"time", "variant"})
        np.testing.assert_array_equal(seen, expected)
    assert curves[0, -1, 1] > curves[1, -1, 1] > 0


def test_it_says_where_a_measure_is_in_force_and_a_campaign_only_while_it_gives():
    hand = Hand(STRATIFIED)
    assert hand.scene["ways"]["vaccinate"][0] == "none → one"
    hand.step(2)
    assert hand.state["inForce"] == ["doses in North", "brake in 1 of 3 regions"]
    assert hand.state["notes"] == {
        "transmissibility": "“brake” multiplies it by 0.5 in 1 of 3 regions.",
        "commuting": "“brake” multiplies a part of it by 0.2 in 1 of 3 regions.",
    }
    hand.step(2)
    assert hand.state["inForce"] == ["brake in 1 of 3 regions"]


def test_a_value_whose_form_the_config_changes_has_no_slider_that_would_not_fit():
    varying = {"beta": {"values": {1: 0.3}}, "latent": {"by_age": {0: {"values": {1: 2}}}}}
    hand = Hand(STRATIFIED | {"varying": {"parameters": varying}, "interventions": {}})
    hand.step(3)
    own = {name: knob["form"] for name, knob in hand.knobs.items() if name.startswith("parameters")}
    assert own == {"parameters.beta": "factor", "parameters.infectious": "number"}
    assert not hand.state["failure"]


@pytest.mark.parametrize(
    ("keys", "painter"),
    [
        ({}, "bars"),
        ({"regions": "provinces", "country": "Rwanda"}, "map"),
        ({"regions": {f"r{n}": 100 + n for n in range(130)}}, "map"),
    ],
)
def test_the_picture_sums_all_but_the_regions(keys, painter):
    declared = {key: STRATIFIED[key] for key in ("model", "regions", "variants", "traits")}
    hand = Hand(declared | {"variants": {"a": {}, "b": {}}} | keys)
    hand.step(3)
    picture, expected = hand.scene["picture"], people(hand).sum(axis=(1, 2, 3))
    assert picture["painter"] == painter and len(picture["names"]) == len(expected)
    np.testing.assert_array_equal(hand.state["picture"], expected.ravel())
    if painter == "map":
        assert len({*zip(picture["x"], picture["y"], strict=True)}) == len(expected)
