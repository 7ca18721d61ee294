"""About how much memory, disk and time a run takes."""

import numpy as np

from seird.models.grid.engine.fields import describe_field
from seird.models.grid.parameters import GridParameters
from seird.models.grid.setup.initial_state import keeps_history
from seird.models.protocol import Needs
from seird.space import CellManager

RESOLUTION = "cell_manager.grid.resolution"

# Measured seconds.
_PER_STEP = 1e-5
_PER_CELL = 1e-9
_PER_NEIGHBOR = 1e-10
_PER_MOVE = 1.5e-8
_PER_BYTE_WRITTEN = 1.5e-9


def needs_of(params: GridParameters, num_steps: int) -> Needs:
    """Estimate a run's memory, bytes per stored frame, and seconds."""
    manager = CellManager(params.space, params.cell_manager)
    cells, start = manager.size, params.cell_manager.cell_params
    frame = sum(
        np.dtype(describe_field(name, cells, num_steps).dtype).itemsize for name in params.fields
    )
    p_transmits = {*start.p_transmit.bounds, *params.p_transmit.bounds}
    agents_differ = len(p_transmits) > 1 or params.transmission_control.enabled
    per_cell = 8 + 8 * agents_differ + 12 * keeps_history(params)
    per_cell += 4 * ("cluster_id" in params.fields) + frame

    neighbors = (2 * manager.distance + 1) ** 2 - 1
    moves = start.p_susceptible * (params.p_move_randomly + 2 * params.move_away_from_infected)
    work = _PER_CELL + _PER_NEIGHBOR * neighbors + _PER_MOVE * moves + _PER_BYTE_WRITTEN * frame
    seconds = (num_steps + 1) * (_PER_STEP + cells * work)
    return Needs(cells * per_cell, cells * frame / 8, RESOLUTION, seconds)
