"""Encounters from simulated index cases, for when those whom a case infects change whom it meets.

The cases lie far apart, and only they have a `p_transmit`. That takes a simulation for each chance
of infection, so a few chances are simulated, when first needed, and the rest interpolated.
"""

import math

import numpy as np

from seird.kernels.random import generator
from seird.models.grid.engine.contagious_period import share_after_turn
from seird.models.grid.engine.state import EXPOSED, INFECTED, SUSCEPTIBLE
from seird.models.grid.engine.transitions import Thresholds
from seird.models.grid.monte_carlo.experiment import MAX_SEEDS, Experiment, ScratchGrid

_RATIO = 3.0  # Between two chances that are simulated.


class IndexCases:
    """A case's mean encounters by the chance of infection, from simulated index cases."""

    def __init__(self, experiment: Experiment) -> None:
        self._experiment = experiment
        # They go down to where a case would seldom infect even a lasting neighbour.
        count = math.ceil(math.log(experiment.period, _RATIO)) + 1
        self._chances = np.append(_RATIO ** -np.arange(count), 0)
        self._encounters: list[float] = []

    def __call__(self, chances: np.ndarray) -> np.ndarray:
        needed = np.count_nonzero(self._chances > chances.min()) + 1
        for known in range(len(self._encounters), needed):
            chance = self._chances[known]
            # Despite sampling noise, a lower chance must not infect more.
            most = self._encounters[-1] * _RATIO if known and chance else math.inf
            self._encounters.append(min(self._simulate(chance), most))
        if not all(self._encounters[:needed]):
            return np.zeros_like(chances)
        # For a lasting neighbour, the reciprocal is nearly a straight line.
        reciprocals = 1 / np.array(self._encounters[:needed])
        return 1 / np.interp(-chances, -self._chances[:needed], reciprocals)

    def _simulate(self, chance: float) -> float:
        experiment, scratch = self._experiment, ScratchGrid(self._experiment)
        thresholds = experiment.thresholds._replace(
            contact=float(chance), newborn_transmit_low=0.0, newborn_transmit_high=0.0
        )
        totals = np.zeros(
            (len(experiment.contagious), 2)
        )  # By update: cases, and their encounters.
        for seed in range(MAX_SEEDS):
            self._follow(scratch, thresholds, seed, totals)
            if totals[0, 0] >= experiment.num_cases:
                break
        cases, encounters = totals.T
        # The true share of cases at each update is known, which removes most of the noise.
        shares = np.append(1, experiment.contagious[1:]) / np.maximum(cases, 1)
        return float(encounters @ shares) * experiment.thinning * (1 - thresholds.vanishing)

    def _follow(
        self, scratch: ScratchGrid, thresholds: Thresholds, seed: int, totals: np.ndarray
    ) -> None:
        """Simulate one seed, and add each update's cases and encounters to `totals`."""
        rng, part = generator(seed), share_after_turn(thresholds)
        free = scratch.clear(seed)
        cases = self._far_apart(rng)
        cases = cases[scratch.grid.cells[cases] == 0]
        scratch.grid.cells[free[rng.random(len(free)) < self._experiment.density]] = SUSCEPTIBLE

        _, others = scratch.encounters(cases)
        totals[0] += len(cases), part * len(others)
        infectees = others[rng.random(len(others)) < part * thresholds.contact]
        scratch.update(thresholds, 0)
        scratch.grid.cells[infectees[scratch.grid.cells[infectees] == SUSCEPTIBLE]] = EXPOSED
        scratch.grid.cells[cases], scratch.grid.p_transmit[cases] = EXPOSED, 1

        for time in range(1, len(totals)):
            scratch.move(time - 1)
            cells = scratch.grid.cells
            cases = np.flatnonzero(cells & (EXPOSED | INFECTED) != 0)
            cases = cases[scratch.grid.p_transmit[cases] > 0]
            if not len(cases):
                return
            which, _ = scratch.encounters(cases)
            ending = np.where(cells[cases] == INFECTED, thresholds.death, thresholds.vanishing)
            totals[time] += len(cases), len(which) - part * ending[which].sum()
            scratch.update(thresholds, time)

    def _far_apart(self, rng: np.random.Generator) -> np.ndarray:
        """Evenly spaced cells, shifted at random so that every cell is as likely."""
        manager, spacing = self._experiment.manager, self._experiment.spacing
        rows, columns = (
            ((np.arange(count) + rng.random()) * length / count).astype(np.int64)
            for length in manager.shape
            for count in [max(int(length / spacing), 1)]
        )
        return np.add.outer(rows * manager.shape[1], columns).ravel()
