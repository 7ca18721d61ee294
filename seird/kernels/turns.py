"""Threads that take turns: one runs Python, while the others are in long kernels.

So nothing but those kernels runs side by side, and no cache or filter of warnings needs a lock.
"""

import contextlib
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

T = TypeVar("T")
R = TypeVar("R")

_this_thread = threading.local()


@contextlib.contextmanager
def _holding(turn: "threading.RLock") -> Iterator[None]:
    try:
        turn.acquire()
        _this_thread.turn = turn
        yield
    finally:
        _this_thread.turn = None
        with contextlib.suppress(RuntimeError):  # Ctrl-C may have ended the wait for it.
            turn.release()


def aside(kernel: Callable[..., R], *arguments: Any) -> R:
    """Call a long `fixed_kernel`, and let another thread have its turn meanwhile.

    It must write only to arrays of its own. Its first call keeps the turn, as it may compile.
    """
    turn = getattr(_this_thread, "turn", None)
    if turn is None or not getattr(kernel, "versions", None):
        return kernel(*arguments)
    turn.release()
    try:
        return kernel(*arguments)
    finally:
        turn.acquire()


def in_turns(work: Callable[[T], R], items: Sequence[T], threads: int) -> list[R]:
    """The work on each item. Unless it steps `aside`, this thread does it all."""
    turn, left, results = threading.RLock(), list(enumerate(items))[::-1], dict[int, R]()
    errors: list[BaseException] = []

    def work_off() -> None:
        try:
            while left:
                at, item = left.pop()
                results[at] = work(item)
        finally:
            left.clear()

    def help_out() -> None:
        try:
            with _holding(turn):
                work_off()
        except BaseException as error:
            errors.append(error)

    helpers = [threading.Thread(target=help_out) for _ in range(min(threads, len(items)) - 1)]
    try:
        with _holding(turn):
            for helper in helpers:
                helper.start()
            work_off()
    finally:
        for helper in helpers:
            if helper.is_alive():
                helper.join()
    if errors:
        raise errors[0]
    return [results[at] for at in range(len(items))]
