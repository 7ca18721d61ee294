"""Taking a universe's output at each step, and saving it with the universe."""

import numpy as np

from seird.runner import series
from seird.runner.universe import Universe
from seird.storage.format import Header
from seird.storage.frames import FrameStream
from seird.storage.snapshots import State, prefixed, unprefixed


class Recording:
    def __init__(
        self,
        universe: Universe,
        header: Header,
        times: range,
        frames: FrameStream,
        saved: State | None,
    ) -> None:
        self._universe, self._times, self._frames = universe, times, frames
        streamed = [name for name, variable in header.variables.items() if variable.values is None]
        self._fields = [name for name in streamed if name not in series.NAMES]
        if saved is None:
            self._series = series.Series(universe.model, times, frames, first_time=0)
            self.note()
            return
        universe.restore(saved)
        frames.restore(unprefixed("frames", saved))
        self._series = series.Series(universe.model, times, frames, universe.time + 1)
        self._series.outcomes.restore(unprefixed("outcomes", saved))
        saved.clear()  # It is as large as the model.

    def note(self) -> None:
        self._series.note()
        if self._fields and self._universe.time in self._times:
            index = self._times.index(self._universe.time)
            for name in self._fields:
                self._frames.add(name, index, self._universe.frame(name)[np.newaxis])

    def save(self) -> State | None:
        if (state := self._universe.save()) is None:
            return None
        self._series.flush()
        state |= prefixed("outcomes", self._series.outcomes.save())
        return state | prefixed("frames", self._frames.save())

    def finish(self) -> dict[str, float]:
        self._series.flush()
        self._frames.wait()
        return self._series.outcomes.values()
