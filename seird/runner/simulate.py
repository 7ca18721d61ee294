"""Running one universe from its start, or from a snapshot, into a store."""

import contextlib
import os
import time
import traceback
from collections.abc import Callable

from seird.config.schema import read_number
from seird.errors import ConfigError
from seird.runner.job import Done, Job, Progress, failed
from seird.runner.metadata import ending_of, header_of
from seird.runner.recording import Recording
from seird.runner.universe import Universe
from seird.storage.frames import FrameStream
from seird.storage.snapshots import State
from seird.storage.stores import Store, open_store

_PROGRESS_SECONDS = 0.1


def snapshot_seconds() -> float:
    try:
        return read_number(os.environ.get("SEIRD_SNAPSHOT_SECONDS", 30))
    except ValueError as error:
        raise ConfigError(f"SEIRD_SNAPSHOT_SECONDS {error}") from None


def simulate(
    job: Job,
    store: Store,
    saved: State | None,
    threads: int,
    progress: Progress,
    pause: Callable[[], bool] | None = None,
) -> dict[str, float] | None:
    """Returns the outcomes; or None once `pause` says so, having left a snapshot to go on from."""
    settings = job.settings()
    universe = Universe(settings, job.seed, threads)
    header = header_of(universe, settings)
    store.begin(header)
    with contextlib.closing(FrameStream(header, store.write, threads)) as frames:
        recording = Recording(universe, header, settings.run.output_times, frames, saved)
        interval, reported = snapshot_seconds(), 0
        next_snapshot = time.monotonic() + interval
        next_report = time.monotonic() + _PROGRESS_SECONDS
        for _ in range(universe.time, settings.run.num_steps):
            universe.step()
            recording.note()
            if (now := time.monotonic()) < next_report:
                continue
            progress(universe.time - reported)
            reported, next_report = universe.time, now + _PROGRESS_SECONDS
            if (pause() if pause else now >= next_snapshot) and (state := recording.save()):
                store.snapshot(state)
                if pause:
                    return None
                next_snapshot, state = time.monotonic() + interval, None
        outcomes = recording.finish()
    store.finish(ending_of(universe, settings, job, outcomes))
    progress(universe.time - reported)
    return outcomes


def run_here(job: Job, threads: int, progress: Progress) -> Done:
    try:
        with contextlib.closing(open_store(job.folder)) as store:
            outcomes = simulate(job, store, store.saved, threads, progress)
        return Done(job.name, outcomes or {}, store.image())
    except Exception as error:
        traceback.clear_frames(error.__traceback__)  # They would keep the whole model alive.
        return failed(job.name, error)._replace(cause=error)
