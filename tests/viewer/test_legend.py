"""The view reads the plots' data files by itself, and has to find in them what the plots do."""

import re

import pytest
from matplotlib.rcsetup import validate_cycler

from seird.models.registry import BUILT_IN, find_model
from seird.viewer.legend import Words, colors_of
from seird_plots.engine.catalog import Catalog


@pytest.mark.parametrize("model", BUILT_IN)
def test_the_colours_are_those_of_the_plots(model):
    catalog, kinds = Catalog(model, {"any": {}}), find_model(model).cls.kinds
    cycle = validate_cycler(catalog.resolve("any")["style"]["axes.prop_cycle"]).by_key()["color"]
    expected = [catalog.default_colors.get(kind) or cycle[at] for at, kind in enumerate(kinds)]
    assert colors_of(model, kinds) == expected
    assert all(re.fullmatch("#[0-9a-f]{6}|black", color) for color in expected), "also in CSS"


def test_many_kinds_all_differ():
    assert len(set(colors_of("Mine", [f"kind {at}" for at in range(40)]))) == 40


def test_the_words_are_those_of_the_report():
    assert Words("CitySIR").unit == "day" and Words("Mine").unit == "step"
    assert Words("SEIRD").title("p_recovered") == "Chance to recover"
    assert Words("ExtSEIRS").kinds["H"] == "in hospital"
