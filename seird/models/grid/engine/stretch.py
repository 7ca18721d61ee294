"""Many steps of a grid of one band in one call: between phases, Python would take a fifth."""

import inspect

import numpy as np

from seird.kernels.jit import fixed_kernel, rule
from seird.models.grid.engine.bands import Bands
from seird.models.grid.engine.lattice import Lattice
from seird.models.grid.engine.movers import queue_by_chance
from seird.models.grid.engine.state import PART_STEPS, Grid
from seird.models.grid.engine.streams import RANDOM_MOVEMENT, UPDATE
from seird.models.grid.engine.transitions import Thresholds
from seird.models.grid.engine.turns import take_turns
from seird.models.grid.engine.update import replaces_p_transmit, update_band
from seird.models.grid.engine.workspace import Workspace

# The kernels of the phases, as rules.
_update_band = rule(inspect.unwrap(update_band))
_queue_by_chance = rule(inspect.unwrap(queue_by_chance))
_take_turns = rule(inspect.unwrap(take_turns))


def longest_stretch(lattice: Lattice) -> int:
    """The most steps for one call, which cannot be interrupted: about a tenth of a second."""
    contacts = lattice.width * lattice.height * max(lattice.offsets.shape[1], 8)
    return min(max(2**28 // contacts, 1), 128)


def takes_stretches(grid: Grid, bands: Bands, thresholds: Thresholds, with_flight: bool) -> bool:
    """Whether a step is no more than the update and the random movement of one band."""
    return not (bands.staggered or with_flight or replaces_p_transmit(grid, thresholds))


@fixed_kernel
def step_through(
    work: Workspace,
    active: np.ndarray,
    grid: Grid,
    lattice: Lattice,
    thresholds: Thresholds,
    p_move: float,
    untouched: bool,
    seed: int,
    first: int,
    rows: np.ndarray,
) -> None:
    """Take a step for each row from the time `first` on, and note the tally after it there.

    `cells` and `spare` change roles with each step.
    """
    size, any_cell = len(grid.cells), thresholds.synchronous
    for row in range(len(rows)):
        if active[0] or not untouched:
            _update_band(
                work, 0, size, active, grid, lattice, thresholds, (seed, first + row, UPDATE)
            )
        grid, untouched = Grid(grid.spare, grid.cells, grid.history, grid.p_transmit), not p_move
        if p_move and lattice.distance:
            key = seed, first + row, RANDOM_MOVEMENT
            count = _queue_by_chance(
                work, 0, size, grid.cells, p_move, any_cell, lattice.margin, key
            )
            _take_turns(work, 0, size, count, work.tally[:0], grid, lattice, False, any_cell, key)
        for entry in range(len(work.tally)):
            rows[row, entry] = work.tally[entry]
        work.tally[PART_STEPS] = 0
