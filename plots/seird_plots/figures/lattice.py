"""Where the cells of a grid lie in a picture. The unit is a cell's width."""

import math
from typing import NamedTuple

import numpy as np

_SIDE = 1 / math.sqrt(3)  # Of a hexagon that points up.
_ROW_PITCH = 1.5 * _SIDE


class Lattice(NamedTuple):
    """The geometry of a square or hexagonal grid, which finds the cell under each pixel."""

    rows: int
    columns: int
    hexagonal: bool
    bricks: bool = False  # Whether hexagons are drawn as rectangles of the same area.

    @property
    def size(self) -> tuple[float, float]:
        """Width and height."""
        if self.hexagonal:
            return self.columns + 0.5, (self.rows - 1) * _ROW_PITCH + 2 * _SIDE
        return self.columns, self.rows

    @property
    def row_share(self) -> float:
        """The distance from one row to the next, as a share of the height."""
        return (_ROW_PITCH if self.hexagonal else 1) / self.size[1]

    def cells_at(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """The flat index of the cell at each `[y, x]`. Outside, it is the number of cells."""
        x, y = x[None, :], y[:, None]
        if self.hexagonal:
            row, column = _nearest_brick(x, y) if self.bricks else _nearest_hexagon(x, y)
        else:
            row, column = np.floor(y), np.floor(x)
        inside = (row >= 0) & (row < self.rows) & (column >= 0) & (column < self.columns)
        index = row.astype(np.intp) * self.columns + column.astype(np.intp)
        return np.where(inside, index, self.rows * self.columns)


def _nearest_brick(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    row = np.round((y - _SIDE) / _ROW_PITCH)
    return row, np.floor(x - 0.5 * (row % 2 == 0))


def _nearest_hexagon(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The nearer centre of the even and the odd row around a point. Even rows sit to the right."""
    level = (y - _SIDE) / _ROW_PITCH
    even_row, odd_row = 2 * np.round(level / 2), 2 * np.floor(level / 2) + 1
    even_column, odd_column = np.floor(x - 0.5), np.floor(x)
    to_even = (x - even_column - 1) ** 2 + ((level - even_row) * _ROW_PITCH) ** 2
    to_odd = (x - odd_column - 0.5) ** 2 + ((level - odd_row) * _ROW_PITCH) ** 2
    even = to_even <= to_odd
    return np.where(even, even_row, odd_row), np.where(even, even_column, odd_column)
