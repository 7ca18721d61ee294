import contextlib
import gc
import subprocess
import sys
import weakref
from collections import deque
from types import SimpleNamespace

import numpy as np
import pytest

import seird
from seird.plan.plan import Plan
from seird.plan.request import read_request
from seird.runner.agenda import Agenda
from seird.runner.executors import local
from seird.runner.job import Load
from seird.runner.recording import Recording
from seird.runner.universe import Universe
from tests.support import SMALL, TOY, assert_same_data, command, sweep


@pytest.mark.parametrize("model", SMALL)
def test_workers_change_nothing(tmp_path, monkeypatch, model):
    monkeypatch.setattr(local, "BRIEF_SECONDS", 0)
    for workers in 1, 2:
        seird.run(SMALL[model], tmp_path / str(workers), workers=workers, num_seeds=20)
    assert_same_data(tmp_path / "1", tmp_path / "2")


@pytest.mark.parametrize("model", SMALL)
def test_what_is_written_changes_nothing(model):
    full = seird.run(SMALL[model])
    sparse = seird.run(SMALL[model] | {"write_start": 3, "write_every": 5, "compression": 0})
    assert sparse["densities"]["time"].values.tolist() == [3, 8, 13, 18]
    for name in sparse:
        times = {"time": [3, 8, 13, 18]} if "time" in full[name].dims else {}
        ours, theirs = sparse[name], full[name].sel(times)
        if name == "indicators":  # These are taken since the time written before.
            rises = np.diff(theirs.sel(indicator="total_infections"), prepend=0)
            np.testing.assert_array_equal(ours.sel(indicator="new_infections"), rises)
            levels = [x for x in ours["indicator"].values if not x.startswith(("new_", "Rt"))]
            ours, theirs = ours.sel(indicator=levels), theirs.sel(indicator=levels)
        assert ours.equals(theirs)


@pytest.mark.parametrize("config", [*SMALL.values(), {"model": "Compartments"}, {"model": TOY}])
def test_a_run_of_no_steps_has_its_start(config):
    start = seird.run(config | {"num_steps": 0})["densities"]
    assert start.equals(seird.run(config | {"num_steps": 2})["densities"].isel(time=[0]))


def test_failing_universes_leave_the_others_alone(write, tmp_path):
    text = f"model: {TOY}\nnum_seeds: 10\nfault: !sweep {{values: [dies, raises, none]}}"
    result = command("run", write(text), "-o", tmp_path / "run", "-W", 2, "--no-plot")
    assert result.returncode == 1 and "Traceback" not in result.stderr
    assert "20 of 30 runs failed" in result.stderr
    assert "uni12 (fault = dies, seed = 42): its process ended with status 9\n" in result.stderr
    with pytest.warns(seird.Notice, match="20 of 30 runs are missing"):
        run = seird.load(tmp_path / "run")
    finished = run["densities"].notnull().all(["seed", "time", "kind"])
    assert finished.values.tolist() == [False, False, True]


@pytest.mark.parametrize("seconds", [1e-4, 1], ids=["in bundles", "one by one"])
def test_a_worker_that_dies_takes_only_its_own_job_along(seconds):
    plan = Plan(read_request({"model": TOY, "fault": sweep("dies", "none"), "num_seeds": 40}), 1e9)
    jobs = list(Agenda(plan, {path: str(path) for path in plan.files}, None, (), None)._jobs())
    jobs, steps = [*jobs[40:42], jobs[0], *jobs[42:]], []
    with contextlib.closing(local._Pool(1, 1)) as pool:
        ended = list(pool.run(iter(jobs), Load(len(jobs), 0, seconds), steps.append, False))
    assert sorted(done.name for done in ended) == sorted(job.name for job in jobs)
    assert [done.name for done in ended if done.failure] == [jobs[2].name]
    assert sum(steps) == 40 * plan.first.run.num_steps


def test_a_worker_that_is_killed_may_have_lacked_memory():
    (done,) = local._after_crash(deque([[SimpleNamespace(name="a")]]), -9, deque())
    assert done.failure.endswith("status -9, perhaps for lack of memory")


def test_a_model_file_that_exits_is_refused_with_its_line(write):
    path = write("import sys\nsys.exit(0)\n", "script.py")
    with pytest.raises(seird.ConfigError, match=r"script\.py, line 2: SystemExit"):
        seird.run({"model": f"{path}:Model"})


@pytest.mark.parametrize("workers", [1, 2])
def test_a_model_that_exits_in_a_step_fails_that_run_alone(write, tmp_path, workers):
    text = f"model: {TOY}\nfault: !sweep {{values: [exits, none]}}"
    result = command("run", write(text), "-o", tmp_path / "run", "-W", workers, "--no-plot")
    assert result.returncode == 1
    assert "1 of 2 runs failed" in result.stderr
    assert "(fault = exits): SystemExit: 0 (toy.py, line" in result.stderr


def test_python_is_told_of_failures_and_their_cause():
    with pytest.raises(seird.RunError, match=r"fault = raises.*as requested \(toy.py") as raised:
        seird.run({"model": TOY, "fault": sweep("none", "raises")}, workers=1)
    assert isinstance(raised.value.__cause__, ZeroDivisionError)


def test_a_script_needs_no_main_guard(write):
    script = f"""
        import seird
        print(len(seird.run({{"model": {TOY!r}}}, num_seeds=3, workers=2).universes))
    """
    result = subprocess.run([sys.executable, write(script, "script.py")], capture_output=True)
    assert (result.stdout.strip(), result.stderr) == (b"3", b"")


@pytest.mark.parametrize(
    ("count", "memory", "expected"), [(50, 0, (8, 1)), (2, 0, (2, 4)), (50, 3e9, (3, 2))]
)
def test_workers_and_threads_fit_the_cores_and_the_memory(count, memory, expected):
    executor = local.Local(cores=8)
    executor.memory = 10e9
    assert executor.processes_and_threads(Load(count, memory, seconds=1)) == expected


@pytest.mark.parametrize(("start", "every"), [(0, 1), (511, 1), (512, 7), (3, 600), (1200, 5)])
def test_a_long_run_is_written_at_the_right_times(start, every):
    config = {"model": TOY, "num_steps": 1200, "write_start": start, "write_every": every}
    rise = {"at": 1100, "for": 5, "set": {"rate": 3}}
    run = seird.run(config | {"cure": 1, "rate": 1, "interventions": [rise]})
    times = np.arange(start, 1201, every)
    extra = 2 * np.clip(times - 1100, 0, 5)
    np.testing.assert_array_equal(run["counts"].sel(label="fell_ill"), times + extra)
    np.testing.assert_allclose(run["densities"].sel(kind="ill") * 100, (times > 0) + extra)
    assert run.summary()["peak_time"][0] == 1105


def test_a_sweep_in_memory_keeps_no_parameters_but_knows_each_config(monkeypatch):
    seen, begin = [], Universe.__init__

    def begin_and_note(universe, settings, *arguments):
        begin(universe, settings, *arguments)
        seen.append(weakref.ref(settings.params))

    monkeypatch.setattr(Universe, "__init__", begin_and_note)
    betas = [tenths / 10 for tenths in range(40)]
    run = seird.run(SMALL["ExtSEIRS"] | {"beta": sweep(*betas)}, workers=1)
    gc.collect()
    assert sum(params() is not None for params in seen) < 10  # A few are in caches.
    assert [float(each.config["beta"]) for each in run.universes] == betas


@pytest.mark.parametrize("config", [*SMALL.values(), {"model": "Compartments", "num_steps": 20}])
def test_a_finished_run_frees_its_model_at_once(monkeypatch, config):
    """The collector may not come by for hundreds of runs."""
    models, begin = [], Universe.__init__

    def begin_and_note(universe, *arguments):
        begin(universe, *arguments)
        models.append(weakref.ref(universe.model))

    monkeypatch.setattr(Universe, "__init__", begin_and_note)
    gc.disable()
    try:
        seird.run(config | {"interventions": [{"at": 1, "expose": 2}]}, workers=1)
        assert [model() for model in models] == [None]
    finally:
        gc.enable()


def test_this_process_works_beside_one_worker_fewer(tmp_path, monkeypatch):
    here, added, add = [], [], local._Pool._add_worker
    monkeypatch.setattr(local, "START_SECONDS", 0)
    perform = Recording.perform
    monkeypatch.setattr(Recording, "perform", lambda *given: here.append(1) or perform(*given))
    monkeypatch.setattr(local._Pool, "_add_worker", lambda pool: added.append(1) or add(pool))
    seird.run(SMALL["SEIRD"], tmp_path / "2", workers=2, num_seeds=30)
    assert len(added) == 1
    assert 2 < len(here) < 30
    seird.run(SMALL["SEIRD"], tmp_path / "1", workers=1, num_seeds=30)
    assert_same_data(tmp_path / "1", tmp_path / "2")
