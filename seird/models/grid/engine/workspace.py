"""The memory that one thread works in, so that no kernel has to allocate any."""

from typing import NamedTuple

import numpy as np

from seird.models.grid.engine.lattice import Lattice
from seird.models.grid.engine.order import NUM_BUCKETS
from seird.models.grid.engine.scan import CHUNK
from seird.models.grid.engine.state import TALLY_SIZE
from seird.models.grid.engine.words import LANES


class Workspace(NamedTuple):
    tally: np.ndarray
    random: np.ndarray  # The leading bytes of a chunk's draws.
    marks: np.ndarray  # A byte for each cell of a chunk.
    found: np.ndarray  # The marked cells. While turns are taken, buckets and the log of moves.
    offsets: np.ndarray  # The neighbours of one cell.
    queue: np.ndarray  # Cells that wait for their turn. Only its beginning is usually touched.


def _alone_in_cache(length: int) -> np.ndarray:
    """Zeros that share no cache line with another thread's, which would slow both down."""
    return np.zeros(length + 32, np.int64)[16 : 16 + length]


def queue_for(num_cells: int) -> np.ndarray:
    return np.empty(2 * num_cells + CHUNK, np.uint64)  # Sorting takes twice the room.


def workspace_for(lattice: Lattice, num_cells: int) -> Workspace:
    return Workspace(
        tally=_alone_in_cache(TALLY_SIZE),
        random=np.empty(CHUNK // 8 + 1, np.uint64),
        marks=np.empty(CHUNK + LANES, np.uint8),
        found=np.empty(max(CHUNK + LANES, NUM_BUCKETS), np.uint32),
        offsets=_alone_in_cache(lattice.offsets.shape[1]),
        queue=queue_for(num_cells),
    )
