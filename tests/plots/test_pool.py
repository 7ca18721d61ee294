"""The drawing processes' one queue, which the plots share with the report's charts."""

import os
import tempfile
import time
from pathlib import Path

import pytest

import seird
import seird_plots
from seird.cli.entry import status_of
from seird_plots import processes
from seird_plots.drawing import Drawing
from seird_plots.messages import Request
from seird_plots.pool import ProcessPool


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    seird.run({"model": "Compartments", "num_steps": 30}, out := tmp_path_factory.mktemp("run"))
    return out


def request(folder, *functions):
    return Request({f.__name__: {"plot_func": f, "creator": "pyplot"} for f in functions}, folder)


def test_a_later_request_does_not_wait_for_a_slow_plot(folder, tmp_path):
    def slow(_, out_path):
        patience = time.monotonic() + 60
        while not (tmp_path / "later/quick.png").exists() and time.monotonic() < patience:
            time.sleep(0.02)
        Path(out_path).write_text(str((tmp_path / "later/quick.png").exists()), encoding="utf-8")

    def quick(_, out_path):
        Path(out_path).touch()

    with ProcessPool() as pool:
        pool.fill(2)
        first = Drawing(pool, request(folder, slow), tmp_path / "first")
        Drawing(pool, request(folder, quick), tmp_path / "later")
        assert first.wait().drawn["slow"][0].read_text(encoding="utf-8") == "True"


def test_a_process_that_dies_takes_only_its_own_plot_along(folder, tmp_path):
    def dying(_, out_path):
        os._exit(7)

    def sound(_, out_path):
        Path(out_path).touch()

    with ProcessPool() as pool:
        first = Drawing(pool, request(folder, dying, sound), tmp_path / "first")
        later = Drawing(pool, request(folder, sound), tmp_path / "later")
        with pytest.raises(seird_plots.PlotError, match="exit status 7") as caught:
            first.wait()
        assert list(caught.value.result.drawn) == list(later.wait().drawn) == ["sound"]


def test_a_drawing_that_nobody_waits_for_leaves_nothing(folder, tmp_path):
    def endless(_, out_path):
        Path(out_path).touch()
        time.sleep(600)

    with ProcessPool() as pool:
        Drawing(pool, request(folder, endless), tmp_path)
        patience = time.monotonic() + 60
        while not (begun := [*tmp_path.rglob("endless.png")]) and time.monotonic() < patience:
            time.sleep(0.02)
    assert begun and not [*tmp_path.iterdir()]


def test_a_users_plot_config_cannot_spoil_the_reports_charts(tmp_path, monkeypatch):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    (tmp_path / "mine.py").write_text(
        "import pathlib, matplotlib.axes\n"
        "def spoil(dm, *, out_path):\n"
        "    matplotlib.axes.Axes.plot = None\n"
        "    pathlib.Path(out_path).touch()\n",
        encoding="utf-8",
    )
    (plots := tmp_path / "mine.yml").write_text(
        "spoilt: {creator: pyplot, module_file: mine.py, plot_func: spoil}", encoding="utf-8"
    )
    out = tmp_path / "out"
    flags = ["--model", "Compartments", "-q", "-W", "1", "--plots-cfg", str(plots), "-o", str(out)]
    assert status_of(["run", *flags]) == 0
    page = (out / "report.html").read_bytes()
    assert b"data:image/png" in page
    assert page == seird_plots.report(out, tmp_path / "again.html").read_bytes()
    assert not [*scratch.iterdir()]


def test_a_process_whose_caller_is_gone_ends_in_silence(capfd):
    with processes.start() as process:
        process.stdout.close()
        assert process.wait(120) == 1
    assert capfd.readouterr() == ("", "")
