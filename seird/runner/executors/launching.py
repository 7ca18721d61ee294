"""Starting a worker's process. This imports little, so that one can start before all else."""

import contextlib
import subprocess
from collections.abc import Iterator
from typing import Any

from seird.errors import WINDOWS
from seird.machine import python_module

_CREATE_NEW_PROCESS_GROUP = 0x200

_spare: list["subprocess.Popen[bytes]"] = []


def launch(threads: int) -> "subprocess.Popen[bytes]":
    if _spare and threads == 1:
        return _spare.pop()
    command, environment = python_module("seird.runner.executors.worker", str(threads))
    # Ctrl-C is the parent's to handle.
    apart: dict[str, Any] = (
        {"creationflags": _CREATE_NEW_PROCESS_GROUP} if WINDOWS else {"start_new_session": True}
    )
    return subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment, **apart
    )


@contextlib.contextmanager
def spare_worker() -> Iterator[None]:
    """One loads its libraries while this process does. If nothing takes it, it ends here."""
    _spare.append(launch(1))
    try:
        yield
    finally:
        if _spare:
            with _spare.pop() as unused:
                unused.kill()
