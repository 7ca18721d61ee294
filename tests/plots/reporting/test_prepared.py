"""A report whose words were worked out before the plots were drawn is the same report."""

import pytest

import seird
import seird_plots
from seird_plots.pool import ProcessPool
from seird_plots.reporting import Report


@pytest.fixture
def pool():
    with ProcessPool() as pool:
        yield pool


def test_a_prepared_report_has_the_plots_that_came_later(tmp_path, pool):
    seird.run({"model": "Compartments", "num_steps": 30}, folder := tmp_path / "run")
    (page := Report(folder, folder, pool)).prepare()
    bare = seird_plots.report(folder, tmp_path / "bare.html").read_bytes()
    seird_plots.plot(folder, plots_cfg={"mine": {"based_on": "densities"}})
    usual = seird_plots.report(folder, tmp_path / "usual.html").read_bytes()
    assert page.write().read_bytes() == usual != bare


def test_an_error_waits_until_the_report_is_written(tmp_path, pool):
    (page := Report(tmp_path, tmp_path, pool)).prepare()
    with pytest.raises(seird.ConfigError):
        page.write()
    assert not list(tmp_path.iterdir())
