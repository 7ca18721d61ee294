"""The grid model as a whole process: time to the finished file, its size, memory, the first run."""

import functools
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import h5py
import numpy as np
import yaml

from seird import machine
from tests.benchmarks import release, utopia
from tests.benchmarks.measure import Row, ratios, repeat, seconds
from tests.reference.grid_setup import build, resolution

BARE = {"write_ca_data": False}
SHARED_FIELDS = {"kind": "kind", "age": "age", "cluster_id": "cluster_id", "immunity": "immune"}
SHARED_FIELDS |= {"num_recoveries": "num_recoveries"}
UNIVERSES, UTOPIA_UNIVERSES = 500, 20
IMPORTS = "import seird.cli.running, dantro, dask.array, matplotlib.pyplot, xarray"

# Starts a command and prints its peak memory. A process inherits that figure from its parent, so
# the parent has to be this small one.
PEAK = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
unit = 1 if sys.platform == "darwin" else 1024
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * unit)
"""


def command(folder, config):
    path = Path(folder) / "config.yml"
    path.write_text(yaml.safe_dump(config), encoding="utf-8")
    return [
        sys.executable,
        "-m",
        "seird",
        "run",
        path,
        "-o",
        path.with_name("out"),
        "--no-plot",
        "-q",
    ]


def run_in(folder, config, **options):
    return release.seconds_of(command(folder, config), folder, **options)


def process_seconds(config, **options):
    with tempfile.TemporaryDirectory() as folder:
        return run_in(folder, config, **options)


def peak_bytes(config):
    with tempfile.TemporaryDirectory() as folder:
        arguments = [sys.executable, "-c", PEAK, *command(folder, config)]
        return int(subprocess.check_output(arguments))


def stored_bytes(path, names):
    with h5py.File(path) as file:
        return sum(file["SEIRD"][name].id.get_storage_size() for name in names)


def against(work, theirs, own, target):
    """Utopia's seconds over ours; without Utopia, just our seconds."""
    if not theirs:
        return Row(work, own, "s")
    detail = f"{np.median(own):.2f} s, against {np.median(theirs):.2f}"
    return Row(f"{work}: speed over Utopia", ratios(theirs, own), "x", target, detail=detail)


def default_run(binary):
    process_seconds({})
    pairs = repeat(
        lambda: (binary and utopia.process_seconds(binary, {}, 365), process_seconds({})), 7
    )
    theirs, own = zip(*pairs, strict=True)
    yield against("grid process, default run", binary and theirs, own, 2)


def every_field(peers):
    binary, config, theirs = peers.utopia, resolution(512), None
    if binary:
        with tempfile.TemporaryDirectory() as folder:
            config_file = utopia.write_config(folder, config, 365)
            theirs = [seconds(lambda: utopia.run(binary, config_file))]
            their_bytes = stored_bytes(Path(folder, "data.h5"), SHARED_FIELDS.values())
            run_in(folder, config | {"cluster_kinds": ["susceptible"]})
            own_bytes = stored_bytes(next(Path(folder, "out").rglob("data.h5")), SHARED_FIELDS)
        detail = f"{own_bytes / 1e6:.0f} MB, against {their_bytes / 1e6:.0f}"
        yield Row(
            "grid file, 512: bytes over Utopia's", [own_bytes / their_bytes], "x", None, 1.1, detail
        )
    process_seconds(config | {"num_steps": 1})  # Compiles.
    work = "grid process, 512, every field"
    own, before = release.in_turns(
        lambda at: process_seconds(config, sources=at), peers, 5, "1.1.0"
    )
    yield against(work, theirs, own, 25)
    yield from release.speed(work, own, before, None, "1.1.0")


def sweep(binary):
    theirs = None
    if binary:
        with ThreadPoolExecutor(machine.cores()) as pool:
            some = range(UTOPIA_UNIVERSES)
            took = seconds(
                lambda: list(
                    pool.map(lambda seed: utopia.process_seconds(binary, BARE, 365, seed), some)
                )
            )
        theirs = [took * UNIVERSES / UTOPIA_UNIVERSES]
    process_seconds(BARE)  # Compiles.
    own = repeat(lambda: process_seconds(BARE | {"num_seeds": UNIVERSES}), 2)
    yield against(f"grid sweep of {UNIVERSES} universes", theirs, own, 8)


def memory():
    few = {"num_steps": 10}
    process_seconds(resolution(2048) | BARE | few)  # Compiling would count as memory.
    idle = peak_bytes(resolution(8) | few)
    for work, config, limit in [
        ("2048, no grid output", resolution(2048) | BARE, 16),
        ("2048, keeping every agent's past", resolution(2048) | {"write_fields": ["age"]}, 32),
        ("100 million cells, no grid output", resolution(10_000) | BARE, 16),
    ]:
        per_cell = (peak_bytes(config | few) - idle) / build(config, BARE).manager.size
        yield Row(f"grid memory, {work}", [per_cell], "bytes per cell", at_most=limit)


def first_runs(peers):
    def cold(config, sources):
        with tempfile.TemporaryDirectory() as cache:
            return process_seconds(config, sources=sources, NUMBA_CACHE_DIR=cache)

    for name, config in [("grid", {}), ("network", {"model": "ExtSEIRS"})]:
        work = f"{name}, the first run, which compiles"
        own, theirs = release.in_turns(functools.partial(cold, config), peers, 2)
        yield Row(work, own, "s", at_most=20)
        yield from release.speed(work, own, theirs, 1.5)


def install(peers):
    """From empty caches. Our first start pays for the bytecode that pip makes as it installs."""

    def seconds_to_install_and_start(sources):
        with tempfile.TemporaryDirectory() as folder:
            caches = {f"{tool}_CACHE_DIR": f"{folder}/{tool}" for tool in ("PIP", "UV")}
            make = ["make", "-C", sources, f"VENV={folder}/venv", f"{folder}/venv/.installed"]
            took = release.seconds_of(make, folder, sources, **caches)
            start = [f"{folder}/venv/bin/python", "-c", IMPORTS]
            first, later = repeat(lambda: release.seconds_of(start, folder, sources), 2)
            return took, took + first - later

    own, theirs = release.in_turns(seconds_to_install_and_start, peers, 1)
    for part, (work, target) in enumerate([("", 5), (", and bytecode at the first start", None)]):
        work, times = f"the install in `make run`{work}", [each[part] for each in own]
        yield Row(work, times, "s")
        yield from release.speed(work, times, [each[part] for each in theirs], target)


def rows(peers):
    yield from default_run(peers.utopia)
    yield from every_field(peers)
    yield from sweep(peers.utopia)
    yield from memory()
    yield from first_runs(peers)
    yield from install(peers)
