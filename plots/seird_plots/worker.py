"""A process that draws.

dantro takes over logging, pyplot and ruamel's tags, and runs a user's code. In a process of
its own none of that reaches the caller. It is started as a module, not by multiprocessing,
which would import the caller's script a second time.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import warnings
from typing import Any

import cloudpickle

from seird import ConfigError, Notice
from seird_plots.messages import Request


class WorkerDied(RuntimeError):
    """The process ended without an answer."""


class Worker:
    """The caller's end. It starts the process when first needed, and again if that has died."""

    def __init__(self, request: Request) -> None:
        self._request = cloudpickle.dumps(request)  # A mapping may hold a script's own functions.
        self.notices: list[str] = []
        self._process: subprocess.Popen[bytes] | None = None

    def ask(self, method: str, *args: Any) -> Any:
        """Call a method of the `Session` over there."""
        message = (b"" if self._process else self._request) + pickle.dumps((method, args))
        process = self._process = self._process or _start()
        assert process.stdin and process.stdout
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

    def kill(self) -> None:
        """End the process, also while another thread waits for its answer."""
        if process := self._process:
            process.kill()

    def close(self) -> None:
        self.kill()
        process, self._process = self._process, None
        if process:
            with contextlib.suppress(OSError), process:  # Closes the pipes, and waits.
                pass


def _start() -> subprocess.Popen[bytes]:
    # With -P and the caller's path, it imports what the caller would, and nothing else.
    path = os.pathsep.join(entry or os.curdir for entry in sys.path)
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": path, "MPLBACKEND": "agg", "OPENBLAS_NUM_THREADS": "1"},
        start_new_session=True,  # Ctrl-C is the caller's to handle.
    )


def _serve() -> None:
    questions, answers = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # Nothing else may write into the pipe.
    warnings.simplefilter("ignore")
    from seird_plots.engine.session import Session

    with contextlib.suppress(EOFError, BrokenPipeError, KeyboardInterrupt):
        session = Session(pickle.load(questions))
        while True:
            method, args = pickle.load(questions)
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", Notice)
                try:
                    answer = getattr(session, method)(*args)
                except ConfigError as error:
                    answer = ConfigError(str(error))
            notices = [str(note.message) for note in caught if note.category is Notice]
            pickle.dump((answer, notices), answers)
            answers.flush()


if __name__ == "__main__":
    _serve()
