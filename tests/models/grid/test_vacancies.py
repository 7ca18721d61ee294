"""The branch-free choice of an empty neighbour, against the plain search."""

import numba
import numpy as np
import pytest

from seird.kernels.compiler import KernelCompiler
from seird.models.grid.engine.lattice import has_box, neighbor_offsets
from seird.models.grid.engine.streams import streams_for
from seird.models.grid.engine.vacancies import empty_in_box, empty_neighbor
from tests.reference.grid_setup import build, grid


@numba.njit(_nrt=False, pipeline_class=KernelCompiler)
def choose_both_ways(work, cells, lattice, key, targets):
    streams = streams_for(key)
    for index in range(len(cells)):
        cell = np.uint32(index)
        if has_box(lattice, cell):
            around = neighbor_offsets(lattice, cell, work.offsets)
            targets[0, cell] = empty_neighbor(cells, streams, cell, around, work.found)
            targets[1, cell] = empty_in_box(cells, lattice, streams, cell)


@pytest.mark.parametrize("mode", ["Moore", "vonNeumann", "hexagonal"])
@pytest.mark.parametrize("taken", [0.3, 0.6, 0.9])
def test_the_box_gives_the_same_cell_as_the_search(mode, taken):
    model = build(grid(256, 256, mode))
    lattice = model.lattice
    cells = (np.random.default_rng(0).random(len(model.grid.cells)) < taken).view(np.uint8)
    targets = np.full((2, len(cells)), -1)
    choose_both_ways(model.bands.workspaces[0], cells, lattice, (1, 2, 1), targets)
    assert (targets[0] >= 0).sum() == (lattice.width - 2) * (lattice.height - 2)
    assert (targets[0] == targets[1])[cells > 0].all()
