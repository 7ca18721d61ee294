"""The experiment that defines R0: the model's grid, all susceptible, where only cases infect."""

import math

import numpy as np

from seird.models.grid.engine.bands import Bands
from seird.models.grid.engine.contagious_period import contagious_period, survival_curve
from seird.models.grid.engine.history import blank_history
from seird.models.grid.engine.lattice import lattice_of
from seird.models.grid.engine.movement import Movement
from seird.models.grid.engine.state import SUSCEPTIBLE, Grid
from seird.models.grid.engine.streams import UPDATE
from seird.models.grid.engine.transitions import Thresholds
from seird.models.grid.engine.update import updated
from seird.models.grid.parameters import GridParameters
from seird.models.grid.setup.initial_state import has_static_cells, place_static_cells
from seird.models.grid.setup.thresholds import thresholds_of
from seird.models.grid.turnover import moves_per_step
from seird.space import CellManager

STANDARD_ERROR = 0.006
MAX_SEEDS = 5000
_MIN_DENSITY = 0.03  # Below this, encounters are in proportion to the density, and rare.
_SHORTEST_SIDE, _LONGEST_SIDE = 128, 512


def _resized_grid(params: GridParameters, spacing: float) -> CellManager:
    """A grid with the same R0, on which neither a step's overhead nor its size wastes time."""
    manager = CellManager(params.space, params.cell_manager)
    if has_static_cells(params):
        return manager
    feels_endless = manager.periodic and min(manager.shape) >= spacing
    shortest = _SHORTEST_SIDE if feels_endless else 0
    resolution = params.cell_manager.grid.resolution
    ends = np.array([shortest, _LONGEST_SIDE * manager.distance]) / resolution
    extent = np.clip(params.space.extent, *ends).tolist()
    return CellManager(params.space.model_copy(update={"extent": extent}), params.cell_manager)


class Experiment:
    """The design of the simulations: their grid, density, thresholds and number of cases."""

    def __init__(self, params: GridParameters, neighbors: float) -> None:
        self.params = params
        thresholds = thresholds_of(params)
        # Nobody is infected twice, so R0 counts people.
        self.thresholds = thresholds._replace(
            exposure=thresholds.vanishing, immunity_loss=thresholds.vanishing, newborn_immune=0.0
        )
        self.contagious = survival_curve(thresholds)
        self.period = contagious_period(thresholds)
        moves = self.period * moves_per_step(params)
        # Two cases that are this far apart hardly ever meet the same people.
        self.spacing = params.cell_manager.neighborhood.distance * (4 + 5 * math.sqrt(moves))
        self.manager = _resized_grid(params, self.spacing)

        density = params.cell_manager.cell_params.p_susceptible
        self.density = density if thresholds.birth else max(density, _MIN_DENSITY)
        # Scales the encounters back to the true density.
        self.thinning = 1 if thresholds.birth else density / self.density

        # The variance of a case's encounters over their squared mean, roughly.
        filled = min(self.density + thresholds.birth * self.period, 1)
        met = filled * neighbors * (1 + math.sqrt(moves))
        all_places_alike = self.manager.periodic and not has_static_cells(params)
        variance = (0.01 if all_places_alike else 0.05) + (1 - filled / 2) / met
        self.num_cases = math.ceil(variance / STANDARD_ERROR**2)


class ScratchGrid:
    """The grid that an experiment runs on, used again for one seed after another."""

    def __init__(self, experiment: Experiment) -> None:
        self._params, self._manager = params, manager = experiment.params, experiment.manager
        self._lattice = lattice_of(manager)
        self._bands = Bands(self._lattice, 1, params.move_away_from_infected)
        self._movement = Movement(self._lattice, self._bands, params.rules == "utopia")
        cells, spare = np.zeros((2, manager.size), np.uint8)
        self.grid = Grid(cells, spare, blank_history(0), np.zeros(manager.size))

        numbers = np.arange(manager.size, dtype=np.int32).reshape(manager.shape)
        margin = manager.distance
        padded = np.pad(numbers + 1, margin, "wrap" if manager.periodic else "constant") - 1
        self._padded, self._offsets = padded.ravel(), manager.offsets @ (padded.shape[1], 1)

    def clear(self, seed: int) -> np.ndarray:
        """Leave only the obstacles and sources of that seed, and return the other cells."""
        self._seed = seed
        self.grid.cells[:] = self.grid.p_transmit[:] = 0
        shaped = self.grid.cells.reshape(self._manager.shape)
        place_static_cells(shaped, self._params, self._manager, seed)
        return np.flatnonzero(self.grid.cells == 0)

    def encounters(self, cases: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each susceptible neighbour of a case: the case's index, and its own cell."""
        width, margin = self._lattice.width, self._lattice.distance
        rows = cases // width
        centres = cases + margin * (2 * rows + width + 2 * margin + 1)
        around = self._padded.take(centres[:, None] + self._offsets[rows & 1]).ravel()
        met = np.flatnonzero((self.grid.cells.take(around) == SUSCEPTIBLE) & (around >= 0))
        return met // self._offsets.shape[1], around[met]

    def update(self, thresholds: Thresholds, time: int) -> None:
        """Run the update of the step at `time`."""
        key = self._seed, time, UPDATE
        self.grid = updated(self.grid, self._lattice, self._bands, thresholds, key)

    def move(self, time: int) -> None:
        """Run the movement of the step at `time`."""
        p_move, flight = self._params.p_move_randomly, self._params.move_away_from_infected
        self._movement.move(self.grid, p_move, flight, self._seed, time)
