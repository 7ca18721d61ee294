"""The view and the plots have the same words and colours, from the models' legends."""

import re

import numpy as np
import pytest
from matplotlib.rcsetup import validate_cycler

from seird import legend
from seird.config.shipped import FOLDER
from seird.models.people import Outcomes
from seird.models.registry import BUILT_IN, find_model
from seird.viewer.legend import colors_of, slider_title
from seird.viewer.opening import open_config
from seird_plots.engine.catalog import Catalog

BLUE, AMBER, RED, GREY, PURPLE = "#2f7fd0", "#f5a000", "#b02818", "#8a9499", "#5c1a72"


@pytest.mark.parametrize("model", BUILT_IN)
def test_the_colours_are_those_of_the_plots(model):
    catalog, kinds = Catalog(model, {"any": {}}), find_model(model).cls.kinds
    cycle = validate_cycler(catalog.resolve("any")["style"]["axes.prop_cycle"]).by_key()["color"]
    expected = [catalog.default_colors.get(kind) or cycle[at] for at, kind in enumerate(kinds)]
    assert colors_of(legend(model), kinds) == expected
    assert all(re.fullmatch("#[0-9a-f]{6}|black", color) for color in expected), "also in CSS"


@pytest.mark.parametrize(
    ("example", "colors"),
    [
        ("compartments_class", {"S": BLUE, "I": RED, "R": GREY}),
        ("compartments_variant", {"E": AMBER, "I": RED, "H": PURPLE, "R": GREY, "D": "black"}),
        ("individuals_measles", {"prodrome": RED, "R": GREY}),
    ],
)
@pytest.mark.filterwarnings("ignore::seird.Notice")
def test_a_declared_kind_has_the_colour_of_its_role(example, colors):
    settings = open_config(FOLDER / "examples" / f"{example}.yml", (), np.inf)[1]
    kinds, _, outcomes = settings.vocabulary
    found = colors_of(legend(settings.model.name), kinds, outcomes)
    assert colors.items() <= dict(zip(kinds, found, strict=True)).items()
    assert len(set(found)) == len(kinds)


def test_many_kinds_all_differ():
    kinds = [f"kind {at}" for at in range(40)]
    assert len(set(colors_of(legend("Mine"), kinds, Outcomes(prevalence=("kind 1",))))) == 40


def test_the_words_are_those_of_the_report():
    assert legend("CitySIR").unit == "day" and legend("Mine").unit == "step"
    assert slider_title(legend("SEIRD"), "p_recovered") == "Chance to recover"
    assert legend("ExtSEIRS").kinds["H"] == "in hospital"
