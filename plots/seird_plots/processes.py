"""Starting and ending the processes that draw.

They are not started by multiprocessing, which would import the caller's script a second time.
"""

import contextlib
import os
import subprocess
import sys
from typing import Any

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
