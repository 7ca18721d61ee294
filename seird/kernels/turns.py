"""Threads that take turns: one runs Python, while the others are in long kernels.

So nothing but those kernels runs side by side, and no cache or filter of warnings needs a lock.
"""

import contextlib
import threading
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

T = TypeVar("T")
R = TypeVar("R")

_this_thread = threading.local()


class _CalledOff(BaseException):
    """Another thread has failed, or was interrupted."""


class _Turn:
    """The right to run Python."""

    def __init__(self) -> None:
        self.lock, self.errors = threading.RLock(), list[BaseException]()

    def take(self) -> None:
        self.lock.acquire()
        if self.errors:
            raise _CalledOff

    def hold_for(self, work: Callable[..., None], *arguments: Any) -> None:
        """An error is kept, and ends the other threads' work at their next turn."""
        try:
            self.take()
            _this_thread.turn = self
            work(*arguments)
        except BaseException as error:
            self.errors.append(error)
        finally:
            _this_thread.turn = None
            with contextlib.suppress(RuntimeError):  # Ctrl-C may have ended the wait for it.
                self.lock.release()


def aside(kernel: Callable[..., R], *arguments: Any) -> R:
    """Call a long `fixed_kernel`, and let another thread have its turn meanwhile.

    It must write only to arrays of its own. Its first call keeps the turn, as it may compile.
    """
    turn = getattr(_this_thread, "turn", None)
    if turn is None or not getattr(kernel, "versions", None):
        return kernel(*arguments)
    turn.lock.release()
    try:
        return kernel(*arguments)
    finally:
        turn.take()


def in_turns(work: Callable[[T], R], items: Sequence[T], threads: int) -> list[R]:
    """The work on each item. Unless it steps `aside`, this thread does it all."""
    turn, left, results = _Turn(), list(enumerate(items))[::-1], dict[int, R]()

    def work_off(*others: threading.Thread) -> None:
        for other in others:
            other.start()
        while left:
            at, item = left.pop()
            results[at] = work(item)

    more = range(min(threads, len(items)) - 1)
    helpers = [threading.Thread(target=turn.hold_for, args=(work_off,)) for _ in more]
    try:
        turn.hold_for(work_off, *helpers)
        _wait_for(helpers)
    except BaseException as error:
        turn.errors.append(error)
        _wait_for(helpers)
    if turn.errors:
        raise turn.errors[0]
    return [results[at] for at in range(len(items))]


def _wait_for(threads: Sequence[threading.Thread]) -> None:
    for thread in threads:
        if thread.is_alive():
            thread.join()
