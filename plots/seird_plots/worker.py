"""A process that draws.

dantro takes over logging, pyplot and ruamel's tags, and runs a user's code. In a process of
its own none of that reaches the caller. It is not started by multiprocessing,
which would import the caller's script a second time.
"""

import contextlib
import gc
import os
import pickle
import subprocess
import sys
import threading
import warnings
from contextvars import ContextVar
from pathlib import Path
from queue import SimpleQueue
from typing import Any, BinaryIO, Self

import cloudpickle

from seird import ConfigError, Notice
from seird_plots.messages import Request

# Ctrl-C is the caller's to handle. Each system has its own way to say so.
_OWN_GROUP: dict[str, Any] = {"process_group": 0}
if sys.platform == "win32":
    _OWN_GROUP = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}


class WorkerDied(RuntimeError):
    """The process ended without an answer."""


class Reserve:
    """Inside this block, processes can start ahead of their work, and serve several requests."""

    def __init__(self) -> None:
        self.idle: list[subprocess.Popen[bytes]] = []

    def fill(self, count: int) -> None:
        self.idle += [_start() for _ in range(count - len(self.idle))]

    def __enter__(self) -> Self:
        self._token = _reserve.set(self)
        return self

    def __exit__(self, *_: object) -> None:
        _reserve.reset(self._token)
        while self.idle:
            _end(self.idle.pop())


_reserve: ContextVar[Reserve | None] = ContextVar("reserve", default=None)


def in_reserve() -> int:
    return len(reserve.idle) if (reserve := _reserve.get()) else 0


class Worker:
    """The caller's end. It starts the process when first needed, and again if that has died."""

    def __init__(self, request: Request) -> None:
        # A mapping may hold a script's own functions, which plain pickle cannot send.
        self._request = cloudpickle.dumps(request)
        self.notices: list[str] = []
        self._dismissed = self._busy = self._briefed = False
        reserve = _reserve.get()
        self._process = reserve.idle.pop(0) if reserve and reserve.idle else None
        # A user's code may have changed anything in it.
        self._returns_to = None if isinstance(request.plots_cfg, Path) else reserve

    def ask(self, method: str, *args: Any) -> Any:
        """Call a method of the `Plotter` over there."""
        message = pickle.dumps((None if self._briefed else self._request, method, args))
        self._busy = self._briefed = True
        process = self._process = self._process or _start()
        assert process.stdin and process.stdout
        if self._dismissed:  # Just before it started.
            process.kill()
        try:
            process.stdin.write(message)
            process.stdin.flush()
            answer, notices = pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            status = process.wait()
            self.close()
            raise WorkerDied(f"the drawing process died (exit status {status})") from None
        self._busy = False
        self.notices += notices
        if isinstance(answer, ConfigError):
            raise answer
        return answer

    def dismiss(self) -> None:
        """Take no more work, and end any for whose answer another thread waits."""
        self._dismissed = True
        if self._busy and (process := self._process):
            self._returns_to = None
            process.kill()

    def close(self) -> None:
        process, self._process = self._process, None
        if process and self._returns_to and not self._busy:
            self._returns_to.idle.append(process)
        elif process:
            _end(process)
        self._briefed = False


def _end(process: subprocess.Popen[bytes]) -> None:
    process.kill()
    with contextlib.suppress(OSError), process:  # Closes the pipes, and waits.
        pass


def _start() -> subprocess.Popen[bytes]:
    # With -P and the caller's path, it imports what the caller would, and nothing else.
    path = os.pathsep.join(entry or os.curdir for entry in sys.path)
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"import {__name__}; {__name__}.serve()"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": path, "MPLBACKEND": "agg", "OPENBLAS_NUM_THREADS": "1"},
        **_OWN_GROUP,
    )


def forgo_dask_arrays() -> None:
    """Our plots and reports have none, and xarray would import them only to see that.

    It holds until the process ends, so no code of a user's may follow.
    """
    sys.modules.setdefault("dask.array", None)  # type: ignore[arg-type]


def serve() -> None:
    """The process's end: answer questions until the caller is gone."""
    # Nothing else may touch the pipes. On Windows, a library that looks at standard input as
    # it loads would hang while a thread reads from there.
    pipe, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    for standard in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), standard)
    warnings.simplefilter("ignore")
    gc.disable()  # The imports leave no garbage, and looking for it takes a third of their time.
    from seird_plots.engine.plotter import Plotter

    gc.freeze()
    gc.set_threshold(50_000)
    gc.enable()
    questions: SimpleQueue[Any] = SimpleQueue()
    threading.Thread(target=_listen, args=(pipe, questions), daemon=True).start()
    while True:
        request, method, args = questions.get()
        if request:
            plotter = Plotter(pickle.loads(request))
            if plotter.request.plots_cfg is None:
                forgo_dask_arrays()
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", Notice)
            try:
                answer = getattr(plotter, method)(*args)
            except ConfigError as error:
                answer = ConfigError(str(error))
        notices = [str(note.message) for note in caught if note.category is Notice]
        pickle.dump((answer, notices), answers)
        answers.flush()


def _listen(pipe: BinaryIO, questions: SimpleQueue[Any]) -> None:
    """If the caller is killed, the pipe closes, and this ends even a long animation at once."""
    try:
        while True:
            questions.put(pickle.load(pipe))
    finally:
        os._exit(1)
