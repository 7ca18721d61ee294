"""Pictures of a `Run`, also of one in memory."""

import io

import pytest
from PIL import Image

import seird
import seird_plots

CITIES = {"model": "CitySIR", "num_steps": 5, "C": 2}


def test_a_run_in_memory_gives_a_picture_and_leaves_no_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run = seird.run(CITIES)
    picture = run.plot()
    assert Image.open(io.BytesIO(picture._repr_png_())).width > 1000
    assert picture._repr_html_() is None
    assert not list(tmp_path.iterdir())
    assert picture.save("a.png").read_bytes() == picture._repr_png_()
    assert picture.save("b.pdf").read_bytes().startswith(b"%PDF")
    assert seird_plots.report(run).resolve() == tmp_path / "report.html"


def test_a_universe_in_memory_draws_its_own_grid():
    config = {"cell_manager": {"grid": {"resolution": 8}}, "num_steps": 3}
    run = seird.run(config, num_seeds=2, workers=1)
    first, second = (each.plot("CA_snapshot").content for each in run.universes)
    assert first != second


def test_an_animation_of_a_sweep_is_that_of_its_first_universe():
    with pytest.warns(seird.Notice, match="only the first run"):
        picture = seird_plots.picture(seird.run(CITIES, num_seeds=2, workers=1), "graph")
    assert picture._repr_png_() is None
    assert picture._repr_html_().startswith("<video")


def test_a_picture_that_the_run_has_not_is_an_error(run):
    with pytest.raises(seird.ConfigError, match="the run is not a sweep"):
        seird_plots.picture(run, "outcomes.mv")
