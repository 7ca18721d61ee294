"""Starting the processes that draw, and keeping some in reserve.

They are not started by multiprocessing, which would import the caller's script a second time.
"""

import contextlib
import functools
import os
import pickle
import socket
import subprocess
import sys
from collections.abc import Sequence
from contextvars import ContextVar
from typing import IO, Any, Self

import psutil

# Elsewhere, a system's own libraries may not survive a fork.
FORKS = sys.platform == "linux"

# Ctrl-C is the caller's to handle. Each system has its own way to say so.
_OWN_GROUP: dict[str, Any] = {"process_group": 0}
if sys.platform == "win32":
    _OWN_GROUP = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}


class Fork:
    """A copy that a process makes of itself once it has its libraries, to save importing them.

    It is no child of ours, so it first sends its number.
    """

    def __init__(self) -> None:
        self._socket, self.far_end = socket.socketpair()
        self.stdin, self._answers = self._socket.makefile("wb"), self._socket.makefile("rb")
        self._process: psutil.Process | None = None

    @functools.cached_property
    def stdout(self) -> IO[bytes]:
        with contextlib.suppress(OSError, EOFError, psutil.Error):
            self._process = psutil.Process(pickle.load(self._answers))
        return self._answers

    def kill(self) -> None:
        """One that has had no question yet ends as soon as it finds that none will come."""
        with contextlib.suppress(OSError, psutil.Error):
            self._socket.shutdown(socket.SHUT_WR)
            if self._process:
                self._process.kill()

    def wait(self) -> None:
        self.kill()
        with contextlib.suppress(OSError):
            self._answers.read()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._socket, self._answers, self.stdin:
            self.wait()


Process = subprocess.Popen[bytes] | Fork


def start(forks: Sequence[Fork] = ()) -> subprocess.Popen[bytes]:
    # With -P and the caller's path, it imports what the caller would, and nothing else.
    path = os.pathsep.join(entry or os.curdir for entry in sys.path)
    with contextlib.ExitStack() as stack:
        sockets = [stack.enter_context(fork.far_end).fileno() for fork in forks]
        return subprocess.Popen(
            [sys.executable, "-P", "-c", f"from seird_plots.worker import serve; serve({sockets})"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            pass_fds=sockets,
            env=os.environ | {"PYTHONPATH": path, "MPLBACKEND": "agg", "OPENBLAS_NUM_THREADS": "1"},
            **_OWN_GROUP,
        )


def make_forks(own: tuple[int, int], sockets: list[int]) -> tuple[int, int]:
    """The other end of `start`. Each process gets the descriptors that it reads and writes."""
    while sockets:
        descriptor = sockets.pop()
        with contextlib.suppress(OSError):  # To the caller, it has then died.
            if not os.fork():
                for other in (*own, *sockets):
                    os.close(other)
                with contextlib.suppress(OSError):
                    os.write(descriptor, pickle.dumps(os.getpid()))
                return descriptor, os.dup(descriptor)
        os.close(descriptor)
    return own


def end(process: Process) -> None:
    process.kill()
    with contextlib.suppress(OSError), process:  # Closes the pipes, and waits.
        pass


class Reserve:
    """Inside this block, processes can start ahead of their work, and serve several requests."""

    def __init__(self) -> None:
        self.idle: list[Process] = []

    def fill(self, count: int) -> None:
        while (lacking := count - len(self.idle)) > 0:
            forks = [Fork() for _ in range(lacking - 1 if FORKS else 0)]
            self.idle += [start(forks), *forks]

    def __enter__(self) -> Self:
        self._token = current_reserve.set(self)
        return self

    def __exit__(self, *_: object) -> None:
        current_reserve.reset(self._token)
        while self.idle:
            end(self.idle.pop(0))  # A fork that is not made yet ends with the one before it.


current_reserve: ContextVar[Reserve | None] = ContextVar("reserve", default=None)


def in_reserve() -> int:
    return len(reserve.idle) if (reserve := current_reserve.get()) else 0
