import itertools

import pytest

import seird
from tests.plots.looking import Drawing

SMALL = {"cell_manager": {"grid": {"resolution": 16}}, "num_steps": 12, "p_exposed": 0.05}


@pytest.fixture
def draw(tmp_path):
    """`draw(run_folder, name, plots_cfg=None)`, where the config may also be YAML text."""
    numbers = itertools.count()

    def draw(run, name, plots_cfg=None):
        if isinstance(plots_cfg, str):
            (tmp_path / "plots.yml").write_text(plots_cfg, encoding="utf-8")
            plots_cfg = tmp_path / "plots.yml"
        return Drawing(run, name, tmp_path / f"drawing{next(numbers)}", plots_cfg)

    return draw


@pytest.fixture
def no_charts(monkeypatch):
    """Spares a report the seconds that drawing takes."""
    monkeypatch.setattr("seird_plots.reporting.pictures.curve_charts", lambda *_: {})


@pytest.fixture
def no_pictures(no_charts, monkeypatch):
    """Spares it the plots of its study too."""
    monkeypatch.setattr("seird_plots.reporting.pictures.study_charts", lambda *_: {})


@pytest.fixture(scope="session")
def simulate(tmp_path_factory):
    """`simulate(**config)` runs a small grid into a new folder."""

    def simulate(**config):
        return seird.run(SMALL | config, out=tmp_path_factory.mktemp("run") / "run", workers=1)

    return simulate


@pytest.fixture(scope="session")
def run(simulate):
    """An outbreak with births and deaths, written at every other step."""
    return simulate(write_every=2, p_susceptible=0.03, p_deceased=0.2)
