"""Against a real scheduler and workers, as processes on loopback."""

import json
import os
import socket
import subprocess
import sys
from pathlib import Path

import distributed
import pytest

import seird
from seird.runner.executors import connecting
from tests.support import SMALL, TOY, assert_same_data, start, wait_for

pytestmark = pytest.mark.xdist_group("cluster")
LOCAL = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    processes = []

    def dask(*arguments):
        folder = tmp_path_factory.mktemp("node")
        arguments = [sys.executable, "-m", "dask", *arguments, *LOCAL]
        env = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(folder)}
        processes.append(
            subprocess.Popen(arguments, cwd=folder, env=env, stderr=subprocess.DEVNULL)
        )
        return folder

    try:
        file = dask("scheduler", "--port", "0", "--scheduler-file", "at.json") / "at.json"
        wait_for(lambda: file.exists() and file.read_bytes().endswith(b"}"))
        address = json.loads(file.read_bytes())["address"]
        for _ in range(2):
            dask("worker", address, "--no-nanny", "--nthreads", "1")
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            yield address, client, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.parametrize("model", SMALL)
def test_a_cluster_changes_nothing(cluster, tmp_path, model):
    seird.run(SMALL[model], tmp_path / "here", num_seeds=3, workers=1)
    seird.run(SMALL[model], tmp_path / "there", num_seeds=3, scheduler=cluster[0])
    assert_same_data(tmp_path / "here", tmp_path / "there")


def test_inputs_travel_and_a_client_stays_open(cluster, write):
    _, client, _ = cluster
    run = seird.run({"model": TOY, "table": write("7", "ill.txt")}, scheduler=client)
    assert run["densities"].sel(time=0, kind="ill") == 0.07
    copies = client.run(
        lambda dask_worker: Path(dask_worker.local_directory, "seird-inputs").exists()
    )
    assert any(copies.values())


def test_a_worker_with_another_version_is_refused_by_name(cluster, tmp_path):
    _, client, _ = cluster
    worker = next(iter(client.nthreads()))
    client.run(lambda: setattr(seird, "__version__", "0.0.1"), workers=[worker])
    try:
        with pytest.raises(seird.ConfigError, match=f"{worker} has seird 0.0.1"):
            seird.run({}, tmp_path / "run", scheduler=client)
    finally:
        client.run(lambda version: setattr(seird, "__version__", version), seird.__version__)
    assert not (tmp_path / "run").exists()


def test_the_death_of_a_worker_loses_nothing(cluster, write, tmp_path):
    address, _, workers = cluster
    config = write(f"model: {TOY}\nnum_steps: 30\npause: 0.01\nwidth: 3000\nnum_seeds: 6")
    options = ("-o", tmp_path / "there", "--scheduler", address, "--no-plot")
    process = start("run", config, *options, env={"SEIRD_SNAPSHOT_SECONDS": "0"})
    wait_for(lambda: list(tmp_path.glob("there/data/*/snapshot.npz")))
    workers[0].kill()
    _, errors = process.communicate(timeout=120)
    assert process.returncode == 0, errors
    seird.run(config, tmp_path / "here", workers=1)
    assert_same_data(tmp_path / "here", tmp_path / "there")


def test_an_address_that_does_not_answer(monkeypatch):
    monkeypatch.setattr(connecting, "CONNECT_SECONDS", 0.5)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(seird.ConfigError, match=f"no Dask scheduler answers at {address}"):
            seird.run({}, scheduler=address)
