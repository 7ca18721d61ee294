"""Jobs on a Dask cluster. Only this process touches the run folder."""

import contextlib
import itertools
import math
import pickle
import queue
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from typing import Any

import distributed

from seird.errors import ConfigError, RunError, notice
from seird.machine import format_bytes
from seird.runner.executors.local import IDLE_PROCESS_BYTES
from seird.runner.executors.remote import Homecoming, Leg, pack
from seird.runner.job import Done, Job, Load, Progress, failed
from seird.runner.recording import snapshot_seconds
from seird.storage.snapshots import State
from seird.storage.stores import open_store
from seird.version import __version__

_JOBS_PER_THREAD = 4
_RECOUNT_SECONDS = 2
_USABLE = 0.95  # Of its `--memory-limit`. Beyond that, a worker is killed.


def _remote_functions() -> tuple[Callable[..., Any], Callable[..., Any]]:
    """Nested functions travel by value, so they also run where seird is old or missing."""
    usable, idle = _USABLE, IDLE_PROCESS_BYTES

    def inspect(dask_worker: Any) -> tuple[str, float]:
        """The version of seird, and the memory that there is for jobs."""
        limit = dask_worker.memory_manager.memory_limit or distributed.system.MEMORY_LIMIT
        try:
            version = __import__("seird").__version__
        except (ImportError, AttributeError):
            version = "none"
        return version, max(0, usable * limit - idle)

    def leg(version: str, arguments: bytes, shipment: Any) -> Any:
        worker = distributed.get_worker()
        installed, room = inspect(worker)
        if installed != version:
            return worker.address, installed
        from seird.runner.executors.remote import run_leg

        homecoming = run_leg(pickle.loads(arguments), shipment, worker.local_directory, room)
        return pickle.dumps(homecoming)

    return inspect, leg


def _refusal(worker: str, version: str) -> ConfigError:
    has = "no seird" if version == "none" else f"seird {version}"
    return ConfigError(
        f"the worker {worker} has {has}, and this is seird {__version__}. "
        "Install the same version there, or stop that worker"
    )


class _Away:
    """A job under way: its store here takes the parcels from there."""

    def __init__(self, job: Job) -> None:
        self.job, self.store = job, open_store(job.folder)
        self.state: State | None = self.store.saved
        self.steps, self.suspected, self._begun = 0, False, False

    def take(self, homecoming: Homecoming) -> Done | None:
        parcel, steps, done = homecoming
        self.steps = max(self.steps, steps)
        parcel.hand_to(self.store, begun=self._begun)
        self.store.release_file()  # There may be more jobs under way than a process can open files.
        self.state, self._begun = parcel.state, True
        return done and done._replace(output=None if done.failure else self.store.output())


class Cluster:
    def __init__(self, client: distributed.Client) -> None:
        self.client = client
        inspect, self.leg = _remote_functions()
        self.rooms: dict[str, float] = {}
        for worker, (version, room) in client.run(inspect, on_error="ignore").items():
            if version != __version__:
                raise _refusal(worker, version)
            self.rooms[worker] = room
        self.memory = max(self.rooms.values(), default=math.inf)

    def run(self, jobs: Iterable[Job], load: Load, progress: Progress) -> Iterator[Done]:
        try:
            with contextlib.closing(_Dispatch(self, load, progress)) as dispatch:
                yield from dispatch.run(iter(jobs))
        except (CancelledError, distributed.comm.CommClosedError, TimeoutError) as error:
            raise RunError("the connection to the scheduler was lost") from error

    def close(self) -> None:
        """Its workers are not ours."""


class _Dispatch:
    """Keeps the workers busy with one set of jobs."""

    def __init__(self, cluster: Cluster, load: Load, progress: Progress) -> None:
        self._cluster, self._load, self._progress = cluster, load, progress
        self._running: dict[distributed.Future, _Away] = {}
        self._finished: queue.SimpleQueue[distributed.Future] = queue.SimpleQueue()
        # Dask blames a worker's death on all that it held. So these get another try, each alone.
        self._suspects: deque[_Away] = deque()
        self._shipment: distributed.Future | None = None
        self._threads, self._next_count = -1, 0.0
        roomy = [worker for worker, room in cluster.rooms.items() if room >= load.memory]
        some_too_small = len(roomy) < len(cluster.rooms)
        self._where = {"workers": roomy, "allow_other_workers": True} if some_too_small else {}

    def run(self, jobs: Iterator[Job]) -> Iterator[Done]:
        while True:
            room = _JOBS_PER_THREAD * max(8, self._count_threads()) - len(self._running)
            for job in itertools.islice(jobs, max(0, room)):
                self._send(_Away(job))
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

    def _send(self, away: _Away) -> None:
        if self._shipment is None:
            # A task, not scattered data: the scheduler can make it again if a worker dies.
            self._shipment = self._submit(pickle.loads, pickle.dumps(pack({**away.job.files})))
        leg = Leg(away.job.moved_to({}), away.state, snapshot_seconds(), self._load.memory)
        future = self._submit(self._cluster.leg, __version__, pickle.dumps(leg), self._shipment)
        self._running[future] = away
        future.add_done_callback(self._finished.put)

    def _receive(self, future: distributed.Future) -> Done | None:
        away = self._running[future]
        before, done = away.steps, None
        try:
            result = future.result()
            if isinstance(result, tuple):
                raise _refusal(*result)
            done = self._take(away, pickle.loads(result))
        except distributed.KilledWorker:
            self._shipment = None  # It may have been blamed too.
            if not away.suspected:
                away.suspected = True
                self._suspects.append(self._running.pop(future))
                return None
            done = Done(away.job.name, failure=self._cause_of_death())
        del self._running[future]
        self._progress(away.steps - before)
        if done:
            away.store.close()
        else:
            self._send(away)
        return done

    def _take(self, away: _Away, homecoming: Homecoming) -> Done | None:
        try:
            return away.take(homecoming)
        except OSError as error:
            return failed(away.job.name, error)

    def _cause_of_death(self) -> str:
        needs = f" (it needs about {format_bytes(self._load.memory)})" * bool(self._load.memory)
        return (
            f"every worker that ran it died, perhaps for lack of memory{needs}. "
            "See the workers' logs, and their `--memory-limit`"
        )

    def close(self) -> None:
        for future in self._running:
            future.release()
        for away in (*self._running.values(), *self._suspects):
            away.store.close()
