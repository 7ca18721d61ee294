"""The arrays that the kernels work on, and the rules that read a person's state."""

from typing import Any, NamedTuple

import numpy as np

from seird.kernels.hints import int64
from seird.kernels.jit import rule
from seird.kernels.random import bits, uniform
from seird.models.on_graph.clocks import CLOCK
from seird.models.on_graph.edges import Contacts, Layers
from seird.models.on_graph.event_queue import Queue

# A person's status is twice their slot, plus this bit.
ISOLATED = 1

# With a health service, these are the last counters.
SERVICE_LABELS = ("tests", "positives", "isolations", "releases")
TESTS, POSITIVES, ISOLATIONS, RELEASES = map(int64, range(-len(SERVICE_LABELS), 0))

# One cache line.
NODE = np.dtype(
    [
        ("infection", CLOCK),  # By a neighbour.
        ("disease", CLOCK),  # The next stage or compartment.
        ("traits", CLOCK),  # The next stage or value of any trait.
        ("sources", "i4"),  # How many edges add to the rate of infection.
        ("rate_class", "u4"),
        # How often the first two clocks have fired, and the third. These pick the random numbers.
        ("events", "u4"),
        ("trait_events", "u4"),
    ]
)

SLOT = np.dtype(
    [
        ("kind", "i4"),
        ("profile", "i4"),
        ("variant", "i4"),  # 0 is none.
        ("strain", "i4"),
        ("in_community", "?"),  # Elsewhere, isolation ends.
    ],
    align=True,
)

TALLY = np.dtype(
    [
        ("time", "f8"),
        ("transmissions", "f8"),  # Infections by neighbours.
        ("person_time", "f8"),  # Of the contagious, each times their weight as a case.
        ("accrued", "f8"),  # The time up to which `person_time` is summed.
        ("infectiousness", "f8"),  # How fast `person_time` has grown since.
        ("transmissibility", "f8"),
        ("key", "u8"),
        ("circulating", "i8"),  # A bit for each strain that anybody sheds.
        ("fetched", "i8"),  # For `prefetch_next`.
        ("logging", "i8"),
        ("logged", "i8"),
    ]
)

LOG_ROW = np.dtype(
    [("time", "f8"), ("node", "i4"), ("infector", "i4"), ("variant", "i1"), ("setting", "i1")]
)


class Chain(NamedTuple):
    """The Markov chain of one person, with its rates for each class of people who share them.

    A strain is a variant that a case can have, or the disease itself if there are none.
    """

    slots: np.ndarray  # Records of `SLOT`.
    sheds: np.ndarray  # (slot): the bit of the strain with which it infects, or 0
    open_to: np.ndarray  # (slot): the bits of the strains that can infect it
    targets: np.ndarray  # (flow)
    labels: np.ndarray  # (flow): its counter, or `NONE`
    infects: np.ndarray  # (label): whether it counts infections
    # The flows without an infector. Those of a slot's two clocks start at `first_exit[2 * slot]`.
    exits: np.ndarray
    first_exit: np.ndarray
    exit_rates: np.ndarray  # (class, exit)
    leaving: np.ndarray  # (class, 2 * slot + clock): the sums of these
    infections: np.ndarray  # (slot, strain, infection): the flow
    risks: np.ndarray  # (class, slot, strain, infection): its rate
    weights: np.ndarray  # (class and slot, infection): what stands under `by`
    case_weights: np.ndarray  # (class, slot): for Rt


class Totals(NamedTuple):
    """The people and the running totals. The census has a stratum for each profile and stratum."""

    population: np.ndarray  # (band, variant, profile, kind)
    population_by_stratum: np.ndarray  # (profile, stratum, kind)
    counts: np.ndarray
    counts_by_stratum: np.ndarray  # (profile, stratum, label)
    infections_by_age: np.ndarray
    infections_by_variant: np.ndarray
    infections_by_setting: np.ndarray  # Empty without settings.
    shedding: np.ndarray  # (strain)


class System(NamedTuple):
    """The state and the parameters of a simulation, as the arrays that every kernel takes."""

    status: np.ndarray
    nodes: np.ndarray
    queue: Queue
    tally: np.ndarray
    totals: Totals
    log: np.ndarray
    strata: np.ndarray  # (node)
    bands: np.ndarray  # (stratum)
    chain: Chain
    contacts: Contacts
    layers: Layers
    kept: np.ndarray  # (setting): the share of a contact that is left if either is isolated
    scratch: np.ndarray  # Long enough for any node's edges.


# What a random number is drawn for. Each person has their own stream, so two scenarios give them
# the same waits and the same fate wherever they do not differ.
DISEASE, TRAITS, INFECTION, BRANCH, TRAIT_BRANCH, INFECTOR = map(int64, range(6))


@rule
def draw(system: System, node: int, purpose: int, number: int) -> float:
    """The uniform random number that a person's own stream has for this purpose and count."""
    return uniform(bits(system.tally[0].key, node), 8 * number + purpose)


@rule
def slot_in(status: int) -> Any:
    """The slot of a status. As it is unsigned, numba need not test it as an index."""
    return np.uint64(status) >> np.uint64(1)


@rule
def class_of(system: System, node: int) -> Any:
    """A person's rate class. If there is only one, that spares a visit to their record."""
    return np.uint64(system.nodes[node].rate_class if len(system.chain.risks) > 1 else np.uint32(0))
