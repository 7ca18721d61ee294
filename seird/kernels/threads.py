"""Calls of kernels, shared among threads. A kernel runs without Python's lock."""

import functools
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, TypeVar

T = TypeVar("T")


@functools.cache
def _pool(process: int, size: int) -> ThreadPoolExecutor:
    """A thread pool, one for each process, as threads do not survive a fork."""
    return ThreadPoolExecutor(size, thread_name_prefix="seird")


def share(work: Callable[[T], Any], each: Sequence[T]) -> None:
    """Call `work` on the first of `each` here, and on the others in threads.

    The calls must take their items from one stock: a thread that has not begun by the time that the
    first call ends, as its core is busy, is not waited for.
    """
    own, *others = each
    helpers = [_pool(os.getpid(), len(others)).submit(work, other) for other in others]
    try:
        work(own)
    finally:
        helpers = [helper for helper in helpers if not helper.cancel()]
        wait(helpers)
    for helper in helpers:
        helper.result()


def call_all(calls: Sequence[Callable[[], object]], threads: int) -> None:
    """Make some calls, each on any of so many threads."""
    remaining = iter(calls)

    def work_through(_: int) -> None:
        for call in remaining:
            call()

    share(work_through, range(threads if calls[1:] else 1))
