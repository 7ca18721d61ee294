"""Running jobs in this process: the user's own, or a worker.

Brief jobs are performed in groups, and stored afterwards. In turns, a model and HDF5 would drive
each other's code from the processor's cache, and a small run would take a quarter longer.
"""

import contextlib
import itertools
import time
import traceback
from collections.abc import Callable, Iterable, Iterator

from seird.runner.job import Done, Job, Progress, failed
from seird.storage.stores import DeferringStore

GROUP_SECONDS = 0.05

Performed = Callable[[], Done]  # Stores what a job has made, and gives its end.


def _in_two_stages(job: Job, threads: int, progress: Progress) -> Iterator[Done | None]:
    """A user's model has only one, as it may write to its arrays after handing them out."""
    try:
        with contextlib.closing(job.open_store()) as store:
            deferring = DeferringStore(store) if job.folder and job.model.built_in else None
            result = job.perform(deferring or store, store.saved, threads, progress)
            if job.model.built_in:
                yield None
            if deferring:
                deferring.hand_over()
        yield Done(job.name, result, store.output())
    except job.faults as error:
        traceback.clear_frames(error.__traceback__)  # They would keep the whole model alive.
        yield failed(job.name, error)._replace(cause=error)


def perform(job: Job, threads: int, progress: Progress) -> Performed:
    """Do a job, but for storing a small output. An error becomes the failure of its result."""
    done = next(stages := _in_two_stages(job, threads, progress))
    return lambda: done or next(filter(None, stages))


def store_group(performed: Iterator[Performed], most: int) -> list[Done]:
    """Take the next jobs, up to so many while they prove brief, and then store them."""
    group, end = [], time.monotonic() + GROUP_SECONDS
    try:
        for store in itertools.islice(performed, most):
            group.append(store)
            if time.monotonic() > end:
                break
    finally:  # After Ctrl-C too, so that nothing finished is lost.
        ended = [store() for store in group]
    return ended


def run_all(jobs: Iterable[Job], most: int, threads: int, progress: Progress) -> Iterator[Done]:
    """Run jobs in groups of up to so many."""
    performed = (perform(job, threads, progress) for job in jobs)
    while ended := store_group(performed, most):
        yield from ended
