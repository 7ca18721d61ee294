"""Choosing the executor that `-W` and `--scheduler` ask for."""

import contextlib
from collections.abc import Iterator
from typing import Any

from seird.config.schema import read_integer
from seird.errors import blamed_on
from seird.runner.executors.local import Local
from seird.runner.job import Executor
from seird.runner.recording import snapshot_seconds


@contextlib.contextmanager
def executor_for(workers: Any, scheduler: Any) -> Iterator[Executor]:
    """The executor for the Dask cluster at `scheduler`, or else for `workers` local cores."""
    snapshot_seconds()  # A bad value should stop the run before it starts.
    with blamed_on("workers"):
        if workers is not None and (workers := read_integer(workers)) < 1:
            raise ValueError("must be at least 1")
    if scheduler is None:
        with contextlib.closing(Local(workers)) as local:
            yield local
        return
    from seird.runner.executors.cluster import connect

    with connect(scheduler) as cluster:
        yield cluster
