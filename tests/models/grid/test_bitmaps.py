"""Neighbours by bitmaps and by products, against counting and dividing."""

import numba
import numpy as np
import pytest

from seird.models.grid.engine.bitmaps import dilate, map_kinds
from seird.models.grid.engine.lattice import CHUNK, row_of
from seird.models.grid.engine.state import INFECTED, MAX_CELLS
from tests.reference.grid_setup import build, grid


@numba.njit
def dilated(lattice, cells, start, stop, map_):
    seen = np.zeros((stop - start + 63) // 64, np.uint64)
    map_kinds(lattice, cells, INFECTED, start, stop, map_)
    for low in range(start, stop, CHUNK):
        dilate(lattice, map_, start, low, seen[(low - start) // 64 :][: CHUNK // 64])
    return seen


@numba.njit
def rows_of(lattice, cells):
    return [row_of(lattice, cell) for cell in cells]


@pytest.mark.parametrize("periodic", [True, False])
@pytest.mark.parametrize(
    "shape",
    [
        (96, 128, "hexagonal"),
        (70, 131, "hexagonal"),
        (9, 2001, "vonNeumann", 3),
        (999, 5, "Moore", 2),
    ],
)
@pytest.mark.parametrize("first_row", [0, 3])
def test_a_cell_sees_every_neighbour_and_little_else(shape, periodic, first_row):
    model = build(grid(*shape, periodic=periodic))
    infected = np.random.default_rng(1).random(model.manager.shape) < 0.02
    cells, start = infected.ravel() * np.uint8(INFECTED), first_row * shape[1]
    words = dilated(model.lattice, cells, start, len(cells), model.bands.workspaces[0].maps[0])
    seen = np.unpackbits(words.view(np.uint8), bitorder="little")[: len(cells) - start] == 1
    expected = model.manager.count_neighbors(infected).ravel()[start:] > 0
    assert seen[expected].all()
    margin = model.lattice.margin * 64  # Near the first and last rows, more may be set.
    assert np.array_equal(seen[margin:-margin], expected[margin:-margin])


@pytest.mark.parametrize("width", [1, 3, 7, 64, 119, 4097, 65_535])
def test_the_row_is_exact_up_to_the_last_cell_that_a_grid_can_have(width):
    lattice = build(grid(1, width, periodic=False)).lattice
    firsts = np.linspace(1, MAX_CELLS // width, 500).astype(np.int64) * width
    cells = np.concatenate([firsts, firsts - 1, [MAX_CELLS]]).astype(np.uint32)
    assert rows_of(lattice, cells) == (cells // width).tolist()
