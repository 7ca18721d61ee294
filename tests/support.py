"""Small configs, a toy model, and ways to run the command, for the tests of the frame."""

import math
import os
import subprocess
import sys
import time
import warnings
from pathlib import Path

import h5py
import numpy as np

import seird
from seird.errors import WINDOWS
from seird.plan.plan import Plan
from seird.plan.request import read_request

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests" / "data"
TOY = f"{DATA / 'toy.py'}:Toy"
CROWD = f"{DATA / 'crowd.py'}:Crowd"
SEIRD = [sys.executable, "-m", "seird"]

SMALL = {
    "SEIRD": {"num_steps": 20, "p_exposed": 0.01, "cell_manager": {"grid": {"resolution": 16}}},
    "ExtSEIRS": {"model": "ExtSEIRS", "num_steps": 20, "G": {"n": 300}, "initE": 10},
    "CitySIR": {"model": "CitySIR", "num_steps": 20, "C": 3, "transmission": "poisson"},
}
# Variants, a trait, doses and regions, with measures that differ between these.
EXPANDED = {
    "model": "Compartments",
    "num_steps": 20,
    "country": "Belize",
    "regions": "provinces",
    "commuting": {"gravity": "5%"},
    "variants": {"old": {}, "new": {"transmissibility": 1.5, "escape": "30%"}},
    "traits": {"vaccine": ["none", "dosed"]},
    "parameters": {"beta": {"by_vaccine": {"none": 0.1, "dosed": 0.02}}},
    "initial": {"I": 30},
    "interventions": {
        "arrivals": {"at": 2, "in": "Cayo", "expose": {"per_step": 3, "variant": "new"}},
        "doses": {
            "at": 4,
            "in": "each",
            "vaccinate": {"per_step": 99.5, "stock": 900, "from": "none", "to": "dosed"},
        },
        "brake": {
            "in": "each",
            "when": {"indicator": "new_infections", "above": 9},
            "for": 3,
            "scale": {"commuting": 0, "transmissibility": 0.5},
        },
    },
}


def sweep(*values, **more):
    return {"!sweep": {"default": values[0], "values": list(values), **more}}


def notices_of(config):
    """What checking a config says, without running it."""
    with warnings.catch_warnings(action="ignore", category=seird.Notice):
        return Plan(read_request(config), math.inf).notices


def command(*arguments, env=None, **options):
    return subprocess.run(
        [*SEIRD, *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        env=os.environ | (env or {}),
        timeout=300,
        **options,
    )


def command_on_small_disk(size, *arguments, env=None, **options):
    import resource

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))

    # Python would leave its bytecode cut short, and that breaks every later import.
    env = (env or {}) | {"PYTHONDONTWRITEBYTECODE": "1"}
    return command(*arguments, env=env, preexec_fn=limit, **options)


def start(*arguments, env=None):
    return subprocess.Popen(
        [*SEIRD, *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        env=os.environ | (env or {}),
    )


def terminate(process):
    """End a command, and give what it said. On Windows, it is killed and has no last word."""
    process.terminate()
    errors = process.communicate(timeout=60)[1]
    assert WINDOWS or "seird resume" in errors
    return errors


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.005)
    return result


def contents(folder):
    """Every dataset and root attribute of a run, read with h5py alone."""
    found = {}
    for path in sorted(Path(folder).glob("data/*/data.h5")):
        with h5py.File(path) as file:
            (group,) = file.values()
            found |= {(path.parent.name, name): data[()] for name, data in group.items()}
            found |= {(path.parent.name, name): value for name, value in file.attrs.items()}
    return found


def assert_same_data(one, other):
    one, other = contents(one), contents(other)
    assert one and one.keys() == other.keys()
    for key, value in one.items():
        np.testing.assert_array_equal(value, other[key], err_msg=str(key), strict=True)


def pack_contents(folder):
    """Every dataset of a run's pack, read with h5py alone, but the times of the runs' files."""
    names = []
    with h5py.File(Path(folder, "runs.h5")) as file:
        file.visit(names.append)
        datasets = {name: file[name] for name in names if isinstance(file[name], h5py.Dataset)}
        found = {name: repr(data[()].tolist()) for name, data in datasets.items()}
    return found | {"_index/file_time": None, "_index/file_size": None}
