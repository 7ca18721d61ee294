"""A grid of square or hexagonal cells, and who neighbours whom on it."""

import functools
import math
from typing import Any, Protocol

import numpy as np

from seird.errors import ParameterError
from seird.space.blocks import Cells, Space

HEXAGON_SIDE = math.sqrt(2 / (3 * math.sqrt(3)))  # Of a hexagon of area 1.
_MAX_SIDE = 1e15
_RESOLUTION = "cell_manager.grid.resolution"


class Selector(Protocol):
    """Something that picks cells, as a `Selection` does."""

    def draw(self, grid: "CellManager", rng: np.random.Generator) -> np.ndarray:
        """Return the picked cells as a mask of the grid's shape."""


class CellManager:
    """The geometry of a grid. It holds no state: that is in arrays of `shape`, indexed [y, x].

    Row 0 is the bottom. Hexagons point up, and even rows sit half a cell to the right.
    """

    def __init__(self, space: Space, cell_manager: Cells) -> None:
        self.periodic = space.periodic
        self.extent = tuple(space.extent)
        self.structure = cell_manager.grid.structure
        self._mode = cell_manager.neighborhood.mode
        # How many rows or columns away a neighbour can be.
        self.distance = 0 if self._mode == "empty" else cell_manager.neighborhood.distance
        self.shape = self._count_cells(cell_manager.grid.resolution)
        self.size = math.prod(self.shape)
        if self.periodic and min(self.shape) <= 2 * self.distance:
            raise ParameterError(
                _RESOLUTION,
                f"on a periodic grid of {self.shape[1]} x {self.shape[0]} cells, a cell would meet "
                f"a neighbour twice. Raise the resolution or the extent to more than "
                f"{2 * self.distance} cells a side, or set `space.periodic: false`",
            )

    def _count_cells(self, resolution: int) -> tuple[int, int]:
        width, height = (length * resolution for length in self.extent)
        if max(width, height) > _MAX_SIDE:
            raise ParameterError(
                _RESOLUTION, "no memory holds this grid. Lower the resolution or the extent"
            )
        if self.structure == "square":
            rows, columns = int(height), int(width)
        else:
            columns = round(width / (math.sqrt(3) * HEXAGON_SIDE))
            rows = round(height / (1.5 * HEXAGON_SIDE))
            if self.periodic:
                rows -= rows % 2  # Odd and even rows must alternate across the edge too.
        if not rows or not columns:
            raise ParameterError(
                _RESOLUTION, "the grid has no cells. Raise the resolution or the extent"
            )
        return rows, columns

    @functools.cached_property
    def offsets(self) -> np.ndarray:
        """The (dy, dx) of each neighbour, row by row: [0] for even rows, [1] for odd ones."""
        span = range(-self.distance, self.distance + 1)
        box = [(dy, dx) for dy in span for dx in span if dy or dx]
        even = odd = box
        if self._mode == "vonNeumann":
            even = odd = [(dy, dx) for dy, dx in box if abs(dy) + abs(dx) <= self.distance]
        elif self._mode == "hexagonal":
            even = [(dy, dx) for dy, dx in box if dy == 0 or dx >= 0]
            odd = [(dy, dx) for dy, dx in box if dy == 0 or dx <= 0]
        return np.array([even, odd], np.int64).reshape(2, len(even), 2)

    @property
    def attrs(self) -> dict[str, Any]:
        """How to draw the grid, for a `Layout`."""
        return {
            "structure": self.structure,
            "extent": list(self.extent),
            "periodic": int(self.periodic),
        }

    @property
    def coords(self) -> dict[str, Any]:
        """The numbers of the rows and columns, for a `Layout`."""
        return {"y": np.arange(self.shape[0]), "x": np.arange(self.shape[1])}

    def neighbors(self, y: int, x: int) -> list[tuple[int, int]]:
        """The (y, x) of each neighbour of a cell."""
        around = self.offsets[y % 2] + (y, x)
        if self.periodic:
            around %= self.shape
        inside = ((around >= 0) & (around < self.shape)).all(axis=1)
        return [(row, column) for row, column in around[inside].tolist()]

    def count_neighbors(self, mask: np.ndarray) -> np.ndarray:
        """For every cell, how many of its neighbours are true in `mask`."""
        (rows, columns), margin = self.shape, self.distance
        if np.shape(mask) != self.shape:
            raise ValueError(f"the mask has the shape {np.shape(mask)}, the grid {self.shape}")
        padded = np.pad(np.asarray(mask, bool), margin, "wrap" if self.periodic else "constant")
        count = np.zeros(self.shape, np.int16 if self.offsets.shape[1] < 2**15 else np.int32)
        for parity, offsets in enumerate(self.offsets + margin):
            for top, left in offsets:
                count[parity::2] += padded[top + parity : top + rows : 2, left : left + columns]
        return count

    def cell_at(self, position: list[float]) -> tuple[int, int]:
        """The (y, x) of the cell that holds a point [x, y], given in the units of the extent."""
        rows, columns = self.shape
        x, y = (  # Rounded, as 0.29 * 100 falls just short of 29.
            round((value % length if self.periodic else value) * count / length, 9)
            for value, length, count in zip(position, self.extent, (columns, rows), strict=True)
        )
        row, column = _nearest_hexagon(y, x) if self.structure == "hexagonal" else (int(y), int(x))
        if self.periodic:
            return row % rows, column % columns
        return min(max(row, 0), rows - 1), min(max(column, 0), columns - 1)

    def select(self, selection: Selector, rng: np.random.Generator) -> np.ndarray:
        """Return a mask of the cells that a selection names: all false, if it is not enabled."""
        return selection.draw(self, rng)


def _nearest_hexagon(y: float, x: float) -> tuple[int, int]:
    """The row and column of the hexagon that holds a point, given in rows and columns.

    The lower tips of row 0 lie on y = 0.
    """
    candidates = []
    below = math.floor(y - 2 / 3)
    for row in (below, below + 1):
        shift = 0.0 if row % 2 else 0.5
        column = math.floor(x - shift)
        distance = math.hypot(x - (column + shift + 0.5), (y - (row + 2 / 3)) * math.sqrt(3) / 2)
        candidates.append((distance, row, column))
    return min(candidates)[1:]
