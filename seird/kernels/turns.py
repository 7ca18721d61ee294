"""Pieces of work that take turns in one thread, while others make their long calls of kernels.

Each piece runs in a greenlet, which gives way only where it steps `aside`. So no cache or filter of
warnings needs a lock, and Python's objects stay in the cache of one core.
"""

import contextlib
import contextvars
import functools
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from greenlet import getcurrent, greenlet

from seird.kernels.backlog import AT_ONCE, Backlog, Kernel
from seird.kernels.jit import INTERPRETED

T = TypeVar("T")
R = TypeVar("R")

_TURNS_PER_THREAD = 6  # With fewer, threads run out of calls. More crowd the processor's cache.


class _Turn(greenlet):
    """Works on each item that it is switched to. It switches back with a backlog, or the result."""

    def __init__(
        self, work: Callable[[Any], Any], slot: int, backlog_of: Callable[[Kernel], Backlog]
    ) -> None:
        super().__init__(self._work_on_each)
        self._work, self.slot, self._backlog_of = work, slot, backlog_of
        self.gr_context = contextvars.copy_context()

    def _work_on_each(self, item: Any) -> None:
        while True:
            item = self._give_way(self._work(item))

    def leave_call(self, kernel: Kernel, arguments: tuple[Any, ...]) -> None:
        backlog = self._backlog_of(kernel)
        backlog.note(self.slot, arguments)
        self._give_way(backlog)

    def _give_way(self, answer: Any) -> Any:
        assert self.parent
        return self.parent.switch(answer)


def aside(kernel: Kernel, *arguments: Any) -> None:
    """Call a kernel for what it writes, perhaps on another thread while other work has its turn."""
    if isinstance(turn := getcurrent(), _Turn) and not INTERPRETED:
        turn.leave_call(kernel, arguments)
    else:
        kernel(*arguments, AT_ONCE)


def in_turns(work: Callable[[T], R], items: Iterator[T], threads: int) -> Iterator[R]:
    """The result of the work on each item, as it ends. No item may be None."""
    size, ended, stack = _TURNS_PER_THREAD * threads, 0, contextlib.ExitStack()

    @functools.cache
    def backlog_of(kernel: Kernel) -> Backlog:
        return stack.enter_context(Backlog(kernel, size, threads - 1))

    idle = [_Turn(work, slot, backlog_of) for slot in range(size)]
    waiting = deque[tuple[_Turn, Backlog]]()

    def go_on(turn: _Turn, *item: T) -> Iterator[R]:
        nonlocal ended
        if type(answer := turn.switch(*item)) is Backlog:
            waiting.append((turn, answer))
        else:
            idle.append(turn)
            ended += 1
            yield answer

    with stack:
        for turn in idle:
            stack.callback(turn.throw)  # If it is in the middle of some work, that cleans up.
        while True:
            # Few at first: if they prove slow, the caller may want the rest done elsewhere.
            while idle and len(waiting) <= ended and (item := next(items, None)) is not None:
                yield from go_on(idle.pop(), item)
            if not waiting:
                return
            # Several in a row, as they run the same code, which then stays in the cache.
            for _ in range(len(waiting) // 2 or 1):
                turn, backlog = waiting.popleft()
                backlog.wait_for(turn.slot)
                yield from go_on(turn)
