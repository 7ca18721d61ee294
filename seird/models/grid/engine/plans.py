"""Random moves in batches: each is planned from the grid as it stands, and then they are made.

Taken one by one, each would wait for the one before it, although they seldom meet. A plan is one
word: the target, then a byte for the places in the box that it depends on, and one for those of
them that were empty.
"""

import numpy as np

from seird.kernels.hints import prefetch
from seird.kernels.jit import rule
from seird.kernels.words import halves, joined
from seird.models.grid.engine.dice import Dice
from seird.models.grid.engine.lattice import Lattice
from seird.models.grid.engine.state import EMPTY, Grid
from seird.models.grid.engine.vacancies import at_place, second_try, vacant_in_box
from seird.models.grid.engine.workspace import Workspace

BATCH = 32


@rule
def plan_moves(
    work: Workspace, grid: Grid, lattice: Lattice, dice: Dice, turns: np.ndarray
) -> None:
    """Put a plan for each into `work.words`. Most get their first try, and need no second."""
    plans, blocked = work.words, np.uint64(0)
    for i in range(len(turns)):
        cell, foreseen = halves(turns[i])
        target, tried = at_place(lattice, cell, foreseen >> 8), np.uint8(1 << (foreseen >> 8))
        plans[i] = _plan(target, tried, tried)
        work.found[blocked] = i
        blocked += np.uint64((grid.cells[target] != EMPTY) & (tried != 0))
        prefetch(grid.history, cell)
        prefetch(grid.history, target)
    for at in work.found[:blocked]:
        cell, foreseen = halves(turns[at])
        vacant = vacant_in_box(grid.cells, lattice, cell, np.uint8(foreseen))
        target = at_place(lattice, cell, second_try(dice, cell, vacant))
        plans[at] = _plan(target, np.uint8(foreseen), vacant)
        prefetch(grid.history, target)


@rule
def _plan(target: np.uint32, places: np.uint8, vacant: np.uint8) -> np.uint64:
    return joined(target, np.uint32(np.uint32(vacant) << 8 | places))


@rule
def still_holds(plan: np.uint64, cells: np.ndarray, lattice: Lattice, cell: np.uint32) -> bool:
    """Never at the edge, where a plan has no places."""
    seen = halves(plan)[1]
    return seen != 0 and np.uint8(seen >> 8) == vacant_in_box(cells, lattice, cell, np.uint8(seen))
