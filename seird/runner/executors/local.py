"""Universes on this machine: one in this process, several in worker processes.

The workers are plain subprocesses, and not `multiprocessing`'s. So a user's script needs no
`__main__` guard, a worker that crashes takes only its own universe along, and no worker
outlives a parent that was killed.
"""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Iterable, Iterator
from typing import Any

import seird.machine as machine
from seird.kernels.cache import compile_listeners
from seird.runner.job import Done, Job, Progress
from seird.runner.simulate import run_here

IDLE_PROCESS_BYTES = 250e6
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class _Worker:
    def __init__(self, threads: int, inbox: "queue.SimpleQueue[tuple[_Worker, Any]]") -> None:
        search_path = os.pathsep.join(map(os.path.abspath, sys.path))
        self.jobs: deque[Job] = deque()
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "seird.runner.executors.worker", str(threads)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ONE_THREAD | {"PYTHONPATH": search_path},
            start_new_session=True,  # Ctrl-C is the parent's to handle.
        )
        threading.Thread(target=self._listen, args=(inbox,), daemon=True).start()

    def _listen(self, inbox: "queue.SimpleQueue[tuple[_Worker, Any]]") -> None:
        assert self.process.stdout
        with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError), self.process.stdout:
            while True:
                inbox.put((self, pickle.load(self.process.stdout)))
        inbox.put((self, None))

    def give(self, job: Job) -> None:
        assert self.process.stdin
        self.jobs.append(job)
        with contextlib.suppress(OSError):  # If it has died, the listener says so.
            pickle.dump(job, self.process.stdin)
            self.process.stdin.flush()

    def stop(self) -> int:
        assert self.process.stdin
        self.process.kill()
        with contextlib.suppress(OSError):
            self.process.stdin.close()
        return self.process.wait()


def _in_workers(
    jobs: Iterator[Job], count: int, size: int, threads: int, progress: Progress
) -> Iterator[Done]:
    inbox: queue.SimpleQueue[tuple[_Worker, Any]] = queue.SimpleQueue()
    workers = [_Worker(threads, inbox) for _ in range(size)]
    returned: deque[Job] = deque()

    def feed(worker: _Worker) -> None:
        # A job in reserve saves a round trip, but near the end it could leave others idle.
        while len(worker.jobs) < (2 if count > 8 * size else 1):
            if not (job := returned.popleft() if returned else next(jobs, None)):
                return
            worker.give(job)

    try:
        for worker in workers:
            feed(worker)
        while count:
            worker, message = inbox.get()
            if isinstance(message, int):
                progress(message)
                continue
            if message == "compiling":
                for listener in compile_listeners:
                    listener()
                continue
            if message is None:
                status = worker.stop()
                workers.remove(worker)
                if not worker.jobs:
                    continue
                reason = f"its process ended with status {status}, perhaps for lack of memory"
                message = Done(worker.jobs.popleft().name, failure=reason)
                returned += worker.jobs
                workers.append(worker := _Worker(threads, inbox))
            else:
                worker.jobs.popleft()
            count -= 1
            feed(worker)
            yield message
    finally:
        for worker in workers:
            worker.stop()


class Local:
    def __init__(self, cores: int | None) -> None:
        self.cores = cores or machine.cores()
        self.memory: float = machine.memory()

    def run(
        self, jobs: Iterable[Job], count: int, memory: float, progress: Progress
    ) -> Iterator[Done]:
        fitting = int(self.memory // (memory + IDLE_PROCESS_BYTES))
        size = min(self.cores, count, fitting)
        if size <= 1:
            yield from (run_here(job, self.cores, progress) for job in jobs)
        else:
            yield from _in_workers(iter(jobs), count, size, self.cores // size, progress)
