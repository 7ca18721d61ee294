"""Batches whose results are kept on disk.

A study depends on its seed and on these results alone. So it is resumed by doing it again, and
finding the batches that it asks for.
"""

import contextlib
import hashlib
import shutil
from pathlib import Path

import numpy as np
from scipy.special import ndtr

from seird.progress import Meter
from seird.runner.simulator import Simulator, Statistic
from seird.storage.folder import JOURNAL_FOLDER
from seird.storage.snapshots import atomic_write
from seird.version import __version__


class Journal:
    """Runs a study's batches, or finds their results from an earlier try."""

    def __init__(self, batch: Simulator, folder: Path | None, meter: Meter) -> None:
        self.batch, self.priors, self.meter = batch, batch.case.priors, meter
        self._folder = folder and folder / JOURNAL_FOLDER
        self.simulations = 0

    def values_at(self, scores: np.ndarray) -> np.ndarray:
        """The priors' values as (simulation, prior), from their normal scores."""
        pairs = zip(self.priors, ndtr(scores).T, strict=True)
        return np.array([prior.distribution.quantile(chances) for prior, chances in pairs]).T

    def expect(self, more: int) -> None:
        """Tell the progress bar how many more simulations are likely."""
        self.meter.update(self.simulations, self.simulations + more)

    def run(
        self, values: np.ndarray, seeds: np.ndarray, statistic: Statistic, width: int
    ) -> np.ndarray:
        """A statistic as (simulation, width), with NaN where the config refuses the values."""
        self.simulations += len(seeds)
        self.meter.update(self.meter.done, max(self.simulations, self.meter.total or 0))
        file = None
        if self._folder and not self.batch.takes_lanes(statistic):  # Lanes are quicker than a disk.
            asked = values.tobytes() + seeds.tobytes() + f"{statistic!r} {__version__}".encode()
            file = self._folder / f"{hashlib.sha256(asked).hexdigest()[:32]}.npy"
            with contextlib.suppress(OSError, ValueError, EOFError):
                return np.load(file, allow_pickle=False).reshape(len(seeds), width)
        self.meter.update(self.simulations - len(seeds), self.meter.total)
        results = self.batch.run(values, seeds.tolist(), statistic, width, self.meter.advance)
        if file:
            file.parent.mkdir(exist_ok=True)
            with atomic_write(file) as stream:
                np.save(stream, results, allow_pickle=False)
        return results

    def discard(self) -> None:
        """Delete the kept results, once the study has its findings."""
        if self._folder:
            shutil.rmtree(self._folder, ignore_errors=True)
