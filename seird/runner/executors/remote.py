"""A job's part on a Dask worker. It runs in segments, each returning its output and a snapshot."""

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

_MAX_SEGMENT_BYTES = 2**27

PackedFiles = dict[str, tuple[str, bytes]]  # By name, each input file's digest and content.


class Segment(NamedTuple):
    """A stretch of a job to run on a worker: from the snapshot `saved`, for about `seconds`."""

    job: Job
    saved: State | None
    seconds: float
    memory: float


class SegmentResult(NamedTuple):
    """What a segment sends back: its output with a snapshot, and how far the job has come."""

    written: MemoryStore
    steps: int  # From the start of the job.
    done: Done | None  # None if another segment is to follow.


def pack(files: dict[str, Path]) -> PackedFiles:
    """Read a job's input files, to send them to the workers."""
    contents = {name: path.read_bytes() for name, path in files.items()}
    return {
        name: (hashlib.sha256(os.fsencode(as_path(name)) + data).hexdigest(), data)
        for name, data in contents.items()
    }


def _unpack(inputs: PackedFiles, scratch: Path) -> dict[str, Path]:
    files = {}
    for name, (digest, content) in inputs.items():
        path = files[name] = scratch / "seird-inputs" / digest / as_path(name).name
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            handle, draft = tempfile.mkstemp(dir=path.parent)
            with os.fdopen(handle, "wb") as file:
                file.write(content)
            with contextlib.suppress(FileExistsError):  # On Windows, if another thread was quicker.
                Path(draft).rename(path)
    return files


class _MemoryBudget:
    """A worker's memory, which its threads share. A segment waits until there is room for it."""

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


_budget = _MemoryBudget()


def run_segment(segment: Segment, inputs: PackedFiles, scratch: str, room: float) -> SegmentResult:
    """Run a segment, with its input files in `scratch` and `room` bytes for all threads."""
    written, steps = MemoryStore(), list[int]()
    try:
        with _budget.reserving(segment.memory, room):
            deadline = time.monotonic() + segment.seconds

            def pause() -> bool:
                return time.monotonic() >= deadline or written.size > _MAX_SEGMENT_BYTES

            job = segment.job.moved_to(_unpack(inputs, Path(scratch)))
            result = job.perform(written, segment.saved, 1, steps.append, pause)
    except segment.job.faults as error:
        return SegmentResult(MemoryStore(), 0, failed(segment.job.name, error))
    return SegmentResult(written, sum(steps), None if result is None else Done(job.name, result))
