"""One case among the susceptible, and a plain count of those whom it infects."""

import numba
import numpy as np

from seird.models.grid import SEIRD
from tests.reference import grid_plain as plain
from tests.reference.grid_setup import parameters, start


@numba.njit(cache=True)
def _has_case(cells):
    for cell in cells:
        if cell.p_transmit > 0 and plain.EXPOSED <= cell.kind <= plain.INFECTED:
            return True
    return False


@numba.njit(cache=True)
def _count(cells, table, constants, free, density, low, high, num_cases):
    p, counts, infections = constants[0], np.zeros(11, np.int64), np.zeros(num_cases)
    for trial in range(num_cases):
        world = cells.copy()
        for i in free:
            world[i].kind = plain.SUSCEPTIBLE if np.random.random() < density else plain.EMPTY
        case = free[np.random.randint(len(free))]
        world[case].kind = plain.INERT  # Until it is exposed, at its turn in the first update.
        own, turn, counts[:] = np.random.uniform(low, high), np.random.random(), 0
        later = [
            j
            for j in table[case]
            if j >= 0 and world[j].kind == plain.SUSCEPTIBLE and np.random.random() > turn
        ]
        plain._update(world, table, p, counts)
        world[case].kind, world[case].p_transmit = plain.EXPOSED, own
        for j in later:
            exposed = np.random.random() < own * (1 - p.p_random_immunity)
            if exposed and world[j].kind == plain.SUSCEPTIBLE and not p.utopia:
                world[j].kind = plain.EXPOSED
                counts[plain.CONTACT] += 1
        plain._move(world, table, p, counts, np.int64(plain.MOVED))
        while _has_case(world):
            plain._step(world, table, constants, counts)
        infections[trial] = counts[plain.CONTACT]
    return infections


def infections_by_one_case(*configs, num_cases):
    """For each of so many cases, on the plain implementation. Obstacles are those of one seed."""
    low, high = parameters(*configs).cell_manager.cell_params.p_transmit.bounds
    alone = {"p_exposed": 0, "p_lose_immunity": 0, "p_immune": 0, "p_transmit": 0}
    params = parameters(*configs, alone, start(p_immune=0, p_transmit=0))
    world = plain.PlainGrid(SEIRD(params, 0))
    world.constants["p_random_immunity"] = 1 - params.transmissibility * (
        1 - params.p_random_immunity
    )
    free = np.flatnonzero(world.cells["kind"] <= plain.SUSCEPTIBLE)
    density = params.cell_manager.cell_params.p_susceptible
    plain.seed(1)
    return _count(world.cells, world.table, world.constants, free, density, low, high, num_cases)
