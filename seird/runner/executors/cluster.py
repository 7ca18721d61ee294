"""Universes on a Dask cluster. Only this process touches the run folder."""

import asyncio
import contextlib
import logging
import math
import pickle
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from typing import Any

import distributed

from seird.errors import ConfigError, RunError, notice
from seird.runner.executors.remote import Parcel, pack
from seird.runner.job import Done, Job, Progress, failed
from seird.runner.simulate import snapshot_seconds
from seird.storage.snapshots import State
from seird.storage.stores import open_store
from seird.version import __version__

CONNECT_SECONDS = 5
_JOBS_PER_THREAD = 4
_RECOUNT_SECONDS = 2


def _remote_functions() -> tuple[Callable[..., Any], Callable[..., Any]]:
    """Nested functions travel by value, so they also run where seird is old or missing."""

    def installed_version() -> str:
        try:
            return __import__("seird").__version__
        except (ImportError, AttributeError):
            return "none"

    def leg(version: str, arguments: bytes, shipment: Any) -> Any:
        worker = distributed.get_worker()
        if installed_version() != version:
            return worker.address, installed_version()
        from seird.runner.executors.remote import run_leg

        job, saved, seconds = pickle.loads(arguments)
        return pickle.dumps(run_leg(job, saved, seconds, shipment, worker.local_directory))

    return installed_version, leg


def _refusal(worker: str, version: str) -> ConfigError:
    has = "no seird" if version == "none" else f"seird {version}"
    return ConfigError(
        f"the worker {worker} has {has}, and this is seird {__version__}. "
        "Install the same version there, or stop that worker"
    )


class _Remote:
    """A universe under way: its store here takes the parcels from there."""

    def __init__(self, job: Job) -> None:
        self.job, self.store = job, open_store(job.folder)
        self.state: State | None = self.store.saved
        self.begun, self.steps = False, 0

    def take(self, parcel: Parcel) -> Done | None:
        if parcel.header is None:
            return parcel.done
        if not self.begun:
            self.store.begin(parcel.header)
            self.begun = True
        for chunk in parcel.chunks:
            self.store.write(chunk)
        self.state, self.steps = parcel.state, parcel.steps
        if parcel.state is not None:
            self.store.snapshot(parcel.state)
            return None
        assert parcel.ending and parcel.done
        self.store.finish(parcel.ending)
        return parcel.done._replace(image=self.store.image())


class Cluster:
    def __init__(self, client: distributed.Client) -> None:
        self._client = client
        installed_version, self._leg = _remote_functions()
        for worker, version in client.run(installed_version, on_error="ignore").items():
            if version != __version__:
                raise _refusal(worker, version)
        limits = client.run(lambda: distributed.system.MEMORY_LIMIT, on_error="ignore")
        self.memory: float = max(limits.values(), default=math.inf)
        if not limits:
            notice("The scheduler has no workers yet: waiting for them")

    def _submit(self, function: Callable[..., Any], *arguments: Any) -> distributed.Future:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(function, *arguments, pure=False)

    def run(
        self, jobs: Iterable[Job], count: int, memory: float, progress: Progress
    ) -> Iterator[Done]:
        running: dict[distributed.Future, _Remote] = {}
        try:
            yield from self._run(iter(jobs), running, progress)
        except (CancelledError, distributed.comm.CommClosedError, TimeoutError) as error:
            raise RunError("the connection to the scheduler was lost") from error
        finally:
            for future, remote in running.items():
                future.release()
                remote.store.close()

    def _run(
        self, jobs: Iterator[Job], running: dict[distributed.Future, _Remote], progress: Progress
    ) -> Iterator[Done]:
        finished = distributed.as_completed(loop=self._client.loop)
        shipment, window, next_count = None, 0, 0.0

        def send(remote: _Remote) -> None:
            arguments = pickle.dumps((remote.job.moved_to({}), remote.state, snapshot_seconds()))
            future = self._submit(self._leg, __version__, arguments, shipment)
            running[future], remote.state = remote, None
            finished.add(future)

        while True:
            if time.monotonic() > next_count:  # Workers come and go.
                window = _JOBS_PER_THREAD * max(8, sum(self._client.nthreads().values()))
                next_count = time.monotonic() + _RECOUNT_SECONDS
            while len(running) < window and (job := next(jobs, None)):
                # A task, not scattered data: the scheduler can make it again if a worker dies.
                shipment = shipment or self._submit(pickle.loads, pickle.dumps(pack({**job.files})))
                send(_Remote(job))
            if not running:
                return
            future = next(finished)
            remote, before = running[future], running[future].steps
            done = self._receive(future, remote)
            del running[future]
            progress(remote.steps - before)
            if done is None:
                send(remote)
            else:
                remote.store.close()
                yield done

    def _receive(self, future: distributed.Future, remote: _Remote) -> Done | None:
        try:
            result = future.result()
        except distributed.KilledWorker:
            return Done(remote.job.name, failure="every worker that ran it died")
        if isinstance(result, tuple):
            raise _refusal(*result)
        try:
            return remote.take(pickle.loads(result))
        except OSError as error:
            return failed(remote.job.name, error)


@contextlib.contextmanager
def _quiet(name: str) -> Iterator[None]:
    logger = logging.getLogger(name)
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        logger.setLevel(level)


async def _greet(address: str) -> None:
    """A client would wait for good on a port that takes the call and then says nothing."""
    arguments = distributed.Security().get_connection_args("client")
    async with asyncio.timeout(CONNECT_SECONDS):
        comm = await distributed.comm.connect(address, CONNECT_SECONDS, **arguments)
        await comm.close()


@contextlib.contextmanager
def connect(scheduler: Any) -> Iterator[Cluster]:
    """`scheduler` is an address, or a client, which stays open."""
    if isinstance(scheduler, distributed.Client):
        yield Cluster(scheduler)
        return
    if not isinstance(scheduler, str):
        raise ConfigError("scheduler: needs an address such as tcp://host:8786, or a Dask client")
    with _quiet("distributed"):
        try:
            with ThreadPoolExecutor(1) as thread:  # A notebook's own thread has a loop already.
                thread.submit(asyncio.run, _greet(scheduler)).result()
            client = distributed.Client(scheduler, set_as_default=False)
        except Exception:  # What a stranger on that port provokes has no bounds.
            raise ConfigError(
                f"no Dask scheduler answers at {scheduler}. Start one with `dask scheduler`, "
                "and give the address that it prints, such as tcp://host:8786"
            ) from None
        with contextlib.closing(client):
            yield Cluster(client)
