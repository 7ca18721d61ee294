"""The list of a step's largest kernels, which a first run compiles on two cores."""

from functools import partial

from seird.kernels.ahead import compile_together
from seird.models.grid.engine.bands import Bands
from seird.models.grid.engine.lattice import Lattice
from seird.models.grid.engine.movers import queue_by_chance
from seird.models.grid.engine.state import Grid
from seird.models.grid.engine.transitions import Thresholds
from seird.models.grid.engine.turns import take_turns
from seird.models.grid.engine.update import update_band


def compile_step(grid: Grid, lattice: Lattice, bands: Bands, thresholds: Thresholds) -> None:
    """Have the largest kernels of a step compiled, for the types of these arguments."""
    work, key = bands.workspaces[0], (0, 0, 0)
    compile_together(
        partial(update_band, work, 0, 0, bands.active, grid, lattice, thresholds, key),
        partial(queue_by_chance, work, 0, 0, grid.cells, 0.0, False, 0, key),
        partial(take_turns, work, 0, 0, 0, work.tally, grid, lattice, False, False, key),
    )
