"""A process that draws: the caller's handle on it, and its main loop.

dantro takes over logging, pyplot and ruamel's tags, and runs a user's code. In a process of
its own none of that reaches the caller.
"""

import gc
import os
import pickle
import sys
import threading
import warnings
from pathlib import Path
from queue import SimpleQueue
from typing import IO, Any

import cloudpickle

from seird import ConfigError, Notice
from seird_plots.messages import Request
from seird_plots.processes import Process, end, start


class WorkerDied(RuntimeError):
    """The process ended without an answer."""


class Worker:
    """The caller's handle on a drawing process, which is started again if it dies."""

    def __init__(self) -> None:
        self._process: Process | None = start()
        self._request: Request | None = None  # The one that the process has been told of.
        self._is_ready = self._cancelled = False

    def wait_until_ready(self) -> Process:
        """The process, once it has imported its libraries."""
        if self._cancelled:
            raise WorkerDied("the drawing was cancelled")
        process = self._process = self._process or start()
        if self._cancelled:  # Just before it started.
            process.kill()
        if not self._is_ready:
            self._is_ready = self._exchange(process, b"")
        return process

    def ask(self, request: Request, method: str, *args: Any) -> tuple[Any, list[str]]:
        """Call a method of the request's `Plotter`, and return its answer and its notices."""
        is_new = request is not self._request
        if is_new and self._request and isinstance(self._request.plots_cfg, Path):
            self.close()  # A user's plot config may have changed anything.
        # A mapping may hold a script's own functions, which plain pickle cannot send.
        message = pickle.dumps((cloudpickle.dumps(request) if is_new else None, method, args))
        process, self._request = self.wait_until_ready(), request
        answer, notices = self._exchange(process, message)
        if isinstance(answer, ConfigError):
            raise answer
        return answer, notices

    def _exchange(self, process: Process, message: bytes) -> Any:
        assert process.stdin and process.stdout
        try:
            process.stdin.write(message)
            process.stdin.flush()
            return pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            status = process.wait()
            self.close()
            raise WorkerDied(f"the drawing process died (exit status {status})") from None

    def cancel(self) -> None:
        """Take no more work, and end any for whose answer another thread waits."""
        self._cancelled = True
        if process := self._process:
            process.kill()

    def close(self) -> None:
        """End the process."""
        process, self._process = self._process, None
        self._request, self._is_ready = None, False
        if process:
            end(process)


def block_dask_array() -> None:
    """Make importing `dask.array` fail, as xarray would load it only to find that we use none.

    It holds until the process ends, so no code of a user's may follow.
    """
    sys.modules.setdefault("dask.array", None)  # type: ignore[arg-type]


def serve() -> None:
    """The main loop of a drawing process: answer questions until the caller is gone."""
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
    _send(True, answers)  # It is ready.
    while True:
        request, method, args = questions.get()
        if request:
            plotter = Plotter(pickle.loads(request))
            if plotter.request.plots_cfg is None:
                block_dask_array()
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", Notice)
            try:
                answer = getattr(plotter, method)(*args)
            except ConfigError as error:
                answer = ConfigError(str(error))
        notices = [str(note.message) for note in caught if note.category is Notice]
        _send((answer, notices), answers)


def _send(answer: Any, pipe: IO[bytes]) -> None:
    try:
        pickle.dump(answer, pipe)
        pipe.flush()
    except OSError:  # The caller was killed.
        os._exit(1)


def _listen(pipe: IO[bytes], questions: SimpleQueue[Any]) -> None:
    """Queue the questions. When a killed caller's pipe closes, exit, even in a long animation."""
    try:
        while True:
            questions.put(pickle.load(pipe))
    finally:
        os._exit(1)
