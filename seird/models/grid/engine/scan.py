"""From marks, which a vectorised pass has set, to the list of the marked cells."""

import numpy as np

from seird.kernels.jit import view_rule
from seird.models.grid.engine.words import LANES, count_ones, nonzero_bits, trailing_zeros

CHUNK = 8192  # Cells per pass: few enough for all its arrays to stay in the first-level cache.


@view_rule
def marked_cells(marks: np.ndarray, start: int, stop: int, found: np.ndarray) -> np.ndarray:
    """The cells of a chunk whose mark is not 0. Both arrays have LANES entries to spare."""
    beyond = marks[stop - start :]
    for i in range(LANES):
        beyond[i] = 0
    count = 0
    for first in range(0, stop - start, LANES):
        word = nonzero_bits(marks, first)
        end = count + count_ones(word)
        # Writing a few too many is cheaper than a branch that cannot be predicted.
        while True:
            for i in range(8):
                found[np.uint64(count + i)] = start + first + trailing_zeros(word)
                word &= word - np.uint64(1)
            count += 8
            if not word:
                break
        count = end
    return found[:count]
