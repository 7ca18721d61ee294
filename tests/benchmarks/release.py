"""Whole commands, from these sources and from those of an earlier release."""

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


def in_turns(measure, peers, times, release="1.0.0"):
    """What `measure(sources)` gives for ours, and for that release if it is there."""
    own, theirs, sources = [], [], {"1.0.0": peers.release, "1.1.0": peers.previous}[release]
    for _ in range(times):
        own.append(measure(OWN))
        theirs += [measure(sources)] if sources else []
    return own, theirs


def speed(work, own, theirs, target, release="1.0.0"):
    if theirs:
        detail = f"{statistics.median(own):.3g} s, against {statistics.median(theirs):.3g}"
        yield Row(f"{work}: speed over {release}", ratios(theirs, own), "x", target, detail=detail)
