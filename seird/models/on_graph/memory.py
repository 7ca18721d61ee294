"""Arrays that start on a cache line."""

import numpy as np
from numpy.typing import DTypeLike

ALIGNMENT = 128  # Processors fetch lines of 64 bytes in pairs.


def aligned_zeros(length: int, dtype: DTypeLike) -> np.ndarray:
    """An array of zeros whose address is a multiple of `ALIGNMENT`."""
    size = length * np.dtype(dtype).itemsize
    memory = np.zeros(size + ALIGNMENT, np.uint8)
    start = -memory.ctypes.data % ALIGNMENT
    return memory[start : start + size].view(dtype)
