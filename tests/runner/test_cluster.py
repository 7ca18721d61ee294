"""Against a real scheduler and workers, as processes on loopback."""

import socket
from pathlib import Path

import numpy as np
import pytest

import seird
from seird.inference.statistics import FinalOutcomes
from seird.plan.plan import Plan
from seird.plan.request import read_request
from seird.runner.batch import Batch
from seird.runner.executors import cluster as cluster_executor
from seird.runner.executors.choosing import executor_for
from tests.clusters import dask_cluster
from tests.models.individuals.building import EVERYTHING
from tests.support import (
    EXPANDED,
    SMALL,
    TOY,
    assert_same_data,
    command,
    pack_contents,
    start,
    sweep,
    wait_for,
)

pytestmark = pytest.mark.xdist_group("cluster")


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with dask_cluster(tmp_path_factory) as (address, client, add_worker):
        workers = [add_worker("--no-nanny", "--nthreads", "1") for _ in range(2)]
        client.wait_for_workers(2, timeout=120)
        yield address, client, workers


@pytest.fixture
def own_cluster(tmp_path_factory):
    with dask_cluster(tmp_path_factory) as parts:
        yield parts


@pytest.mark.parametrize(
    "config",
    [*SMALL.values(), EXPANDED, EXPANDED | {"stochastic": False}, EVERYTHING],
    ids=[*SMALL, "expanded", "deterministic", "individuals"],
)
def test_a_cluster_changes_nothing(cluster, tmp_path, config):
    seird.run(config, tmp_path / "here", num_seeds=3, workers=1)
    seird.run(config, tmp_path / "there", num_seeds=3, scheduler=cluster[0])
    assert_same_data(tmp_path / "here", tmp_path / "there")
    assert pack_contents(tmp_path / "here") == pack_contents(tmp_path / "there")


def test_a_pack_alone_has_the_same_bytes(cluster, tmp_path):
    seird.run(EXPANDED | {"packed": True}, tmp_path / "here", num_seeds=3, workers=1)
    seird.run(EXPANDED | {"packed": True}, tmp_path / "there", num_seeds=3, scheduler=cluster[0])
    assert (tmp_path / "here/runs.h5").read_bytes() == (tmp_path / "there/runs.h5").read_bytes()


def test_inputs_travel_and_a_client_stays_open(cluster, write):
    _, client, _ = cluster
    run = seird.run({"model": TOY, "table": write("7", "ill.txt")}, scheduler=client)
    assert run["densities"].sel(time=0, kind="ill") == 0.07
    copies = client.run(
        lambda dask_worker: Path(dask_worker.local_directory, "seird-inputs").exists()
    )
    assert any(copies.values())


def test_a_model_that_exits_fails_its_run_and_not_the_worker(cluster):
    with pytest.raises(seird.RunError, match=r"^1 of 2 runs failed:\n.*SystemExit: 0 \(toy\.py"):
        seird.run({"model": TOY, "fault": sweep("exits", "none")}, scheduler=cluster[1])


def test_a_batch_is_the_same_on_a_cluster(cluster, write):
    given = {"model": TOY, "num_steps": 9, "table": write("7", "ill.txt"), "num_draws": 1}
    plan, rates = Plan(read_request(given | {"rate": {"!prior": [0, 9]}}), 1e10), np.arange(10)
    with executor_for(None, cluster[1]) as executor:
        found = Batch(plan, executor).run(rates[:, np.newaxis], range(10), FinalOutcomes(), 4)
    np.testing.assert_array_equal(np.array(found)[:, -1], 7 + 9 * rates)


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


def test_more_universes_may_be_under_way_than_files_can_be_open(own_cluster, write, tmp_path):
    resource = pytest.importorskip("resource")
    address, client, add_worker = own_cluster
    add_worker("--no-nanny", "--nthreads", "40")
    client.wait_for_workers(1, timeout=120)
    config = write(f"model: {TOY}\nnum_steps: 3\npause: 0.11\nnum_seeds: 100")
    result = command(
        *("run", config, "-o", tmp_path / "run", "--scheduler", address, "--no-plot"),
        env={"SEIRD_SNAPSHOT_SECONDS": "0"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (64, 64)),
    )
    assert result.returncode == 0, result.stderr
    assert len(seird.load(tmp_path / "run").summary()) == 100


def test_a_universe_that_kills_its_worker_fails_alone(own_cluster):
    _, client, add_worker = own_cluster
    client.run_on_scheduler(lambda dask_scheduler: setattr(dask_scheduler, "allowed_failures", 0))
    add_worker("--nthreads", "2")
    client.wait_for_workers(1, timeout=120)
    config = {"model": TOY, "num_steps": 5, "pause": 0.02, "rate": sweep(1, 2, 3, 4)}
    config["fault"] = {
        "!coupled-sweep": {"target_name": "rate", "values": ["none", "dies", "none", "none"]}
    }
    with pytest.raises(seird.RunError, match=r"^1 of 4 runs failed:\n.*rate = 2.*memory"):
        seird.run(config, scheduler=client)


def test_a_workers_memory_limit_counts_and_its_loss_is_said(own_cluster, write, tmp_path):
    address, client, add_worker = own_cluster
    worker = add_worker("--no-nanny", "--nthreads", "1", "--memory-limit", "0.5GB")
    client.wait_for_workers(1, timeout=120)
    with pytest.raises(seird.ConfigError, match=r"resolution: .* of memory, and 225 MB are"):
        seird.run({"cell_manager": {"grid": {"resolution": 6000}}}, scheduler=client)

    config = write(f"model: {TOY}\nnum_steps: 40\npause: 0.05")
    options = ("-o", tmp_path / "run", "--scheduler", address, "--no-plot", "-q")
    process = start("run", config, *options, env={"SEIRD_SNAPSHOT_SECONDS": "0"})
    wait_for(lambda: list(tmp_path.glob("run/data/*/snapshot.npz")))
    worker.kill()
    assert "lost its last worker" in process.stderr.readline()
    add_worker("--no-nanny", "--nthreads", "1")
    process.communicate(timeout=120)
    assert process.returncode == 0


def test_an_address_that_does_not_answer(monkeypatch):
    monkeypatch.setattr(cluster_executor, "CONNECT_SECONDS", 0.5)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(seird.ConfigError, match=f"no Dask scheduler answers at {address}"):
            seird.run({}, scheduler=address)
