"""The plot `epidemic`, and the curves behind it."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import seird
from seird_plots.indicators import curve
from tests.plots.looking import curves, swept

DATA = Path(__file__).parents[1] / "data"
NETWORK = {"model": "ExtSEIRS", "G": {"n": 300}, "num_steps": 40, "initE": 20}
HOSPITAL = {"h": 0.5, "eta": 0.3, "f": 0.5, "mu_H": 0.2}


def by_title(drawing):
    return {ax.get_title("left"): ax for ax in drawing.panels}


def indicators(time, **columns):
    values = np.stack(list(columns.values()), axis=-1).astype(float)
    dims = ("seed", "time", "indicator")[-values.ndim :]
    return xr.DataArray(values, {"time": time, "indicator": list(columns)}, dims)


def test_it_shows_people_by_date(draw, tmp_path):
    config = NETWORK | HOSPITAL | {"start_date": "2026-12-20", "write_every": 2}
    run = seird.run(config, out=tmp_path / "run")
    panels = by_title(draw(run.path, "epidemic"))
    new, contagious, rt, deaths, hospital = (ax.lines[0].get_ydata() for ax in panels.values())
    assert list(panels)[::2] == [
        "New infections per day",
        "Rt, mean over a week",
        "People in hospital",
    ]
    people = run["population"]
    assert_allclose(new, -np.diff(people.sel(kind="S")) / 2)
    assert_allclose(contagious, people.sel(kind=["I_pre", "I_sym", "I_asym"]).sum("kind"))
    assert_allclose([deaths, hospital], people.sel(kind=["F", "H"]).T)
    assert rt[0] > 1 > rt[-1]
    assert list(curves(panels["Rt, mean over a week"])["Rt = 1"][1]) == [1, 1]
    for ax in panels.values():
        ticks = {label.get_text(): label.get_position()[0] for label in ax.get_xticklabels()}
        assert ticks["1 Jan\n2027"] == 12
    assert panels["People in hospital"].get_xlabel() == "Date"


def test_the_clock_of_a_grid_shows_the_date(draw, simulate):
    (ax,) = draw(simulate(start_date="2028-02-20").path, "CA_snapshot").panels
    assert ax.get_title("right") == "3 Mar 2028"


def test_rt_is_a_weekly_mean_weighted_by_the_contagious():
    rt, contagious = np.ones(21), np.full(21, 10)
    rt[10], contagious[10], contagious[16:] = 3, 40, 1
    smooth = curve(indicators(np.arange(21), Rt=rt, contagious=contagious), "Rt").values
    assert_allclose(smooth[[6, 7, 13, 14]], [1, 1.8, (3 * 40 + 51) / 91, 1])
    assert np.isnan(smooth[[0, 19, 20]]).all()


def test_new_cases_are_per_step_however_often_each_universe_wrote():
    new = [[0, 1, 1, 1, 1], [0, np.nan, 6, np.nan, 10]]
    per_step = curve(indicators(np.arange(5), new_infections=new), "new_infections")
    assert_allclose(per_step[:, 1:], [[1, 1, 1, 1], [np.nan, 3, np.nan, 5]])


@pytest.fixture(scope="module")
def shadowed(tmp_path_factory):
    config = NETWORK | {"beta": swept(0.05, 0.9), "num_seeds": 2}
    config["scenarios"] = {"baseline": {}, "masks": {"beta": 0.2}}
    with pytest.warns(seird.Notice):
        return seird.run(config, out=tmp_path_factory.mktemp("shadowed") / "run", workers=1)


def test_a_sweep_has_a_curve_for_each_scenario_and_a_column_for_each_value(draw, shadowed):
    drawing = draw(shadowed.path, "epidemic")
    assert drawing.legend == ["baseline", "masks (beta = 0.2)"]
    assert len(drawing.panels) == 3 * 2, "nobody dies or goes to hospital"
    ax = by_title(drawing)["Prevalence: contagious people\nbeta = 0.9"]
    expected = shadowed["indicators"].sel(beta=0.9, scenario="baseline", indicator="contagious")
    assert_allclose(curves(ax)["baseline"][1], expected.mean("seed"))


def test_swept_values_may_be_given_words(draw, shadowed):
    config = {"x": {"based_on": "epidemic", "show": ["Rt"], "labels": {"beta": ["slow", "fast"]}}}
    titles = list(by_title(draw(shadowed.path, "x", config)))
    assert titles == ["Rt, mean over a week\nslow", "Rt, mean over a week\nfast"]


def test_no_plot_shows_values_that_did_not_run(draw, shadowed):
    titles = [ax.get_title() for ax in draw(shadowed.path, "hospital.mv").panels]
    assert sorted(titles)[:2] == ["beta = 0.05\nbaseline", "beta = 0.9\nbaseline"]
    assert sorted(titles)[2:] == ["masks (beta = 0.2)"] * 2
    drawing = draw(shadowed.path, "x", "x: {based_on: prevalence.mv, hue: beta}")
    assert [list(curves(ax)) for ax in drawing.panels] == [["0.05", "0.9"], ["0.2"]]
    drawing = draw(shadowed.path, "outcomes.mv")
    ticks = drawing.panels[0].get_xticklabels() + drawing.panels[0].get_yticklabels()
    assert "masks (beta = 0.2)" in [" ".join(tick.get_text().split()) for tick in ticks]
    assert "Totals are not final" in drawing.figure.get_suptitle()


def test_a_file_of_utopia_has_what_its_data_allow(draw):
    panels = by_title(draw(DATA / "utopia/square.h5", "epidemic"))
    assert list(panels) == [
        "New infections per day",
        "Prevalence: contagious people",
        "Deaths so far",
    ]
    assert panels["Deaths so far"].lines[0].get_ydata()[-1] == 9


def test_prevalence_reads_in_per_cent(draw, run):
    (ax,) = draw(run.path, "x", "x: {based_on: epidemic, show: [prevalence]}").panels
    ticks = {label.get_text(): label.get_position()[1] for label in ax.get_yticklabels()}
    assert ticks["20%"] == pytest.approx(0.2)


def test_totals_of_an_epidemic_that_is_over_are_not_marked(draw, tmp_path):
    config = {"model": "Compartments", "population": 100, "num_steps": 400}
    run = seird.run(config, out=tmp_path / "run", num_seeds=2, workers=1)
    drawing = draw(run.path, "x", "x: {based_on: outcomes.mv, show: [total_infections]}")
    assert drawing.figure.get_suptitle() == "2 seeds"


def test_a_wrong_indicator_is_named(draw, run):
    assert "no indicator `R`" in draw(run.path, "x", "x: {based_on: epidemic, show: [R]}").failed


def test_rt_ends_when_most_runs_have_ended():
    contagious = np.full((3, 30), 10)
    contagious[0, 10:], contagious[1, 20:] = 0, 0
    rt = np.where(contagious, 2, np.nan)
    smooth = curve(indicators(np.arange(30), Rt=rt, contagious=contagious), "Rt")
    assert smooth.count("seed").values[[5, 15, 25]].tolist() == [3, 2, 0]


def test_no_line_of_rt_leads_from_one_wave_to_the_next(draw, tmp_path):
    config = {"model": "Compartments", "population": 1000, "R0": 0.3, "initial": {"I": 100}}
    config["interventions"] = {"again": {"at": 150, "expose": 100}}
    panels = by_title(draw(seird.run(config, out=tmp_path / "run").path, "epidemic"))
    time, rt = panels["Rt, mean over 7 steps"].lines[0].get_data()
    assert np.isnan(np.interp(120, time, rt))
    assert np.isfinite(np.interp([5, 160], time, rt)).all()


def test_the_prevalence_of_an_older_sweep_is_among_the_living(draw):
    old = seird.load(DATA / "format-1/scenarios")
    people = old["population"].sel(scenario="deadly").sum("city")
    assert people.sel(kind="dead").max() > 50
    living = people.drop_sel(kind="dead").sum("kind")
    expected = (people.sel(kind="infected") / living.clip(min=1)).mean("seed")
    (ax,) = draw(old.path, "prevalence.mv").panels
    assert_allclose(curves(ax)["deadly"][1], expected)
    assert len(draw(old.path, "epidemic").panels) == 3
