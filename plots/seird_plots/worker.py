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
from queue import SimpleQueue
from typing import Any, BinaryIO

import cloudpickle

from seird import ConfigError, Notice
from seird_plots.messages import Request

# Ctrl-C is the caller's to handle. Each system has its own way to say so.
_OWN_GROUP: dict[str, Any] = {"process_group": 0}
if sys.platform == "win32":
    _OWN_GROUP = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}


class WorkerDied(RuntimeError):
    """The process ended without an answer."""


class Worker:
    """The caller's end. It starts the process when first needed, and again if that has died."""

    def __init__(self, request: Request) -> None:
        # A mapping may hold a script's own functions, which plain pickle cannot send.
        self._request = pickle.dumps(cloudpickle.dumps(request))
        self.notices: list[str] = []
        self._dismissed = False
        self._process: subprocess.Popen[bytes] | None = None

    def ask(self, method: str, *args: Any) -> Any:
        """Call a method of the `Plotter` over there."""
        message = (b"" if self._process else self._request) + pickle.dumps((method, args))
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
        self.notices += notices
        if isinstance(answer, ConfigError):
            raise answer
        return answer

    def dismiss(self) -> None:
        """End the process for good, also while another thread waits for its answer."""
        self._dismissed = True
        if process := self._process:
            process.kill()

    def close(self) -> None:
        process, self._process = self._process, None
        if process:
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
    gc.enable()
    questions: SimpleQueue[Any] = SimpleQueue()
    threading.Thread(target=_listen, args=(pipe, questions), daemon=True).start()
    plotter = Plotter(pickle.loads(questions.get()))
    while True:
        method, args = questions.get()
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
