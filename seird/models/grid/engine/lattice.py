"""The neighbours of a cell, found by arithmetic on its number."""

import functools
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from seird.kernels.hints import int64
from seird.kernels.jit import rule, view_rule
from seird.kernels.words import BOX, LANES
from seird.space import CellManager

CHUNK = 8192  # Cells per pass: few enough for all its arrays to stay in the first-level cache.


class Lattice(NamedTuple):
    """The grid's shape and neighbourhood, with the tables by which kernels find neighbours."""

    width: int
    height: int
    periodic: bool
    distance: int
    steps: np.ndarray  # [parity of the row, neighbour]: (dy, dx).
    offsets: np.ndarray  # The same, as what to add to the number of a cell that is not at the edge.
    box: np.ndarray  # The offsets of `BOX`, and 0.
    in_box: tuple[int, ...]  # By parity, a bit for each neighbour there; 0 if some lie beyond it.
    places: tuple[int, ...]  # By parity, a byte for each neighbour in it: see `_describe_place`.
    shifts: np.ndarray  # Every offset that some cell has, also across the left and right edges.
    shift_masks: np.ndarray  # By shift, a bitmap of the cells that have it: two rows and a chunk.
    margin: int  # The words of a bitmap that a shift can span.
    reciprocal: tuple[int, int]  # A factor and a shift that divide by the width.


def lattice_of(manager: CellManager) -> Lattice:
    """Work out the kernels' tables for a grid."""
    (height, width), steps, periodic = manager.shape, manager.offsets, manager.periodic
    shifts, shift_masks = _shifts_and_masks(width, periodic, tuple(steps.flat))
    distance, rows = manager.distance, steps.tolist()
    places = [[BOX.index(tuple(step)) for step in row if distance == 1] for row in rows]
    bits = 31 + (width - 1).bit_length()
    return Lattice(
        width=width,
        height=height,
        periodic=periodic,
        distance=distance,
        steps=steps,
        offsets=steps @ (width, 1),
        box=np.dot([*BOX, (0, 0)], (width, 1)),
        in_box=tuple(sum(1 << place for place in row) for row in places),
        places=tuple(int.from_bytes(map(_describe_place, row), "little") for row in places),
        shifts=shifts,
        shift_masks=shift_masks,
        margin=(distance + 1) * width // LANES + 2,
        reciprocal=(2**bits // width + 1, bits),  # Exact: Granlund and Montgomery, 1994.
    )


def _describe_place(place: int) -> int:
    """Two bits for the row in the box, two for the column, and three for the place."""
    dy, dx = BOX[place]
    return (dy + 1) << 5 | (dx + 1) << 3 | place


@functools.lru_cache(4)
def _shifts_and_masks(
    width: int, periodic: bool, steps: tuple[int, ...]
) -> tuple[np.ndarray, np.ndarray]:
    """The `shifts` and `shift_masks` of a `Lattice`."""
    spans = defaultdict(list)
    for parity, of_row in enumerate(np.reshape(steps, (2, -1, 2)).tolist() if steps else ()):
        for dy, dx in of_row:
            for across in (dx - width, dx, dx + width) if periodic else (dx,):
                if abs(across) < width:
                    columns = slice(max(-across, 0), width - across)
                    spans[dy * width + across].append((parity, columns))
    shift_masks = np.empty((len(spans), (2 * width + CHUNK) // LANES + 2), np.uint64)
    for mask, of_shift in zip(shift_masks, spans.values(), strict=True):
        rows = np.zeros((2, width), bool)
        for span in of_shift:
            rows[span] = True
        mask[:] = np.packbits(np.resize(rows, len(mask) * LANES), bitorder="little").view("<u8")
    return np.array(list(spans), np.int64), shift_masks


@rule
def row_of(lattice: Lattice, cell: np.uint32) -> int:
    """The row of a cell. A multiplication and a shift stand in for the division."""
    factor, shift = lattice.reciprocal
    return int64(np.uint64(cell) * np.uint64(np.uint32(factor)) >> np.uint64(shift))


@rule
def is_inner(lattice: Lattice, cell: np.uint32) -> np.bool_:
    """Whether all neighbours of a cell lie at `lattice.offsets`."""
    row, distance = row_of(lattice, cell), lattice.distance
    column = cell - int64(np.uint32(row)) * np.uint32(lattice.width)
    return _is_within(row, distance, lattice.height) & _is_within(column, distance, lattice.width)


@rule
def _is_within(position: int, margin: int, length: int) -> np.bool_:
    """Whether a position lies between the margins. Below the first, the difference wraps around."""
    return np.uint32(int64(position - margin)) < np.uint32(max(length - 2 * margin, 0))


@rule
def has_box(lattice: Lattice, cell: np.uint32) -> np.bool_:
    """Whether all neighbours of a cell lie in the `BOX` around it."""
    return is_inner(lattice, cell) & (lattice.in_box[0] != 0)


@view_rule
def neighbor_offsets(lattice: Lattice, cell: np.uint32, room: np.ndarray) -> np.ndarray:
    """What to add to a cell to get each neighbour. At the edge, the answer is kept in `room`."""
    if is_inner(lattice, cell):
        return lattice.offsets[row_of(lattice, cell) & 1]
    return room[: _offsets_at_edge(lattice, cell, room)]


@rule
def _offsets_at_edge(lattice: Lattice, cell: np.uint32, room: np.ndarray) -> int:
    width, height, row = lattice.width, lattice.height, row_of(lattice, cell)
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
    return count
