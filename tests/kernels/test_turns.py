import threading
import time

import pytest

from seird.kernels.turns import aside, in_turns


def loaded(function):
    """It looks like a kernel that has been compiled."""
    function.versions = {(): function}
    return function


def test_only_kernels_run_side_by_side():
    both_aside, in_python, most = loaded(lambda barrier: barrier.wait(30)), [], []
    barrier = threading.Barrier(2)

    def stay_in_python():
        in_python.append(1)
        time.sleep(0.001)
        most.append(len(in_python))
        in_python.pop()

    def work(number):
        stay_in_python()
        aside(both_aside, barrier)
        stay_in_python()
        return -number

    assert in_turns(work, range(10), threads=2) == [-number for number in range(10)]
    assert set(most) == {1}


def test_a_kernel_that_is_yet_to_be_compiled_keeps_the_turn():
    def work(_):
        aside(time.sleep, 0.002)
        return threading.get_ident()

    assert set(in_turns(work, range(5), threads=3)) == {threading.get_ident()}


@pytest.mark.parametrize("in_helper", [False, True])
def test_an_interruption_ends_all_threads_and_reaches_the_caller(in_helper):
    both_aside, barrier = loaded(lambda barrier: barrier.wait(30)), threading.Barrier(2)
    caller, before, begun = threading.get_ident(), set(threading.enumerate()), []

    def work(number):
        begun.append(number)
        if number < 2:
            aside(both_aside, barrier)
        if (threading.get_ident() != caller) == in_helper:
            raise KeyboardInterrupt
        aside(loaded(lambda: time.sleep(0.001)))

    with pytest.raises(KeyboardInterrupt):
        in_turns(work, range(1000), threads=2)
    assert len(begun) < 1000
    assert set(threading.enumerate()) <= before


def test_an_interruption_ends_a_helper_in_the_middle_of_its_work():
    both_aside, barrier = loaded(lambda barrier: barrier.wait(30)), threading.Barrier(2)
    caller, calls = threading.get_ident(), []

    def work(_):
        aside(both_aside, barrier)
        if threading.get_ident() == caller:
            raise KeyboardInterrupt
        for call in range(5000):
            calls.append(call)
            aside(loaded(lambda: time.sleep(0.001)))

    with pytest.raises(KeyboardInterrupt):
        in_turns(work, range(2), threads=2)
    assert len(calls) < 5000
