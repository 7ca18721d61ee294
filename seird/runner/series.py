"""The tallies of every step, made into densities, counts, indicators and outcomes in blocks.

Step by step, that would take longer than a small grid's step itself.
"""

from collections.abc import Callable, Mapping

import numpy as np

from seird.models.capabilities import Stretch
from seird.models.indicators import Indicators, Levels
from seird.models.people import Outcomes
from seird.models.protocol import HEAD_COUNTS, Layout
from seird.runner.outcomes import OutcomeTracker, Result
from seird.runner.universe import BY_REGION, INDICATORS, Universe, shares
from seird.storage.frames import FrameStream

_BLOCK_STEPS = 512
_OPTIONAL = ("population", HEAD_COUNTS), ("indicators", INDICATORS)  # A model may have its own.


class RegionalSeries:
    """Writes the indicators of each region, with what is new since the time written before."""

    def __init__(self, universe: Universe, frames: FrameStream) -> None:
        self._universe, self._frames = universe, frames
        self._indicators, self._times = (
            universe.settings.indicators,
            universe.settings.run.output_times,
        )
        self._written_before = universe.tally_regions()

    def note(self) -> None:
        """Take in the model as it is now."""
        time, times = self._universe.time, self._times
        if time in times:
            values = self._indicators.between(
                self._written_before, now := self._universe.tally_regions()
            )
            self._frames.add(BY_REGION, times.index(time), values[np.newaxis])
            self._written_before = now
        elif time == times.start - times.step:
            self._written_before = self._universe.tally_regions()

    def save(self) -> dict[str, np.ndarray]:
        """Its state, for a snapshot."""
        return {"written_before": self._written_before.rows}

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        """Take up a saved state."""
        self._written_before = self._indicators.tallies(state["written_before"])


class Series:
    """Tallies a universe as it steps, and writes the series that every model has."""

    def __init__(
        self, universe: Universe, frames: FrameStream, layout: Layout, former: Outcomes | None
    ) -> None:
        """`former` takes the place of the model's outcomes, in a run that 1.0.0 began."""
        settings = universe.settings
        self._universe, self._frames, self._times = universe, frames, settings.run.output_times
        self.names = ["densities", "counts"]  # The fields that it writes.
        self.names += [name for name, field in _OPTIONAL if layout.fields.get(name) is field]
        self._indicators, vocabulary = settings.indicators, settings.indicators.vocabulary
        if former and former != vocabulary.outcomes:
            vocabulary = vocabulary._replace(outcomes=former)
            self._indicators = Indicators(vocabulary, with_rt=False, with_doses=False)
        self._tracker = OutcomeTracker(vocabulary)
        # The first row is the tally that the next indicators are new against.
        self._block = self._indicators.blank(1 + min(_BLOCK_STEPS, settings.run.num_steps + 1))
        self._written_before, self._tallies = self._block.rows[0], self._block[1:]
        self._first_time = self._rows = 0
        universe.tally_into(self._block, 0)

    def begin(self) -> None:
        """Take in the model as it is at time 0."""
        self._tallies.rows[0], self._rows = self._written_before, 1

    def step(self, most: int, note: Callable[[Stretch | None], None]) -> None:
        """Take at least one step, and take in the model after each. `note` is the universe's."""
        if self._rows == len(self._tallies):
            self._flush()
        if most == 1 and not self._universe.takes_stretches:
            self._universe.step()  # A slice of the tallies costs as much as a small model's step.
            self._universe.tally_into(self._tallies, self._rows)
            note(None)
        else:
            self._universe.tally_steps(self._tallies[self._rows : self._rows + most], note)
        self._rows = min(self._rows + most, len(self._tallies))

    def _flush(self) -> None:
        if not self._rows:
            return
        tallies, first, times = self._tallies[: self._rows], self._first_time, self._times
        if first <= (lead_in := times.start - times.step) < first + self._rows:
            self._written_before[:] = tallies.rows[lead_in - first]
        levels = self._indicators.levels(self._block[: 1 + self._rows])
        self._tracker.note(first, tallies, levels.at(slice(1, None)))
        index = len(range(times.start, first, times.step))
        if rows := range(times.start + index * times.step - first, self._rows, times.step):
            self._write(index, rows, levels)
        self._first_time, self._rows = first + self._rows, 0

    def _write(self, index: int, rows: range, levels: Levels) -> None:
        """Some rows of the block. The first of the levels are those of the time written before."""
        tallies = self._tallies[rows.start : rows.stop : rows.step]
        self._frames.add("densities", index, shares(tallies.population))
        self._frames.add("counts", index, tallies.counts)
        if "population" in self.names:
            self._frames.add("population", index, tallies.population)
        if "indicators" in self.names:
            if len(rows) < self._rows:
                levels = levels.at(np.append(-1, rows) + 1)
            self._frames.add("indicators", index, self._indicators.from_levels(levels))
            self._written_before[:] = tallies.rows[-1]

    def finish(self) -> Result:
        """Write what is left, and give the outcomes."""
        self._flush()
        return self._universe.add_own_outcomes(self._tracker.result())

    def save(self) -> dict[str, np.ndarray]:
        """Write what is pending, and give the state for a snapshot."""
        self._flush()
        return self._tracker.save() | {"written_before": self._written_before.copy()}

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        """Take up a saved state, once the universe has its own."""
        self._tracker.restore(state)
        self._first_time, self._written_before[:] = self._universe.time + 1, state["written_before"]
