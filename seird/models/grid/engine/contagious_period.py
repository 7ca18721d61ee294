"""The contagious period of a case: its mean and its survival curve.

A case is exposed in update 0. Under Utopia's rules it can infect from update 1 up to and including
the one that ends it. Under the standard rules it can from its turn in update 0 to its turn in that
last one. On average, that is as long.
"""

import math

import numpy as np

from seird.models.grid.engine.transitions import Thresholds

_NEGLIGIBLE = 1e-3  # The share of cases that outlast `survival_curve`.


def contagious_period(thresholds: Thresholds) -> float:
    """The mean number of steps that a case is exposed or infected."""
    falling_ill = thresholds.onset - thresholds.vanishing
    if not thresholds.onset or not thresholds.death:
        return math.inf
    return (1 + falling_ill / thresholds.death) / thresholds.onset


def survival_curve(thresholds: Thresholds) -> np.ndarray:
    """The probability that a case is contagious as each update begins, from update 0 on.

    The contagious period must be finite.
    """
    falling_ill = thresholds.onset - thresholds.vanishing
    chances, exposed, infected = [0.0], 1.0, 0.0
    while chances[-1] > _NEGLIGIBLE or len(chances) == 1:
        chances.append(exposed + infected)
        infected = infected * (1 - thresholds.death) + exposed * falling_ill
        exposed *= 1 - thresholds.onset
    return np.array(chances)


def share_after_turn(thresholds: Thresholds) -> float:
    """The share of a cell's neighbours that see its new state in the same update."""
    return 0.0 if thresholds.synchronous else 0.5
