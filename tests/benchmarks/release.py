"""Whole commands, from these sources and from those of 1.0.0."""

import os
import statistics
import subprocess
from pathlib import Path

from tests.benchmarks.measure import Row, ratios, seconds

OWN = Path(__file__).parents[2]


def seconds_of(command, folder, sources=OWN, **environment):
    """It starts in `folder`, where no other seird lies to be imported."""
    path = os.pathsep.join(map(str, (sources, sources / "plots")))
    options = {"cwd": folder, "env": os.environ | environment | {"PYTHONPATH": path}}
    options["env"].pop("PYTHONDONTWRITEBYTECODE", None)
    return seconds(
        lambda: subprocess.run(command, check=True, stdout=subprocess.DEVNULL, **options)
    )


def in_turns(measure, peers, times):
    """What `measure(sources)` gives for ours, and for the release if it is there."""
    own, theirs = [], []
    for _ in range(times):
        own.append(measure(OWN))
        theirs += [measure(peers.release)] if peers.release else []
    return own, theirs


def speed(work, own, theirs, target):
    if theirs:
        detail = f"{statistics.median(own):.3g} s, against {statistics.median(theirs):.3g}"
        yield Row(f"{work}: speed over 1.0.0", ratios(theirs, own), "x", target, detail=detail)
