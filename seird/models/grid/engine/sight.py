"""Which cells may have a neighbour of some kinds, for 64 cells at a time.

A map is the bitmap of a band, with a margin of `lattice.margin` words before it and after it.
Where it would be dear to tell, a bit is set: the rules look at each such cell anyway.
"""

import numpy as np

from seird.kernels.jit import rule
from seird.kernels.words import ALL_BITS, LANES, lanes_with, shifted_word, words_for
from seird.models.grid.engine.lattice import Lattice


@rule
def draw_map(
    lattice: Lattice, cells: np.ndarray, kinds: int, start: int, stop: int, map_: np.ndarray
) -> bool:
    """Map the cells of these kinds, and say whether there are any. The last row meets the first."""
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
def look_around(lattice: Lattice, map_: np.ndarray, start: int, low: int, seen: np.ndarray) -> None:
    """For the chunk at `low`, set the cells that have a neighbour on the map of their band."""
    place, in_rows = lattice.margin * LANES + low - start, low % (2 * lattice.width)
    for i in range(len(seen)):
        seen[i] = 0
    for k in range(len(lattice.shifts)):
        there = place + lattice.shifts[k]
        neighbors, into_neighbors = map_[there >> 6 :], np.uint64(there & 63)
        sight, into_sight = lattice.sights[k, in_rows >> 6 :], np.uint64(in_rows & 63)
        for i in range(len(seen)):
            word = shifted_word(neighbors, i, into_neighbors)
            seen[i] |= word & shifted_word(sight, i, into_sight)
