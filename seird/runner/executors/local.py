"""Jobs on this machine: in this process if they are few or brief, else in worker processes.

The workers are plain subprocesses, and not `multiprocessing`'s. So a user's script needs no
`__main__` guard, a worker that crashes takes only its own universe along, and no worker
outlives a parent that was killed.
"""

import contextlib
import pickle
import queue
import threading
import time
from collections import deque
from collections.abc import Iterable, Iterator
from typing import Any

from seird.kernels.cache import compile_listeners
from seird.machine import capacity
from seird.runner.executors.here import run_here
from seird.runner.executors.launching import launch
from seird.runner.job import Done, Job, Load, Progress

IDLE_PROCESS_BYTES = 250e6
BRIEF_SECONDS = 0.02  # A job that is no longer than this begins here, as workers start slowly.
_START_SECONDS = 1.0


class _Worker:
    def __init__(self, threads: int, inbox: "queue.SimpleQueue[tuple[_Worker, Any]]") -> None:
        self.jobs: deque[Job] = deque()
        self.process = launch(threads)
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


class _Pool:
    """Workers that stay from one set of jobs to the next, with the graphs that they have built."""

    def __init__(self, size: int, threads: int) -> None:
        self.shape = size, threads
        self._inbox: queue.SimpleQueue[tuple[_Worker, Any]] = queue.SimpleQueue()
        self._workers: list[_Worker] = []

    def _hire(self) -> _Worker:
        self._workers.append(_Worker(self.shape[1], self._inbox))
        return self._workers[-1]

    def run(
        self, jobs: Iterator[Job], count: int, progress: Progress, helping: bool
    ) -> Iterator[Done]:
        """If `helping`, this process takes a job itself whenever no news waits."""
        returned: deque[Job] = deque()

        def feed(worker: _Worker) -> None:
            # A job in reserve saves a round trip, but near the end it could leave others idle.
            while len(worker.jobs) < (2 + helping if count > 8 * self.shape[0] else 1):
                if not (job := returned.popleft() if returned else next(jobs, None)):
                    return
                worker.give(job)

        while len(self._workers) < self.shape[0]:
            self._hire()
        for worker in self._workers:
            feed(worker)
        while count:
            if helping and self._inbox.empty() and (job := next(jobs, None)):
                count -= 1
                yield run_here(job, 1, progress)
                continue
            worker, message = self._inbox.get()
            if isinstance(message, int):
                progress(message)
                continue
            if message == "compiling":
                for listener in compile_listeners:
                    listener()
                continue
            if message is None:
                status = worker.stop()
                self._workers.remove(worker)
                if not worker.jobs:
                    continue
                reason = f"its process ended with status {status}, perhaps for lack of memory"
                message = Done(worker.jobs.popleft().name, failure=reason)
                returned += worker.jobs
                worker = self._hire()
            else:
                worker.jobs.popleft()
            count -= 1
            feed(worker)
            yield message

    def close(self) -> None:
        for worker in self._workers:
            worker.stop()


class Local:
    def __init__(self, cores: int | None) -> None:
        available = capacity()
        self.cores = cores or available.cores
        self.memory: float = available.memory
        self._pool: _Pool | None = None

    def team(self, load: Load) -> tuple[int, int]:
        """How many processes, and how many threads for each."""
        fitting = int(self.memory // (load.memory + IDLE_PROCESS_BYTES))
        size = max(1, min(self.cores, load.jobs, fitting))
        return size, self.cores // size

    def run(self, jobs: Iterable[Job], load: Load, progress: Progress) -> Iterator[Done]:
        jobs, left, (size, threads) = iter(jobs), load.jobs, self.team(load)
        if size == 1:
            yield from (run_here(job, threads, progress) for job in jobs)
            return
        if helping := load.seconds < BRIEF_SECONDS and not self._pool:
            for done in _until_workers_pay(jobs, left, size, progress):
                left -= 1
                yield done
            size -= 1  # This process goes on, and saves starting one.
        if not left:
            return
        if not self._pool or self._pool.shape != (size, threads):
            self.close()
            self._pool = _Pool(size, threads)
        try:
            yield from self._pool.run(jobs, left, progress, helping)
        except BaseException:  # They are in the middle of jobs that nobody waits for.
            self.close()
            raise

    def close(self) -> None:
        if self._pool:
            self._pool.close()
        self._pool = None


def _until_workers_pay(
    jobs: Iterator[Job], count: int, size: int, progress: Progress
) -> Iterator[Done]:
    """Go on here while workers would save less time than they take to start."""
    start = 0.0
    for number, job in enumerate(jobs):
        yield run_here(job, 1, progress)
        if number == 0:
            start = time.monotonic()  # The first has loaded the kernels, and tells nothing.
        elif (elapsed := time.monotonic() - start) > _START_SECONDS / 20:
            rest = elapsed / number * (count - number - 1)
            if rest * (1 - 1 / size) > _START_SECONDS:
                return
