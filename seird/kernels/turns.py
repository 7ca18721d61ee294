"""Pieces of work that take turns in one thread, while others make their long calls of kernels.

Each piece runs in a greenlet, which gives way only where it steps `aside`. So no cache or filter of
warnings needs a lock, and Python's objects stay in the cache of one core.
"""

import contextlib
import contextvars
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeVar

from greenlet import getcurrent, greenlet

from seird.kernels.backlog import AT_ONCE, Backlog, Kernel
from seird.kernels.jit import INTERPRETED

T = TypeVar("T")
R = TypeVar("R")

_TURNS_PER_THREAD = 6  # With fewer, threads run out of calls. More crowd the processor's cache.


class _Call(NamedTuple):
    kernel: Kernel
    arguments: tuple[Any, ...]


class _Turn(greenlet):
    """Works on each item that it is switched to. It switches back with a `_Call`, or the result."""

    def __init__(self, work: Callable[[Any], Any], slot: int) -> None:
        super().__init__(self._work_on_each)
        self._work, self.slot = work, slot
        self.gr_context = contextvars.copy_context()

    def _work_on_each(self, item: Any) -> None:
        while True:
            item = self.give_way(self._work(item))

    def give_way(self, answer: Any) -> Any:
        assert self.parent
        return self.parent.switch(answer)


def aside(kernel: Kernel, *arguments: Any) -> None:
    """Call a kernel as a `Backlog` takes it, and let other work have its turn meanwhile."""
    if isinstance(turn := getcurrent(), _Turn) and not INTERPRETED:
        turn.give_way(_Call(kernel, arguments))
    else:
        kernel(*arguments, AT_ONCE)


def in_turns(work: Callable[[T], R], items: Iterator[T], threads: int) -> Iterator[R]:
    """The result of the work on each item, as it ends. No item may be None.

    It takes up more at a time as the first ones end, so `items` may stop when these prove slow.
    """
    size, ended = _TURNS_PER_THREAD * threads, 0
    idle, waiting = [_Turn(work, slot) for slot in range(size)], deque[tuple[_Turn, Backlog]]()
    backlogs: dict[Kernel, Backlog] = {}

    def go_on(turn: _Turn, *item: T) -> Iterator[R]:
        nonlocal ended
        if isinstance(answer := turn.switch(*item), _Call):
            if (kernel := answer.kernel) not in backlogs:
                backlogs[kernel] = stack.enter_context(Backlog(kernel, size, threads - 1))
            backlogs[kernel].note(turn.slot, answer.arguments)
            waiting.append((turn, backlogs[kernel]))
        else:
            idle.append(turn)
            ended += 1
            yield answer

    with contextlib.ExitStack() as stack:
        for turn in idle:
            stack.callback(turn.throw)  # If it is in the middle of some work, that cleans up.
        while True:
            while idle and len(waiting) <= ended and (item := next(items, None)) is not None:
                yield from go_on(idle.pop(), item)
            if not waiting:
                return
            for _ in range(len(waiting) // 2 or 1):  # Like steps in a row find their code cached.
                turn, backlog = waiting.popleft()
                backlog.wait_for(turn.slot)
                yield from go_on(turn)
