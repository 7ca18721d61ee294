"""The arrays that the kernels work on.

A slot is one stage of a compartment, with a variant and traits, and a flow takes people from one
slot to another. A stratum is an age band in a region, and the bands of a region lie together.
Numbers of people are floats in both kinds of run: in a stochastic one they stay whole.

What only regions need is None without them, so that numba compiles it away.
"""

from typing import Literal, NamedTuple

import numpy as np

from seird.disease.wiring import NONE as NONE
from seird.kernels.hints import assume
from seird.kernels.jit import rule

MAX_HEADCOUNT = 1e15  # Floats count single people up to 9e15.
VECTOR = 4  # Floats. Lanes are padded to whole vectors, so that no loop over them has a slow tail.

# The columns of `Chain.flows` and of `Chain.contagious`.
SOURCE, TARGET, CHANNEL, COUNTER = range(4)
SLOT, CAUSES = range(2)
# The entries of `State.transmission`.
INFECTIONS, CASE_TIME = range(2)


class Regions(NamedTuple):
    """Where people have their contacts, and what a chain with that many strata needs."""

    origins: np.ndarray  # (route), staying at home included. If all stay at home, none is needed.
    destinations: np.ndarray  # (route)
    shares: np.ndarray  # (route): of the contacts of the origin's people
    transmissibility: np.ndarray  # (region)
    contacts: np.ndarray  # (region, or 1 for all; band met; band)
    exits: np.ndarray  # The flows, by their source.
    first_exit: np.ndarray  # (slot, and then the end): where its flows begin in `exits`
    most_exact: float  # With more rare events in a leap, the exact method takes too long.


class Chain(NamedTuple):
    """A declaration under one set of parameters."""

    flows: np.ndarray  # (flow, column)
    rates: (
        np.ndarray
    )  # (flow, stratum): per person and step; of an infection, per contagious contact
    contagious: np.ndarray  # (entry, column): who infects through which channel
    weights: np.ndarray  # (entry, stratum)
    contacts: np.ndarray  # (band met, band): transposed, so that a case's reach is one row
    pooled: bool  # All bands mix as one.
    alive: np.ndarray  # (slot)
    case_weights: np.ndarray  # (slot, stratum): infectiousness, over a case's lifetime total
    cases: np.ndarray  # The slots in which that is not always 0.
    pace: float  # No person leaves a slot, or infects, at a higher rate.
    stride: float  # The length of a leap, or of a deterministic substep, in units of 1 / pace.
    regions: Regions | None
    one_stratum: Literal[True] | None = None  # Never False: numba tells cases apart by type.

    @property
    def strata_form(self) -> str:
        """One of `STRATA_FORMS`. Each has kernels of its own, as its fields have other types."""
        return "regions" if self.regions else "one" if self.one_stratum else "bands"


STRATA_FORMS = "one", "bands", "regions"


class State(NamedTuple):
    """All that the future and the output depend on. A copy of it is a universe of its own."""

    people: np.ndarray  # (slot, stratum)
    counters: np.ndarray  # (counter, stratum): running totals
    transmission: np.ndarray  # The two running totals behind Rt.
    by_region: np.ndarray | None  # (region, the same two)


class RegionalWork(NamedTuple):
    """Scratch arrays for regions. A lane is a band of a channel, or of the living."""

    resident: np.ndarray  # (region, lane)
    present: np.ndarray  # (region, lane)
    transmission: np.ndarray  # (2, stratum): this step's part of `State.by_region`
    leaving: np.ndarray  # (slot, stratum): the rate of one person's rare flows


class Workspace(NamedTuple):
    """Scratch arrays, of which nothing lasts from one step to the next."""

    living: np.ndarray  # (stratum, and then the sum)
    pressure: np.ndarray  # (channel, stratum): the contagious, weighted
    force: np.ndarray  # (channel, stratum): one person's contagious contacts a step
    trial: np.ndarray  # (slot, stratum)
    hazards: np.ndarray  # (flow, stratum): events a step
    expected: np.ndarray  # (flow, stratum): the mean number of events in a leap
    early: np.ndarray  # (flow, stratum): and in its first half
    moves: np.ndarray  # (flow, stratum)
    rare: np.ndarray  # (flow, stratum): 1 where events happen one by one, else 0
    sums: np.ndarray  # (flow): the hazards of the rare
    transmission: np.ndarray  # This step's part of the state's.
    regional: RegionalWork | None


def make_workspace(chain: Chain) -> Workspace:
    """Scratch arrays that fit a chain."""
    num_flows, num_strata = chain.rates.shape
    num_channels = max(chain.flows[:, CHANNEL].tolist(), default=NONE) + 1
    by_channel, by_flow = (num_channels, num_strata), (num_flows, num_strata)
    regional = None
    if chain.regions:
        lanes = -(-(num_channels + 1) * len(chain.contacts) // VECTOR) * VECTOR
        resident, present = np.zeros((2, len(chain.regions.transmissibility), lanes))
        leaving = np.zeros((len(chain.alive), num_strata))
        regional = RegionalWork(resident, present, np.zeros((2, num_strata)), leaving)
    return Workspace(
        living=np.zeros(num_strata + 1),
        pressure=np.zeros(by_channel),
        force=np.zeros(by_channel),
        trial=np.zeros((len(chain.alive), num_strata)),
        hazards=np.zeros(by_flow),
        expected=np.zeros(by_flow),
        early=np.zeros(by_flow),
        moves=np.zeros(by_flow),
        rare=np.zeros(by_flow),
        sums=np.zeros(num_flows),
        transmission=np.zeros(2),
        regional=regional,
    )


@rule
def clear(array: np.ndarray) -> None:
    """Fill an array with zeros."""
    for at in range(array.size):
        array.flat[at] = 0


@rule
def assume_strata(one_stratum: bool | None, chain: Chain, state: State, work: Workspace) -> None:
    """With one stratum, let the compiler drop the loops over them: a quarter of a step's time."""
    if one_stratum is not None:
        assume((len(chain.contacts) == 1) & (chain.contacts.shape[1] == 1))
        assume((chain.rates.shape[1] == 1) & (chain.weights.shape[1] == 1))
        assume((chain.case_weights.shape[1] == 1) & (work.trial.shape[1] == 1))
        assume((state.people.shape[1] == 1) & (state.counters.shape[1] == 1))
        assume((work.pressure.shape[1] == 1) & (work.force.shape[1] == 1))
        assume((work.hazards.shape[1] == 1) & (work.rare.shape[1] == 1))
        assume((work.expected.shape[1] == 1) & (work.early.shape[1] == 1))
        assume(work.moves.shape[1] == 1)
