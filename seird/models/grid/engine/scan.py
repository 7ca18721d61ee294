"""Bitmaps, which have a bit for each cell, and the lists of the cells whose bit is set."""

import numpy as np

from seird.kernels.jit import rule
from seird.kernels.words import LANES, count_ones, lanes_with, trailing_zeros, words_for
from seird.models.grid.engine.workspace import Workspace


@rule
def pack_marks(work: Workspace, num_cells: int) -> int:
    """Set a bit in `work.bitmap` for each mark that is not 0, and say how many words that takes."""
    beyond = work.marks[num_cells:]
    for i in range(LANES):
        beyond[i] = 0
    for i in range(words_for(num_cells)):
        work.bitmap[i] = lanes_with(work.marks, i * LANES, 0xFF)
    return words_for(num_cells)


@rule
def list_cells(bitmap: np.ndarray, first: int, found: np.ndarray) -> int:
    """Put the cells of a bitmap that begins at `first` into `found`, which has LANES to spare."""
    total = 0
    for i in range(len(bitmap)):
        total += count_ones(bitmap[i])
    # Writing a few too many for each word is cheaper than a branch that cannot be predicted.
    count = np.uint64(0)
    if total > len(bitmap):
        for i in range(len(bitmap)):
            count = _list_word(bitmap[i], first + i * LANES, found, count, 8)
    elif total:
        for i in range(len(bitmap)):
            count = _list_word(bitmap[i], first + i * LANES, found, count, 2)
    return total


@rule
def _list_word(
    word: np.uint64, first: int, found: np.ndarray, count: np.uint64, at_once: int
) -> np.uint64:
    end = count + np.uint64(count_ones(word))
    while True:
        for i in range(8):
            if i < at_once:
                found[count + np.uint64(i)] = first + trailing_zeros(word)
                word &= word - np.uint64(1)
        if not word:
            return end
        count += np.uint64(at_once)


@rule
def list_marked(work: Workspace, start: int, stop: int) -> int:
    """Put the cells of a chunk whose mark is not 0 into `work.found`, and say how many."""
    return list_cells(work.bitmap[: pack_marks(work, stop - start)], start, work.found)
