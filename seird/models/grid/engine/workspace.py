"""The memory that one thread works in, so that no kernel has to allocate any."""

from typing import NamedTuple

import numpy as np

from seird.kernels.words import LANES
from seird.models.grid.engine.lattice import CHUNK, Lattice
from seird.models.grid.engine.state import TALLY_SIZE, aligned_zeros
from seird.models.grid.engine.turn_order import NUM_BUCKETS


class Workspace(NamedTuple):
    """One thread's scratch arrays, and its tally."""

    tally: np.ndarray
    words: np.ndarray  # The leading bytes of a chunk's draws, or a dilated bitmap.
    bytes: np.ndarray  # The same memory.
    marks: np.ndarray  # A byte for each cell of a chunk.
    bitmap: np.ndarray  # A bit for each.
    found: np.ndarray  # The marked cells. In movement: buckets or vacancies.
    maps: np.ndarray  # Two bitmaps of a band and its margins. Or one of its dormant turns.
    offsets: np.ndarray  # To the neighbours of one cell at the edge.
    queue: np.ndarray  # Cells that wait for their turn. Only its beginning is usually touched.


def _alone_in_cache(length: int) -> np.ndarray:
    """Zeros that share no cache line with another thread's, which would slow both down."""
    return np.zeros(length + 32, np.int64)[16 : 16 + length]


def queue_for(num_cells: int) -> np.ndarray:
    """An array in which the turns of so many cells can be queued and sorted."""
    return np.empty(2 * num_cells + CHUNK, np.uint64)  # Twice, for sorting and for plans.


def workspace_for(lattice: Lattice, num_cells: int) -> Workspace:
    """Allocate a workspace for bands of up to `num_cells`."""
    words, neighbors = aligned_zeros(CHUNK // 8 + 1, np.uint64), lattice.offsets.shape[1]
    return Workspace(
        tally=_alone_in_cache(TALLY_SIZE),
        words=words,
        bytes=words.view(np.uint8),
        marks=aligned_zeros(CHUNK + LANES, np.uint8),
        bitmap=np.empty(CHUNK // LANES, np.uint64),
        found=np.empty(max(CHUNK + LANES, NUM_BUCKETS, neighbors + 1), np.uint32),
        maps=np.empty((2, num_cells // LANES + 1 + 2 * lattice.margin), np.uint64),
        offsets=_alone_in_cache(neighbors),
        queue=queue_for(num_cells),
    )
