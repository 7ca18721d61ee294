"""Arrays that start on a cache line."""

import ctypes

import numpy as np
from numpy.typing import DTypeLike

ALIGNMENT = 128  # Processors fetch lines of 64 bytes in pairs.


def aligned_zeros(length: int, dtype: DTypeLike) -> np.ndarray:
    """An array of zeros whose address is a multiple of `ALIGNMENT`."""
    memory = np.zeros(length * np.dtype(dtype).itemsize + ALIGNMENT, np.uint8)
    start = -ctypes.addressof(ctypes.c_char.from_buffer(memory.data)) % ALIGNMENT
    return np.ndarray(length, dtype, memory, start)
