"""Interventions that act on cells drawn at random: exposing, immunising, setting `p_transmit`."""

from collections import Counter

import numpy as np
from numpy.random import Generator

from seird.kernels.random import generator
from seird.models.grid.engine.history import begin_exposure
from seird.models.grid.engine.state import (
    CONTROLLED_EXPOSURES,
    EXPOSED,
    IMMUNE,
    KIND_BITS,
    KINDS,
    POPULATION,
    STATE_OF,
    SUSCEPTIBLE,
    Grid,
)
from seird.models.grid.parameters import GridParameters, TransmissionChange

_EXPOSURE, _IMMUNITY, _TRANSMISSION = range(3)


class Controls:
    """The enabled exposure, immunity and transmission controls, indexed by time."""

    def __init__(self, params: GridParameters) -> None:
        self._exposure, self._immunity = params.exposure_control, params.immunity_control
        self._among_immune_too = params.rules == "utopia"
        self._exposures = Counter(self._exposure.at_times if self._exposure.enabled else [])
        self._immunities = Counter(self._immunity.at_times if self._immunity.enabled else [])
        self._transmissions: dict[int, list[TransmissionChange]] = {}
        if params.transmission_control.enabled:
            for change in params.transmission_control.change_p_transmit:
                self._transmissions.setdefault(change.time, []).append(change)
        self.times = {*self._exposures, *self._immunities, *self._transmissions}

    def act(self, grid: Grid, tally: np.ndarray, seed: int, time: int) -> Grid:
        """Apply the controls that are due. The grid that is returned may have a new array."""
        rng = generator(seed, time, _EXPOSURE)
        for _ in range(self._exposures[time]):
            count = self._exposure.num_additional_exposures
            expose_some(grid, self._eligible(grid), count, rng, tally, time)

        rng = generator(seed, time, _IMMUNITY)
        for _ in range(self._immunities[time]):
            count = self._immunity.num_additional_immunities
            grid.cells[_choose(self._eligible(grid), count, rng)] |= IMMUNE

        rng = generator(seed, time, _TRANSMISSION)
        for change in self._transmissions.get(time, []):
            grid = with_own_p_transmit(grid)
            of_kind = grid.cells & KIND_BITS == STATE_OF[change.cell_kind]
            grid.p_transmit[_choose(of_kind, change.num_cells, rng)] = change.p_transmit
        return grid

    def _eligible(self, grid: Grid) -> np.ndarray:
        return (grid.cells & KIND_BITS if self._among_immune_too else grid.cells) == SUSCEPTIBLE


def with_own_p_transmit(grid: Grid) -> Grid:
    """The grid with a `p_transmit` for each cell, so that agents can differ in it."""
    if len(grid.p_transmit) == len(grid.cells):
        return grid
    return grid._replace(p_transmit=np.full(len(grid.cells), grid.p_transmit[0]))


def _choose(mask: np.ndarray, count: int, rng: Generator) -> np.ndarray:
    pool = np.flatnonzero(mask)
    return pool if count >= len(pool) else rng.choice(pool, count, replace=False, shuffle=False)


def protect_each(grid: Grid, chance: float, rng: Generator) -> None:
    """Make each susceptible agent immune with this probability."""
    unprotected = np.flatnonzero(grid.cells == SUSCEPTIBLE)
    grid.cells[unprotected[rng.random(len(unprotected)) < chance]] |= IMMUNE


def expose_some(
    grid: Grid, among: np.ndarray, count: int, rng: Generator, tally: np.ndarray, time: int
) -> None:
    """Expose `count` agents drawn from the mask `among`, or all if it has fewer, and count them."""
    chosen = _choose(among, count, rng)
    grid.cells[chosen] ^= SUSCEPTIBLE | EXPOSED
    begin_exposure(grid.history, chosen, time)
    tally[CONTROLLED_EXPOSURES] += len(chosen)
    tally[POPULATION + KINDS.index("susceptible")] -= len(chosen)
    tally[POPULATION + KINDS.index("exposed")] += len(chosen)
