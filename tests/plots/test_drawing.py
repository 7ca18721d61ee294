"""The public functions, with their real processes."""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

import seird
import seird_plots
from seird_plots.pool import ProcessPool
from tests.plots.looking import frames, picture

STILLS = [
    *("epidemic", "densities", "movement", "CA_snapshot"),
    *(f"transitions/{name}" for name in ("raw", "combined", "smoothed")),
    *(f"age_distribution/{name}" for name in ("final", "deceased")),
    *(f"phase_diagram/{name}" for name in ("SI", "SE", "EI")),
]
ANIMATIONS = ["CA", "CA_age", "clusters", "age_distribution/time_series"]


def files_in(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def test_default_plots_are_drawn_quietly_and_replace_earlier_ones(run, tmp_path, capfd):
    folder = shutil.copytree(run.path, tmp_path / "the {run} été")
    plots = folder / "plots"
    plots.mkdir()
    (plots / "densities.png").write_bytes(b"old")
    for name in ("plots.yml", "plots_cfg.yml", "SEIRD_plots.yml"):
        (folder / name).write_text("[never read", encoding="utf-8")
    calls = []

    result = seird_plots.plot(folder, workers=2, progress=lambda *done: calls.append(done))

    expected = {name: f"{name}.png" for name in STILLS} | {n: f"{n}.mp4" for n in ANIMATIONS}
    assert result.drawn == {name: [plots / file] for name, file in expected.items()}
    assert files_in(plots) == set(expected.values())
    assert not result.skipped
    assert calls == [(done, 16) for done in range(17)]
    assert picture(plots / "densities.png").shape[1] > 1000
    assert len(frames(plots / "clusters.mp4")) == 7
    assert capfd.readouterr() == ("", "")


def test_a_sweep_draws_only_its_own_plots_and_passes_on_notices(simulate):
    sweep = simulate(num_seeds=3)
    shutil.rmtree(sweep.path / "data" / sweep.universes[-1].name)
    with pytest.warns(seird.Notice) as notices:
        result = seird_plots.plot(sweep.path, workers=1)
    assert len(notices) == 1
    phases = {f"phase_diagram_facet_grid/{pair}" for pair in ("SI", "SE", "EI")}
    assert set(result.drawn) == {
        "epidemic",
        "densities.mv",
        "prevalence.mv",
        "outcomes.mv",
        *phases,
    }


def test_failures_and_crashes_spare_the_other_plots(run, tmp_path, capfd):
    def crash(*_, **__):
        os._exit(3)

    config = {
        "typo": {"based_on": "densitys"},
        "wrong": {"based_on": "phase_diagram", "x": "ill", "y": "infected"},
        "crash": {"plot_func": crash},
        "good": {"based_on": "CA_snapshot"},
        "sweep": {"based_on": "densities.mv"},
    }
    (tmp_path / "wrong.png").write_bytes(b"earlier")
    with pytest.raises(seird_plots.PlotError, match="plot wrong failed: there is no kind") as error:
        seird_plots.plot(run.path, plots_cfg=config, out=tmp_path, workers=1)
    result = error.value.result
    assert list(result.failed) == ["typo", "wrong", "crash"]
    assert "exit status 3" in result.failed["crash"]
    assert (list(result.drawn), list(result.skipped)) == (["good"], ["sweep"])
    assert {path.name for path in tmp_path.iterdir()} == {"good.png", "wrong.png"}
    assert (tmp_path / "wrong.png").read_bytes() == b"earlier"
    assert capfd.readouterr() == ("", "")


def test_a_pool_serves_several_requests_but_none_after_a_users_file(run, tmp_path):
    def note(_, out_path):
        Path(out_path).write_text(str(os.getpid()), encoding="utf-8")

    def process_of(name):
        config = {name: {"plot_func": note, "creator": "pyplot"}}
        (file,) = seird_plots.plot(run.path, plots_cfg=config, out=tmp_path, workers=1).drawn[name]
        return int(file.read_text(encoding="utf-8"))

    (tmp_path / "mine.yml").write_text("densities: true", encoding="utf-8")
    with ProcessPool() as pool:
        pool.fill(1)
        started = [child.pid for child in psutil.Process().children()]
        assert (first := process_of("a")) == process_of("b") and first in started
        seird_plots.check(tmp_path / "mine.yml", "SEIRD")
        last = process_of("c")
    assert first != last
    assert not any(map(psutil.pid_exists, (first, last)))


def test_a_plain_script_keeps_its_state_and_runs_once(tmp_path):
    shutil.copy(Path(__file__).parents[1] / "data/utopia/square.h5", tmp_path)
    (tmp_path / "script.py").write_text(
        "import logging, sys, seird_plots\n"
        "print(*seird_plots.plot('square.h5', only='CA_snapshot').drawn['CA_snapshot'])\n"
        "assert not logging.root.handlers and logging.getLoggerClass() is logging.Logger\n"
        "assert not {'dantro', 'matplotlib', 'numba', 'paramspace'} & set(sys.modules)\n",
        encoding="utf-8",
    )
    done = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.split() == [str(Path("plots/CA_snapshot.png"))]
    assert files_in(tmp_path / "plots") == {"CA_snapshot.png"}


def test_bad_input_is_a_config_error(run, tmp_path):
    (tmp_path / "mine.yml").write_text("x:\n  based_on: densitys\n", encoding="utf-8")
    with pytest.raises(seird.ConfigError, match=r"mine\.yml, line 2"):
        seird_plots.check(tmp_path / "mine.yml", "SEIRD")
    with pytest.raises(seird.ConfigError, match="cannot write plots to"):
        seird_plots.plot(run.path, out=tmp_path / "mine.yml" / "plots")
    with pytest.raises(seird.ConfigError, match="workers"):
        seird_plots.plot(run.path, workers=0)


@pytest.mark.parametrize(("cores", "memory", "processes"), [(1, 64e9, 1), (64, 0.9e9, 2)])
def test_the_processes_fit_a_containers_limits(
    run, tmp_path, monkeypatch, cores, memory, processes
):
    (arrived := tmp_path / "arrived").mkdir()

    def note(_, out_path):
        """It waits for the others, or the first process could be done before they have started."""
        (arrived / str(os.getpid())).touch()
        patience = time.monotonic() + 30
        while len([*arrived.iterdir()]) < processes and time.monotonic() < patience:
            time.sleep(0.02)
        Path(out_path).write_text(f"{os.getpid()} {sys.stdin.read()!r}", encoding="utf-8")

    limits = seird.capacity()._replace(cores=cores, memory=int(memory))
    monkeypatch.setattr("seird_plots.drawing.capacity", lambda: limits)
    config = {name: {"plot_func": note, "creator": "pyplot"} for name in "abcd"}
    seird_plots.plot(run.path, plots_cfg=config, out=tmp_path / "plots")
    notes = {file.read_text(encoding="utf-8") for file in (tmp_path / "plots").iterdir()}
    assert len(notes) == processes
    # No library can find the caller's pipe on standard input, which would hang on Windows.
    assert all(note.endswith("''") for note in notes)


def test_a_process_is_stopped_even_in_a_call_that_never_lets_go(simulate, tmp_path):
    def endless(dm, *, out_path):
        (tmp_path / "begun").touch()
        sum(range(10**11))

    def brief(dm, *, out_path):
        while not (tmp_path / "begun").exists():
            time.sleep(0.01)
        Path(out_path).touch()

    def interrupt(done, total):
        if done:
            raise KeyboardInterrupt

    config = {each.__name__: {"plot_func": each, "creator": "pyplot"} for each in (brief, endless)}
    with ProcessPool() as pool, pytest.raises(KeyboardInterrupt):
        pool.fill(2)
        seird_plots.plot(simulate().path, plots_cfg=config, workers=2, progress=interrupt)


def test_what_a_killed_process_left_is_cleared_away(simulate, tmp_path):
    script = "import sys, pathlib, seird_plots.drawing as d; d._make_staging(pathlib.Path())"
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
    (abandoned,) = tmp_path.glob(".drawing-*")
    in_use = seird_plots.drawing._make_staging(tmp_path)
    seird_plots.plot(simulate().path, only="densities", out=tmp_path)
    assert (abandoned.exists(), in_use.exists()) == (False, True)
