"""A universe on a remote worker, in legs that each bring their output and a snapshot home."""

import hashlib
import os
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

from seird.files.names import as_path
from seird.runner.job import Done, Job, failed
from seird.runner.simulate import simulate
from seird.storage.format import Chunk, Contents, Header
from seird.storage.snapshots import State

_MAX_LEG_BYTES = 2**27

Shipment = dict[str, tuple[str, bytes]]  # By name, each input file's digest and content.


@dataclass
class Parcel:
    """A store that keeps what it is given, for the real store to take over."""

    header: Header | None = None
    chunks: list[Chunk] = field(default_factory=list)
    size: int = 0
    state: State | None = None
    ending: Contents | None = None
    steps: int = 0  # From the start of the universe.
    done: Done | None = None

    def begin(self, header: Header) -> None:
        self.header = header

    def write(self, chunk: Chunk) -> None:
        self.chunks.append(chunk)
        self.size += len(chunk.data)

    def snapshot(self, state: State) -> None:
        self.state = state

    def finish(self, ending: Contents) -> None:
        self.ending = ending

    def count(self, steps: int) -> None:
        self.steps += steps


def pack(files: dict[str, Path]) -> Shipment:
    contents = {name: path.read_bytes() for name, path in files.items()}
    return {name: (hashlib.sha256(data).hexdigest(), data) for name, data in contents.items()}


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


def run_leg(
    job: Job, saved: State | None, seconds: float, shipment: Shipment, scratch: str
) -> Parcel:
    parcel, deadline = Parcel(), time.monotonic() + seconds

    def pause() -> bool:
        return time.monotonic() >= deadline or parcel.size > _MAX_LEG_BYTES

    try:
        job = job.moved_to(_unpack(shipment, Path(scratch)))
        outcomes = simulate(job, parcel, saved, 1, parcel.count, pause)
    except Exception as error:
        return Parcel(done=failed(job.name, error))
    parcel.done = None if outcomes is None else Done(job.name, outcomes)
    return parcel
