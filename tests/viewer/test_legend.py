"""The view and the plots have the same words and colours, from the models' legends."""

import re

import pytest
from matplotlib.rcsetup import validate_cycler

from seird import legend
from seird.models.registry import BUILT_IN, find_model
from seird.viewer.legend import colors_of, slider_title
from seird_plots.engine.catalog import Catalog


@pytest.mark.parametrize("model", BUILT_IN)
def test_the_colours_are_those_of_the_plots(model):
    catalog, kinds = Catalog(model, {"any": {}}), find_model(model).cls.kinds
    cycle = validate_cycler(catalog.resolve("any")["style"]["axes.prop_cycle"]).by_key()["color"]
    expected = [catalog.default_colors.get(kind) or cycle[at] for at, kind in enumerate(kinds)]
    assert colors_of(legend(model), kinds) == expected
    assert all(re.fullmatch("#[0-9a-f]{6}|black", color) for color in expected), "also in CSS"


def test_many_kinds_all_differ():
    assert len(set(colors_of(legend("Mine"), [f"kind {at}" for at in range(40)]))) == 40


def test_the_words_are_those_of_the_report():
    assert legend("CitySIR").unit == "day" and legend("Mine").unit == "step"
    assert slider_title(legend("SEIRD"), "p_recovered") == "Chance to recover"
    assert legend("ExtSEIRS").kinds["H"] == "in hospital"
