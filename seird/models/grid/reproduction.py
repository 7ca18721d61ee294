"""R0: how many people one case infects, if all are susceptible and nobody else transmits.

All goes by *encounters*: the times that the case is beside somebody whom it has not yet infected.
They are a function of the chance that an encounter infects, and R0 is the product of the two.
"""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from seird.errors import Key, ParameterError
from seird.files.caching import file_stamp
from seird.models.grid.engine.course import contagious_period, share_after_turn
from seird.models.grid.engine.odds import Odds
from seird.models.grid.parameters import GridParameters
from seird.models.grid.setup.census import mean_neighbors
from seird.models.grid.setup.dynamics import odds_of
from seird.models.grid.trials.counting import Counting
from seird.models.grid.trials.tracing import Tracing
from seird.models.grid.trials.trial import Trial
from seird.space import CellManager

Encounters = Callable[[np.ndarray], np.ndarray]

MAX_PERIOD = 1000
_FEWEST_TO_TRACE = 0.005  # Agents per cell, where births have yet to fill the grid.
_QUANTILES = (np.arange(128) + 0.5) / 128
_OWN_P_TRANSMIT = ("cell_manager", "cell_params", "p_transmit")
_KEYS_OF_ENCOUNTERS = {
    *("rules", "space", "inert_cells", "infection_source"),
    *("p_infected", "p_recovered", "p_deceased", "p_empty", "p_susceptible"),
    *("p_move_randomly", "move_away_from_infected"),
}


def reproduction_number(params: GridParameters) -> float:
    low, high = params.cell_manager.cell_params.p_transmit.bounds
    own = low + (high - low) * _QUANTILES if low < high else np.array([low])
    chances = np.minimum(own * odds_of(params).contact, 1)
    if not chances.any():
        return 0.0
    return float(np.mean(chances * _encounters(_Setting.of(params))(chances)))


def scales_transmission(key: Key, params: GridParameters) -> bool:
    everybody_alike = params.cell_manager.cell_params.p_transmit.mode == "value" and not (
        params.p_susceptible or params.transmission_control.enabled
    )
    return key == ("p_random_immunity",) or (key[:3] == _OWN_P_TRANSMIT and everybody_alike)


@dataclass(frozen=True)
class _Setting:
    """Parameters that are equal if their encounters are."""

    identity: tuple
    params: GridParameters = field(compare=False)

    @classmethod
    def of(cls, params: GridParameters) -> "_Setting":
        cells, blocks = params.cell_manager, (params.inert_cells, params.infection_source)
        masks = [file_stamp(block.file) for block in blocks if block.file]
        text = params.model_dump_json(include=_KEYS_OF_ENCOUNTERS)
        density = cells.cell_params.p_susceptible
        return cls((text, cells.grid, cells.neighborhood, density, *masks), params)


@functools.lru_cache(256)
def _encounters(setting: _Setting) -> Encounters:
    params, odds = setting.params, odds_of(setting.params)
    manager = CellManager(params.space, params.cell_manager)
    density = params.cell_manager.cell_params.p_susceptible
    neighbors = mean_neighbors(params, manager)
    if not neighbors or not (density or odds.birth):
        return np.zeros_like
    moving = params.p_move_randomly or params.move_away_from_infected
    if not (moving or odds.birth or odds.vanishing):
        return lambda chances: density * neighbors * _with_a_lasting_neighbor(odds, chances)
    period = contagious_period(odds)
    if period > MAX_PERIOD:
        span = "for ever" if math.isinf(period) else f"for over {MAX_PERIOD:,} steps on average"
        raise ParameterError(
            "p_infected" if odds.onset <= odds.death else "p_recovered",
            f"a case is contagious {span} and keeps meeting others, so there is no R0. Raise it",
        )
    trial = Trial(params, neighbors)
    too_few_to_trace = trial.density < _FEWEST_TO_TRACE
    return Counting(trial) if too_few_to_trace or _victims_matter(params, odds) else Tracing(trial)


def _with_a_lasting_neighbor(odds: Odds, chances: np.ndarray) -> np.ndarray:
    """The encounters with somebody who never leaves: geometric series over the case's stages."""
    miss, part = 1 - chances, share_after_turn(odds)
    while_exposed = 1 / (chances + miss * odds.onset)
    while_infected = while_exposed * odds.onset * miss / (chances + miss * odds.death)
    return part + (1 - part * chances) * (while_exposed + while_infected * (1 - part * odds.death))


def _victims_matter(params: GridParameters, odds: Odds) -> bool:
    """Whether those whom a case infects change whom it meets, by as much as a percent.

    They do if others flee from them, or if their deaths make room that others were waiting for.
    The bound on the latter comes from comparing both trials.
    """
    fatality = (odds.death - odds.recovery) / odds.death
    crowding = params.cell_manager.cell_params.p_susceptible**3 if params.p_move_randomly else 0
    newcomers = crowding + odds.birth * contagious_period(odds)
    return params.move_away_from_infected or fatality * newcomers > 0.03
