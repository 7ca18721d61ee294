"""A rule reads and writes through a reference as it does through the tuple itself."""

from typing import NamedTuple

import numba
import numpy as np
import pytest

from seird.kernels.hints import by_reference
from seird.kernels.jit import kernel, rule


class Ledger(NamedTuple):
    amounts: np.ndarray
    factors: tuple[float, float]


@rule
def scale(ledger, at):
    ledger.amounts[at] *= ledger.factors[at % 2]


@kernel
def scale_all(ledger):
    ledger = by_reference(ledger)
    for at in range(len(ledger.amounts)):
        scale(ledger, at)


def test_tuples_of_one_class_with_other_types_are_kept_apart():
    for dtype in (np.float64, np.float32):
        amounts = np.arange(1, 5, dtype=dtype)
        scale_all(Ledger(amounts, (10.0, 0.5)))
        assert amounts.tolist() == [10, 1, 30, 2]


def test_a_field_that_the_tuple_lacks_does_not_compile():
    with pytest.raises(numba.TypingError, match="nothing"):
        kernel(lambda ledger: by_reference(ledger).nothing)(Ledger(np.zeros(1), (1.0, 1.0)))
