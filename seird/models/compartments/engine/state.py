"""The arrays that the kernels work on.

A slot is one stage of a compartment, and a flow takes people from one slot to another. Numbers of
people are floats in both kinds of run: in a stochastic one they stay whole.
"""

from typing import NamedTuple

import numpy as np

from seird.disease.wiring import NONE as NONE
from seird.kernels.jit import rule

MAX_HEADCOUNT = 1e15  # Floats count single people up to 9e15.

# The columns of `Chain.flows` and of `Chain.contagious`.
SOURCE, TARGET, INFECTION, COUNTER = range(4)
SLOT, CAUSES = range(2)
# The entries of `State.transmission`.
INFECTIONS, CASE_TIME = range(2)


class Chain(NamedTuple):
    """A declaration under one set of parameters."""

    flows: np.ndarray  # (flow, column)
    rates: np.ndarray  # (flow, band): per person and step; for an infection, per contagious contact
    contagious: np.ndarray  # (entry, column): who causes which infection
    weights: np.ndarray  # (entry, band)
    contacts: np.ndarray  # (band met, band): transposed, so that a case's reach is one row
    pooled: bool  # All bands mix as one.
    alive: np.ndarray  # (slot)
    case_weights: np.ndarray  # (slot, band): infectiousness, over a case's lifetime total
    pace: float  # No person leaves a slot, or infects, at a higher rate.


class State(NamedTuple):
    """All that the future and the output depend on. A copy of it is a universe of its own."""

    people: np.ndarray  # (slot, band)
    counters: np.ndarray  # (counter, band): running totals
    transmission: np.ndarray  # The two running totals behind Rt.


class Workspace(NamedTuple):
    """Scratch arrays, of which nothing lasts from one step to the next."""

    living: np.ndarray  # (band, and then the sum)
    pressure: np.ndarray  # (infection, band): the contagious, weighted
    force: np.ndarray  # (infection, band): one person's contagious contacts a step
    trial: np.ndarray  # (slot, band)
    hazards: np.ndarray  # (flow, band): events a step
    expected: np.ndarray  # (flow, band): the mean number of events in a leap
    early: np.ndarray  # (flow, band): and in its first half
    moves: np.ndarray  # (flow, band)
    rare: np.ndarray  # (flow, band): 1 where events happen one by one, else 0
    sums: np.ndarray  # (flow): the hazards of the rare
    transmission: np.ndarray  # This step's part of the state's.


class Totals(NamedTuple):
    """The state as it is written, in whole numbers for a stochastic run."""

    by_band: np.ndarray  # (band, compartment)
    by_compartment: np.ndarray
    counts: np.ndarray  # (counter)
    infections: np.ndarray  # (band)
    compartment_of: np.ndarray  # (slot)
    infecting: np.ndarray  # The counters that make up `infections`.


def make_workspace(chain: Chain) -> Workspace:
    num_flows, num_bands = chain.rates.shape
    num_infections = chain.flows[:, INFECTION].max(initial=NONE) + 1
    pressure, force = np.zeros((2, num_infections, num_bands))
    hazards, expected, early, moves, rare = np.zeros((5, num_flows, num_bands))
    return Workspace(
        living=np.zeros(num_bands + 1),
        pressure=pressure,
        force=force,
        trial=np.zeros(chain.case_weights.shape),
        hazards=hazards,
        expected=expected,
        early=early,
        moves=moves,
        rare=rare,
        sums=np.zeros(num_flows),
        transmission=np.zeros(2),
    )


@rule
def clear(array: np.ndarray) -> None:
    for at in range(array.size):
        array.flat[at] = 0


@rule
def add_up(state: State, totals: Totals) -> None:
    num_slots, num_bands = state.people.shape
    clear(totals.by_band)
    clear(totals.by_compartment)
    clear(totals.counts)
    clear(totals.infections)
    for slot in range(num_slots):
        compartment = totals.compartment_of[slot]
        for band in range(num_bands):
            totals.by_band[band, compartment] += state.people[slot, band]
            totals.by_compartment[compartment] += state.people[slot, band]
    for counter in range(len(totals.counts)):
        for band in range(num_bands):
            totals.counts[counter] += state.counters[counter, band]
    for counter in totals.infecting:
        for band in range(num_bands):
            totals.infections[band] += state.counters[counter, band]
