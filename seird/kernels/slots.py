"""The operations by which threads hand each other values inside kernels.

As in `words.py`, the Python says what each means.
"""

from typing import Any, TypeVar

import numpy as np

SLOT_BYTES = 4096

T = TypeVar("T")


def put_in_slot(slots: Any, at: int, value: Any) -> None:
    """Copy a value into a row of `SLOT_BYTES` bytes. An array's elements stay where they are."""
    slots[at] = value


def get_from_slot(slots: Any, at: int, like: T) -> T:
    """The value that was put there, which must have the form of `like`."""
    value: T = slots[at]
    return value


def compare_and_swap(words: np.ndarray, at: int, old: int, new: int) -> bool:
    """Replace an `int64` if it is `old`, and say so. In a kernel, no thread can come between."""
    if words[at] != old:
        return False
    words[at] = new
    return True
