"""Infection by neighbours: a person's rate is a sum of terms, one for each edge."""

import numpy as np

from seird.kernels.hints import either, int64, prefetch
from seird.kernels.jit import rule
from seird.models.individuals.engine.system import ISOLATED, System, class_of, slot_in
from seird.models.on_graph.clocks import CANCELLED, firing_time, set_rate
from seird.models.on_graph.edges import ELSEWHERE, NOBODY, neighbour, setting_of, weight_of
from seird.models.on_graph.event_queue import enqueue


@rule
def requeue(system: System, i: int) -> None:
    """Put a person into the event queue at the earliest time of their clocks."""
    node = system.nodes[i]
    own = min(firing_time(node.disease), firing_time(node.traits))
    enqueue(system.queue, i, min(firing_time(node.infection), own))


@rule
def contact_rate(system: System, edge: int, statuses: int) -> float:
    """The factor on all infection along an edge. `statuses` has the bits of both its ends."""
    rate = weight_of(system.contacts, system.layers, edge) * system.tally[0].transmissibility
    return rate * system.kept[setting_of(system.layers, edge)] if statuses & ISOLATED else rate


@rule
def channel_of(system: System, infection: int, source: int) -> int:
    """The channel of an infection by somebody with the status `source`."""
    return infection * len(system.totals.shedding) + system.chain.slots[slot_in(source)].strain


@rule
def hazard_by(system: System, infection: int, j: int, source: int, i: int) -> float:
    """The rate per contact of one infection of i, by j with the status `source`."""
    chain, channel = system.chain, np.uint64(channel_of(system, infection, source))
    weight = chain.weights[class_of(system, j), slot_in(source), np.uint64(infection)]
    return weight * chain.risks[class_of(system, i), slot_in(system.status[i]), channel]


@rule
def term_of(system: System, edge: int, j: int, source: int, i: int) -> float:
    """What j, with the status `source`, adds to i's rate of infection along an edge."""
    if not system.chain.sheds[slot_in(source)]:
        return 0.0
    hazard = 0.0
    for infection in range(system.chain.weights.shape[2]):
        hazard += hazard_by(system, infection, j, source, i)
    return hazard * contact_rate(system, edge, source | system.status[i])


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
                term = term_of(system, edge, j, int64(system.status[j]), i)
                rate, sources = rate + term, sources + (term > 0)
    system.nodes[i].sources = sources
    set_rate(system.nodes[i].infection, tally.time, rate)


@rule
def draw_infector(system: System, i: int, rest: float) -> tuple[int, int, int]:
    """The channel, infector and setting of the term in which i's rates add up to `rest`."""
    chain, (indptr, indices, _) = system.chain, system.contacts
    strains, found = chain.open_to[slot_in(system.status[i])], (int64(0), NOBODY, ELSEWHERE)
    for edge in range(indptr[i], indptr[i + 1]):
        j = neighbour(indices, edge)
        source = int64(system.status[j])
        if chain.sheds[slot_in(source)] & strains:
            contact = contact_rate(system, edge, source | system.status[i])
            for infection in range(chain.weights.shape[2]):
                rate = hazard_by(system, infection, j, source, i) * contact
                if rate > 0:
                    found = (
                        channel_of(system, infection, source),
                        j,
                        setting_of(system.layers, edge),
                    )
                    rest -= rate
                    if rest < 0:
                        return found
    return found


@rule
def concerns_neighbours(system: System, j: int, before: int, after: int) -> bool:
    """Whether j's change from one status to another changes any of its terms."""
    chain, old, new = system.chain, slot_in(before), slot_in(after)
    if not (chain.sheds[old] and chain.sheds[new]):
        return chain.sheds[old] != chain.sheds[new]
    differs, own = chain.sheds[old] != chain.sheds[new], class_of(system, j)
    for infection in range(chain.weights.shape[2]):
        differs |= chain.weights[own, old, infection] != chain.weights[own, new, infection]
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
def shift_targets(system: System, j: int, count: int, before: int, after: int) -> None:
    """Replace j's terms in its targets' rates, and sum these anew if too many digits cancel."""
    indices, cancelled = system.contacts.indices, False
    for edge in system.scratch[:count]:
        i = neighbour(indices, edge)
        node = system.nodes[i]
        old, new = term_of(system, edge, j, before, i), term_of(system, edge, j, after, i)
        node.sources += int64(new > 0) - int64(old > 0)
        rate = either(node.sources > 0, node.infection.rate + (new - old), 0.0)
        cancelled |= (rate < CANCELLED * old) & (node.sources > 0)
        set_rate(node.infection, system.tally[0].time, rate)
        requeue(system, i)
    # Only now, as a neighbour may have an edge in each of several settings.
    for edge in system.scratch[: count if cancelled else 0]:
        sum_terms(system, neighbour(indices, edge))
        requeue(system, neighbour(indices, edge))
