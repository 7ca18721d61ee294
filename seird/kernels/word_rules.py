"""Rules on 64-bit words, written in terms of the instructions of `words.py`."""

import numpy as np

from seird.kernels.jit import rule
from seird.kernels.words import LANES, count_ones, funnel


@rule
def nth_one(word: np.uint64, rank: int) -> int:
    """The position of the set bit that has `rank` other set bits below it."""
    position = 0
    for width in (32, 16, 8, 4, 2, 1):
        below = count_ones(word >> np.uint64(position) & np.uint64((1 << width) - 1))
        position, rank = position + width * (below <= rank), rank - below * (below <= rank)
    return position


@rule
def words_for(num_cells: int) -> int:
    """The number of words in a bitmap of that many cells."""
    return (num_cells + LANES - 1) >> 6


@rule
def shifted_word(words: np.ndarray, index: int, shift: np.uint64) -> np.uint64:
    """The 64 bits that begin `shift` bits into a word."""
    return funnel(words[index + 1], words[index], shift)


@rule
def joined(low: np.uint32, high: np.uint32) -> np.uint64:
    """The word that has these two halves."""
    return np.uint64(high) << np.uint64(32) | np.uint64(low)


@rule
def halves(word: np.uint64) -> tuple[np.uint32, np.uint32]:
    """The low and the high half of a word."""
    return np.uint32(word), np.uint32(word >> np.uint64(32))
