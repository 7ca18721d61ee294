"""Standard streams that may be closed, or lose their reader, without ending the work."""

import contextlib
import errno
import io
import os
import stat
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

# The reader of a pipe has left, the same on Windows, and a terminal has hung up. A file has none.
_READER_GONE = (errno.EPIPE, errno.EINVAL, errno.EIO)


class _Outlet(io.RawIOBase):
    """The file under an output stream. Once a write has failed, it drops all that follows."""

    def __init__(self, stream: Any, name: str, has_results: bool) -> None:
        self._stream = stream  # Freeing it would close the file.
        self._raw = getattr(stream.buffer, "raw", stream.buffer)
        self.name, self._has_results = name, has_results
        self._has_failed = self.needs_reader = False

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return self._raw.fileno()

    def isatty(self) -> bool:
        return self._raw.isatty()

    def write(self, data: Any) -> int:
        try:
            return len(data) if self._has_failed else self._raw.write(data)
        except OSError as error:
            self._has_failed = True
            if error.errno in _READER_GONE and not stat.S_ISREG(os.fstat(self.fileno()).st_mode):
                if self.needs_reader:
                    raise BrokenPipeError from None
            elif self._has_results:
                raise OSError(error.errno, error.strerror, self.name) from None
            return len(data)


def _guarded(stream: Any, name: str, has_results: bool) -> io.TextIOWrapper:
    stream = stream or Path(os.devnull).open("w", encoding="utf-8")  # noqa: SIM115
    buffer = io.BufferedWriter(_Outlet(stream, name, has_results))
    by_line = stream.line_buffering or stream.write_through
    return io.TextIOWrapper(buffer, stream.encoding, stream.errors, line_buffering=by_line)


def guard_streams() -> None:
    """Let this process go on when nobody reads what it prints.

    Only results that are lost on their way to a file, as on a full disk, raise an `OSError`.
    """
    # Or a file of data would take the number of a closed stream, and get what is printed there.
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)
    sys.stdout = _guarded(sys.stdout, "standard output", has_results=True)
    sys.stderr = _guarded(sys.stderr, "standard error", has_results=False)


@contextlib.contextmanager
def data_output() -> Iterator[IO[bytes]]:
    """Standard output for a block that only prints data, and so ends when the reader leaves."""
    if sys.__stdout__ is None:
        raise OSError(errno.EBADF, "it is closed. Name a file with -o", "standard output")
    if isinstance(outlet := getattr(sys.stdout.buffer, "raw", None), _Outlet):
        outlet.needs_reader = True
    with contextlib.suppress(BrokenPipeError):
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
