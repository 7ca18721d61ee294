"""Who lives on the grid at time 0, on average over the seeds."""

from collections.abc import Iterator

import numpy as np

from seird.models.grid.parameters import GridParameters
from seird.models.grid.setup.initial_state import has_static_cells, place_static_cells
from seird.models.people import Census
from seird.space import CellManager

_CELLS_SAMPLED = 200_000  # Where obstacles are drawn at random, over as many seeds as that takes.
_MAX_SEEDS = 100


def habitable_cells(params: GridParameters, manager: CellManager) -> Iterator[np.ndarray]:
    """Masks of the cells that hold neither obstacle nor source, for some fixed seeds."""
    for seed in range(min(_CELLS_SAMPLED // manager.size + 1, _MAX_SEEDS)):
        cells = np.zeros(manager.shape, np.uint8)
        place_static_cells(cells, params, manager, seed)
        yield cells == 0


def take_census(params: GridParameters) -> Census:
    """The expected number of agents at time 0, and the grid's size and description."""
    manager = CellManager(params.space, params.cell_manager)
    room: float = manager.size
    if has_static_cells(params):
        room = float(np.mean([mask.sum() for mask in habitable_cells(params, manager)]))
    rows, columns = manager.shape
    return Census(
        people=params.cell_manager.cell_params.p_susceptible * room,
        size=manager.size,
        place=f"on a grid of {columns:,} by {rows:,} {manager.structure} cells",
    )


def mean_neighbors(params: GridParameters, manager: CellManager) -> float:
    """The mean number of habitable neighbours of a habitable cell."""
    if not has_static_cells(params):
        if manager.periodic:
            return float(manager.offsets.shape[1])
        cut_off = np.abs(manager.offsets) / manager.shape
        return float(np.prod(1 - cut_off.clip(max=1), axis=2).sum() / 2)
    pairs = cells = 0
    for mask in habitable_cells(params, manager):
        pairs += manager.count_neighbors(mask)[mask].sum()
        cells += mask.sum()
    return float(pairs / cells) if cells else 0.0
