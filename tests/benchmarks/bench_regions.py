"""The declared model over regions: whole runs of a year, from the config to the data in memory."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import seird
from seird.config.parser import read_config
from tests.benchmarks.measure import Peers, Row, ratios, repeat, seconds

EXAMPLE = Path(__file__).parents[2] / "cfg/examples/compartments_variant.yml"
PEAK_MEMORY = """
import json, resource, sys, seird
seird.run(json.loads(sys.argv[1]), out=sys.argv[2])
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6)
"""


def _places(folder, number, routes_each, people):
    """Sizes are lognormal, and 3% commute, to places drawn at random."""
    rng = np.random.default_rng(0)
    sizes = (weights := rng.lognormal(0, 1, number)) / weights.sum() * people // 1
    places, routes = folder / f"places{number}.csv", folder / f"routes{number}.csv"
    places.write_text("name,population\n" + "".join(f"p{i},{n:.0f}\n" for i, n in enumerate(sizes)))
    rows = [
        f"p{i},p{(i + j) % number},{0.03 * size / routes_each:.0f}\n"
        for i, size in enumerate(sizes)
        for j in 1 + rng.choice(number - 1, routes_each, replace=False)
    ]
    routes.write_text("origin,destination,commuters\n" + "".join(rows))
    return {"regions": str(places), "commuting": str(routes), "country": "United States"}


def _time(config, times=3):
    seird.run(config | {"num_steps": 1})
    return repeat(lambda: seconds(lambda: seird.run(config)), times)


def rows(peers: Peers) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        folder, disease = Path(name), read_config(EXAMPLE) | {"num_steps": 365}
        del disease["scenarios"]
        disease["variants"]["second"] = {"transmissibility": 1.6, "escape": 0.4}
        states = disease | _places(folder, 51, 50, 325e6)
        work = "51 places, 9 bands, 2 variants, 4 values and 2 campaigns"
        yield Row(f"{work}: deterministic", _time(states), "s", at_most=1)
        yield Row(f"{work}: stochastic", _time(states | {"stochastic": True}), "s", at_most=5)

        seir = {"model": "Compartments", "num_steps": 365, "R0": 2.5, "initial": {"I": 1000}}
        few, many = (seir | _places(folder, n, 30, n * 1e5) for n in (300, 3000))
        for sort in ("deterministic", "stochastic"):
            chance, work = {"stochastic": sort == "stochastic"}, "3,000 places with 30 routes each"
            small, large = _time(few | chance), _time(many | chance, 1)
            yield Row(f"{work}, 9 bands: {sort}", large, "s", at_most=30)
            yield Row(f"{work}, against 300: {sort}", ratios(large, small), "x", at_most=12)
        command = [sys.executable, "-c", PEAK_MEMORY, json.dumps(many), folder / "run"]
        yield Row(f"{work}: memory", [float(subprocess.check_output(command))], "GB", at_most=1)
