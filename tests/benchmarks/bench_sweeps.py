"""What the frame adds: answering `--help`, and starting, running and loading long sweeps."""

import contextlib
import subprocess
import tempfile
import time
from pathlib import Path

import psutil

import seird
from seird import machine
from tests.benchmarks.bench_grid_process import BARE, UNIVERSES, command, process_seconds
from tests.benchmarks.measure import Row, repeat, seconds
from tests.support import SEIRD

TINY = BARE | {"num_steps": 10, "cell_manager": {"grid": {"resolution": 8}}}
MANY = 10_000


def stepping_seconds(seed):
    model = seird.build(BARE | {"seed": seed})._universe.model
    return seconds(lambda: model.advance(365))


def overhead():
    """Start-up is the time of a sweep that has one step for each core to make."""
    cores = machine.cores()
    stepping_seconds(0)
    pure = min(repeat(lambda: sum(map(stepping_seconds, range(50))))) * UNIVERSES / 50 / cores
    start_up = min(repeat(lambda: process_seconds(BARE | {"num_seeds": cores, "num_steps": 1})))
    took = repeat(lambda: process_seconds(BARE | {"num_seeds": UNIVERSES}))
    yield Row(
        f"sweep of {UNIVERSES}: time after start-up, over pure stepping per core",
        [(whole - start_up) / pure for whole in took],
        "x",
        at_most=1.5,
        detail=f"{min(took):.1f} s, with {start_up:.1f} s start-up and {pure:.1f} s stepping",
    )


def watch(process, data):
    """When the first universe began; then each look's memory and open files, of all processes."""
    start, began, looks = time.perf_counter(), None, []
    parent = psutil.Process(process.pid)
    while process.poll() is None:
        if began is None and data.exists():
            began = time.perf_counter() - start
        with contextlib.suppress(psutil.Error):
            family = [parent, *parent.children()]
            if began is not None and len(family) > 1:
                memory = sum(member.memory_info().rss for member in family)
                looks.append((memory, sum(len(member.open_files()) for member in family)))
        time.sleep(0.02 if began is None else 0.3)
    return began, looks


def long_sweep():
    """Every universe has parameters of its own, so each one is checked by itself."""
    side = {"!sweep": {"linspace": [0.0, 0.5, 100]}}
    with tempfile.TemporaryDirectory() as folder:
        config = TINY | {"p_exposed": side, "p_empty": {"!sweep": dict(side["!sweep"])}}
        start = time.perf_counter()
        with subprocess.Popen(command(folder, config), stdout=subprocess.DEVNULL) as process:
            began, looks = watch(process, Path(folder, "out", "data"))
        took = time.perf_counter() - start
        loading = repeat(
            lambda: seconds(lambda: seird.load(Path(folder, "out"))["densities"].values), 2
        )
    memory, files = zip(*looks, strict=True)
    work = f"sweep of {MANY:,}"
    yield Row(
        f"{work}: until the first starts", [began], "s", at_most=5, detail=f"{took:.0f} s in all"
    )
    growth = max(memory) / memory[len(memory) // 10]
    detail = f"{max(memory) / 1e6:.0f} MB, and at most {max(files)} open files"
    yield Row(f"{work}: most memory, over that after a tenth", [growth], "x", detail=detail)
    yield Row(f"{work}: loading the densities", loading, "s", at_most=20)


def rows(peers):
    ask = [*SEIRD, "--help"]
    answers = repeat(lambda: seconds(lambda: subprocess.check_output(ask)), 5)
    yield Row("seird --help", answers, "s", at_most=0.3)
    yield from overhead()
    yield from long_sweep()
