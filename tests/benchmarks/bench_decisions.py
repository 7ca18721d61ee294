"""Searches over choices: how long `seird optimise` takes on two cores."""

import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import seird
from seird.config.emitter import to_yaml
from seird.config.parser import read_config
from seird.config.shipped import example_files
from seird.config.tree import from_python, to_plain
from tests.benchmarks.measure import Peers, Row, seconds
from tests.support import SEIRD


def _example(name, *without):
    config = to_plain(read_config(example_files()[name]))
    return {key: value for key, value in config.items() if key not in without}


def country():
    """The start and the length of a closure, and the start and the order of a campaign."""
    config = _example("doses_and_closure", "population")
    closure, campaign = config["interventions"].values()
    closure |= {"at": {"!choose": [42, 160]}, "for": {"!choose": [7, 60]}}
    campaign["at"] = {"!choose": [42, 120]}
    campaign["vaccinate"] |= {"per_step": 50_000, "stock": 1_000_000}
    config["outcomes"]["cost"] = [
        {"indicator": "doses", "each": 25},
        {"intervention": "closure", "each": 2e7},
    ]
    config["goal"]["keep"] = {"cost": {"below": 7e8}}
    return config | {"initial": {"I": 200}}


def fitted_country():
    """The same, with R0 and the first cases fitted to six weeks of made-up counts."""
    truth = {k: v for k, v in country().items() if k not in ("interventions", "outcomes", "goal")}
    means = seird.run(truth)["indicators"].sel(indicator="new_infections").values[1:43]
    counts = np.random.default_rng(0).negative_binomial(20, 20 / (20 + means)).tolist()
    cases = {"matches": {"indicator": "new_infections"}, "values": dict(enumerate(counts, 1))}
    priors = {"R0": {"!prior": [1.2, 3]}, "initial": {"I": {"!prior": [20, 1000]}}}
    return country() | priors | {"data": {"cases": cases}}


def town():
    """The start and the length of a closure, where a day of it is as bad as 10 infections."""
    closure = {"at": {"!choose": [0, 120]}, "for": {"!choose": [7, 90]}}
    harm = [{"indicator": "total_infections"}, {"intervention": "closure", "each": 10}]
    return _example("town_closures", "scenarios") | {
        "num_steps": 365,
        "interventions": {"closure": closure | {"scale": {"settings": {"school": 0}}}},
        "outcomes": {"harm": harm},
        "goal": {"minimise": "harm"},
    }


def _row(work, config, folder, times, at_most):
    (file := folder / "config.yml").write_text(to_yaml(from_python(config)), "utf-8")
    took = []
    for _ in range(times):
        out = tempfile.mkdtemp(dir=folder)
        command = [*SEIRD, "optimise", file, "-o", out, "-W", "2", "--no-plot", "-q"]
        took.append(seconds(lambda c=command: subprocess.run(c, check=True, capture_output=True)))
    detail = f"{seird.load(out).decision().simulations:,} simulations"
    return Row(work, took, "s", at_most=at_most, detail=detail)


def rows(peers: Peers) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        folder, fitted = Path(name), fitted_country()  # That run compiles the kernels too.
        yield _row("four choices for a country by age", country(), folder, 3, 10)
        yield _row("the same over the posterior of a fit", fitted, folder, 1, 120)
        yield _row("two choices for a town of 20,000", town(), folder, 1, 180)
