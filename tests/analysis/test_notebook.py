import sys
import types

import pytest

import seird
from seird import progress
from tests.support import SMALL, TOY, assert_same_data


def test_a_run_shows_as_html_in_which_text_stays_text():
    scenarios = {"<i>as is": {}, "faster": {"rate": 2}}
    run = seird.run({"model": TOY, "title": "<b>Winter", "scenarios": scenarios}, num_seeds=2)
    page = run._repr_html_()
    assert "&lt;b&gt;Winter" in page and "&lt;i&gt;as is" in page and "<i>" not in page
    assert "not final" in page
    assert {"indicators", "noise"} <= set(run._ipython_key_completions_())


def test_a_run_in_memory_saves_as_the_folder_that_it_would_have_been(tmp_path):
    config = SMALL["SEIRD"] | {"start_date": "2026-01-01", "num_seeds": 2}
    saved = seird.run(config).save(tmp_path / "saved")
    seird.run(config, tmp_path / "written")
    assert_same_data(tmp_path / "saved", tmp_path / "written")
    with pytest.raises(seird.ConfigError, match="on disk already"):
        saved.save(tmp_path / "again")


def test_long_work_shows_its_progress_in_the_cell(monkeypatch):
    shown = []
    output = types.SimpleNamespace(update=lambda data, raw: shown.append(data["text/html"]))
    display = types.SimpleNamespace(display=lambda data, **options: output)
    shell = types.SimpleNamespace(get_ipython=lambda: types.SimpleNamespace(kernel=True))
    monkeypatch.setitem(sys.modules, "IPython", shell)
    monkeypatch.setitem(sys.modules, "IPython.display", display)
    monkeypatch.setattr(progress, "PATIENCE_SECONDS", 0)
    seird.run({"model": TOY, "num_steps": 8, "pause": 0.05})
    assert any("Running Toy <progress" in page and 'max="8"' in page for page in shown)
    assert shown[-1] == ""
