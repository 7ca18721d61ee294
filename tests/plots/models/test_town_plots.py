"""The default plots of towns."""

import numpy as np
import pytest

import seird
from tests.models.individuals.building import EVERYTHING
from tests.models.network.countries import town
from tests.plots.looking import curves
from tests.support import sweep

TOWN = {"model": "ExtSEIRS", "G": town(600), "num_steps": 40, "initE": 10, "age_bands": [0, 20, 65]}
TESTS = {"testing": {"symptomatic": 0.3}}


def heights(ax):
    return [[bar.get_height() for bar in bars] for bars in ax.containers]


@pytest.fixture(scope="module")
def outbreak(tmp_path_factory):
    return seird.run(TOWN | TESTS, out=tmp_path_factory.mktemp("town") / "run")


def test_infections_by_age_and_by_setting(draw, outbreak):
    ages, settings = draw(outbreak.path, "ages_and_settings").panels
    people = outbreak["group_population"][0].sum("kind").values
    np.testing.assert_allclose(heights(ages), [100 * outbreak["infections_by_age"][-1] / people])
    np.testing.assert_allclose(heights(settings), [outbreak["infections_by_setting"][-1, :4]])


def test_tests_positives_and_the_isolated(draw, outbreak):
    tests, _, isolated = draw(outbreak.path, "testing").panels
    for ax, name in ((tests, "new_tests"), (isolated, "isolated")):
        ((_, drawn),) = curves(ax).values()
        assert drawn.sum() == outbreak["indicators"].sel(indicator=name).sum() > 0


def test_the_portrait_shows_what_was_built_beside_what_was_asked_for(draw, outbreak):
    panels = {ax.get_title(): ax for ax in draw(outbreak.path, "town").panels}
    np.testing.assert_allclose(heights(panels["People"]), outbreak["age_shares"][:1])
    matrices = outbreak["contact_matrices"].sel(layer="work")
    np.testing.assert_allclose(matrices[0], matrices[1], atol=0.1)
    for matrix in matrices:
        (image,) = panels[f"work, {matrix['source'].item()}"].images
        np.testing.assert_allclose(image.get_array(), matrix.T)
    (at_school,) = panels["school: who goes"].patches
    assert at_school.get_data().values[:18].tolist() == [0] * 5 + [1] * 13


def test_a_sweep_has_a_bar_for_each_scenario_and_a_row_for_each_point(draw, tmp_path):
    config = TOWN | {"scenarios": {"none": {}, "tests": TESTS}, "p": sweep(0, 0.5)}
    run = seird.run(config, out=tmp_path / "run", num_seeds=2, workers=1)
    *_, settings = panels = draw(run.path, "ages_and_settings").panels
    expected = run["infections_by_setting"].sel(time=40, p=0.5).mean("seed")
    assert len(panels) == 4
    np.testing.assert_allclose(heights(settings), expected.drop_sel(setting="outside"))


def test_each_is_left_out_where_it_has_nothing_to_show(draw, tmp_path):
    plain = seird.run({"model": "ExtSEIRS", "G": {"n": 50}, "num_steps": 2}, out=tmp_path / "plain")
    assert all(draw(plain.path, name).skipped for name in ("town", "testing", "ages_and_settings"))
    layers = {"layers": {"$club": {"generator": "erdos_renyi", "n": 50, "mean_degree": 4}}}
    ageless = seird.run({"model": "ExtSEIRS", "G": layers, "num_steps": 9}, out=tmp_path / "layers")
    assert draw(ageless.path, "town").skipped and draw(ageless.path, "testing").skipped
    assert len(draw(ageless.path, "ages_and_settings").panels) == 1


def test_individuals_have_the_plots_of_towns_and_of_their_disease(draw, tmp_path):
    run = seird.run(EVERYTHING, out=tmp_path / "run")
    _, settings = draw(run.path, "ages_and_settings").panels
    expected = run["infections_by_setting"][-1].drop_sel(setting="elsewhere")
    np.testing.assert_allclose(heights(settings), [expected])
    assert len(draw(run.path, "variants").panels) == 2
