"""Starting a worker's process."""

import subprocess
from typing import Any

from seird.errors import WINDOWS
from seird.machine import python_module

_CREATE_NEW_PROCESS_GROUP = 0x200


def launch(threads: int) -> "subprocess.Popen[bytes]":
    command, environment = python_module("seird.runner.executors.worker", str(threads))
    # Ctrl-C is the parent's to handle.
    apart: dict[str, Any] = (
        {"creationflags": _CREATE_NEW_PROCESS_GROUP} if WINDOWS else {"start_new_session": True}
    )
    return subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment, **apart
    )
