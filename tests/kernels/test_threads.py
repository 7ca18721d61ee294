import threading

import pytest

from seird.kernels.threads import call_all


def test_calls_are_made_side_by_side_and_each_once():
    both, made = threading.Barrier(2, timeout=60), []
    call_all([lambda n=n: (both.wait(), made.append(n)) for n in range(6)], 2)
    assert sorted(made) == [*range(6)]


def test_an_error_in_any_thread_reaches_the_caller():
    both = threading.Barrier(2, timeout=60)

    def fail_elsewhere(here=threading.get_ident()):  # noqa: B008
        both.wait()
        if threading.get_ident() != here:
            raise ValueError("elsewhere")

    with pytest.raises(ValueError, match="elsewhere"):
        call_all([fail_elsewhere] * 2, 2)
