"""R0: how many people one case infects, if all are susceptible and nobody else transmits.

An *encounter* is a time that the case is beside somebody whom it has not yet infected. Their mean
number is a function of the chance that an encounter infects, and R0 is the product of the two.
"""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from seird.errors import Key, ParameterError
from seird.files.caching import file_stamp
from seird.models.grid.engine.contagious_period import contagious_period, share_after_turn
from seird.models.grid.engine.transitions import Thresholds
from seird.models.grid.monte_carlo.encounter_log import EncounterLog
from seird.models.grid.monte_carlo.experiment import Experiment
from seird.models.grid.monte_carlo.index_cases import IndexCases
from seird.models.grid.parameters import GridParameters
from seird.models.grid.setup.census import mean_neighbors
from seird.models.grid.setup.thresholds import thresholds_of
from seird.space import CellManager

Encounters = Callable[[np.ndarray], np.ndarray]

MAX_PERIOD = 1000
_MIN_DENSITY_FOR_LOG = 0.005  # Agents per cell, where births have yet to fill the grid.
_QUANTILES = (np.arange(128) + 0.5) / 128
_OWN_P_TRANSMIT = ("cell_manager", "cell_params", "p_transmit")
_KEYS_OF_ENCOUNTERS = {
    *("rules", "space", "inert_cells", "infection_source"),
    *("p_infected", "p_recovered", "p_deceased", "p_empty", "p_susceptible"),
    *("p_move_randomly", "move_away_from_infected"),
}


def reproduction_number(params: GridParameters) -> float:
    """R0, by a formula or by Monte Carlo, averaged over the first agents' `p_transmit`."""
    low, high = params.cell_manager.cell_params.p_transmit.bounds
    own = low + (high - low) * _QUANTILES if low < high else np.array([low])
    chances = np.minimum(own * thresholds_of(params).contact, 1)
    if not chances.any():
        return 0.0
    return float(np.mean(chances * _encounters(_CacheKey.of(params))(chances)))


def scales_transmission(key: Key, params: GridParameters) -> bool:
    """Whether a key changes the transmission of every contact by one common factor."""
    everybody_alike = params.cell_manager.cell_params.p_transmit.mode == "value" and not (
        params.p_susceptible or params.transmission_control.enabled
    )
    return key == ("p_random_immunity",) or (key[:3] == _OWN_P_TRANSMIT and everybody_alike)


@dataclass(frozen=True)
class _CacheKey:
    """Parameters as the key of a cache: two are equal if they give the same encounters."""

    identity: tuple
    params: GridParameters = field(compare=False)

    @classmethod
    def of(cls, params: GridParameters) -> "_CacheKey":
        cells, blocks = params.cell_manager, (params.inert_cells, params.infection_source)
        masks = [file_stamp(block.file) for block in blocks if block.file]
        text = params.model_dump_json(include=_KEYS_OF_ENCOUNTERS)
        density = cells.cell_params.p_susceptible
        return cls((text, cells.grid, cells.neighborhood, density, *masks), params)


@functools.lru_cache(256)
def _encounters(key: _CacheKey) -> Encounters:
    """A case's mean encounters as a function of the chance that one infects."""
    params, thresholds = key.params, thresholds_of(key.params)
    manager = CellManager(params.space, params.cell_manager)
    density = params.cell_manager.cell_params.p_susceptible
    neighbors = mean_neighbors(params, manager)
    if not neighbors or not (density or thresholds.birth):
        return np.zeros_like
    moving = params.p_move_randomly or params.move_away_from_infected
    if not (moving or thresholds.birth or thresholds.vanishing):
        return lambda chances: density * neighbors * _with_a_lasting_neighbor(thresholds, chances)
    period = contagious_period(thresholds)
    if period > MAX_PERIOD:
        span = "for ever" if math.isinf(period) else f"for over {MAX_PERIOD:,} steps on average"
        raise ParameterError(
            "p_infected" if thresholds.onset <= thresholds.death else "p_recovered",
            f"a case is contagious {span} and keeps meeting others, so there is no R0. Raise it",
        )
    experiment = Experiment(params, neighbors)
    too_sparse = experiment.density < _MIN_DENSITY_FOR_LOG
    return (
        IndexCases(experiment)
        if too_sparse or _infectees_matter(params, thresholds)
        else EncounterLog(experiment)
    )


def _with_a_lasting_neighbor(thresholds: Thresholds, chances: np.ndarray) -> np.ndarray:
    """The encounters with somebody who never leaves: geometric series over the case's stages."""
    miss, part = 1 - chances, share_after_turn(thresholds)
    while_exposed = 1 / (chances + miss * thresholds.onset)
    while_infected = while_exposed * thresholds.onset * miss / (chances + miss * thresholds.death)
    return part + (1 - part * chances) * (
        while_exposed + while_infected * (1 - part * thresholds.death)
    )


def _infectees_matter(params: GridParameters, thresholds: Thresholds) -> bool:
    """Whether those whom a case infects change whom it meets, by as much as a percent.

    They do if others flee from them, or if their deaths make room that others were waiting for. The
    bound on the latter comes from comparing `IndexCases` with `EncounterLog`.
    """
    fatality = (thresholds.death - thresholds.recovery) / thresholds.death
    crowding = params.cell_manager.cell_params.p_susceptible**3 if params.p_move_randomly else 0
    newcomers = crowding + thresholds.birth * contagious_period(thresholds)
    return params.move_away_from_infected or fatality * newcomers > 0.03
