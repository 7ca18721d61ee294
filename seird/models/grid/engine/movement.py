"""The two phases of movement in a step: random movement, and flight from the infected."""

import numpy as np

from seird.models.grid.engine.bands import Bands
from seird.models.grid.engine.lattice import Lattice
from seird.models.grid.engine.movers import queue_by_chance, queue_deferred, queue_near_infected
from seird.models.grid.engine.state import Grid
from seird.models.grid.engine.streams import FLIGHT, RANDOM_MOVEMENT, Key
from seird.models.grid.engine.turns import take_turns
from seird.models.grid.engine.workspace import Workspace


class Movement:
    """Runs the phases of movement over all bands, each in up to three rounds."""

    def __init__(self, lattice: Lattice, bands: Bands, visits_cells: bool) -> None:
        self._lattice, self._bands = lattice, bands
        self._visits_cells = visits_cells  # Utopia gives the turns to cells, not to agents.
        self._deferred = np.zeros(lattice.height, np.int64)

    def move(self, grid: Grid, p_move: float, with_flight: bool, seed: int, time: int) -> None:
        """Move the agents in place: first at random, then away from the infected."""
        bands = self._bands
        if p_move and self._lattice.distance:
            key = seed, time, RANDOM_MOVEMENT
            bands.run(self._move_randomly, bands.all, grid, p_move, key)
            if bands.staggered:
                self._later_rounds(grid, False, key)
        if with_flight and self._lattice.distance:
            key = seed, time, FLIGHT
            bands.run(self._flee, bands.all, grid, key)
            if bands.staggered:
                self._later_rounds(grid, True, key)

    def _move_randomly(
        self, work: Workspace, start: int, stop: int, grid: Grid, p_move: float, key: Key
    ) -> None:
        lattice, any_cell = self._lattice, self._visits_cells
        # Another band may fill the cells along the border, and cannot wake their turns.
        count = queue_by_chance(
            work, start, stop, grid.cells, p_move, any_cell, lattice.margin, key
        )
        take_turns(work, start, stop, count, self._deferred, grid, lattice, False, any_cell, key)

    def _flee(self, work: Workspace, start: int, stop: int, grid: Grid, key: Key) -> None:
        if self._visits_cells:  # With a turn at each cell, the infected may get anywhere.
            all_awake = stop - start
            count = queue_by_chance(work, start, stop, grid.cells, 1.0, True, all_awake, key)
        else:
            count = queue_near_infected(work, start, stop, grid, self._lattice, key)
        take_turns(work, start, stop, count, self._deferred, grid, self._lattice, True, False, key)

    def _later_rounds(self, grid: Grid, fleeing: bool, key: Key) -> None:
        """Run the deferred turns in bands that span the seams, and the rest on one thread."""
        bands, lattice, deferred = self._bands, self._lattice, self._deferred

        def later_round(work: Workspace, start: int, stop: int) -> None:
            count = queue_deferred(work, start, stop, grid.spare, deferred, lattice.width, key)
            take_turns(work, start, stop, count, deferred, grid, lattice, fleeing, False, key)

        bands.run(later_round, bands.staggered)
        later_round(bands.enlarged_workspace(deferred.sum()), 0, len(grid.cells))
