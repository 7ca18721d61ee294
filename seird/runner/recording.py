"""Recording one universe into a store, from its start or from a snapshot."""

import contextlib
import functools
import math
import os
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from seird.config.schema import read_number
from seird.errors import ConfigError
from seird.models.capabilities import StepsInStretches, Stretch
from seird.models.people import Outcomes
from seird.models.registry import ModelReference
from seird.plan.packing import Overlay, Unpacker
from seird.plan.spec import UniverseSpec
from seird.runner.config_text import ConfigText, Files
from seird.runner.job import Done, Job, Progress, failed
from seird.runner.metadata import attrs_of_seed, ending_of, header_of
from seird.runner.outcomes import Result
from seird.runner.series import RegionalSeries, Series
from seird.runner.universe import BY_REGION, Universe
from seird.storage.copies import copy_universe
from seird.storage.frames import FrameStream
from seird.storage.pack.records import FolderAndPackStore, PackStore
from seird.storage.snapshots import State, prefixed, unprefixed
from seird.storage.stores import FolderStore, MemoryStore, Store

_PROGRESS_SECONDS = 0.1


def snapshot_seconds() -> float:
    """The time between two snapshots of a universe."""
    try:
        return read_number(os.environ.get("SEIRD_SNAPSHOT_SECONDS", 30))
    except ValueError as error:
        raise ConfigError(f"SEIRD_SNAPSHOT_SECONDS {error}") from None


class _Recorder:
    """Takes a universe's output at each step, and saves it with the universe."""

    def __init__(
        self,
        universe: Universe,
        series: Series,
        fields: list[str],
        frames: FrameStream,
        seconds: float,
    ) -> None:
        """The whole run takes about so many `seconds`."""
        self._universe, self._series, self._fields, self._frames = universe, series, fields, frames
        self._regions = None
        if BY_REGION in fields and universe.settings.regions:
            self._regions = RegionalSeries(universe, frames)
            self._fields = [name for name in fields if name != BY_REGION]
        self._times = universe.settings.run.output_times
        self._last_time = universe.settings.run.num_steps
        self._stretch = 1  # Steps at once: so few that no report of progress waits for them.
        if universe.takes_stretches or (
            isinstance(universe.model, StepsInStretches) and not fields
        ):
            steps_per_second = self._last_time / (seconds or math.inf)
            self._stretch = max(1, int(steps_per_second * _PROGRESS_SECONDS / 4))

    def begin(self) -> None:
        self._series.begin()
        self._note_fields(None)

    def step(self) -> None:
        self._series.step(
            min(self._stretch, self._last_time - self._universe.time), self._note_fields
        )

    def _note_fields(self, stretch: Stretch | None) -> None:
        if stretch:
            self._note_stretch(stretch)
            return
        if self._regions:
            self._regions.note()
        if self._fields and self._universe.time in self._times:
            index = self._times.index(self._universe.time)
            for name in self._fields:
                self._frames.add(name, index, self._universe.frame(name)[np.newaxis])

    def _note_stretch(self, stretch: Stretch) -> None:
        first, times = self._universe.time + 1 - len(stretch), self._times
        index = len(range(times.start, first, times.step))
        due = slice(times.start + index * times.step - first, None, times.step)
        for name in self._fields:
            self._frames.add(name, index, stretch.frames(name)[due])

    def save(self) -> State | None:
        if (state := self._universe.save()) is None:
            return None
        state |= prefixed("series", self._series.save())
        state |= prefixed("regional", self._regions.save() if self._regions else {})
        return state | prefixed("frames", self._frames.save())

    def restore(self, saved: State) -> None:
        self._universe.restore(saved)
        self._frames.restore(unprefixed("frames", saved))
        self._series.restore(unprefixed("series", saved))
        if self._regions:
            self._regions.restore(unprefixed("regional", saved))
        saved.clear()  # It is as large as the model.


@functools.lru_cache(maxsize=1)
def _unpacker(plan_id: int, model: ModelReference, base: bytes, files: Files) -> Unpacker:
    paths = dict(files)
    return Unpacker(model.find(paths), base, list(paths.values()))


@functools.lru_cache(maxsize=1)
def _unpack_point(
    unpacker: Unpacker, overlay: Overlay, model: str, files: Files
) -> tuple[UniverseSpec, ConfigText]:
    """What the seeds of one point have in common, so that it is worked out once."""
    unpack = functools.partial(unpacker.settings, overlay)
    return unpack(), ConfigText(unpack, model, files)


@dataclass(frozen=True)
class Recording(Job):
    """The job of simulating one universe into its file."""

    plan_id: int  # Another plan may name the same files after they have changed.
    base: bytes  # The first universe's settings, which a process unpacks once for all.
    overlay: Overlay
    seed: int | None  # If it is not the one of its settings.
    # Those of a run that 1.0.0 began, whose universes must all mean the same by their figures.
    former_outcomes: Outcomes | None = None
    for_pack: bool = False

    def open_store(self) -> FolderStore | MemoryStore:
        if not self.for_pack:
            return super().open_store()
        return FolderAndPackStore(self.folder) if self.folder else PackStore()

    def _unpack(self) -> tuple[UniverseSpec, ConfigText, int]:
        files = tuple(self.files.items())
        unpacker = _unpacker(self.plan_id, self.model, self.base, files)
        settings, config = _unpack_point(unpacker, self.overlay, self.model.spec, files)
        return settings, config, settings.run.seed if self.seed is None else self.seed

    def copy(self, original: Done, folder: Path | None, progress: Progress) -> Done:
        """End as a universe did that differs in an idle seed alone. Its file is in `folder`."""
        settings, config, seed = self._unpack()
        progress(settings.run.num_steps)
        if original.failure:
            return original._replace(name=self.name)
        try:
            output = copy_universe(
                original.output, folder, self.folder, attrs_of_seed(config, seed)
            )
        except OSError as error:
            return failed(self.name, error)
        return Done(self.name, original.result, output)

    def perform(
        self,
        store: Store,
        saved: State | None,
        threads: int,
        progress: Progress,
        pause: Callable[[], bool] | None = None,
    ) -> Result | None:
        settings, config, seed = self._unpack()
        universe = Universe(settings, seed, threads)
        outcomes = self.former_outcomes or settings.indicators.vocabulary.outcomes
        layout = universe.layout(settings.run.num_steps, with_indicators=not self.former_outcomes)
        store.begin(header := header_of(universe, layout, outcomes))
        with contextlib.closing(FrameStream(header, store.write, threads, self.for_pack)) as frames:
            series = Series(universe, frames, layout, self.former_outcomes)
            fields = [name for name in layout.fields if name not in series.names]
            recorder = _Recorder(universe, series, fields, frames, self.overlay.seconds)
            if saved is None:
                recorder.begin()
            else:
                recorder.restore(saved)
            if not _step_through(universe, recorder, store, progress, pause):
                return None
            result = series.finish()
            frames.wait()
        store.finish(ending_of(universe, config, result))
        return result


def _step_through(
    universe: Universe,
    recorder: _Recorder,
    store: Store,
    progress: Progress,
    pause: Callable[[], bool] | None,
) -> bool:
    """Whether it came to the end."""
    reported, num_steps, last_snapshot = 0, universe.settings.run.num_steps, time.monotonic()
    next_report = last_snapshot + _PROGRESS_SECONDS
    while universe.time < num_steps:
        recorder.step()
        if (now := time.monotonic()) < next_report:
            continue
        progress(universe.time - reported)
        reported, next_report = universe.time, now + _PROGRESS_SECONDS
        is_due = pause() if pause else now >= last_snapshot + snapshot_seconds()
        if is_due and (state := recorder.save()):
            store.snapshot(state)
            if pause:
                return False
            last_snapshot, state = time.monotonic(), None
    progress(universe.time - reported)
    return True
