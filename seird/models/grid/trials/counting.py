"""Encounters where those whom a case infects change whom it meets.

Real cases lie far apart, and only they have a `p_transmit`. That takes a simulation for each
chance of infection, so a few chances are simulated, when first needed, and the rest interpolated.
"""

import math

import numpy as np

from seird.kernels.random import generator
from seird.models.grid.engine.course import share_after_turn
from seird.models.grid.engine.odds import Odds
from seird.models.grid.engine.state import EXPOSED, INFECTED, SUSCEPTIBLE
from seird.models.grid.trials.trial import MAX_SEEDS, Arena, Trial

_RATIO = 3.0  # Between two chances that are simulated.


class Counting:
    def __init__(self, trial: Trial) -> None:
        self._trial = trial
        # They go down to where a case would seldom infect even a lasting neighbour.
        count = math.ceil(math.log(trial.period, _RATIO)) + 1
        self._chances = np.append(_RATIO ** -np.arange(count), 0)
        self._encounters: list[float] = []

    def __call__(self, chances: np.ndarray) -> np.ndarray:
        needed = np.count_nonzero(self._chances > chances.min()) + 1
        for known in range(len(self._encounters), needed):
            chance = self._chances[known]
            # However the dice fall, a lower chance must not infect more.
            most = self._encounters[-1] * _RATIO if known and chance else math.inf
            self._encounters.append(min(self._simulate(chance), most))
        if not all(self._encounters[:needed]):
            return np.zeros_like(chances)
        # For a lasting neighbour, the reciprocal is nearly a straight line.
        reciprocals = 1 / np.array(self._encounters[:needed])
        return 1 / np.interp(-chances, -self._chances[:needed], reciprocals)

    def _simulate(self, chance: float) -> float:
        trial, arena = self._trial, Arena(self._trial)
        odds = trial.odds._replace(
            contact=float(chance), newborn_transmit_low=0.0, newborn_transmit_high=0.0
        )
        totals = np.zeros((len(trial.contagious), 2))  # By update: cases, and their encounters.
        for seed in range(MAX_SEEDS):
            self._follow(arena, odds, seed, totals)
            if totals[0, 0] >= trial.num_cases:
                break
        cases, encounters = totals.T
        # The true share of cases at each update is known, which removes most of the noise.
        shares = np.append(1, trial.contagious[1:]) / np.maximum(cases, 1)
        return float(encounters @ shares) * trial.thinning * (1 - odds.vanishing)

    def _follow(self, arena: Arena, odds: Odds, seed: int, totals: np.ndarray) -> None:
        rng, part = generator(seed), share_after_turn(odds)
        free = arena.clear(seed)
        cases = self._far_apart(rng)
        cases = cases[arena.grid.cells[cases] == 0]
        arena.grid.cells[free[rng.random(len(free)) < self._trial.density]] = SUSCEPTIBLE

        _, others = arena.encounters(cases)
        totals[0] += len(cases), part * len(others)
        victims = others[rng.random(len(others)) < part * odds.contact]
        arena.update(odds, 0)
        arena.grid.cells[victims[arena.grid.cells[victims] == SUSCEPTIBLE]] = EXPOSED
        arena.grid.cells[cases], arena.grid.p_transmit[cases] = EXPOSED, 1

        for time in range(1, len(totals)):
            arena.move(time - 1)
            cells = arena.grid.cells
            cases = np.flatnonzero(cells & (EXPOSED | INFECTED) != 0)
            cases = cases[arena.grid.p_transmit[cases] > 0]
            if not len(cases):
                return
            which, _ = arena.encounters(cases)
            ending = np.where(cells[cases] == INFECTED, odds.death, odds.vanishing)
            totals[time] += len(cases), len(which) - part * ending[which].sum()
            arena.update(odds, time)

    def _far_apart(self, rng: np.random.Generator) -> np.ndarray:
        """Evenly spaced cells, shifted at random so that every cell is as likely."""
        manager, spacing = self._trial.manager, self._trial.spacing
        rows, columns = (
            ((np.arange(count) + rng.random()) * length / count).astype(np.int64)
            for length in manager.shape
            for count in [max(int(length / spacing), 1)]
        )
        return np.add.outer(rows * manager.shape[1], columns).ravel()
