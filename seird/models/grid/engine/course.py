"""For how long a case can infect.

A case is exposed in update 0. Under Utopia's rules it can infect from update 1 up to and including
the one that ends it. Under the standard rules it can from its turn in update 0 to its turn in that
last one. On average, that is as long.
"""

import math

import numpy as np

from seird.models.grid.engine.dice import TICKS_PER_STEP
from seird.models.grid.engine.odds import Odds
from seird.models.grid.engine.state import PART_STEPS

_NEGLIGIBLE = 1e-3  # The share of cases that outlast `chances_contagious`.


def contagious_period(odds: Odds) -> float:
    """The mean number of steps that a case is exposed or infected."""
    falling_ill = odds.onset - odds.vanishing
    if not odds.onset or not odds.death:
        return math.inf
    return (1 + falling_ill / odds.death) / odds.onset


def chances_contagious(odds: Odds) -> np.ndarray:
    """That a case is contagious as each update begins, from update 0 on. The period is finite."""
    chances, exposed, infected = [0.0], 1.0, 0.0
    while chances[-1] > _NEGLIGIBLE or len(chances) == 1:
        chances.append(exposed + infected)
        infected = infected * (1 - odds.death) + exposed * (odds.onset - odds.vanishing)
        exposed *= 1 - odds.onset
    return np.array(chances)


def share_after_turn(odds: Odds) -> float:
    """The share of a cell's neighbours that see its new state in the same update."""
    return 0.0 if odds.synchronous else 0.5


def take_part_steps(tally: np.ndarray, odds: Odds) -> float:
    """What the last update added to the contagious time of those who began it contagious."""
    ticks = tally.item(PART_STEPS)
    tally[PART_STEPS] = 0
    return 0.0 if odds.synchronous else ticks / TICKS_PER_STEP
