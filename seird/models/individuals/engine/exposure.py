"""Infection by neighbours: a person's rate is a sum of terms, one for each edge."""

from typing import Any

import numpy as np

from seird.kernels.hints import either, int64, prefetch
from seird.kernels.jit import rule
from seird.models.individuals.engine.system import ISOLATED, System, class_of, slot_in
from seird.models.on_graph.clocks import CANCELLED, firing_time, set_rate
from seird.models.on_graph.edges import ELSEWHERE, NOBODY, neighbour, setting_of, weight_of
from seird.models.on_graph.event_queue import enqueue

# What a person's terms take from them: their row of `weights`, their strain, and their status.
Source = tuple[Any, Any, int]


@rule
def requeue(system: System, i: int) -> None:
    """Put a person into the event queue at the earliest time of their clocks."""
    node = system.nodes[i]
    own = min(firing_time(node.disease), firing_time(node.traits))
    enqueue(system.queue, i, min(firing_time(node.infection), own))


@rule
def as_source(system: System, j: int, status: int) -> Source:
    """A person with this status, as the source of infections."""
    chain, slot = system.chain, slot_in(status)
    row = class_of(system, j) * np.uint64(len(chain.slots)) + slot
    return row, np.uint64(chain.slots[slot].strain), status


@rule
def hazard_of(system: System, infection: int, source: Source, own: Any, status: int) -> float:
    """The rate per contact of one infection, for somebody of this rate class and status."""
    row, strain, _ = source
    weight = system.chain.weights[row, np.uint64(infection)]
    return weight * system.chain.risks[own, slot_in(status), strain, np.uint64(infection)]


@rule
def contact_rate(system: System, edge: int, statuses: int) -> float:
    """The factor on all infection along an edge. `statuses` has the bits of both its ends."""
    rate = weight_of(system.contacts, system.layers, edge) * system.tally[0].transmissibility
    return rate * system.kept[setting_of(system.layers, edge)] if statuses & ISOLATED else rate


@rule
def term_of(system: System, edge: int, source: Source, i: int) -> float:
    """What a source adds to i's rate of infection along an edge."""
    own, status = class_of(system, i), int64(system.status[i])
    hazard = hazard_of(system, 0, source, own, status)
    for infection in range(1, system.chain.weights.shape[1]):
        hazard += hazard_of(system, infection, source, own, status)
    return hazard * contact_rate(system, edge, source[2] | status)


@rule
def sum_terms(system: System, i: int) -> None:
    """Work out a person's rate of infection from the start, and how many edges add to it."""
    chain, tally, rate, sources = system.chain, system.tally[0], 0.0, 0
    strains = chain.open_to[slot_in(system.status[i])] & tally.circulating
    if strains:
        indptr, indices, _ = system.contacts
        for edge in range(indptr[i], indptr[i + 1]):
            j = neighbour(indices, edge)
            if chain.sheds[slot_in(system.status[j])] & strains:
                term = term_of(system, edge, as_source(system, j, int64(system.status[j])), i)
                rate, sources = rate + term, sources + (term > 0)
    system.nodes[i].sources = sources
    set_rate(system.nodes[i].infection, tally.time, rate)


@rule
def draw_infector(system: System, i: int, rest: float) -> tuple[int, int, int]:
    """The flow, infector and setting of the term in which i's rates add up to `rest`."""
    chain, (indptr, indices, _) = system.chain, system.contacts
    own, status, found = class_of(system, i), int64(system.status[i]), (int64(0), NOBODY, ELSEWHERE)
    strains = chain.open_to[slot_in(status)]
    for edge in range(indptr[i], indptr[i + 1]):
        j = neighbour(indices, edge)
        if chain.sheds[slot_in(system.status[j])] & strains:
            source = as_source(system, j, int64(system.status[j]))
            contact = contact_rate(system, edge, source[2] | status)
            for infection in range(chain.weights.shape[1]):
                rate = hazard_of(system, infection, source, own, status) * contact
                if rate > 0:
                    flow = chain.infections[slot_in(status), source[1], infection]
                    found, rest = (flow, j, setting_of(system.layers, edge)), rest - rate
                    if rest < 0:
                        return found
    return found


@rule
def concerns_neighbours(system: System, j: int, before: int, after: int) -> bool:
    """Whether j's change from one status to another changes any of its terms."""
    chain, old, new = system.chain, slot_in(before), slot_in(after)
    if not (chain.sheds[old] and chain.sheds[new]):
        return chain.sheds[old] != chain.sheds[new]
    differs = chain.sheds[old] != chain.sheds[new]
    one, other = as_source(system, j, before)[0], as_source(system, j, after)[0]
    for infection in range(chain.weights.shape[1]):
        differs |= chain.weights[one, infection] != chain.weights[other, infection]
    return differs or (before ^ after) & ISOLATED != 0


@rule
def find_targets(system: System, j: int, strains: int) -> int:
    """List j's edges to people who are open to these strains in `scratch`, and fetch those."""
    (indptr, indices, _), count = system.contacts, 0
    for edge in range(indptr[j], indptr[j + 1]):
        i = neighbour(indices, edge)
        is_target = system.chain.open_to[slot_in(system.status[i])] & strains != 0
        system.scratch[np.uint64(count)] = edge
        count += is_target
        prefetch(system.nodes, either(is_target, i, j))
    return count


@rule
def shift_targets(system: System, j: int, count: int, status: int, sign: int) -> bool:
    """Add the terms that j has with a status to its targets' rates (sign 1), or take them back.

    Returns whether too many digits have cancelled in any.
    """
    source, now, cancelled = as_source(system, j, status), system.tally[0].time, False
    for at in range(count):
        edge = system.scratch[np.uint64(at)]
        i = neighbour(system.contacts.indices, edge)
        node, term = system.nodes[i], term_of(system, edge, source, i)
        node.sources += either(term > 0, sign, 0)
        rate = either(node.sources > 0, node.infection.rate + sign * term, 0.0)
        cancelled |= (rate < CANCELLED * term) & (node.sources > 0)
        set_rate(node.infection, now, rate)
        requeue(system, i)
    return cancelled


@rule
def update_targets(system: System, j: int, count: int, before: int, after: int) -> None:
    """Bring the rates of j's targets in line with its new status."""
    cancelled = False
    for status, sign in ((after, 1), (before, -1)):
        if system.chain.sheds[slot_in(status)]:
            cancelled |= shift_targets(system, j, count, status, sign)
    # Only now, as a neighbour may have an edge in each of several settings.
    for at in range(count if cancelled else 0):
        i = neighbour(system.contacts.indices, system.scratch[at])
        sum_terms(system, i)
        requeue(system, i)
