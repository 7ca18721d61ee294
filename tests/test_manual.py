"""The manual's commands and code run and print what it quotes, and its links lead somewhere."""

import re

import numpy as np
import pytest

import seird
from docs.pages import BLOCK, blocks, follow
from seird.cli.entry import status_of
from seird.inference.statistics import Likelihood
from seird.plan.plan import Plan
from seird.plan.request import read_request
from tests.support import ROOT, notices_of

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def followed(page, folder):
    """With a check that the files which the page points its reader to are there."""
    printed = follow(page, folder)
    for name in re.findall(r"out/[\w/.-]+\.(?:png|html)", (ROOT / page).read_text("utf-8")):
        assert (folder / name).stat().st_size > 1000
    return printed


def test_readme(tmp_path):
    assert "Peak prevalence" in followed("README.md", tmp_path)


def test_tutorial(tmp_path):
    followed("docs/tutorial.md", tmp_path)
    assert "vaccinating" in (tmp_path / "indicators.csv").read_text("utf-8")


def test_town_tutorial(tmp_path):
    assert "in a town" in followed("docs/town-tutorial.md", tmp_path)
    run = seird.load(tmp_path / "out/town")
    assert not run.notices and not run.under_way().any()
    by_setting = run["infections_by_setting"].isel(time=-1)
    at_school = by_setting.sel(setting="school").mean("seed")
    assert at_school.sel(scenario="close schools") < at_school.sel(scenario="baseline") / 2


def test_fit_tutorial(tmp_path):
    printed = followed("docs/fit-tutorial.md", tmp_path)
    infected = re.findall(r"Total infections +([\d.]+)", printed)
    assert len(infected) == 2 and min(map(float, infected)) > 700
    assert "1978-02-28" in (tmp_path / "forecast.csv").read_text("utf-8")


def first_draw(config):
    return Plan(read_request(config, [{"num_draws": 20}]), 1e10).first


@pytest.fixture
def italy(write):
    """The example, whose figures are saved in the form of the published table."""
    example = first_draw(ROOT / "cfg/examples/fit_italy.yml")
    hospital, deaths = (each.values for each in example.run.data.values())
    rows = "".join(f"{day}T18:00:00,{hospital[day]},{deaths[day]}\n" for day in hospital)
    write(f"data,totale_ospedalizzati,deceduti\n{rows}", "italy.csv")
    return example


def test_the_forecast_tutorial_reads_its_table_as_the_example_has_the_figures(italy, write):
    (config,) = (each.text for each in blocks("docs/forecast-tutorial.md") if each.file)
    tutorial = first_draw(write(config))
    assert tutorial.params == italy.params
    np.testing.assert_array_equal(*(Likelihood()(each, 0, 1) for each in (tutorial, italy)))


@pytest.mark.verify
def test_forecast_tutorial(italy, tmp_path):
    followed("docs/forecast-tutorial.md", tmp_path)
    fit = seird.load(tmp_path / "out/italy")
    assert fit.verdict()["status"] == "qualified"
    assert fit.posterior["R0"].median() == pytest.approx(3.1, abs=0.1)
    assert fit.posterior["lockdown factor"].median() == pytest.approx(0.25, abs=0.03)
    deaths = fit.summary().groupby("scenario")["deaths"].mean()
    more = deaths[["reopen at once", "reopen in stages"]] - deaths["stay closed"]
    assert more.tolist() == pytest.approx([150_000, 9_000], rel=0.15)


def test_rt_tutorial(write, tmp_path):
    example = first_draw(ROOT / "cfg/examples/forecast_daily.yml")
    rows = "".join(f"{day}T18:00:00,{n}\n" for day, n in example.run.data["cases"].values.items())
    write(f"data,nuovi_positivi\n{rows}", "italy.csv")
    assert "Rt on 2020-11-22, the last of the data" in followed("docs/rt-tutorial.md", tmp_path)
    assert first_draw(tmp_path / "cases.yml").params == example.params
    rt = seird.load(tmp_path / "out/now").latest_rt().iloc[0]
    assert rt[["low", "median", "high"]].tolist() == pytest.approx([0.7, 0.82, 0.94], abs=0.04)
    assert np.log(0.5) / rt["growth"] == pytest.approx(21, abs=4)
    assert len(seird.load(tmp_path / "out/scores").table("scores")) == 5 * 14


def test_a_figure_that_is_not_printed_is_found(write, tmp_path):
    page = write("```python\nprint(12)\n```\n\n```text\n1\n```\n", "page.md")
    with pytest.raises(AssertionError, match=r"quotes \{'1'\}"):
        follow(page, tmp_path)


@pytest.mark.verify
def test_decisions_page(tmp_path):
    assert "oldest first" in followed("docs/decisions.md", tmp_path)


def test_python_page(tmp_path):
    assert "peak_prevalence" in follow("docs/python.md", tmp_path)


@pytest.mark.parametrize(
    "page",
    [
        "config",
        "from-utopia",
        "sweeps",
        "scenarios",
        "people-and-time",
        "compartments-model",
        "individuals-model",
    ],
)
def test_a_pages_first_config_is_valid_and_gets_no_notice(write, page):
    config = next(block.text for block in blocks(f"docs/{page}.md") if block.language == "yaml")
    assert notices_of(write(config)) == []


def test_model_tutorial_whose_python_file_never_runs_again(tmp_path):
    followed("docs/model-tutorial.md", tmp_path)
    folder = tmp_path / "out/forest"
    (folder / "inputs/forest.py").write_text("raise SystemExit('it ran')", "utf-8")
    (tmp_path / "forest.py").unlink()
    run = seird.load(folder)
    assert run["kind"].dims == ("p_spread", "seed", "time", "y", "x")
    counts, fires = run["counts"], (run["kind"] == 2).sum(["y", "x"])
    lit = counts.sel(label=["struck", "caught"]).sum("label")
    np.testing.assert_array_equal(fires, lit - counts.sel(label="burnt"))
    assert lit.sel(time=200).min() > 0
    for command in ["export"], ["report"], ["plot", "--only", "densities.mv"]:
        assert status_of([*command, str(folder)]) == 0


def test_a_model_in_a_package(write, tmp_path, monkeypatch):
    (code,) = (each.text for each in blocks("docs/model-tutorial.md") if each.file == "forest.py")
    write(code, "my_forest.py")
    write("Name: my-forest\nVersion: 1", "my_forest-1.dist-info/METADATA")
    write("[seird.models]\nForest = my_forest:Forest", "my_forest-1.dist-info/entry_points.txt")
    monkeypatch.syspath_prepend(tmp_path)
    config = {"parameter_space": {"num_steps": 3, "Forest": {"initial_density": 1}}}
    run = seird.run(config, num_seeds=2, workers=2)
    assert (run["densities"].sel(time=0, kind="tree") == 1).all()
    with pytest.raises(seird.ConfigError, match="Did you mean `p_spread`"):
        seird.run({"model": "Forest", "p_spraed": 1})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    text = BLOCK.sub("", page.read_text("utf-8"))
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            titles = re.findall("^#+ (.*)", linked.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]
    assert page.name == "README.md" or f"docs/{page.name}" in PAGES[0].read_text("utf-8")
