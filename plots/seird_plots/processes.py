"""Starting and ending the processes that draw, and a pool of idle ones.

They are not started by multiprocessing, which would import the caller's script a second time.
"""

import contextlib
import os
import subprocess
import sys
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any, Self

# Ctrl-C is the caller's to handle. Each system has its own way to say so.
_OWN_GROUP: dict[str, Any] = {"process_group": 0}
if sys.platform == "win32":
    _OWN_GROUP = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}


Process = subprocess.Popen[bytes]


def start() -> Process:
    """Start a drawing process, which answers on its standard output."""
    # With -P and the caller's path, it imports what the caller would, and nothing else.
    path = os.pathsep.join(entry or os.curdir for entry in sys.path)
    return subprocess.Popen(
        [sys.executable, "-P", "-c", "from seird_plots.worker import serve; serve()"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": path, "MPLBACKEND": "agg", "OPENBLAS_NUM_THREADS": "1"},
        **_OWN_GROUP,
    )


def end(process: Process) -> None:
    """Kill a drawing process, and wait for it."""
    process.kill()
    with contextlib.suppress(OSError), process:  # Closes the pipes, and waits.
        pass


class ProcessPool:
    """A block in which drawing processes start ahead of their work, and serve several requests.

    Starting one before the simulation saves 1.1 s of the 9 s of the default run with its plots.
    """

    def __init__(self) -> None:
        self.idle: list[Process] = []
        self.meanwhile: list[Callable[[], None]] = []  # The caller's work while they next draw.

    def fill(self, count: int) -> None:
        """Start processes until `count` are idle."""
        while len(self.idle) < count:
            self.idle.append(start())

    def __enter__(self) -> Self:
        self._token = current_pool.set(self)
        return self

    def __exit__(self, *_: object) -> None:
        current_pool.reset(self._token)
        while self.idle:
            end(self.idle.pop())


current_pool: ContextVar[ProcessPool | None] = ContextVar("pool", default=None)


def idle_processes() -> int:
    """The number of idle processes in the current pool, or 0 outside one."""
    return len(pool.idle) if (pool := current_pool.get()) else 0


def work_meanwhile() -> None:
    """Do what the caller of the current pool has left for the time in which its processes draw."""
    while (pool := current_pool.get()) and pool.meanwhile:
        pool.meanwhile.pop(0)()
