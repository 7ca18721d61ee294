"""Which parameter of a sweep matters, and in which direction."""

import numpy as np
import pytest

import seird
from seird_plots import report
from seird_plots.reporting import effects, scope
from seird_plots.reporting.finding import find
from seird_plots.reporting.results import Results
from tests.plots.looking import curves, section, swept
from tests.plots.reporting.scripted import scripted

pytestmark = pytest.mark.filterwarnings("ignore::seird.Notice")

EXACT = {"model": "Compartments", "stochastic": False, "num_steps": 400}


def sentences(run):
    return {each.outcome.name: each.sentences for each in effects.describe(Results(run))}


def test_each_outcome_has_its_own_parameter():
    run = scripted(cases=swept(300, 100, 200), deaths=swept(60, 20), noise=3)
    told = sentences(run)
    assert told["deaths"] == [
        "Raising “deaths” from 20 to 60 gives more deaths: 60 instead of 20.",
        "There is no change in deaths with “cases”.",
    ]
    assert told["total_infections"] == [
        "Raising “cases” from 100 to 300 gives more infections: 300 instead of 100.",
        "There is no change in infections with “deaths”.",
    ]
    assert find(Results(run)).text == told["deaths"][0]


def test_a_fall_and_a_hump_are_told_as_such():
    falling = sentences(seird.run(EXACT | {"initial": {"I": 10, "R": swept(0, 30000)}}, workers=1))
    assert " gives fewer infections: " in falling["total_infections"][0]
    brake = {"at": swept(0, 55, 200), "for": 30, "scale": {"transmissibility": 0.5}}
    (hump,) = sentences(seird.run(EXACT | {"interventions": [brake]}, workers=1))[
        "total_infections"
    ]
    assert " matters to infections: from " in hump and " where it is 55, to " in hump


@pytest.mark.parametrize("shape", [(3, 3, 4), (2, 1, 20), (4, 5, 1), (30, 1, 1)])
def test_chance_alone_is_seldom_a_clear_change_and_a_real_one_is(shape):
    rng = np.random.default_rng(0)
    trend = np.linspace(0, 10, shape[0])[:, None, None]
    false, true = (
        np.mean([effects._exceeds_chance(rng.normal(size=shape) + x, True) for _ in range(400)])
        for x in (0, trend)
    )
    assert false < 0.03 and true > 0.95


def test_an_unfinished_sweep_compares_like_with_like(tmp_path, draw):
    scripted(out=tmp_path / "run", cases=swept(100, 200), deaths=swept(20, 60))
    for each in seird.load(tmp_path / "run").universes:
        if (each.coords["cases"], each.coords["deaths"]) == (200, 60):
            each.path.unlink()
    run = seird.load(tmp_path / "run")
    assert sentences(run)["deaths"] == [
        "Raising “deaths” from 20 to 60 gives more deaths: 60 instead of 20.",
        "There is no change in deaths with “cases”.",
    ]
    panels = draw(run.path, "e", "e: {based_on: effects, show: deaths}").panels
    assert [ax.lines[0].get_ydata().tolist() for ax in panels] == [[20, 20], [20, 60]]


@pytest.mark.parametrize(("ill", "is_open"), [([10, 20, 40, 80], True), ([10, 80, 40, 20], False)])
def test_the_plot_of_peaks_says_if_some_may_be_yet_to_come(tmp_path, draw, ill, is_open):
    run = scripted(out=tmp_path / "run", cases=swept(100, 200), ill=ill)
    plots = "o: {based_on: outcomes.mv, show: [peak_prevalence]}"
    assert ("yet to come" in draw(run.path, "o", plots).figure.get_suptitle()) == is_open


def test_single_runs_that_cannot_be_tested_say_so():
    (sentence,) = sentences(scripted(1, deaths=swept(20, 60)))["deaths"]
    assert sentence.endswith("in single runs that may owe this to chance.")


def test_a_difference_depends_only_on_what_moves_it():
    scenarios = {"as is": {}, "it": {"deaths": swept(50, 70)}}
    text = find(Results(scripted(cases=swept(100, 200), scenarios=scenarios))).text
    assert text.endswith("30 to 50% fewer deaths, depending on “deaths” in “it”.")


@pytest.fixture(scope="module")
def wide(tmp_path_factory):
    config = EXACT | {"R0": swept(*np.linspace(1.5, 3.5, 14).tolist()), "num_steps": 150}
    config["parameters"] = {"latent": swept(*range(1, 14))}
    return seird.run(config, out=tmp_path_factory.mktemp("wide") / "run", workers=1)


def test_a_swept_r0_is_its_range(wide):
    assert "is 1.5 to 3.5 at the ends of the sweep." in scope.describe(Results(wide))


def test_no_value_is_dropped_from_the_charts(wide, draw):
    drawing = draw(wide.path, "x", "x: {based_on: epidemic, show: [total_infections]}")
    (ax,) = drawing.panels
    means = wide["indicators"].sel(indicator="total_infections").mean("latent")
    np.testing.assert_allclose([y for _, y in curves(ax).values()], means, rtol=1e-5)
    assert "Each curve pools all 13 values" in drawing.figure.get_suptitle()


def test_the_picture_of_the_effects_has_a_panel_for_each_parameter(wide, draw):
    config = "x: {based_on: effects, show: total_infections, names: {R0: the R0, latent: wait}}"
    panels = draw(wide.path, "x", config).panels
    assert [ax.get_xlabel() for ax in panels] == ["the R0", "wait"]
    infections = wide["outcomes"].sel(outcome="total_infections")
    np.testing.assert_allclose(panels[1].lines[0].get_ydata(), infections.mean("R0"))


def test_that_picture_comes_first_and_has_no_band_without_chance(wide, no_charts):
    top = section(report(wide), "top")
    assert "Total infections against what was swept, as a mean over the other swept values." in top
    assert "band" not in top
