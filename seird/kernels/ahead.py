"""Compiling a model's largest kernels side by side, in a second process that fills the cache."""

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


def _brief(helper: "subprocess.Popen[bytes]", work: bytes) -> None:
    """The pipe stays open, so that the helper can tell when this process is gone."""
    assert helper.stdin
    with contextlib.suppress(OSError), helper:
        helper.stdin.write(work)
        helper.stdin.flush()
        helper.wait()


def _compile_aside(calls: Sequence[Call]) -> None:
    """Whoever then needs one of them waits for its lock in the cache, or compiles it after all."""
    work = [(call.func.__module__, call.func.__name__, forms_of(call.args)) for call in calls]
    command, environment = python_module(__name__)
    with contextlib.suppress(OSError):
        pipes: dict[str, Any] = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        helper = subprocess.Popen(command, stdin=subprocess.PIPE, env=environment, **pipes)
        threading.Thread(target=_brief, args=(helper, pickle.dumps(work)), daemon=True).start()


def compile_together(own: Call, *others: Call) -> None:
    """Load the first. If it has to be compiled, another core takes the others meanwhile."""
    versions = getattr(own.func, "versions", None)
    if versions is None or versions:
        return

    def share_the_work() -> None:
        if others and cores() > 1:
            _compile_aside(others)

    compile_listeners.append(share_the_work)
    try:
        versions[forms_of(own.args)]
    finally:
        compile_listeners.remove(share_the_work)


def _end_with(pipe: IO[bytes]) -> None:
    pipe.read()
    os._exit(0)


def _help() -> None:
    # On Windows, importing SciPy hangs while a thread reads standard input itself.
    pipe = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    work = pickle.load(pipe)
    threading.Thread(target=_end_with, args=(pipe,), daemon=True).start()
    for module, name, forms in work:
        getattr(importlib.import_module(module), name).versions[forms]
    os._exit(0)  # Taking numba's objects apart would keep the core for another second.


if __name__ == "__main__":
    _help()
