"""Drawing processes that take their tasks from one queue."""

import contextlib
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextvars import ContextVar
from queue import SimpleQueue
from typing import Any, Self, TypeVar

from seird_plots.worker import Worker, WorkerDied

T = TypeVar("T")
Task = tuple[Callable[[Worker], Any], Future[Any]]


class ProcessPool:
    """A block in which drawing processes start ahead of their work, and serve several requests.

    Starting one before the simulation saves 1.1 s of the 9 s of the default run with its plots.
    """

    def __init__(self) -> None:
        self.workers: dict[Worker, threading.Thread] = {}
        self.meanwhile: list[Callable[[], None]] = []  # The caller's work while they next draw.
        self.afterwards = contextlib.ExitStack()  # What is cleared away once none can write to it.
        self._tasks: SimpleQueue[Task | None] = SimpleQueue()

    def fill(self, count: int) -> None:
        """Start processes until there are `count`."""
        while len(self.workers) < count:
            worker = Worker()
            self.workers[worker] = threading.Thread(target=self._serve, args=(worker,), daemon=True)
            self.workers[worker].start()

    def submit(self, task: Callable[[Worker], T]) -> Future[T]:
        """Have a function called, in a thread, with the next process that is free."""
        self.fill(1)
        self._tasks.put((task, future := Future[T]()))
        return future

    def _serve(self, worker: Worker) -> None:
        with contextlib.suppress(WorkerDied):  # Its first task tries again, and says so.
            worker.wait_until_ready()  # No task waits for imports while another process is free.
        for task, future in iter(self._tasks.get, None):
            try:
                future.set_result(task(worker))
            except Exception as error:
                future.set_exception(error)

    def __enter__(self) -> Self:
        self._token = _current.set(self)
        return self

    def __exit__(self, *_: object) -> None:
        """End all processes. The tasks that are left fail at once."""
        _current.reset(self._token)
        with self.afterwards:
            for worker in self.workers:
                worker.cancel()
                self._tasks.put(None)
            for worker, thread in self.workers.items():
                thread.join()
                worker.close()


_current: ContextVar[ProcessPool | None] = ContextVar("pool", default=None)


def some_pool() -> contextlib.AbstractContextManager[ProcessPool]:
    """The pool that the caller is in, or else one for this block."""
    return contextlib.nullcontext(pool) if (pool := _current.get()) else ProcessPool()
