"""Neighbours by index arithmetic."""

from typing import NamedTuple

import numpy as np

from seird.kernels.jit import rule, view_rule
from seird.space import CellManager

# Where a cell lies. Unless it is at the edge, that is also the row of `Lattice.offsets` to use.
EVEN_ROW, ODD_ROW, EDGE = range(3)


class Lattice(NamedTuple):
    width: int
    height: int
    periodic: bool
    distance: int
    steps: np.ndarray  # [parity of the row, neighbour]: (dy, dx).
    offsets: np.ndarray  # The same, as what to add to the number of a cell.
    place: np.ndarray  # For each cell.


def lattice_of(manager: CellManager) -> Lattice:
    (height, width), distance = manager.shape, manager.distance
    place = np.full(manager.shape, EDGE, np.uint8)
    inner = place[distance : height - distance, distance : width - distance]
    inner[:] = (distance + np.arange(len(inner)))[:, None] % 2
    offsets = manager.offsets @ (width, 1)
    return Lattice(
        width, height, manager.periodic, distance, manager.offsets, offsets, place.reshape(-1)
    )


@view_rule
def neighbor_offsets(lattice: Lattice, cell: np.uint32, room: np.ndarray) -> np.ndarray:
    """What to add to a cell to get each neighbour. At the edge, the answer is kept in `room`."""
    place = lattice.place[cell]
    if place != EDGE:
        return lattice.offsets[place]
    width, height = lattice.width, lattice.height
    row = np.int64(cell // np.uint32(width))
    column = cell - row * width
    count = 0
    for neighbor in range(lattice.steps.shape[1]):
        y = row + lattice.steps[row & 1, neighbor, 0]
        x = column + lattice.steps[row & 1, neighbor, 1]
        if lattice.periodic:
            y += height * (int(y < 0) - int(y >= height))
            x += width * (int(x < 0) - int(x >= width))
        room[np.uint64(count)] = y * width + x - cell
        count += (y >= 0) & (y < height) & (x >= 0) & (x < width)
    return room[:count]


@rule
def look_around(
    lattice: Lattice, cells: np.ndarray, start: int, stop: int, seen: np.ndarray
) -> None:
    """For each cell of a chunk, all the bits of its neighbours' states. At the edge, all bits."""
    place = lattice.place[start:stop]
    for i in range(len(place)):
        seen[i] = 0xFF if place[i] == EDGE else 0
    margin = lattice.distance * (lattice.width + 1)
    low, high = max(start, margin), min(stop, len(cells) - margin)
    place, seen = lattice.place[low:], seen[low - start :]
    for neighbor in range(lattice.offsets.shape[1]):
        from_even_row = cells[low + lattice.offsets[EVEN_ROW, neighbor] :]
        from_odd_row = cells[low + lattice.offsets[ODD_ROW, neighbor] :]
        for i in range(high - low):
            even, odd = from_even_row[i], from_odd_row[i]
            seen[i] |= odd if place[i] == ODD_ROW else even
