"""A job on a Dask worker, in legs that each bring their output and a snapshot home."""

import contextlib
import hashlib
import os
import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from seird.files.names import as_path
from seird.runner.job import Done, Job, failed
from seird.storage.snapshots import State
from seird.storage.stores import MemoryStore

_MAX_LEG_BYTES = 2**27

Shipment = dict[str, tuple[str, bytes]]  # By name, each input file's digest and content.


class Leg(NamedTuple):
    """What to do on a worker."""

    job: Job
    saved: State | None
    seconds: float
    memory: float


class Homecoming(NamedTuple):
    parcel: MemoryStore
    steps: int  # From the start of the job.
    done: Done | None  # None if another leg is to follow.


def pack(files: dict[str, Path]) -> Shipment:
    contents = {name: path.read_bytes() for name, path in files.items()}
    return {
        name: (hashlib.sha256(os.fsencode(as_path(name)) + data).hexdigest(), data)
        for name, data in contents.items()
    }


def _unpack(shipment: Shipment, scratch: Path) -> dict[str, Path]:
    files = {}
    for name, (digest, content) in shipment.items():
        path = files[name] = scratch / "seird-inputs" / digest / as_path(name).name
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            handle, draft = tempfile.mkstemp(dir=path.parent)
            with os.fdopen(handle, "wb") as file:
                file.write(content)
            Path(draft).replace(path)
    return files


class _Budget:
    """The threads of a worker share its memory, so a leg waits until there is room for it."""

    def __init__(self) -> None:
        self._change, self._taken = threading.Condition(), list[float]()

    @contextlib.contextmanager
    def reserving(self, memory: float, room: float) -> Iterator[None]:
        with self._change:
            self._change.wait_for(lambda: not self._taken or sum(self._taken) + memory <= room)
            self._taken.append(memory)
        try:
            yield
        finally:
            with self._change:
                self._taken.remove(memory)
                self._change.notify_all()


_budget = _Budget()


def run_leg(leg: Leg, shipment: Shipment, scratch: str, room: float) -> Homecoming:
    parcel, steps = MemoryStore(), list[int]()
    try:
        with _budget.reserving(leg.memory, room):
            deadline = time.monotonic() + leg.seconds

            def pause() -> bool:
                return time.monotonic() >= deadline or parcel.size > _MAX_LEG_BYTES

            job = leg.job.moved_to(_unpack(shipment, Path(scratch)))
            result = job.perform(parcel, leg.saved, 1, steps.append, pause)
    except Exception as error:
        return Homecoming(MemoryStore(), 0, failed(leg.job.name, error))
    return Homecoming(parcel, sum(steps), None if result is None else Done(job.name, result))
