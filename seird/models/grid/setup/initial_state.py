"""The grid at time 0."""

import numpy as np

from seird.kernels.random import generator
from seird.models.grid.engine.fields import HISTORY_FIELDS
from seird.models.grid.engine.history import blank_history
from seird.models.grid.engine.state import IMMUNE, INERT, SOURCE, SUSCEPTIBLE, Grid, aligned_zeros
from seird.models.grid.parameters import GridParameters
from seird.space import CellManager
from seird.space.selection import bernoulli_mask

# Each has its own stream, so that a change to one leaves the others as they were.
_AGENTS, _IMMUNITY, _TRANSMISSION, _INERT_CELLS, _SOURCES = range(5)


def keeps_history(params: GridParameters) -> bool:
    """Whether a field that is written needs the agents' history."""
    return any(name in HISTORY_FIELDS for name in params.fields)


def has_static_cells(params: GridParameters) -> bool:
    """Whether the grid has obstacles or sources of infection."""
    return params.inert_cells.enabled or params.infection_source.enabled


def place_static_cells(
    cells: np.ndarray, params: GridParameters, manager: CellManager, seed: int
) -> None:
    """Put the obstacles, and then the sources, in place of whatever is on their cells."""
    if params.inert_cells.enabled:
        cells[manager.select(params.inert_cells, generator(seed, _INERT_CELLS))] = INERT
    if params.infection_source.enabled:
        cells[manager.select(params.infection_source, generator(seed, _SOURCES))] = SOURCE


def initial_grid(params: GridParameters, manager: CellManager, seed: int) -> Grid:
    """Draw the agents, their immunity and their `p_transmit`, and place obstacles and sources."""
    start, shape = params.cell_manager.cell_params, manager.shape
    cells = aligned_zeros(manager.size, np.uint8).reshape(shape)
    cells[:] = SUSCEPTIBLE
    if start.p_immune:
        immune = bernoulli_mask(start.p_immune, shape, generator(seed, _IMMUNITY))
        np.copyto(cells, SUSCEPTIBLE | IMMUNE, where=immune)
    cells *= bernoulli_mask(start.p_susceptible, shape, generator(seed, _AGENTS))
    place_static_cells(cells, params, manager, seed)

    low, high = start.p_transmit.bounds
    p_transmit = np.full(1, float(low))
    if low < high:
        p_transmit = generator(seed, _TRANSMISSION).uniform(low, high, manager.size)
    return Grid(
        cells=cells.reshape(-1),
        spare=aligned_zeros(manager.size, np.uint8),
        history=blank_history(manager.size if keeps_history(params) else 0),
        p_transmit=p_transmit,
    )
