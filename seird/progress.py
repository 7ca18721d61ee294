"""Showing how far long work has come: on a terminal, or in a notebook."""

import contextlib
import datetime
import html
import math
import sys
import threading
import time
from collections.abc import Iterator
from typing import Any

PATIENCE_SECONDS = 1.5
_FIRST_LINE_SECONDS = 60.0  # Later ones come ever more rarely.
_PACE_SECONDS = 10.0  # The least work that an estimate rests on.


class Meter:
    """Counts work. A subclass shows it too."""

    def __init__(self, title: str, total: int | None) -> None:
        self.title, self.total, self.done = title, total, 0

    def advance(self, amount: int) -> None:
        """Count some more work as done."""
        self.update(self.done + amount, self.total)

    def update(self, done: int, total: int | None) -> None:
        """Set the work that is done, and the total."""
        self.done, self.total = done, total

    def show(self) -> None:
        """Begin to show the progress."""

    def close(self) -> None:
        """Take away what was shown."""


class _Line(Meter):
    """For a log file. It takes the pace from the work between two updates, and no other time."""

    _began = _due = math.inf
    _first: tuple[float, int] | None = None  # When the work first came forward, and to where.

    def show(self) -> None:
        print(f"{self.title} ...", file=sys.stderr)
        self._began = time.monotonic()
        self._due = self._began + _FIRST_LINE_SECONDS

    def update(self, done: int, total: int | None) -> None:
        super().update(done, total)
        now = time.monotonic()
        if not self._first or done < self._first[1]:
            self._first = (now, done) if done else None
            return
        (since, start), spent = self._first, now - self._began
        if now >= max(self._due, since + _PACE_SECONDS) and total and start < done < total:
            pace = (now - since) / (done - start)
            left = datetime.timedelta(seconds=round(pace * (total - done)))
            print(f"{self.title}: {done / total:.0%}, about {left} left", file=sys.stderr)
            self._due = now + max(_FIRST_LINE_SECONDS, spent / 2)


class _Bar(Meter):
    _bar: Any = None

    def show(self) -> None:
        from rich import progress
        from rich.console import Console

        columns = [
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TimeRemainingColumn(),
            progress.TextColumn("left"),
        ]
        bar = progress.Progress(*columns, console=Console(stderr=True), transient=True)
        bar.add_task(self.title, total=self.total, completed=self.done)
        bar.start()
        self._bar = bar

    def update(self, done: int, total: int | None) -> None:
        super().update(done, total)
        if self._bar:
            self._bar.update(self._bar.task_ids[0], completed=done, total=total)

    def close(self) -> None:
        if self._bar:
            self._bar.stop()


class _Cell(Meter):
    """Plain HTML, which needs no widgets."""

    _output: Any = None
    _next_drawing = 0.0

    def _html(self) -> dict[str, str]:
        amounts = f' value="{self.done}" max="{self.total}"' if self.total else ""
        return {"text/html": f"{html.escape(self.title)} <progress{amounts}></progress>"}

    def show(self) -> None:
        self._output = sys.modules["IPython.display"].display(
            self._html(), raw=True, display_id=True
        )

    def update(self, done: int, total: int | None) -> None:
        super().update(done, total)
        if self._output and time.monotonic() > self._next_drawing:
            self._output.update(self._html(), raw=True)
            self._next_drawing = time.monotonic() + 0.2

    def close(self) -> None:
        if self._output:
            self._output.update({"text/html": ""}, raw=True)


def _in_notebook() -> bool:
    shell = "IPython.display" in sys.modules and sys.modules["IPython"].get_ipython()
    return hasattr(shell, "kernel")


@contextlib.contextmanager
def showing_progress(
    title: str,
    total: int | None = None,
    *,
    quiet: bool = False,
    at_once: bool = False,
    logged: bool = False,
) -> Iterator[Meter]:
    """A meter for a block. It shows `at_once` or when work lasts, and in a log if `logged`."""
    on_terminal = sys.stderr is not None and sys.stderr.isatty()
    form = _Cell if _in_notebook() else _Bar if on_terminal else _Line if logged else Meter
    meter = (Meter if quiet else form)(title, total)
    timer = threading.Timer(PATIENCE_SECONDS, meter.show)
    waits = not at_once and type(meter) is not Meter
    if waits:
        timer.daemon = True
        timer.start()
    else:
        meter.show()
    try:
        yield meter
    finally:
        if waits:
            timer.cancel()
            timer.join()
        meter.close()
