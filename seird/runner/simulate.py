"""Running one universe from its start, or from a snapshot, into a store."""

import contextlib
import os
import time
import traceback
from collections.abc import Callable

from seird.config.schema import read_number
from seird.errors import ConfigError
from seird.runner.contents import ending_of, header_of
from seird.runner.job import Done, Job, Progress, failed
from seird.runner.outcomes import definitions
from seird.runner.universe import Universe
from seird.storage.frames import FrameStream
from seird.storage.snapshots import State, prefixed, unprefixed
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
    times, num_steps = settings.run.output_times, settings.run.num_steps
    universe = Universe(settings, job.seed, threads)
    header = header_of(universe, settings)
    store.begin(header)
    with contextlib.closing(FrameStream(header, store.write, threads)) as frames:
        if saved is not None:
            universe.restore(saved)
            frames.restore(unprefixed("frames", saved))
            saved.clear()
        elif 0 in times:
            frames.add(0, universe.frame)

        interval, reported = snapshot_seconds(), 0
        next_snapshot = time.monotonic() + interval
        next_report = time.monotonic() + _PROGRESS_SECONDS
        while universe.time < num_steps:
            universe.step()
            if universe.time in times:
                frames.add(times.index(universe.time), universe.frame)
            if (now := time.monotonic()) < next_report:
                continue
            progress(universe.time - reported)
            reported, next_report = universe.time, now + _PROGRESS_SECONDS
            if (pause() if pause else now >= next_snapshot) and (state := universe.save()):
                store.snapshot(state | prefixed("frames", frames.save()))
                if pause:
                    return None
                next_snapshot, state = time.monotonic() + interval, None
        frames.wait()
    store.finish(ending_of(universe, settings, job))
    progress(num_steps - reported)
    names = definitions(settings.model.cls)
    return dict(zip(names, universe.outcomes.values().tolist(), strict=True))


def run_here(job: Job, threads: int, progress: Progress) -> Done:
    try:
        with contextlib.closing(open_store(job.folder)) as store:
            outcomes = simulate(job, store, store.saved, threads, progress)
        return Done(job.name, outcomes or {}, store.image())
    except Exception as error:
        traceback.clear_frames(error.__traceback__)  # They would keep the whole model alive.
        return failed(job.name, error)._replace(cause=error)
