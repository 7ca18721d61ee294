"""Calls of a kernel that one thread notes, and that others make without stopping for Python.

A thread that needed Python's lock after each call would mostly wait for it. Nor does one sleep
between calls, as waking takes about as long as a small run's events.
"""

import contextlib
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from seird.kernels.jit import rule
from seird.kernels.slots import SLOT_WORDS, STATE, in_slot, put_in_slot, swap_state

Kernel = Callable[..., float]  # A `fixed_kernel` that hands its last argument to `call_as_told`.

CALL, NOTE, AWAIT, HELP = range(4)  # The tasks.
FREE, NOTED, TAKEN, DONE = range(4)  # The states that a slot goes through.
PATIENCE = 200_000  # Looks at a slot before a thread gives up: about a millisecond.


class Order(NamedTuple):
    """What such a kernel is to do."""

    task: int
    slot: int = 0  # That of the call to note or to await.
    slots: np.ndarray = np.zeros((0, SLOT_WORDS), np.int64)


AT_ONCE = Order(CALL)


@rule
def take_call(order: Order, first: int) -> int:
    """Take the next noted call, looking from the slot `first` on, and return its slot.

    It returns -1 if none comes, or once the awaited call is done, whose slot it then frees.
    """
    for look in range(PATIENCE):
        if order.task == AWAIT and swap_state(order.slots, order.slot, DONE, FREE):
            break
        slot = (first + look) % len(order.slots)
        if swap_state(order.slots, slot, NOTED, TAKEN):
            return slot
    return -1


@rule
def call_as_told(order: Order, body: Any, arguments: Any) -> float:
    """Call a `subroutine`, note that call, or make noted ones. Only `CALL` has a result.

    The `arguments` are a named tuple, `by_reference`.
    """
    if order.task == CALL:
        return float(body(arguments))
    if order.task == NOTE:
        put_in_slot(order.slots, order.slot, arguments)
        swap_state(order.slots, order.slot, FREE, NOTED)
        return 0.0
    slot = take_call(order, order.slot)
    while slot >= 0:
        body(in_slot(order.slots, slot, arguments))
        swap_state(order.slots, slot, TAKEN, DONE)
        slot = take_call(order, slot)
    return 0.0


class Backlog(contextlib.AbstractContextManager["Backlog"]):
    """Up to so many calls of one kernel, each of which writes only to arrays of its own."""

    def __init__(self, kernel: Kernel, size: int, most_helpers: int) -> None:
        self._kernel, self._most_helpers = kernel, most_helpers
        self._slots = np.zeros((size, SLOT_WORDS), np.int64)
        self._calls: dict[int, tuple[Any, ...]] = {}  # They keep alive what the slots point to.
        self._threads, self._helping = ThreadPoolExecutor(most_helpers or 1), set[Future[None]]()

    def note(self, slot: int, arguments: tuple[Any, ...]) -> None:
        """Put a call in a free slot."""
        self._calls[slot] = arguments
        self._carry_out(NOTE, slot, arguments)

    def wait_for(self, slot: int) -> None:
        """Make calls until that of a slot has been made, and free the slot."""
        while (state := self._slots.item(slot, STATE)) != FREE:
            if state != DONE:
                self._call_for_help(slot)
            self._carry_out(AWAIT, slot, self._calls[slot])
        del self._calls[slot]

    def _call_for_help(self, slot: int) -> None:
        for ended in [each for each in self._helping if each.done()]:
            self._helping.remove(ended)
            ended.result()  # After an error, its call would never be done.
        if len(self._helping) >= self._most_helpers:
            return
        try:
            self._helping.add(self._threads.submit(self._carry_out, HELP, slot, self._calls[slot]))
        except RuntimeError:  # No thread can start, as after the end of the program's main one.
            self._most_helpers = 0

    def _carry_out(self, task: int, slot: int, arguments: tuple[Any, ...]) -> None:
        self._kernel(*arguments, Order(task, slot, self._slots))

    def __exit__(self, *error: object) -> None:
        self._threads.shutdown()  # They end when they find no more calls.
