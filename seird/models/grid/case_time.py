"""The denominator of Rt on the grid: each case's present infectiousness over its lifetime total.

A case infects most at first, while its neighbours are *fresh*: not yet infected by it. Contacts use
fresh neighbours up, and movement brings new ones. The fresh share is followed as one mean over the
exposed and one over the infected.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from seird.kernels.jit import fixed_kernel, rule
from seird.models.grid.engine.contagious_period import contagious_period, share_after_turn
from seird.models.grid.engine.state import (
    CONTACT_EXPOSURES,
    CONTROLLED_EXPOSURES,
    KINDS,
    LIVING,
    ONSETS,
    PART_STEPS,
    POPULATION,
    RANDOM_EXPOSURES,
    Grid,
)
from seird.models.grid.engine.streams import TICKS_PER_STEP
from seird.models.grid.engine.transitions import Thresholds
from seird.models.grid.parameters import GridParameters
from seird.models.grid.turnover import turnover_of
from seird.space import CellManager

_NUM_EXPOSED, _NUM_INFECTED = (POPULATION + KINDS.index(k) for k in ("exposed", "infected"))
# The entries of the state. The last is a typical transmitter's `p_transmit`.
_TOTAL, _FRESH_EXPOSED, _FRESH_INFECTED, _OWN = range(4)


class _Depletion(NamedTuple):
    """How a case's fresh neighbours come and go in a step."""

    chance: float  # That a contact infects.
    turnover: float  # The share of the neighbours that fresh ones replace.
    part: float  # The share of them that a case meets in the update that exposes it.
    lifetime: float  # A case's fresh share, summed over all its steps.


def _lifetime(thresholds: Thresholds, chance: float, turnover: float) -> float:
    """Geometric series over a case's stages. Its fresh share falls until gain and loss balance."""
    onset, death, part = thresholds.onset, thresholds.death, share_after_turn(thresholds)
    falling_ill = onset - thresholds.vanishing

    def whole_steps(decay: float) -> float:
        while_infected = decay * (1 - part * death) / (1 - decay * (1 - death))
        return (1 + falling_ill * while_infected) / (1 - decay * (1 - onset))

    decay, first = (1 - chance) * (1 - turnover), 1 - part * chance * (1 - turnover)
    balance = turnover / (1 - decay) if decay < 1 else 1
    later = balance * whole_steps(1) + (first - balance) * whole_steps(decay)
    return part * falling_ill / onset + later


@rule
def _mixed(people: int, share: float, newcomers: int, their_share: float) -> float:
    """The mean share among some people, of whom the newcomers have another."""
    return share + (their_share - share) * min(newcomers / people, 1.0) if people else share


@rule
def _add_step(
    state: np.ndarray, before: np.ndarray, tally: np.ndarray, depletion: _Depletion
) -> None:
    """Add the step that led from one tally to the next, and make the next the one before."""
    chance, turnover, part, lifetime = depletion
    brought_in = tally[CONTROLLED_EXPOSURES] - before[CONTROLLED_EXPOSURES]
    new = tally[CONTACT_EXPOSURES] - before[CONTACT_EXPOSURES]
    new += tally[RANDOM_EXPOSURES] - before[RANDOM_EXPOSURES]
    num_exposed = before[_NUM_EXPOSED] + brought_in
    exposed = _mixed(num_exposed, state[_FRESH_EXPOSED], brought_in, 1.0)
    infected = state[_FRESH_INFECTED]

    # Of the parts of steps, those that the new cases do not account for were lost by the infected.
    ended = part * new - tally[PART_STEPS] / TICKS_PER_STEP if part else 0.0
    fresh = exposed * num_exposed + part * new + infected * (before[_NUM_INFECTED] - ended)
    state[_TOTAL] += fresh / lifetime

    exposed, infected = exposed * (1 - chance), infected * (1 - chance)
    infected = _mixed(tally[_NUM_INFECTED], infected, tally[ONSETS] - before[ONSETS], exposed)
    exposed = _mixed(tally[_NUM_EXPOSED], exposed, new, 1 - part * chance)
    state[_FRESH_EXPOSED] = exposed + turnover * (1 - exposed)
    state[_FRESH_INFECTED] = infected + turnover * (1 - infected)
    for entry in range(len(tally)):
        before[entry] = tally[entry]


@fixed_kernel
def _add_steps(
    state: np.ndarray, before: np.ndarray, rows: np.ndarray, depletion: _Depletion, out: np.ndarray
) -> None:
    for row in range(len(rows)):
        _add_step(state, before, rows[row], depletion)
        out[row], before[PART_STEPS] = state[_TOTAL], 0


class CaseTime:
    """The contagious person-time so far, in lifetimes of a case."""

    def __init__(self, manager: CellManager, tally: np.ndarray) -> None:
        self._manager, self._before = manager, tally.copy()
        self._state = np.array([0.0, 1.0, 1.0, 1.0])

    @property
    def total(self) -> float:
        return self._state.item(_TOTAL)

    def survey(self, grid: Grid) -> None:
        """Note the agents' `p_transmit`. Each counts by its own, as it does in the spread."""
        own = grid.p_transmit
        own = own[grid.cells & LIVING != 0] if own[1:].size else own
        if own.any():
            self._state[_OWN] = np.square(own).sum() / own.sum()

    def change(self, params: GridParameters, thresholds: Thresholds) -> None:
        """Go on under these parameters."""
        chance = min(self._state.item(_OWN) * thresholds.contact, 1.0)
        turnover, lifetime = 0.0, contagious_period(thresholds)
        if lifetime < np.inf:
            turnover = turnover_of(params, self._manager, lifetime)
            lifetime = _lifetime(thresholds, chance, turnover)
        self._depletion = _Depletion(chance, turnover, share_after_turn(thresholds), lifetime)

    def add_steps(self, rows: np.ndarray, totals: np.ndarray) -> None:
        """Add the steps that led to these tallies, and note the total after each."""
        _add_steps(self._state, self._before, rows, self._depletion, totals)

    def save(self) -> dict[str, np.ndarray]:
        """Its part of a snapshot."""
        return {"case_time": self._state.copy(), "tally_before": self._before.copy()}

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        """Go on from a snapshot. One of release 1.1.0 has the total alone."""
        self._before[:] = state.get("tally_before", state["tally"])
        if "case_time" in state:
            self._state[:] = state["case_time"]
        else:
            self._state[_TOTAL] = state["lifetimes"]
