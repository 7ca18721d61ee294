"""Under `NUMBA_DISABLE_JIT=1` every model gives the same data, and no warning."""

import json
import os
import subprocess
import sys

import pytest

from tests.reference.grid_setup import CROWDED, grid, merged

SCRIPT = """
import json, sys
import seird
from seird.models.grid.engine import bands

bands.BAND_CELLS, bands.MIN_BAND_ROWS = 1, 6
for config in json.loads(sys.argv[1]):
    model = seird.build(config)
    model.step(6)
    print({name: array.values.tolist() for name, array in model.observe().items()})
"""
BUSY = {
    "p_exposed": 0.05,
    "p_infected": 0.6,
    "p_deceased": 0.2,
    "infection_source": {"enabled": True, "mode": "sample", "num_cells": 3},
}
CONFIGS = {
    "grid": [
        merged(BUSY, grid(20, 9, "hexagonal")),
        merged(CROWDED, BUSY, grid(20, 9)),
        merged(CROWDED, BUSY, grid(20, 9, "vonNeumann", 2, periodic=False), {"rules": "utopia"}),
        merged(BUSY, grid(10, 50, "hexagonal"), {"rules": "utopia"}),  # One band, dormant turns.
    ],
    "others": [
        {"model": "ExtSEIRS", "G": {"n": 200}, "initE": 20},
        {"model": "CitySIR"},
        {"model": "Compartments"},
        {"model": "Individuals", "G": {"n": 200}, "testing": {"symptomatic": 0.5}},
    ],
}


def output(configs, disabled):
    command = [sys.executable, "-W", "error::RuntimeWarning", "-c", SCRIPT, json.dumps(configs)]
    env = os.environ | {"NUMBA_DISABLE_JIT": str(disabled)}
    return subprocess.run(command, env=env, stdout=subprocess.PIPE, check=True).stdout.splitlines()


@pytest.mark.parametrize("name", CONFIGS)
def test_python_gives_what_the_compiled_kernels_give(name):
    interpreted = output(CONFIGS[name], disabled=1)
    assert len(interpreted) == len(CONFIGS[name])
    assert interpreted == output(CONFIGS[name], disabled=0)
