"""The file that a universe writes to until it is complete."""

import io
import os
from pathlib import Path
from typing import IO, Any

_MOST_BYTES_IN_MEMORY = 2**20


class PartFile:
    """A binary file for HDF5 that stays in memory while it is small.

    HDF5 makes a hundred tiny calls for any file. On disk it is unbuffered. It can give up its
    descriptor, and takes a new one when it is used.
    """

    def __init__(self, path: Path) -> None:
        self._path, self._position = path, 0
        self._disk: IO[bytes] | None = path.open("w+b", buffering=0)
        self._memory: io.BytesIO | None = io.BytesIO()

    def _on_disk(self) -> IO[bytes]:
        if self._disk is None:
            self._disk = self._path.open("r+b", buffering=0)
            self._disk.seek(self._position)
        if self._memory:
            self._disk.seek(0)
            write_all(self._disk, self._memory.getvalue())
            self._disk.seek(self._memory.tell())
            self._memory = None
        return self._disk

    def read(self, size: int) -> bytes:
        return (self._memory or self._on_disk()).read(size)

    def readinto(self, buffer: Any) -> int:
        return (self._memory or self._on_disk()).readinto(buffer)  # type: ignore[attr-defined]

    def seek(self, *place: int) -> int:
        return (self._memory or self._on_disk()).seek(*place)

    def tell(self) -> int:
        return (self._memory or self._on_disk()).tell()

    def write(self, data: memoryview) -> int:
        if self._memory and self._memory.tell() + len(data) <= _MOST_BYTES_IN_MEMORY:
            return self._memory.write(data)
        return self._on_disk().write(data)

    def truncate(self, size: int) -> int:
        """Set the file's size. To grow, it moves to disk, as `BytesIO` only shrinks."""
        if self._memory and size <= self._memory.getbuffer().nbytes:
            return self._memory.truncate(size)
        return self._on_disk().truncate(size)

    def sync(self) -> None:
        """Put all on disk, and wait until the disk has it."""
        os.fsync(self._on_disk().fileno())

    def release_file(self) -> None:
        """Put all on disk, and hold no descriptor."""
        if self._memory:
            self._on_disk()
        self.close()

    def close(self) -> None:
        """Close the descriptor. What is only in memory is not written."""
        if self._disk:
            self._position = self._disk.tell()
            self._disk.close()
        self._disk = None


def write_all(file: Any, data: Any) -> None:
    """Write all of `data`, even to an unbuffered file, which may take only a part in one call."""
    rest = memoryview(data).cast("B")
    while rest:
        rest = rest[file.write(rest) :]
