"""The kernels that start a simulation, and that change its people and rates between events."""

import numpy as np

from seird.kernels.hints import by_reference, int64
from seird.kernels.jit import fixed_kernel
from seird.kernels.random import uniform
from seird.models.individuals.engine.counting import count_case, count_person
from seird.models.individuals.engine.events import (
    change_status,
    count_move,
    prefetch_person,
    set_own_clocks,
    status_in,
)
from seird.models.individuals.engine.exposure import requeue, sum_terms
from seird.models.individuals.engine.system import DISEASE, INFECTION, TRAITS, System, draw, slot_in
from seird.models.on_graph.clocks import accrue_person_time, reset_clock, set_rate
from seird.models.on_graph.edges import FROM_OUTSIDE, NOBODY, neighbour, prefetch_edges


@fixed_kernel
def start(system: System) -> None:
    """Reset all clocks, and count the people in their first states. `reschedule` comes next."""
    system = by_reference(system)
    for i in range(len(system.status)):
        node = system.nodes[i]
        reset_clock(node.infection, draw(system, i, INFECTION, 0))
        reset_clock(node.disease, draw(system, i, DISEASE, 0))
        if system.totals.population.shape[2] > 1:
            reset_clock(node.traits, draw(system, i, TRAITS, 0))
        count_person(system, i, int64(system.status[i]), 1)


@fixed_kernel
def reschedule(system: System) -> None:
    """Work out all rates again, after a change of parameters or contacts."""
    system = by_reference(system)
    tally, (indptr, indices, _) = system.tally[0], system.contacts
    accrue_person_time(tally)
    tally.infectiousness, tally.circulating = 0.0, 0
    system.totals.shedding[:] = 0
    for j in range(len(system.status)):
        if system.chain.sheds[slot_in(system.status[j])]:
            count_case(system, j, int64(system.status[j]), 1)
            for edge in range(indptr[j], indptr[j + 1]):
                system.nodes[neighbour(indices, edge)].sources = 1  # All others need no sum.
    for i in range(len(system.status)):
        set_own_clocks(system, i)
        if system.nodes[i].sources:
            sum_terms(system, i)
        requeue(system, i)


@fixed_kernel
def rescale_infection(system: System, factor: float) -> None:
    """Multiply every rate of infection, which takes no visit to any neighbour."""
    system = by_reference(system)
    for i in range(len(system.status)):
        node = system.nodes[i]
        if node.sources:
            set_rate(node.infection, system.tally[0].time, node.infection.rate * factor)
            requeue(system, i)


@fixed_kernel
def put_people(
    system: System, nodes: np.ndarray, targets: np.ndarray, labels: np.ndarray, flip: int
) -> None:
    """Take people to slots, each under a counter or `NONE`, and flip these bits of their status."""
    system = by_reference(system)
    for at, i in enumerate(nodes):
        prefetch_person(system, nodes[min(at + 2, len(nodes) - 1)])
        prefetch_edges(system.contacts, system.layers, nodes[min(at + 1, len(nodes) - 1)])
        count_move(system, i, targets[at], labels[at], NOBODY, FROM_OUTSIDE)
        change_status(system, i, status_in(system, i, targets[at]) ^ flip)


@fixed_kernel
def list_candidates(
    system: System, members: np.ndarray, first_member: np.ndarray, pool: np.ndarray,
    key: np.uint64, chance: float, nodes: np.ndarray, priorities: np.ndarray,
) -> int:  # fmt: skip
    """List those in a pool whose priority is below `chance`.

    The pool has its people by (profile, stratum, kind). Strata without any are not searched.
    """
    found = 0
    for stratum in range(pool.shape[1]):
        if pool[:, stratum].any():
            for i in members[first_member[stratum] : first_member[stratum + 1]]:
                priority = uniform(key, i)
                if priority < chance:
                    slot = system.chain.slots[slot_in(system.status[i])]
                    if pool[slot.profile, stratum, slot.kind]:
                        nodes[found], priorities[found] = i, priority
                        found += 1
    return found
