"""Calls of a kernel that one thread notes, and others make without ever stopping for Python.

A thread that needed Python's lock after each call would mostly wait for it.
"""

import contextlib
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from seird.kernels.jit import rule
from seird.kernels.slots import SLOT_BYTES, compare_and_swap, get_from_slot, put_in_slot

Kernel = Callable[..., float]  # A `fixed_kernel` that leaves its last argument to `call_as_told`.

CALL, NOTE, AWAIT, HELP = range(4)
FREE, NOTED, TAKEN, DONE = range(4)
PATIENCE = 200_000  # Looks at a slot: about a millisecond. Waking a thread costs more than looking.


class Order(NamedTuple):
    """What such a kernel is to do."""

    task: int
    slot: int = 0  # That of the call to note or to await.
    slots: np.ndarray = np.zeros((0, SLOT_BYTES), np.uint8)
    states: np.ndarray = np.zeros(0, np.int64)


AT_ONCE = Order(CALL)


@rule
def take_call(order: Order, first: int) -> int:
    """Take the next noted call from a slot on. -1 if none comes, or the awaited one is done."""
    for look in range(PATIENCE):
        if order.task == AWAIT and compare_and_swap(order.states, order.slot, DONE, FREE):
            break
        slot = (first + look) % len(order.states)
        if compare_and_swap(order.states, slot, NOTED, TAKEN):
            return slot
    return -1


@rule
def call_as_told(order: Order, body: Any, arguments: tuple[Any, ...]) -> float:
    """Call the rule `body`, note that call, or make noted ones. Only the first has a result."""
    slot = order.slot
    if order.task == NOTE:
        put_in_slot(order.slots, slot, arguments)
        compare_and_swap(order.states, slot, FREE, NOTED)
        return 0.0
    while True:
        if order.task != CALL:
            slot = take_call(order, slot)
            if slot < 0:
                return 0.0
            arguments = get_from_slot(order.slots, slot, arguments)
        result: float = body(*arguments)  # In one place only, as it is inlined.
        if order.task == CALL:
            return result
        compare_and_swap(order.states, slot, TAKEN, DONE)


class Backlog(contextlib.AbstractContextManager["Backlog"]):
    """Up to so many calls of one kernel, each of which writes only to arrays of its own."""

    def __init__(self, kernel: Kernel, size: int, helpers: int) -> None:
        self._kernel, self._most_helpers = kernel, helpers
        self._slots, self._states = np.empty((size, SLOT_BYTES), np.uint8), np.zeros(size, np.int64)
        self._calls: dict[int, tuple[Any, ...]] = {}  # They keep alive what the slots point to.
        self._threads, self._helping = ThreadPoolExecutor(helpers or 1), set[Future[None]]()

    def note(self, slot: int, arguments: tuple[Any, ...]) -> None:
        """Put a call in a free slot."""
        self._calls[slot] = arguments
        self._carry_out(NOTE, slot, arguments)

    def wait_for(self, slot: int) -> None:
        """Make calls until that of a slot has been made, and free the slot."""
        while (state := self._states[slot]) != FREE:
            if state != DONE:
                self._call_for_help(slot)
            self._carry_out(AWAIT, slot, self._calls[slot])
        del self._calls[slot]

    def _call_for_help(self, slot: int) -> None:
        for ended in [each for each in self._helping if each.done()]:
            self._helping.remove(ended)
            ended.result()  # After an error, its call would never be done.
        if len(self._helping) < self._most_helpers:
            self._helping.add(self._threads.submit(self._carry_out, HELP, slot, self._calls[slot]))

    def _carry_out(self, task: int, slot: int, arguments: tuple[Any, ...]) -> None:
        self._kernel(*arguments, Order(task, slot, self._slots, self._states))

    def __exit__(self, *error: object) -> None:
        self._threads.shutdown()  # They end when they find no more calls.
