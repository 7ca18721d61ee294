import numpy as np
import pytest

from seird_plots.figures.lattice import Lattice


def cell_map(lattice, per_unit=60):
    x, y = (np.arange(0.5, side * per_unit) / per_unit for side in lattice.size)
    return lattice.cells_at(x, y)


def test_hexagons_touch_exactly_their_neighbours():
    rows, columns = 5, 4
    cells = cell_map(Lattice(rows, columns, hexagonal=True))
    pairs = np.concatenate(
        [[cells[1:].ravel(), cells[:-1].ravel()], [cells[:, 1:].ravel(), cells[:, :-1].ravel()]], 1
    )
    touching = {(a, b) for a, b in np.sort(pairs, 0).T.tolist() if a != b and b < rows * columns}

    expected = set()
    for y, x in np.ndindex(rows, columns):
        for dy, dx in [(0, 1), (1, 0), (1, 1 if y % 2 == 0 else -1)]:
            if y + dy < rows and 0 <= x + dx < columns:
                expected.add((y * columns + x, (y + dy) * columns + x + dx))
    assert touching == expected


def test_hexagons_are_regular_whole_and_point_up():
    cells = cell_map(Lattice(3, 3, hexagonal=True), per_unit=200)
    assert np.bincount(cells.ravel())[:9] / 200**2 == pytest.approx([3**0.5 / 2] * 9, rel=0.01)
    y, x = np.nonzero(cells == 4)
    assert np.ptp(y) / np.ptp(x) == pytest.approx(2 / 3**0.5, rel=0.02)


def test_squares_fill_the_picture_row_by_row():
    assert cell_map(Lattice(2, 3, hexagonal=False), 1).tolist() == [[0, 1, 2], [3, 4, 5]]
