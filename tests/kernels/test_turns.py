import contextvars
import threading
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
import pytest

from seird.kernels.backlog import HELP, TAKEN, call_as_told
from seird.kernels.hints import by_reference
from seird.kernels.jit import fixed_kernel, subroutine
from seird.kernels.slots import STATE, swap_state
from seird.kernels.turns import aside, in_turns


class Pair(NamedTuple):
    given: np.ndarray
    found: np.ndarray


@subroutine
def add_squares(pair):
    for number in pair.given:
        pair.found[0] += number * number
    return 0.0


@fixed_kernel
def add_squares_aside(numbers, total, order):
    return call_as_told(order, add_squares, by_reference(Pair(numbers, total)))


@subroutine
def wait_for_another(pair):
    """The first call in the room stays a while, and notes whether a second came in."""
    room = pair.given
    if not swap_state(room, 0, 0, 1):
        swap_state(room, 0, 1, 2)
        return 0.0
    for _ in range(2_000_000):
        if swap_state(room, 0, 2, 2):
            pair.found[0] = True
            break
    room[0, 0] = 0
    return 0.0


@fixed_kernel
def wait_for_another_aside(room, met, order):
    return call_as_told(order, wait_for_another, by_reference(Pair(room, met)))


def sum_of_squares(count, calls=1):
    """Of the numbers below `count`. Only the backlog holds on to them."""
    total = np.zeros(1, np.int64)
    for part in range(calls):
        aside(add_squares_aside, np.arange(part, count, calls), total)
    return total.item()


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_each_call_is_made_once_and_before_its_work_goes_on(threads):
    counts = np.random.default_rng(1).integers(50_000, size=1000).tolist()
    found = in_turns(lambda n: (n, sum_of_squares(n, 1 + n % 3)), iter(counts), threads)
    assert sorted(found) == sorted((n, (n - 1) * n * (2 * n - 1) // 6) for n in counts)


@pytest.mark.parametrize("threads", [1, 2])
def test_calls_run_side_by_side_and_python_stays_with_the_caller(threads):
    room, met, setting = (
        np.zeros((1, 1), np.int64),
        np.zeros(1, bool),
        contextvars.ContextVar("any"),
    )
    setting.set("the caller's")

    def work(_):
        aside(wait_for_another_aside, room, met)
        return threading.get_ident(), setting.get()

    rounds = (number for number in range(10 if threads == 1 else 2000) if not met[0])
    assert set(in_turns(work, rounds, threads)) == {(threading.get_ident(), "the caller's")}
    assert met[0] == (threads > 1)


def test_it_begins_with_one_item_and_never_holds_many():
    begun, held = [], []
    items = (begun.append(number) or number for number in range(50))
    for ended, _ in enumerate(in_turns(sum_of_squares, items, threads=2)):
        held.append(len(begun) - ended)
    assert held[0] == 1
    assert 2 < max(held) <= 12


@pytest.mark.parametrize("by_caller", [False, True])
def test_an_interruption_cleans_up_all_work_and_ends_the_threads(by_caller):
    before, begun, left = set(threading.enumerate()), [], []

    def work(number):
        begun.append(number)
        try:
            sum_of_squares(100_000, calls=3)
            if number == 20 and not by_caller:
                raise KeyboardInterrupt
            return number
        finally:
            left.append(number)

    results = in_turns(work, iter(range(1000)), threads=2)
    with pytest.raises(KeyboardInterrupt):
        for number in results:
            if number == 20:
                results.throw(KeyboardInterrupt)
    assert 21 < len(begun) < 40
    assert sorted(left) == begun
    assert set(threading.enumerate()) <= before


def test_an_error_on_another_thread_reaches_the_caller():
    def fail_to_help(order):
        order.slots[order.slot, STATE] = TAKEN
        if order.task == HELP:
            raise IndexError

    with pytest.raises(IndexError):
        list(in_turns(lambda _: aside(fail_to_help), iter([1]), threads=2))


def test_a_call_that_is_refused_fails_its_own_work_alone():
    def work(count):
        try:
            aside(add_squares_aside, np.arange(count), np.zeros(1, np.int64))
        except TypeError:
            return "refused"
        return "done"

    assert list(in_turns(work, iter([3, 3.0, 3]), threads=2)) == ["done", "refused", "done"]


def test_the_work_is_done_though_no_thread_can_start(monkeypatch):
    def refuse(*_):
        raise RuntimeError("cannot schedule new futures after interpreter shutdown")

    monkeypatch.setattr(ThreadPoolExecutor, "submit", refuse)
    assert list(in_turns(sum_of_squares, iter([2, 3, 4]), threads=2)) == [1, 5, 14]
