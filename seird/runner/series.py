"""A reading at every step, made into densities, counts, indicators and outcomes a block at a time.

Step by step, that would take longer than a small grid's step itself.
"""

from collections.abc import Mapping

import numpy as np

from seird.models.indicators import TOTALS, Indicators
from seird.models.people import Outcomes
from seird.runner.outcomes import OutcomeTracker, Result
from seird.runner.universe import Universe, shares
from seird.storage.frames import FrameStream

_BLOCK_STEPS = 512


class Series:
    def __init__(
        self, universe: Universe, frames: FrameStream, outcomes: Outcomes, with_indicators: bool
    ) -> None:
        settings = universe.settings
        self._universe, self._frames, self._times = universe, frames, settings.run.output_times
        self._indicators = settings.indicators if with_indicators else None
        vocabulary, measure = settings.vocabulary, settings.indicators
        if outcomes != vocabulary.outcomes:
            vocabulary = vocabulary._replace(outcomes=outcomes)
            measure = Indicators(vocabulary, with_rt=False, with_doses=False)
        self._tracker = OutcomeTracker(vocabulary, measure)
        self._readings = np.empty((min(_BLOCK_STEPS, settings.run.num_steps + 1), measure.width))
        self._first_time = self._rows = 0
        self._written_before = universe.reading()  # What the next indicators are new against.

    def begin(self) -> None:
        """Take in the model as it is at time 0."""
        self._readings[0], self._rows = self._written_before, 1

    def step(self, most: int) -> None:
        """Take at least one step, and take in the model after each."""
        if self._rows == len(self._readings):
            self._flush()
        rows = self._readings[self._rows : self._rows + most]
        self._universe.read_steps(rows)
        self._rows += len(rows)

    def _flush(self) -> None:
        if not self._rows:
            return
        readings, first, times = self._readings[: self._rows], self._first_time, self._times
        self._tracker.note(first, readings)
        if first <= (lead_in := times.start - times.step) < first + self._rows:
            self._written_before = readings[lead_in - first].copy()
        index = len(range(times.start, first, times.step))
        if len(due := readings[times.start + index * times.step - first :: times.step]):
            self._write(index, due)
        self._first_time, self._rows = first + self._rows, 0

    def _write(self, index: int, due: np.ndarray) -> None:
        num_kinds = len(self._universe.settings.vocabulary.kinds)
        self._frames.add("densities", index, shares(due[:, :num_kinds]))
        self._frames.add("counts", index, due[:, num_kinds : -len(TOTALS)])
        if self._indicators:
            values = self._indicators.since(np.concatenate([[self._written_before], due]))
            self._frames.add("indicators", index, values)
            self._written_before = due[-1].copy()

    def finish(self) -> Result:
        self._flush()
        return self._tracker.result()

    def save(self) -> dict[str, np.ndarray]:
        self._flush()
        return self._tracker.save() | {"written_before": self._written_before}

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        self._tracker.restore(state)
        self._first_time, self._written_before = self._universe.time + 1, state["written_before"]
