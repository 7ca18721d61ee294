import shutil
import warnings

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import seird
from seird_plots.figures.outcomes import _numbers_that_fit
from seird_plots.figures.panels import thin_out
from tests.plots.looking import curves, near, picture, rgb, shaded, swept
from tests.support import SMALL

ODD_NAME = r"_cost $\nonsense$ <b>"


@pytest.fixture(scope="module")
def sweep(simulate):
    """One parameter, whose values are out of order, and the seed."""
    return simulate(p_infected=swept(0.5, 0.1, 0.3), num_seeds=4, write_ca_data=False)


@pytest.fixture(scope="module")
def scenarios(simulate):
    measure = {"when": {"kind": "infected", "above": 0.02}, "for": 2, "set": {"p_exposed": 0}}
    entries = {"baseline": {}, ODD_NAME: {"interventions": [measure]}}
    return simulate(scenarios=entries, num_seeds=5, write_ca_data=False)


def only_infected(setting):
    return f"""
    x:
      based_on: densities.mv
      select_and_combine:
        transform_after_combine: [{{.sel: [!dag_prev , {{kind: infected}}]}}]
      {setting}
    """


def test_mean_and_band_over_the_seeds_in_a_panel_for_each_value(draw, sweep):
    drawing = draw(sweep.path, "densities.mv")
    assert drawing.file.name == "densities.mv.png"
    assert drawing.figure.get_suptitle() == "Mean and central 90% of 4 seeds"
    for ax, value in zip(drawing.panels, (0.5, 0.1, 0.3), strict=True):
        assert ax.get_title() == f"p_infected = {value}"
        seeds = (
            sweep["densities"].sel(p_infected=value, kind="susceptible").transpose("seed", "time")
        )
        assert_allclose(curves(ax)["susceptible"][1], seeds.values.mean(axis=0))
        band = ax.collections[0].get_paths()[0].vertices
        at_end = band[band[:, 0] == 12, 1]
        assert_allclose([at_end.min(), at_end.max()], np.percentile(seeds[:, -1], [5, 95]))


def test_outcomes_against_one_parameter(draw, sweep):
    expected = sweep.summary().groupby("p_infected").mean()
    peak, deaths = draw(sweep.path, "outcomes.mv").panels
    assert_allclose(peak.lines[0].get_xydata().T, [expected.index, expected["peak_prevalence"]])
    assert_allclose(deaths.lines[0].get_ydata(), expected["deaths"])
    assert (deaths.get_xlabel(), deaths.get_ylabel()) == ("p_infected", "Deaths")


def test_without_deaths_or_a_hospital_the_outcomes_show_infections(draw, tmp_path):
    config = SMALL["ExtSEIRS"] | {"h": 0, "f": 0, "beta": swept(0.2, 0.9)}
    with warnings.catch_warnings(action="ignore", category=seird.Notice):
        run = seird.run(config, out=tmp_path / "run")
    peak, infections = draw(run.path, "outcomes.mv").panels
    assert (peak.get_ylabel(), infections.get_ylabel()) == ("Peak prevalence", "Total infections")
    assert_allclose(infections.lines[0].get_ydata(), run.summary()["total_infections"])


def test_phase_diagrams_hold_all_seeds(draw, sweep):
    panels = draw(sweep.path, "phase_diagram_facet_grid/SI").panels
    expected = sweep["densities"].sel(p_infected=0.1, kind=["susceptible", "infected"])
    drawn = panels[1].collections[0].get_offsets().tolist()
    assert sorted(drawn) == sorted(expected.values.reshape(-1, 2).tolist())


def test_three_dimensions_with_text_and_without_seeds(draw, simulate):
    run = simulate(
        p_infected=swept(0.1, 0.5, 0.9),
        rules=swept("standard", "utopia"),
        p_deceased=swept(0.1, 0.4),
        write_ca_data=False,
    )
    drawing = draw(run.path, "x", "x: {based_on: outcomes.mv, y: rules, show: [deaths]}")
    deaths = run["outcomes"].sel(outcome="deaths").transpose("p_deceased", "rules", "p_infected")
    assert_allclose([ax.images[0].get_array() for ax in drawing.panels], deaths)
    first, second = drawing.panels
    assert [label.get_text() for label in first.get_yticklabels()] == ["standard", "utopia"]
    assert second.get_title() == "p_deceased = 0.4"
    assert first.images[0].get_clim() == second.images[0].get_clim()

    drawing = draw(run.path, "x", only_infected("hue: rules"))
    panel = {ax.get_title(): ax for ax in drawing.panels}["p_deceased = 0.4\np_infected = 0.5"]
    point = {"p_deceased": 0.4, "p_infected": 0.5, "rules": "utopia", "kind": "infected"}
    assert_allclose(curves(panel)["utopia"][1], run["densities"].sel(point))
    assert (len(drawing.panels), drawing.figure.get_suptitle()) == (6, "")


def test_too_many_panels_are_thinned_out_with_a_note():
    data = xr.DataArray(np.zeros((100, 8)), {"p": np.arange(100), "scenario": list("abcdefgh")})
    thinned, note = thin_out(data, data.dims)
    assert (thinned["p"].values.tolist(), thinned.sizes["scenario"]) == ([0, 50, 99], 8)
    assert note == "Shown: 3 of 100 values of p"


def test_only_seeds_give_histograms(draw, simulate):
    run = simulate(num_seeds=5, write_ca_data=False)
    for ax in draw(run.path, "outcomes.mv").panels:
        assert sum(bar.get_height() for bar in ax.patches) == 5


def test_a_scenario_is_shaded_by_the_share_of_its_seeds(draw, scenarios):
    baseline, measure = draw(scenarios.path, "densities.mv").panels
    assert not shaded(baseline)
    share = scenarios["interventions"].sel(scenario=ODD_NAME).mean("seed").values.ravel()
    drawn = np.zeros(12)
    for start, end, opacity in shaded(measure):
        drawn[int(start) : int(end)] = opacity
    assert len(set(share)) > 2
    assert_allclose(drawn / drawn.max(), share / share.max())


def share_of_the_living(densities):
    ill = densities.sel(kind=["exposed", "infected"]).sum("kind")
    return ill / (ill + densities.sel(kind=["susceptible", "recovered"]).sum("kind"))


def test_prevalence_has_a_curve_for_each_scenario_or_value(draw, scenarios, sweep):
    for run, dim in ((scenarios, "scenario"), (sweep, "p_infected")):
        (ax,) = draw(run.path, "prevalence.mv").panels
        expected = share_of_the_living(run["densities"]).mean("seed")
        assert_allclose([line.get_ydata() for line in ax.lines], expected.transpose(dim, "time"))


def test_scenario_names_stay_text(draw, scenarios):
    escaped = ODD_NAME.replace("$", r"\$")
    drawing = draw(scenarios.path, "x", only_infected("hue: scenario"))
    assert drawing.legend[:2] == ["baseline", escaped]
    assert shaded(drawing.panels[0])
    ticks = draw(scenarios.path, "outcomes.mv").panels[0].get_xticklabels()
    assert [" ".join(tick.get_text().split()) for tick in ticks] == ["baseline", escaped]


def test_an_unfinished_sweep_is_drawn_as_far_as_it_goes(draw, sweep, tmp_path):
    folder = shutil.copytree(sweep.path, tmp_path / "unfinished")
    for universe in sweep.universes:
        if universe.coords["p_infected"] == 0.3 or universe.coords == {
            "p_infected": 0.1,
            "seed": 42,
        }:
            shutil.rmtree(folder / "data" / universe.name)
    rest = sweep["densities"].sel(p_infected=0.1, kind="infected").drop_sel(seed=42).mean("seed")
    universe_by_universe = """
    x:
      based_on: densities.mv
      hue: ~
      select_and_combine:
        fields: {data: {path: densities, transform: [{.sel: [!dag_prev , {kind: infected}]}]}}
    """
    for config in (only_infected("hue: ~"), universe_by_universe):
        panels = {ax.get_title(): ax for ax in draw(folder, "x", config).panels}
        assert_allclose(panels["p_infected = 0.1"].lines[0].get_ydata(), rest)
        assert not panels["p_infected = 0.3"].lines
    drawing = draw(folder, "outcomes.mv")
    assert "up to 4 seeds" in drawing.figure.get_suptitle()


def test_universes_are_drawn_by_coordinates_or_number(draw, sweep):
    config = "x: {based_on: densities, universes: {seed: 43, p_infected: [0.1, 0.3]}}"
    drawing = draw(sweep.path, "x", config)
    chosen = [u for u in sweep.universes if u.coords["seed"] == 43 and u.coords["p_infected"] < 0.5]
    assert [file.name for file in drawing.files] == [f"{u.name}.png" for u in chosen]
    for universe, figure in zip(chosen, drawing.figures, strict=True):
        assert_allclose(figure.axes[0].lines[3].get_ydata(), universe["densities"][:, 3])

    last = sweep.universes[-1]
    drawing = draw(sweep.path, "x", f"x: {{based_on: densities, universes: [{last.id}]}}")
    assert drawing.file.name == f"{last.name}.png"
    assert "no universe 999" in draw(sweep.path, "x", "x: {based_on: CA, universes: [999]}").failed


def test_a_users_model_gets_its_plots_without_its_code(draw, tmp_path):
    code = tmp_path / "coin.py"
    code.write_text(
        "import numpy as np, seird\n"
        "class Coin(seird.Model):\n"
        "    kinds = ('heads', '_tails')\n"
        "    def step(self): pass\n"
        "    def population(self): return np.array([self.time, 1])\n",
        encoding="utf-8",
    )
    config = {"model": f"{code}:Coin", "num_steps": 3}
    run = seird.run(config, out=tmp_path / "run", num_seeds=2, workers=1)
    for copy in tmp_path.rglob("coin.py"):
        copy.write_text("raise SystemExit", encoding="utf-8")
    drawing = draw(run.path, "densities.mv")
    assert drawing.legend == ["heads", "_tails"]
    assert_allclose(curves(drawing.panels[0])["heads"][1], [0, 1 / 2, 2 / 3, 3 / 4])
    assert len(draw(run.path, "densities").files) == 2
    assert draw(run.path, "outcomes.mv").skipped


def test_a_users_grid_model_gets_its_grid_drawn(draw, tmp_path):
    (tmp_path / "fill.py").write_text(
        "import seird\n"
        "class Fill(seird.GridModel):\n"
        "    kinds = ('dry', 'wet')\n"
        "    def step(self): self.kind[self.time] = 1\n",
        encoding="utf-8",
    )
    run = seird.run({"model": f"{tmp_path}/fill.py:Fill", "num_steps": 9}, out=tmp_path / "run")
    drawing = draw(run.path, "CA_snapshot")
    assert [text.get_text() for text in drawing.panels[0].get_legend().texts] == ["dry", "wet"]
    image = picture(drawing.file)
    dry, wet = (near(image, rgb(color)).sum() for color in ("#2f7fd0", "#f5a000"))
    assert wet / (dry + wet) == pytest.approx(run["densities"].values[-1, 1], abs=0.005)


def test_a_single_run_skips_the_plots_of_sweeps(draw, run):
    assert draw(run.path, "densities.mv").skipped == "the run is not a sweep"


@pytest.mark.parametrize(
    ("value", "columns", "text"),
    [(0.1234, 6, "0.123"), (3.54e-5, 4, "3.54e-05"), (3.54e-5, 5, "3.5e-05"), (3.54e-5, 6, None)],
)
def test_the_numbers_of_a_heat_map_do_not_run_together(value, columns, text):
    assert _numbers_that_fit(np.full((2, columns), value)).get((0, 0)) == text
