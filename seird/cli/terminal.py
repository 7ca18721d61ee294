"""Messages to the user while work goes on, all on standard error, and handling Ctrl-C."""

import contextlib
import os
import re
import signal
import sys
import warnings
from collections.abc import Iterator
from typing import Any

from seird.errors import Notice

INTERRUPTED = 130
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """The text without control characters, so that a user's text cannot steer the terminal."""
    return _CONTROL_CHARACTERS.sub("?", text)


def say(text: str) -> None:
    """Print a line on standard error."""
    print(printable(text), file=sys.stderr)


@contextlib.contextmanager
def showing_notices() -> Iterator[None]:
    """Within this block, show each notice once, as a plain line."""
    seen = set()
    with warnings.catch_warnings():
        show_others = warnings.showwarning

        def show(message: Any, category: type[Warning], *where: Any, **more: Any) -> None:
            if not issubclass(category, Notice):
                show_others(message, category, *where, **more)
            elif str(message) not in seen:
                seen.add(str(message))
                say(f"Notice: {message}")

        warnings.simplefilter("always", Notice)
        warnings.showwarning = show
        yield


@contextlib.contextmanager
def leaving_at_once(message: str) -> Iterator[None]:
    """On Ctrl-C or SIGTERM, exit without unwinding.

    A run folder is safe against a kill at any moment, whereas an exception raised inside the
    compiler or HDF5 may be swallowed or end in a crash.
    """

    def leave(*_: Any) -> None:
        show_cursor = "\x1b[?25h\n" if os.isatty(2) else ""
        with contextlib.suppress(OSError):  # Ctrl-C also ends the reader of a pipe.
            os.write(2, f"{show_cursor}{printable(message)}\n".encode(errors="replace"))
        os._exit(INTERRUPTED)

    previous = {number: signal.signal(number, leave) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
