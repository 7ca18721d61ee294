"""Running jobs in this process: the user's own, or a worker."""

import contextlib
import itertools
import time
import traceback
from collections.abc import Iterable, Iterator

from seird.runner.job import Done, Job, Progress, failed
from seird.storage.stores import DeferringStore

GROUP_SECONDS = 0.05


def _in_two_stages(job: Job, threads: int, progress: Progress) -> Iterator[Done | None]:
    """Perform a job and give None, then store what it has made and give its end."""
    try:
        with contextlib.closing(job.open_store()) as store:
            result = job.perform(deferring := DeferringStore(store), store.saved, threads, progress)
            yield None
            deferring.hand_over()
        yield Done(job.name, result, store.output())
    except Exception as error:
        traceback.clear_frames(error.__traceback__)  # They would keep the whole model alive.
        yield failed(job.name, error)._replace(cause=error)


def run_group(jobs: Iterator[Job], most: int, threads: int, progress: Progress) -> list[Done]:
    """Run the next jobs, up to so many while they prove brief. An error becomes a job's failure.

    All are performed before any is stored. A model and HDF5 would drive each other's code from the
    processor's cache, and a small run would take a quarter longer.
    """
    begun, end = [], time.monotonic() + GROUP_SECONDS
    try:
        for job in itertools.islice(jobs, most):
            stages = _in_two_stages(job, threads, progress)
            begun.append((next(stages), stages))
            if time.monotonic() > end:
                break
    finally:  # After Ctrl-C too, so that nothing finished is lost.
        ended = [failure or next(filter(None, stages)) for failure, stages in begun]
    return ended


def run_all(jobs: Iterable[Job], most: int, threads: int, progress: Progress) -> Iterator[Done]:
    """Run jobs group by group."""
    jobs = iter(jobs)
    while ended := run_group(jobs, most, threads, progress):
        yield from ended


def run_here(job: Job, threads: int, progress: Progress) -> Done:
    """Run one job."""
    return run_group(iter([job]), 1, threads, progress)[0]
