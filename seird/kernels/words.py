"""Operations on bits and vectors that a processor does in a few instructions.

The Python says what each means, and runs under `NUMBA_DISABLE_JIT=1`. `instructions.py` has
what is compiled in its place.
"""

from typing import Any

import numpy as np

LANES = 64
TIME_LANES = 16
ALL_BITS = np.uint64(2**64 - 1)
BOX = [(dy, dx) for dy in (-1, 0, 1) for dx in (-1, 0, 1) if dy or dx]


def leading_zeros(word: np.unsignedinteger) -> int:
    """The number of zero bits above the highest set bit."""
    return 8 * word.itemsize - int(word).bit_length()


def trailing_zeros(word: np.uint64) -> int:
    """The number of zero bits below the lowest set bit."""
    return count_ones(~word & (word - np.uint64(1)))


def count_ones(word: np.uint64) -> int:
    """The population count: the number of set bits."""
    return int(word).bit_count()


def funnel(high: np.uint64, low: np.uint64, shift: np.uint64) -> np.uint64:
    """A funnel shift: the low word of `high` and `low` together, shifted right by `shift`."""
    return np.uint64((int(high) << 64 | int(low)) >> int(shift) & int(ALL_BITS))


def lanes_with(bytes_: np.ndarray, start: int, mask: int) -> np.uint64:
    """A bit for each of 64 bytes: whether it has one of `mask`. LLVM does not find this itself."""
    return np.packbits(bytes_[start : start + LANES] & mask, bitorder="little").view("<u8")[0]


def zeros_around(bytes_: np.ndarray, centre: Any, width: int) -> np.uint8:
    """A bit for each of the bytes in the `BOX` around one: whether it is 0."""
    return np.packbits(bytes_[np.dot(BOX, (width, 1)) + centre] == 0, bitorder="little")[0]


def least_above(times: np.ndarray, start: int, floors: np.ndarray, first: int) -> tuple[int, int]:
    """The least of 16 times, each raised to its floor, and the last lane that has it.

    Both arrays hold the bits of floats that are not negative.
    """
    raised = np.maximum(times[start : start + TIME_LANES], floors[first : first + TIME_LANES])
    return raised.min(), TIME_LANES - 1 - int(raised[::-1].argmin())
