"""Bitmaps with a bit for each cell: making them, dilating them, and listing their cells.

They answer for 64 cells at a time which ones may have a neighbour of some kinds. Where that would
be costly to tell, the bit is set: the rules look at each such cell anyway.

A *map* is the bitmap of a band, with a margin of `lattice.margin` words before it and after it.
"""

import numpy as np

from seird.kernels.jit import rule
from seird.kernels.word_rules import shifted_word, words_for
from seird.kernels.words import ALL_BITS, LANES, count_ones, lanes_with, trailing_zeros
from seird.models.grid.engine.lattice import Lattice
from seird.models.grid.engine.workspace import Workspace


@rule
def clear_last_word(work: Workspace, num_cells: int) -> None:
    """Clear the marks beyond a chunk's cells, so that its last word can be read whole."""
    beyond = work.marks[num_cells:]
    for i in range(LANES):
        beyond[i] = 0


@rule
def pack_marks(work: Workspace, num_cells: int) -> int:
    """Set a bit in `work.bitmap` for each mark that is not 0, and say how many words that takes."""
    clear_last_word(work, num_cells)
    for i in range(words_for(num_cells)):
        work.bitmap[i] = lanes_with(work.marks, i * LANES, 0xFF)
    return words_for(num_cells)


@rule
def list_cells(work: Workspace, bitmap: np.ndarray, first: int) -> int:
    """List in `work.found` the cells of a bitmap that begins at cell `first`, and say how many.

    This overwrites `work.marks`.
    """
    total = 0
    for i in range(len(bitmap)):
        total += count_ones(bitmap[i])
    # Writing a few too many for each word is cheaper than a branch that cannot be predicted.
    count = np.uint64(0)
    if total > len(bitmap):
        for i in range(len(bitmap)):
            count = _list_word(bitmap[i], first + i * LANES, work.found, count, 8)
    elif total:
        occupied, num_occupied = work.marks, np.uint64(0)
        for i in range(len(bitmap)):
            occupied[num_occupied] = i
            num_occupied += np.uint64(bitmap[i] != 0)
        for i in range(num_occupied):
            at = occupied[i]
            count = _list_word(bitmap[at], first + at * LANES, work.found, count, 3)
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
    return list_cells(work, work.bitmap[: pack_marks(work, stop - start)], start)


@rule
def map_kinds(
    lattice: Lattice, cells: np.ndarray, kinds: int, start: int, stop: int, map_: np.ndarray
) -> bool:
    """Fill a band's map with the cells of these kinds, and say whether there are any.

    The margins wrap around, from the grid's last row to its first.
    """
    first, seen = start - lattice.margin * LANES, np.uint64(0)
    rest = map_[: words_for(stop - start) + 2 * lattice.margin]
    while len(rest):
        first %= len(cells)
        whole = min((len(cells) - first) // LANES, len(rest))
        for i in range(whole):
            rest[i] = word = lanes_with(cells, first + i * LANES, kinds)
            seen |= word
        if not whole:
            rest[0], whole = ALL_BITS, 1
            seen |= _kinds_at_the_ends(cells) & np.uint64(kinds)
        first, rest = first + whole * LANES, rest[whole:]
    return seen != 0


@rule
def _kinds_at_the_ends(cells: np.ndarray) -> np.uint64:
    found = np.uint8(0)
    for i in range(min(LANES, len(cells))):
        found = np.uint8(found | cells[i] | cells[len(cells) - 1 - i])
    return np.uint64(found)


@rule
def dilate(lattice: Lattice, map_: np.ndarray, start: int, low: int, seen: np.ndarray) -> None:
    """Set in `seen` the cells of the chunk at `low` that have a neighbour on their band's map.

    This is a binary dilation: the map is shifted once for each neighbour, and the results are ORed.
    """
    place, in_rows = lattice.margin * LANES + low - start, low % (2 * lattice.width)
    for i in range(len(seen)):
        seen[i] = 0
    for k in range(len(lattice.shifts)):
        there = place + lattice.shifts[k]
        neighbors, into_neighbors = map_[there >> 6 :], np.uint64(there & 63)
        mask, into_mask = lattice.shift_masks[k, in_rows >> 6 :], np.uint64(in_rows & 63)
        for i in range(len(seen)):
            word = shifted_word(neighbors, i, into_neighbors)
            seen[i] |= word & shifted_word(mask, i, into_mask)
