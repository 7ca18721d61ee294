"""The file that a universe writes to until it is complete."""

import os
from pathlib import Path
from typing import IO, Any


class PartFile:
    """An unbuffered binary file. It can give up its descriptor, and takes a new one when used."""

    def __init__(self, path: Path) -> None:
        self._path, self._position = path, 0
        self._file: IO[bytes] | None = path.open("w+b", buffering=0)

    def _opened(self) -> IO[bytes]:
        if self._file is None:
            self._file = self._path.open("r+b", buffering=0)
            self._file.seek(self._position)
        return self._file

    def read(self, size: int) -> bytes:
        return self._opened().read(size)

    def readinto(self, buffer: Any) -> int:
        return self._opened().readinto(buffer)  # type: ignore[attr-defined]

    def seek(self, *place: int) -> int:
        return self._opened().seek(*place)

    def tell(self) -> int:
        return self._opened().tell()

    def write(self, data: memoryview) -> int:
        return self._opened().write(data)

    def truncate(self, size: int) -> int:
        return self._opened().truncate(size)

    def sync(self) -> None:
        """Wait until the disk has all."""
        os.fsync(self._opened().fileno())

    def close(self) -> None:
        """Give up the descriptor."""
        if self._file:
            self._position = self._file.tell()
            self._file.close()
        self._file = None


def write_all(file: Any, data: Any) -> None:
    """Write all of `data`, even to an unbuffered file, which may take only a part in one call."""
    rest = memoryview(data).cast("B")
    while rest:
        rest = rest[file.write(rest) :]
