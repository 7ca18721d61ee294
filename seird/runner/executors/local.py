"""Jobs on this machine: in this process if they are few or brief, else in worker processes.

The workers are plain subprocesses, and not `multiprocessing`'s. So a user's script needs no
`__main__` guard, a worker that crashes takes only its own universe along, and no worker
outlives a parent that was killed.
"""

import contextlib
import functools
import itertools
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Iterable, Iterator
from typing import Any

from seird.errors import WINDOWS
from seird.kernels.cache import compile_listeners
from seird.kernels.turns import in_turns
from seird.machine import capacity, cores, python_module
from seird.runner.executors.here import GROUP_SECONDS, perform, run_all, store_group
from seird.runner.job import Done, Job, Load, Progress

IDLE_PROCESS_BYTES = 250e6  # The memory of a worker that has imported its libraries.
BRIEF_SECONDS = 0.02  # A job that is no longer than this begins here, as workers start slowly.
START_SECONDS = 0.5  # What a worker takes until it has done its first job.
_LARGEST_BUNDLE = 32
_MOST_IN_TURNS = 4  # Threads. More would only wait.
_WIDE_PIPE_BYTES = 2**20
_MOST_WIDE_PIPES = 16  # All of a user's pipes share an allowance, by default of 64 such.
_CREATE_NEW_PROCESS_GROUP = 0x200
_EXIT_STATUSES = range(128)  # A process that has another was killed, or crashed.

Bundle = list[Job]  # Brief jobs travel together, as the way to a worker takes as long as one.


def _bundle_size(load: Load) -> int:
    return min(_LARGEST_BUNDLE, int(GROUP_SECONDS / (load.seconds or 1))) or 1


def _launch(threads: int) -> "subprocess.Popen[bytes]":
    """Start the process of a worker."""
    command, environment = python_module("seird.runner.executors.worker", str(threads))
    # Ctrl-C is the parent's to handle.
    apart: dict[str, Any] = (
        {"creationflags": _CREATE_NEW_PROCESS_GROUP} if WINDOWS else {"start_new_session": True}
    )
    return subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment, **apart
    )


class _Worker:
    """A worker process, its bundles, and a thread that puts its messages in `inbox`."""

    def __init__(self, threads: int, inbox: "queue.SimpleQueue[tuple[_Worker, Any]]") -> None:
        self.bundles: deque[Bundle] = deque()
        self.process = _launch(threads)
        threading.Thread(target=self._listen, args=(inbox,), daemon=True).start()

    def _listen(self, inbox: "queue.SimpleQueue[tuple[_Worker, Any]]") -> None:
        assert self.process.stdout
        with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError), self.process.stdout:
            while True:
                inbox.put((self, pickle.load(self.process.stdout)))
        inbox.put((self, None))

    def widen_pipe(self) -> None:
        """If the system allows it. Else the worker waits while results are read piece by piece."""
        if sys.platform == "linux" and self.process.stdout:
            import fcntl

            with contextlib.suppress(OSError, ValueError):  # It may have died already.
                fcntl.fcntl(self.process.stdout, fcntl.F_SETPIPE_SZ, _WIDE_PIPE_BYTES)

    def submit(self, bundle: Bundle) -> None:
        assert self.process.stdin
        self.bundles.append(bundle)
        with contextlib.suppress(OSError):  # If it has died, the listener says so.
            pickle.dump(bundle, self.process.stdin)
            self.process.stdin.flush()

    def stop(self) -> int:
        assert self.process.stdin
        self.process.kill()
        with contextlib.suppress(OSError):
            self.process.stdin.close()
        return self.process.wait()


def _after_crash(bundles: deque[Bundle], status: int, returned: deque[Bundle]) -> list[Done]:
    """The failure of the job that a worker died of. Of several, each is tried again by itself."""
    suspects, *waiting = bundles
    returned += waiting
    if suspects[1:]:
        returned += ([job] for job in suspects)
        return []
    reason = f"its process ended with status {status}"
    if status not in _EXIT_STATUSES:
        reason += ", perhaps for lack of memory"
    return [Done(suspects[0].name, failure=reason)]


class _Pool:
    """Workers that stay from one set of jobs to the next, with the graphs that they have built."""

    def __init__(self, size: int, threads: int) -> None:
        self.shape = size, threads
        self._inbox: queue.SimpleQueue[tuple[_Worker, Any]] = queue.SimpleQueue()
        self._workers: list[_Worker] = []
        self._fill()

    def _fill(self) -> None:
        while len(self._workers) < self.shape[0]:
            self._add_worker()

    def _add_worker(self) -> _Worker:
        self._workers.append(worker := _Worker(self.shape[1], self._inbox))
        if len(self._workers) <= _MOST_WIDE_PIPES:
            worker.widen_pipe()
        return worker

    def run(
        self, jobs: Iterator[Job], load: Load, progress: Progress, helping: bool
    ) -> Iterator[Done]:
        """Yield each result as it comes. If `helping`, run jobs here while no message waits."""
        returned: deque[Bundle] = deque()
        count, depth = load.jobs, 3 if helping else 2
        largest, performed_here = _bundle_size(load), (perform(job, 1, progress) for job in jobs)

        def at_once() -> int:
            """Bundles, and queued ones, save round trips. Near the end they leave others idle."""
            return min(largest, count // (8 * self.shape[0]))

        def feed(worker: _Worker) -> None:
            while len(worker.bundles) < (depth if at_once() else 1):
                taken = itertools.islice(jobs, at_once() or 1)
                if not (bundle := returned.popleft() if returned else list(taken)):
                    return
                worker.submit(bundle)

        self._fill()
        for worker in self._workers:
            feed(worker)
        while count:
            is_free = helping and self._inbox.empty()
            if is_free and (ended := store_group(performed_here, at_once() or 1)):
                count -= len(ended)
                yield from ended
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
                if not worker.bundles:
                    continue
                message = _after_crash(worker.bundles, status, returned)
                worker = self._add_worker()
            else:
                worker.bundles.popleft()
            count -= len(message)
            feed(worker)
            yield from message

    def close(self) -> None:
        for worker in self._workers:
            worker.stop()


class Local:
    """The executor for this machine's cores."""

    def __init__(self, cores: int | None) -> None:
        available = capacity()
        self.cores = cores or available.cores
        self.memory: float = available.memory
        self._pool: _Pool | None = None

    def processes_and_threads(self, load: Load) -> tuple[int, int]:
        """The number of processes that fit the cores and memory, and of threads for each."""
        fitting = int(self.memory // (load.memory + IDLE_PROCESS_BYTES))
        size = max(1, min(self.cores, load.jobs, fitting))
        return size, self.cores // size

    def _pool_of(self, size: int, threads: int) -> _Pool:
        if not self._pool or self._pool.shape != (size, threads):
            self.close()
            self._pool = _Pool(size, threads)
        return self._pool

    def expect(self, load: Load) -> None:
        """Start the workers that will help this process with many brief jobs."""
        size, threads = self.processes_and_threads(load)
        is_long = load.jobs * load.seconds > START_SECONDS
        if size > 1 and load.seconds < BRIEF_SECONDS and is_long and not self._pool:
            self._pool_of(size - 1, threads)

    def run(self, jobs: Iterable[Job], load: Load, progress: Progress) -> Iterator[Done]:
        """Run the jobs, and yield their results in the order in which they end."""
        jobs, left, (size, threads) = iter(jobs), load.jobs, self.processes_and_threads(load)
        if size == 1:
            yield from run_all(jobs, _bundle_size(load), threads, progress)
            return
        is_full = self._pool and self._pool.shape == (size, threads)
        if helping := load.seconds < BRIEF_SECONDS and not is_full:
            for done in () if self._pool else _until_workers_pay(jobs, load, size, progress):
                left -= 1
                yield done
            size -= 1  # This process goes on, and saves starting one.
        if not left:
            return
        try:
            pool = self._pool_of(size, threads)
            yield from pool.run(jobs, load._replace(jobs=left), progress, helping)
        except BaseException:  # They are in the middle of jobs that nobody waits for.
            self.close()
            raise

    def close(self) -> None:
        """End the workers."""
        if self._pool:
            self._pool.close()
        self._pool = None


def _until_workers_pay(
    jobs: Iterator[Job], load: Load, size: int, progress: Progress
) -> Iterator[Done]:
    """Run jobs in this process while workers would save less time than they take to start.

    Taking turns saves a third of the wait for 300 runs on a network of 763. A user's model takes
    none, as it may keep state in its module.
    """
    if (first := next(jobs, None)) is None:
        return
    yield perform(first, 1, progress)()
    # The first has loaded the kernels, and tells nothing.
    start, ended, workers_pay = time.monotonic(), 0, False

    def jobs_for_here() -> Iterator[Job]:
        while not workers_pay and (job := next(jobs, None)):
            yield job

    work = functools.partial(perform, threads=1, progress=progress)
    here, threads = jobs_for_here(), min(size, cores(), _MOST_IN_TURNS)
    performed = in_turns(work, here, threads) if first.model.built_in else map(work, here)
    while group := store_group(performed, _bundle_size(load) if first.folder else 1):
        yield from group
        ended += len(group)
        if (elapsed := time.monotonic() - start) >= START_SECONDS / 10:
            rest = elapsed / ended * (load.jobs - ended - 1)
            workers_pay |= rest * (1 - 1 / size) > START_SECONDS
