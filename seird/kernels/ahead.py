"""Compiling a model's largest kernels in parallel, in a helper process that fills the cache.

On two cores, it saves 2.8 s of the grid's first run of 10.7 s, and 1.4 s of the network's 8.7 s.
"""

import contextlib
import functools
import importlib
import os
import pickle
import subprocess
import threading
from collections.abc import Sequence
from typing import IO, Any

from seird.kernels.cache import compile_listeners
from seird.kernels.forms import forms_of
from seird.machine import cores, python_module

Call = functools.partial[Any]  # A `fixed_kernel`, with arguments of the forms that it will get.


def _send_work(helper: "subprocess.Popen[bytes]", work: bytes) -> None:
    """Send the work, and keep the pipe open so that the helper can tell when we are gone."""
    assert helper.stdin
    with contextlib.suppress(OSError), helper:
        helper.stdin.write(work)
        helper.stdin.flush()
        helper.wait()


def _compile_in_helper(calls: Sequence[Call]) -> None:
    """Start a helper process that compiles these kernels into the cache.

    A process that then needs one of them waits for its lock there, or compiles it after all.
    """
    work = [(call.func.__module__, call.func.__name__, forms_of(call.args)) for call in calls]
    command, environment = python_module(__name__)
    with contextlib.suppress(OSError):
        pipes: dict[str, Any] = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        helper = subprocess.Popen(command, stdin=subprocess.PIPE, env=environment, **pipes)
        threading.Thread(target=_send_work, args=(helper, pickle.dumps(work)), daemon=True).start()


def compile_together(own: Call, *others: Call) -> None:
    """Load the kernel of `own`. If it has to be compiled, a helper compiles `others` meanwhile."""
    versions = getattr(own.func, "versions", None)
    if versions is None or versions:
        return

    def share_the_work() -> None:
        if others and cores() > 1:
            _compile_in_helper(others)

    compile_listeners.append(share_the_work)
    try:
        versions[forms_of(own.args)]
    finally:
        compile_listeners.remove(share_the_work)


def _exit_when_closed(pipe: IO[bytes]) -> None:
    pipe.read()
    os._exit(0)


def _run_helper() -> None:
    # On Windows, importing SciPy hangs while a thread reads standard input itself.
    pipe = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    work = pickle.load(pipe)
    threading.Thread(target=_exit_when_closed, args=(pipe,), daemon=True).start()
    for module, name, forms in work:
        getattr(importlib.import_module(module), name).versions[forms]
    os._exit(0)  # Taking numba's objects apart would keep the core for another second.


if __name__ == "__main__":
    _run_helper()
