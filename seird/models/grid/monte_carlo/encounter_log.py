"""Encounters from a log of who meets whom, for when the disease does not change that.

Nobody need be ill for it. Every agent can stand for a case at once, and one record of who was
beside whom serves for any chance of infection. An agent's `p_transmit` carries its number.
"""

import math

import numpy as np

from seird.kernels.random import generator
from seird.models.grid.engine.contagious_period import share_after_turn
from seird.models.grid.engine.state import SUSCEPTIBLE
from seird.models.grid.monte_carlo.experiment import MAX_SEEDS, Experiment, ScratchGrid

_NUMBER_BITS = 40  # Newborns draw their numbers, above those of the first agents.
_ENCOUNTERS_AT_ONCE = 2_000_000


class EncounterLog:
    """A case's mean encounters by the chance of infection, from one log of meetings."""

    def __init__(self, experiment: Experiment) -> None:
        self._experiment, scratch = experiment, ScratchGrid(experiment)
        # How often a case meets somebody for the first time, for the second time, and so on.
        meetings, cases = np.zeros(len(experiment.contagious)), 0
        for seed in range(MAX_SEEDS):
            rng = generator(seed)
            num_cases = self._populate(scratch, seed, rng)
            if num_cases:
                meetings += num_cases * self._record(scratch, num_cases, rng)
            cases += num_cases
            if cases >= 2 * experiment.num_cases:  # Two cases who meet tell no more than one.
                break
        self._meetings = (
            meetings / cases * experiment.thinning * (1 - experiment.thresholds.vanishing)
        )

    def __call__(self, chances: np.ndarray) -> np.ndarray:
        return np.power.outer(1 - chances, np.arange(len(self._meetings))) @ self._meetings

    def _populate(self, scratch: ScratchGrid, seed: int, rng: np.random.Generator) -> int:
        """Give each agent just the mean density of others, and say how many stand for cases."""
        experiment, free = self._experiment, scratch.clear(seed)
        count = min(int(1 + experiment.density * (len(free) - 1) + rng.random()), len(free))
        agents = rng.choice(free, count, replace=False)
        scratch.grid.cells[agents] = SUSCEPTIBLE
        scratch.grid.p_transmit[agents] = np.arange(count)
        most = _ENCOUNTERS_AT_ONCE / (experiment.period * experiment.manager.offsets.shape[1])
        return min(count, math.ceil(most), 2 * experiment.num_cases)

    def _record(self, scratch: ScratchGrid, num_cases: int, rng: np.random.Generator) -> np.ndarray:
        """Simulate one seed, and return a case's mean number of first, second, … meetings."""
        thresholds = self._experiment.thresholds._replace(
            newborn_transmit_low=2.0**31, newborn_transmit_high=2.0**_NUMBER_BITS, contact=0.0
        )
        part, contagious = share_after_turn(thresholds), self._experiment.contagious
        can_infect = (1 - part) * contagious + part * np.append(contagious[1:], 0)
        pairs, weights = [], []
        for time, chance in enumerate(can_infect):
            # As cases end, fewer are followed. The engine ends those that vanish.
            followed = (
                contagious[time] / (1 - thresholds.vanishing) ** (time - 1) if time > 1 else 1
            )
            cells, numbers = scratch.grid.cells, scratch.grid.p_transmit
            cases = np.flatnonzero((cells == SUSCEPTIBLE) & (numbers < num_cases * followed))
            if not len(cases):
                break
            which, others = scratch.encounters(cases)
            pair = numbers[cases].astype(np.int64)[which] << _NUMBER_BITS
            pair |= numbers[others].astype(np.int64)
            if time == 0:  # Those whose turn is before the case's own do not meet it.
                pair, chance = pair[rng.random(len(pair)) < chance], 1
            pairs.append(pair)
            weights.append(np.full(len(pair), chance / len(cases)))
            if thresholds.vanishing or thresholds.birth:
                scratch.update(thresholds, time)
            scratch.move(time)
        earlier = _earlier_equals(np.concatenate(pairs))
        return np.bincount(earlier, np.concatenate(weights), len(contagious))


def _earlier_equals(values: np.ndarray) -> np.ndarray:
    """For each value, how often it has come before."""
    order = np.argsort(values, kind="stable")
    positions = np.arange(len(values))
    is_first = np.diff(values[order], prepend=-1) != 0
    counts = np.empty(len(values), np.int64)
    counts[order] = positions - np.maximum.accumulate(positions * is_first)
    return counts
