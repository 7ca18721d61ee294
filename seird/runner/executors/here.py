"""A job in this process."""

import contextlib
import traceback

from seird.runner.job import Done, Job, Progress, failed
from seird.storage.stores import open_store


def run_here(job: Job, threads: int, progress: Progress) -> Done:
    try:
        with contextlib.closing(open_store(job.folder)) as store:
            result = job.perform(store, store.saved, threads, progress)
        return Done(job.name, result, store.output())
    except Exception as error:
        traceback.clear_frames(error.__traceback__)  # They would keep the whole model alive.
        return failed(job.name, error)._replace(cause=error)
