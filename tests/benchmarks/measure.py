"""What every benchmark shares: timing with repeats, and the rows of the table."""

import statistics
import time
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Peers:
    """The programs to compare with, where the user has them."""

    utopia: Path | None = None
    nextnet: Path | None = None
    seirsplus: Path | None = None  # This and the next five: a Python that can import it.
    epydemix: Path | None = None
    memilio: Path | None = None
    covasim: Path | None = None
    epiworld: Path | None = None
    pyabc: Path | None = None
    flusight: Path | None = None  # The folder with that hub's counts, places and scores.
    release: Path | None = None  # The sources of seird 1.0.0.
    previous: Path | None = None  # Those of 1.1.0.


@dataclass(frozen=True)
class Row:
    """One figure, from its repeats, and the bound that it should keep."""

    work: str
    samples: list[float]
    unit: str
    at_least: float | None = None
    at_most: float | None = None
    detail: str = ""

    @property
    def value(self):
        return statistics.median(self.samples)


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def repeat(measure, times=3):
    return [measure() for _ in range(times)]


def ratios(slow, fast):
    """The median of `slow` over each of `fast`, which carries the spread."""
    return [statistics.median(slow) / sample for sample in fast]
