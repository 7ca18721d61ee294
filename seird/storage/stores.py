"""Where a universe's output goes: into its folder, or into memory."""

import shutil
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from seird.storage.format import Chunk, Contents, Header
from seird.storage.part_file import PartFile
from seird.storage.snapshots import State, prefixed, read_snapshot, unprefixed, write_snapshot
from seird.storage.writer import Writer, change_root_attrs

DATA_FILE = "data.h5"
SNAPSHOT_FILE = "snapshot.npz"
_MOST_BYTES_DEFERRED = 2**18


class Store(Protocol):
    """Receives one universe's output as it runs."""

    def begin(self, header: Header) -> None:
        """Take what is known before the first step."""

    def write(self, chunk: Chunk) -> None:
        """Take one chunk of a dataset."""

    def snapshot(self, state: State) -> None:
        """Keep a state from which the universe can be resumed."""

    def finish(self, ending: Contents) -> None:
        """Take what is known only at the end, and complete the output."""


@dataclass
class MemoryStore:
    """A store that keeps what it is given: for a run in memory, or on the way to another store."""

    header: Header | None = None
    chunks: list[Chunk] = field(default_factory=list)
    size: int = 0
    state: State | None = None
    ending: Contents | None = None
    saved = None  # Nothing in memory outlives an interruption.

    def begin(self, header: Header) -> None:
        self.header = header

    def write(self, chunk: Chunk) -> None:
        self.chunks.append(chunk)
        self.size += len(chunk.data) if isinstance(chunk.data, bytes) else chunk.data.nbytes

    def snapshot(self, state: State) -> None:
        self.state = state

    def finish(self, ending: Contents) -> None:
        self.state, self.ending = None, ending

    def hand_to(self, store: Store, begun: bool = False) -> None:
        """Pass all on to another store. `begun` says that it has the header already."""
        if self.header and not begun:
            store.begin(self.header)
        for chunk in self.chunks:
            store.write(chunk)
        if self.ending:
            store.finish(self.ending)
        elif self.state:
            store.snapshot(self.state)

    def output(self) -> Any:
        """What the runner keeps of a finished universe: this store itself."""
        return self

    def release_file(self) -> None:
        """Do nothing, as it holds no file."""

    close = release_file


class DeferringStore:
    """Keeps a small output in memory until it is told to hand that over to another store."""

    def __init__(self, store: "FolderStore | MemoryStore") -> None:
        self._store, self._kept = store, MemoryStore()

    def begin(self, header: Header) -> None:
        self._kept.begin(header)
        if self._store.saved is not None:  # It begins from that snapshot, which resuming empties.
            self.hand_over()

    def write(self, chunk: Chunk) -> None:
        self._kept.write(chunk)
        if self._kept.size > _MOST_BYTES_DEFERRED:
            self.hand_over()

    def snapshot(self, state: State) -> None:
        self._kept.snapshot(state)
        self.hand_over()

    def finish(self, ending: Contents) -> None:
        self._kept.finish(ending)

    def hand_over(self) -> None:
        """Pass on all that it has kept."""
        kept, self._kept = self._kept, MemoryStore()
        kept.hand_to(self._store)


class FolderStore:
    """A store that writes to a `.part` file, which is renamed when it is complete.

    HDF5 may not open a file whose writer was killed, but a chunk never moves once written. So a
    snapshot notes where the chunks lie, and a resumed run copies them to a new file.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._file: PartFile | None = None
        self._writer: Writer | None = None
        self._chunks: State = {}
        self._attempt = 0
        self._may_have_leftovers = folder.exists()  # From an earlier attempt, or a snapshot.
        self.saved = read_snapshot(folder / SNAPSHOT_FILE) if self._may_have_leftovers else None
        if self.saved is not None:
            self._attempt = int(self.saved["attempt"]) + 1
            self._chunks = unprefixed("chunks", self.saved)
            if not self._has_saved_chunks():
                self.saved, self._chunks = None, {}
        self._has_snapshot = self.saved is not None

    def _part(self, attempt: int) -> Path:
        return self._folder / f"{DATA_FILE}.{attempt}.part"

    def _has_saved_chunks(self) -> bool:
        earlier = self._part(self._attempt - 1)
        ends = [(rows[:, 0] + rows[:, 1]).max() for rows in self._chunks.values() if len(rows)]
        return earlier.is_file() and earlier.stat().st_size >= max(ends, default=0)

    def begin(self, header: Header) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)
        self._file = PartFile(self._part(self._attempt))
        self._writer = Writer(self._file, header)
        if self.saved is None:
            if self._may_have_leftovers:
                (self._folder / SNAPSHOT_FILE).unlink(missing_ok=True)
            return
        with self._part(self._attempt - 1).open("rb") as earlier:
            for name, rows in self._chunks.items():
                for position, size, *offset in rows.tolist():
                    earlier.seek(position)
                    self.write(Chunk(name, tuple(offset), earlier.read(size)))
        self.snapshot({k: v for k, v in self.saved.items() if not k.startswith("chunks/")})

    def write(self, chunk: Chunk) -> None:
        assert self._writer
        self._writer.write(chunk)

    def snapshot(self, state: State) -> None:
        assert self._writer and self._file
        index = prefixed("chunks", self._writer.chunk_index())
        self._file.sync()
        attempt = {"attempt": np.array(self._attempt)}
        write_snapshot(self._folder / SNAPSHOT_FILE, state | index | attempt)
        self._has_snapshot = self._may_have_leftovers = True
        self._remove_all_but(SNAPSHOT_FILE, self._part(self._attempt).name)

    def finish(self, ending: Contents) -> None:
        assert self._writer and self._file
        self._writer.finish(ending)
        if self._has_snapshot:  # Too costly to lose in a power cut. A short universe just reruns.
            self._file.sync()
        self._file.close()
        self._complete()

    def copy(self, original: Path, root_attrs: Mapping[str, Any]) -> None:
        """Take the finished file of another folder, with other values for some attributes."""
        self._folder.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(original / DATA_FILE, part := self._part(self._attempt))
        with part.open("r+b", buffering=0) as file:
            change_root_attrs(file, root_attrs)
        self._complete()

    def _complete(self) -> None:
        self._part(self._attempt).replace(self._folder / DATA_FILE)
        if self._may_have_leftovers:
            self._remove_all_but()

    def _remove_all_but(self, *keep: str) -> None:
        for file in self._folder.iterdir():
            ours = file.name.startswith((f"{DATA_FILE}.", SNAPSHOT_FILE))
            if ours and file.suffix in (".part", ".npz", ".draft") and file.name not in keep:
                file.unlink()

    def close(self) -> None:
        """Close the file, whether it is complete or not."""
        if self._writer:
            self._writer.close()
        if self._file:
            self._file.close()

    def release_file(self) -> None:
        """Give up the file's descriptor until the next write."""
        if self._file:
            self._file.close()

    def output(self) -> Any:
        """What the runner keeps of a finished universe: nothing, as its file is on disk."""
