"""Random movement and flight, over all bands, in up to three rounds."""

import numpy as np

from seird.models.grid.engine.bands import Bands
from seird.models.grid.engine.dice import FLIGHT, RANDOM_MOVEMENT, Key
from seird.models.grid.engine.lattice import Lattice
from seird.models.grid.engine.movers import queue_by_chance, queue_near_infected, queue_put_off
from seird.models.grid.engine.state import Grid
from seird.models.grid.engine.turns import take_turns
from seird.models.grid.engine.workspace import Workspace


class Movement:
    def __init__(self, lattice: Lattice, bands: Bands, visits_cells: bool) -> None:
        self._lattice, self._bands = lattice, bands
        self._visits_cells = visits_cells  # As Utopia does, in place of agents.
        self._put_off = np.zeros(lattice.height, np.int64)

    def move(self, grid: Grid, p_move: float, with_flight: bool, seed: int, time: int) -> None:
        if p_move:
            self.move_randomly(grid, p_move, (seed, time, RANDOM_MOVEMENT))
        if with_flight:
            self.flee(grid, (seed, time, FLIGHT))

    def move_randomly(self, grid: Grid, probability: float, key: Key) -> None:
        def first_round(work: Workspace, start: int, stop: int) -> None:
            count = queue_by_chance(
                work, start, stop, grid.cells, probability, self._visits_cells, key
            )
            take_turns(work, start, stop, count, 0, self._put_off, grid, self._lattice, False, key)

        self._bands.run(first_round, self._bands.all)
        self._later_rounds(grid, False, key)

    def flee(self, grid: Grid, key: Key) -> None:
        def first_round(work: Workspace, start: int, stop: int) -> None:
            if self._visits_cells:  # With a turn at each cell, the infected may get anywhere.
                count = queue_by_chance(work, start, stop, grid.cells, 1.0, True, key)
            else:
                count = queue_near_infected(work, start, stop, grid, self._lattice, key)
            take_turns(work, start, stop, count, 0, self._put_off, grid, self._lattice, True, key)

        self._bands.run(first_round, self._bands.all)
        self._later_rounds(grid, True, key)

    def _later_rounds(self, grid: Grid, fleeing: bool, key: Key) -> None:
        """What was put off goes to bands that span the seams, and the last of it to one thread."""
        bands, lattice, put_off = self._bands, self._lattice, self._put_off
        if not bands.staggered:
            return

        def later_round(work: Workspace, start: int, stop: int, round_: int) -> None:
            count = queue_put_off(work, start, stop, grid.spare, put_off, lattice.width, key)
            take_turns(work, start, stop, count, round_, put_off, grid, lattice, fleeing, key)

        bands.run(later_round, bands.staggered, 1)
        later_round(bands.roomy(put_off.sum()), 0, len(grid.cells), 2)
