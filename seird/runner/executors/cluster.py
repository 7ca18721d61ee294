"""Jobs on a Dask cluster, and connecting to it. Only this process touches the run folder."""

import asyncio
import contextlib
import itertools
import logging
import math
import pickle
import queue
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from typing import Any

import distributed

from seird.errors import ConfigError, RunError, notice
from seird.machine import format_bytes
from seird.runner.executors.local import IDLE_PROCESS_BYTES
from seird.runner.executors.remote import Segment, SegmentResult, pack
from seird.runner.job import Done, Job, Load, Progress, failed
from seird.runner.recording import snapshot_seconds
from seird.storage.snapshots import State
from seird.version import __version__

CONNECT_SECONDS = 5
_JOBS_PER_THREAD = 4
_RECOUNT_SECONDS = 2
_USABLE = 0.95  # Of its `--memory-limit`. Beyond that, a worker is killed.


def _remote_functions() -> tuple[Callable[..., Any], Callable[..., Any]]:
    """The two functions that run on the workers.

    They are nested, so they are pickled by value and also run where seird is old or missing.
    """
    usable, idle = _USABLE, IDLE_PROCESS_BYTES

    def inspect(dask_worker: Any) -> tuple[str, float]:
        """The version of seird, and the memory that there is for jobs."""
        limit = dask_worker.memory_manager.memory_limit or distributed.system.MEMORY_LIMIT
        try:
            version = __import__("seird").__version__
        except (ImportError, AttributeError):
            version = "none"
        return version, max(0, usable * limit - idle)

    def segment(version: str, arguments: bytes, inputs: Any) -> Any:
        worker = distributed.get_worker()
        installed, memory = inspect(worker)
        if installed != version:
            return worker.address, installed
        from seird.runner.executors.remote import run_segment

        result = run_segment(pickle.loads(arguments), inputs, worker.local_directory, memory)
        return pickle.dumps(result)

    return inspect, segment


def _refusal(worker: str, version: str) -> ConfigError:
    has = "no seird" if version == "none" else f"seird {version}"
    return ConfigError(
        f"the worker {worker} has {has}, and this is seird {__version__}. "
        "Install the same version there, or stop that worker"
    )


class _RemoteJob:
    """A job under way on the cluster, with the local store that takes each segment's output."""

    def __init__(self, job: Job) -> None:
        self.job, self.store = job, job.open_store()
        self.state: State | None = self.store.saved
        self.steps, self.suspected, self._begun = 0, False, False

    def take(self, result: SegmentResult) -> Done | None:
        """Store a segment's output. Return how the job ended, or None if it goes on."""
        written, steps, done = result
        self.steps = max(self.steps, steps)
        written.hand_to(self.store, begun=self._begun)
        self.store.release_file()  # There may be more jobs under way than a process can open files.
        self.state, self._begun = written.state, True
        return done and done._replace(output=None if done.failure else self.store.output())


class Cluster:
    """The executor for a Dask cluster, whose workers must have this version of seird."""

    def __init__(self, client: distributed.Client) -> None:
        self.client = client
        inspect, self.run_segment = _remote_functions()
        self.memories: dict[str, float] = {}  # The memory for jobs, by worker.
        for worker, (version, memory) in client.run(inspect, on_error="ignore").items():
            if version != __version__:
                raise _refusal(worker, version)
            self.memories[worker] = memory
        self.memory = max(self.memories.values(), default=math.inf)
        self.cores = 1

    def expect(self, load: Load) -> None:
        """Do nothing, as its workers are there."""

    def run(self, jobs: Iterable[Job], load: Load, progress: Progress) -> Iterator[Done]:
        """Run the jobs, and yield their results in the order in which they end."""
        try:
            with contextlib.closing(_Dispatcher(self, load, progress)) as dispatcher:
                yield from dispatcher.run(iter(jobs))
        except (CancelledError, distributed.comm.CommClosedError, TimeoutError) as error:
            raise RunError("the connection to the scheduler was lost") from error

    def close(self) -> None:
        """Do nothing, as seird did not start these workers."""


class _Dispatcher:
    """The loop that keeps the workers busy with one set of jobs."""

    def __init__(self, cluster: Cluster, load: Load, progress: Progress) -> None:
        self._cluster, self._load, self._progress = cluster, load, progress
        self._running: dict[distributed.Future, _RemoteJob] = {}
        self._finished: queue.SimpleQueue[distributed.Future] = queue.SimpleQueue()
        # Dask blames a worker's death on all that it held. So these get another try, each alone.
        self._suspects: deque[_RemoteJob] = deque()
        self._inputs: distributed.Future | None = None
        self._threads, self._next_count = -1, 0.0
        large = [worker for worker, memory in cluster.memories.items() if memory >= load.memory]
        some_too_small = len(large) < len(cluster.memories)
        self._where = {"workers": large, "allow_other_workers": True} if some_too_small else {}

    def run(self, jobs: Iterator[Job]) -> Iterator[Done]:
        while True:
            room = _JOBS_PER_THREAD * max(8, self._count_threads()) - len(self._running)
            for job in itertools.islice(jobs, max(0, room)):
                self._send(_RemoteJob(job))
            if self._suspects and not self._running:
                self._send(self._suspects.popleft())
            if not self._running:
                return
            try:
                future = self._finished.get(timeout=_RECOUNT_SECONDS)
            except queue.Empty:
                continue
            if done := self._receive(future):
                yield done

    def _count_threads(self) -> int:
        if time.monotonic() > self._next_count:  # Workers come and go.
            before, self._threads = self._threads, sum(self._cluster.client.nthreads().values())
            self._next_count = time.monotonic() + _RECOUNT_SECONDS
            if before and not self._threads:
                state = "no workers yet" if before < 0 else "lost its last worker"
                notice(f"The scheduler has {state}. The run waits, and goes on once one joins")
        return self._threads

    def _submit(self, function: Callable[..., Any], *arguments: Any) -> distributed.Future:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._cluster.client.submit(function, *arguments, pure=False, **self._where)

    def _send(self, remote: _RemoteJob) -> None:
        if self._inputs is None:
            # A task, not scattered data: the scheduler can make it again if a worker dies.
            self._inputs = self._submit(pickle.loads, pickle.dumps(pack({**remote.job.files})))
        segment = Segment(
            remote.job.moved_to({}), remote.state, snapshot_seconds(), self._load.memory
        )
        future = self._submit(
            self._cluster.run_segment, __version__, pickle.dumps(segment), self._inputs
        )
        self._running[future] = remote
        future.add_done_callback(self._finished.put)

    def _receive(self, future: distributed.Future) -> Done | None:
        remote = self._running[future]
        before, done = remote.steps, None
        try:
            result = future.result()
            if isinstance(result, tuple):
                raise _refusal(*result)
            done = self._take(remote, pickle.loads(result))
        except distributed.KilledWorker:
            self._inputs = None  # It may have been blamed too.
            if not remote.suspected:
                remote.suspected = True
                self._suspects.append(self._running.pop(future))
                return None
            done = Done(remote.job.name, failure=self._cause_of_death())
        del self._running[future]
        self._progress(remote.steps - before)
        if done:
            remote.store.close()
        else:
            self._send(remote)
        return done

    def _take(self, remote: _RemoteJob, result: SegmentResult) -> Done | None:
        try:
            return remote.take(result)
        except OSError as error:
            return failed(remote.job.name, error)

    def _cause_of_death(self) -> str:
        memory = self._load.memory
        needs = f" (it needs about {format_bytes(memory)})" if memory else ""
        return (
            f"every worker that ran it died, perhaps for lack of memory{needs}. "
            "See the workers' logs, and their `--memory-limit`"
        )

    def close(self) -> None:
        for future in self._running:
            future.release()
        for remote in (*self._running.values(), *self._suspects):
            remote.store.close()


@contextlib.contextmanager
def _quiet(name: str) -> Iterator[None]:
    logger = logging.getLogger(name)
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        logger.setLevel(level)


async def _probe(address: str) -> None:
    """Shake hands within a time limit. A client would wait for good on a port that is silent."""
    arguments = distributed.Security().get_connection_args("client")
    async with asyncio.timeout(CONNECT_SECONDS):
        comm = await distributed.comm.connect(address, CONNECT_SECONDS, **arguments)
        await comm.close()


@contextlib.contextmanager
def connect(scheduler: Any) -> Iterator[Cluster]:
    """The executor for a scheduler, given as an address or as a client, which stays open."""
    if isinstance(scheduler, distributed.Client):
        yield Cluster(scheduler)
        return
    if not isinstance(scheduler, str):
        raise ConfigError("scheduler: needs an address such as tcp://host:8786, or a Dask client")
    with _quiet("distributed"):
        try:
            with ThreadPoolExecutor(1) as thread:  # A notebook's own thread has a loop already.
                thread.submit(asyncio.run, _probe(scheduler)).result()
            client = distributed.Client(scheduler, set_as_default=False)
        except Exception:  # What a stranger on that port provokes has no bounds.
            raise ConfigError(
                f"no Dask scheduler answers at {scheduler}. Start one with `dask scheduler`, "
                "and give the address that it prints, such as tcp://host:8786"
            ) from None
        with contextlib.closing(client):
            yield Cluster(client)
