"""Population and counters at every step, made into densities and outcomes a block at a time.

Step by step, that would take a fifth as long as a small grid's step itself.
"""

import numpy as np

from seird.models.protocol import Model
from seird.runner.outcomes import OutcomeTracker
from seird.storage.frames import FrameStream

NAMES = ("densities", "counts")
_BLOCK_STEPS = 512


def shares(population: np.ndarray) -> np.ndarray:
    total = population.sum(axis=-1, keepdims=True)
    return population / np.where(total, total, 1)


class Series:
    def __init__(self, model: Model, times: range, frames: FrameStream, first_time: int) -> None:
        self.outcomes = OutcomeTracker(model)
        self._model, self._times, self._frames = model, times, frames
        self._population = np.empty((_BLOCK_STEPS, len(model.kinds)))
        self._counts = np.empty((_BLOCK_STEPS, len(model.labels)), np.int64)
        self._first_time, self._rows = first_time, 0

    def note(self) -> None:
        """Take in the model as it is at the next time."""
        self._population[self._rows] = self._model.population()
        self._counts[self._rows] = self._model.counts
        self._rows += 1
        if self._rows == _BLOCK_STEPS:
            self.flush()

    def flush(self) -> None:
        if not self._rows:
            return
        population, counts = self._population[: self._rows], self._counts[: self._rows]
        self.outcomes.note(self._first_time, population)
        times = self._times
        index = len(range(times.start, self._first_time, times.step))
        due = slice(times.start + index * times.step - self._first_time, None, times.step)
        for name, rows in zip(NAMES, (shares(population[due]), counts[due]), strict=True):
            self._frames.add(name, index, rows)
        self._first_time, self._rows = self._first_time + self._rows, 0
