import errno
import os
import signal

import numpy as np
import psutil
import pytest

import seird
from seird.cli.entry import status_of
from seird.errors import WINDOWS
from seird.runner import recording
from seird.storage import format as file_format
from seird.storage import snapshots, writer
from seird.storage.folder import LOCK_FILE
from seird.storage.stores import FolderStore
from tests.support import (
    EXPANDED,
    SMALL,
    TOY,
    assert_same_data,
    command_on_small_disk,
    start,
    wait_for,
)

OFTEN = {"SEIRD_SNAPSHOT_SECONDS": "0"}
SLOW = f"""
    model: {TOY}
    num_steps: 60
    pause: 0.01
    width: 3000
    plan: [[5, 2], [50, 3]]
    interventions:
      - {{when: {{kind: ill, above: 0.1}}, for: 7, set: {{rate: 0, cure: 1}}}}
"""
BUSY = {
    "SEIRD": {"p_susceptible": 0.01, "p_transmit": {"mode": "uniform"}},
    "ExtSEIRS": {"store_infections": True, "checkpoints": {"t": [2.5, 11.5], "p": [0.5, 0.1]}},
    "CitySIR": {"Is": 3, "infection_period": 5},
}
MEASURES = {
    "SEIRD": ("infected", {"p_move_randomly": 0.9}),
    "ExtSEIRS": ("E", {"G": {"generator": "thinned", "of": "G", "keep": 0.5}}),
    "CitySIR": ("infected", {"max_travel_rate": 0.3}),
}

posix = pytest.mark.skipif(WINDOWS, reason="needs signals, and limits on the size of files")


@pytest.fixture
def interrupt(monkeypatch):
    """Takes a snapshot at every step, and breaks the run off after each third."""
    snapshot, taken = FolderStore.snapshot, []

    def counted(store, state):
        snapshot(store, state)
        taken.append(int(state["time"]))
        if len(taken) % 4 == 3:
            raise RuntimeError("broken off")

    monkeypatch.setenv("SEIRD_SNAPSHOT_SECONDS", "0")
    monkeypatch.setattr(recording, "_PROGRESS_SECONDS", 0)
    monkeypatch.setattr(FolderStore, "snapshot", counted)
    return taken


@pytest.mark.parametrize("model", SMALL)
def test_each_model_goes_on_from_any_snapshot(tmp_path, request, model):
    kind, values = MEASURES[model]
    measure = {"when": {"kind": kind, "above": 0.005}, "for": 4, "set": values}
    config = SMALL[model] | BUSY[model] | {"interventions": [measure]}
    assert seird.run(config, tmp_path / "whole")["interventions"].any()
    taken = request.getfixturevalue("interrupt")
    with pytest.raises(seird.RunError):
        seird.run(config, tmp_path / "broken")
    assert 0 in (status_of(["resume", str(tmp_path / "broken"), "--no-plot"]) for _ in range(10))
    assert taken == sorted(taken) and set(taken) == set(range(1, 21))
    assert_same_data(tmp_path / "whole", tmp_path / "broken")
    assert [file.name for file in (tmp_path / "broken/data/uni0").iterdir()] == ["data.h5"]


@pytest.mark.parametrize("model", [*SMALL, "Compartments"])
def test_curves_doses_and_dates_go_on_from_any_snapshot(tmp_path, request, model):
    config = SMALL.get(model, {"model": model, "num_steps": 20, "population": 999}) | {
        "start_date": "2026-12-25",
        "write_every": 3,
        "R0": 2,
        "varying": {"transmissibility": {"season": 0.5, "peak": "2027-01-01", "period": 9}},
        "interventions": {
            "arrivals": {"at": 1, "until": "2027-01-09", "expose": {"per_step": 1.5}},
            "doses": {"at": "2026-12-27", "vaccinate": {"per_step": "4%", "efficacy": 0.8}},
            "brake": {
                "when": {"indicator": "new_infections", "above": 2},
                "for": 2,
                "scale": {"transmissibility": 0.5},
            },
        },
    }
    assert seird.run(config, tmp_path / "whole")["interventions"].any("step").all()
    taken = request.getfixturevalue("interrupt")
    with pytest.raises(seird.RunError):
        seird.run(config, tmp_path / "broken")
    assert 0 in (status_of(["resume", str(tmp_path / "broken"), "--no-plot"]) for _ in range(10))
    assert taken == sorted(taken) and set(taken) == set(range(1, 21))
    assert_same_data(tmp_path / "whole", tmp_path / "broken")


def test_variants_doses_and_regions_go_on_from_any_snapshot(tmp_path, request):
    config = EXPANDED | {"write_every": 3, "write_start": 5}
    in_force = seird.run(config, tmp_path / "whole")["regional_interventions"]
    assert in_force.sel(intervention="brake").std("region").any()
    taken = request.getfixturevalue("interrupt")
    with pytest.raises(seird.RunError):
        seird.run(config, tmp_path / "broken")
    assert 0 in (status_of(["resume", str(tmp_path / "broken"), "--no-plot"]) for _ in range(10))
    assert set(taken) == set(range(1, 21))
    assert_same_data(tmp_path / "whole", tmp_path / "broken")


@pytest.mark.parametrize("lack", [errno.ENOSYS, errno.ENOLCK])
def test_a_folder_that_cannot_be_locked_runs_and_resumes(tmp_path, monkeypatch, interrupt, lack):
    def flock(descriptor, operation):
        raise OSError(lack, os.strerror(lack))

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", flock)
    with pytest.warns(seird.Notice, match="cannot be locked"), pytest.raises(seird.RunError):
        seird.run({"model": TOY, "num_steps": 4}, tmp_path)
    (tmp_path / LOCK_FILE).write_text("1\nanother host\n")  # As a killed run might leave it.
    assert status_of(["resume", str(tmp_path), "--no-plot"]) == 0


@pytest.mark.parametrize("victim", ["snapshot.npz", "data.h5.0.part"])
def test_a_damaged_snapshot_only_costs_time(tmp_path, interrupt, monkeypatch, victim):
    config = {"model": TOY, "num_steps": 9, "width": 10_000}
    with pytest.raises(seird.RunError):
        seird.run(config, tmp_path / "broken")
    monkeypatch.undo()
    with np.load(tmp_path / "broken/data/uni0/snapshot.npz", allow_pickle=False) as snapshot:
        assert all(array.dtype != object for array in snapshot.values())
    file = tmp_path / "broken/data/uni0" / victim
    file.write_bytes(file.read_bytes()[:5000])
    assert status_of(["resume", str(tmp_path / "broken"), "--no-plot"]) == 0
    seird.run(config, tmp_path / "whole")
    assert_same_data(tmp_path / "whole", tmp_path / "broken")


def test_a_snapshot_of_other_chunks_only_costs_time(tmp_path, interrupt, monkeypatch):
    config = {"model": TOY, "num_steps": 9, "width": 10_000}
    monkeypatch.setattr(file_format, "_SMALLEST_CHUNK", 2**16)
    monkeypatch.setattr(snapshots, "_VERSION", snapshots._VERSION.replace(str(2**18), str(2**16)))
    writer._empty_file.cache_clear()
    with pytest.raises(seird.RunError):
        seird.run(config, tmp_path / "broken")
    monkeypatch.undo()
    writer._empty_file.cache_clear()
    assert status_of(["resume", str(tmp_path / "broken"), "--no-plot"]) == 0
    seird.run(config, tmp_path / "whole")
    assert_same_data(tmp_path / "whole", tmp_path / "broken")


@pytest.mark.parametrize("hidden", ["np.random.default_rng(1)", "self.both[:1]", "[1]"])
def test_a_model_with_hidden_state_starts_again(write, tmp_path, interrupt, hidden):
    source = f"""
        import numpy as np, seird
        class Own(seird.Model):
            kinds = ("a", "b")
            def step(self):
                self.both = np.ones(2)
                self.hidden = {hidden}
            def population(self): return np.ones(2, int)
    """
    seird.run({"model": f"{write(source, 'own.py')}:Own", "num_steps": 9}, tmp_path / "run")
    assert not interrupt


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    (folder / "cfg.yml").write_text(SLOW.replace("\n    ", "\n"), "utf-8")
    seird.run(folder / "cfg.yml", folder / "run", num_seeds=4, workers=2)
    return folder


@pytest.mark.parametrize(
    ("number", "workers", "moment"),
    [
        ("SIGKILL", 2, "run.json"),
        ("SIGKILL", 2, "data/*/*.part"),
        ("SIGKILL", 1, "data/uni2/snapshot.npz"),
        pytest.param("SIGTERM", 2, "data/*/snapshot.npz", marks=posix),
        pytest.param("SIGINT", 2, "data/*/data.h5", marks=posix),
    ],
)
def test_a_killed_run_resumes_to_the_same_data(whole, tmp_path, number, workers, moment):
    run = tmp_path / "run"
    options = ("--num-seeds", 4, "-W", workers, "--no-plot")
    process = start("run", whole / "cfg.yml", "-o", run, *options, env=OFTEN)
    wait_for(lambda: list(run.glob(moment)))
    children = psutil.Process(process.pid).children()
    process.send_signal(signal.SIGTERM if WINDOWS else getattr(signal, number))  # There, a kill.
    _, errors = process.communicate(timeout=60)  # Ends when the workers have closed it too.
    if number != "SIGKILL":
        assert process.returncode == 130 and "Traceback" not in errors
        assert f"seird resume {run} --no-plot" in errors
    wait_for(lambda: all(not c.is_running() or c.status() == "zombie" for c in children))
    finished = {file: file.stat().st_mtime_ns for file in run.glob("data/*/data.h5")}
    assert len(finished) < 4
    assert status_of(["resume", str(run), "--no-plot", "-W", "2"]) == 0
    assert_same_data(whole / "run", run)
    assert finished == {file: file.stat().st_mtime_ns for file in finished}


@posix
def test_a_full_disk_gives_one_line_and_the_run_resumes(whole, tmp_path):
    options = ("-o", tmp_path / "run", "--num-seeds", 4, "--no-plot", "-q")
    result = command_on_small_disk(700_000, "run", whole / "cfg.yml", *options, env=OFTEN)
    assert result.returncode == 1 and result.stderr.count("\n") == 1, result.stderr
    assert "disk is full" in result.stderr and "seird resume" in result.stderr
    with pytest.raises(seird.ConfigError, match="no finished run"):
        seird.load(tmp_path / "run")
    assert status_of(["resume", str(tmp_path / "run"), "--no-plot"]) == 0
    assert_same_data(whole / "run", tmp_path / "run")


def test_a_second_process_is_refused(write, tmp_path, capsys):
    process = start("run", write(f"model: {TOY}\npause: 5"), "-o", tmp_path / "run")
    try:
        wait_for((tmp_path / "run/run.json").exists)
        assert status_of(["resume", str(tmp_path / "run")]) == 2
    finally:
        process.kill()
        process.communicate()
    assert "another seird process" in capsys.readouterr().err


def test_an_edited_config_is_not_resumed(tmp_path, capsys):
    seird.run({"model": TOY, "rate": 3}, tmp_path)
    config = tmp_path / "config.yml"
    config.write_text(config.read_text("utf-8").replace("rate: 3", "rate: 4"), "utf-8")
    assert status_of(["resume", str(tmp_path)]) == 2
    assert "changed since it began" in capsys.readouterr().err


def test_a_run_with_edited_seeds_is_not_resumed(tmp_path):
    seird.run({"model": TOY, "seed": {"!sweep": {"values": [7, 8008]}}}, tmp_path)
    config = tmp_path / "config.yml"
    config.write_text(config.read_text("utf-8").replace("8008", "9009"), "utf-8")
    assert status_of(["resume", str(tmp_path), "--no-plot"]) == 2


def test_it_draws_the_plots_that_are_asked_for(tmp_path, write):
    run = seird.run(SMALL["SEIRD"], tmp_path / "run").path
    assert status_of(["resume", str(run), "--plots-cfg", str(write("a: {based_on: b}"))]) == 2
    mine = write("mine: {based_on: densities}", "plots.yml")
    assert status_of(["resume", str(run), "--plots-cfg", str(mine), "-W", "1"]) == 0
    assert [file.name for file in (run / "plots").iterdir()] == ["mine.png"]
