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
from seird_plots.processes import current_pool, end, start


class WorkerDied(RuntimeError):
    """The process ended without an answer."""


class Worker:
    """The caller's handle on a drawing process, started when first needed and again if it dies."""

    def __init__(self, request: Request) -> None:
        # A mapping may hold a script's own functions, which plain pickle cannot send.
        self._request = cloudpickle.dumps(request)
        self.notices: list[str] = []
        self._cancelled = self._busy = self._has_request = False
        pool = current_pool.get()
        self._process = pool.idle.pop(0) if pool and pool.idle else None
        # A process that has run a user's plot config is not reused: it may have changed anything.
        self._returns_to = None if isinstance(request.plots_cfg, Path) else pool

    def ask(self, method: str, *args: Any) -> Any:
        """Call a method of the process's `Plotter`, and return its answer."""
        message = pickle.dumps((None if self._has_request else self._request, method, args))
        self._busy = self._has_request = True
        process = self._process = self._process or start()
        assert process.stdin and process.stdout
        if self._cancelled:  # Just before it started.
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

    def cancel(self) -> None:
        """Take no more work, and end any for whose answer another thread waits."""
        self._cancelled = True
        if self._busy and (process := self._process):
            self._returns_to = None
            process.kill()

    def close(self) -> None:
        """Return the process to the pool if it can serve again, or else end it."""
        process, self._process = self._process, None
        if process and self._returns_to and not self._busy:
            self._returns_to.idle.append(process)
        elif process:
            end(process)
        self._has_request = False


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
        pickle.dump((answer, notices), answers)
        answers.flush()


def _listen(pipe: IO[bytes], questions: SimpleQueue[Any]) -> None:
    """Queue the questions. When a killed caller's pipe closes, exit, even in a long animation."""
    try:
        while True:
            questions.put(pickle.load(pipe))
    finally:
        os._exit(1)
