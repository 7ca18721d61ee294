"""The event loop of the next reaction method, and what each event does.

An event visits one person's neighbours, and no other part of the graph.
"""

import math

import numpy as np

from seird.disease.wiring import NONE
from seird.kernels.hints import by_reference, int64, prefetch
from seird.kernels.jit import fixed_kernel, rule
from seird.models.individuals.engine.counting import (
    count_case,
    count_event,
    count_infection,
    count_person,
)
from seird.models.individuals.engine.exposure import (
    concerns_neighbours,
    draw_infector,
    find_targets,
    requeue,
    sum_terms,
    update_targets,
)
from seird.models.individuals.engine.system import (
    BRANCH,
    DISEASE,
    INFECTION,
    INFECTOR,
    ISOLATED,
    ISOLATIONS,
    RELEASES,
    TRAIT_BRANCH,
    TRAITS,
    System,
    class_of,
    draw,
    slot_in,
)
from seird.models.on_graph.clocks import firing_time, reset_clock, set_rate
from seird.models.on_graph.edges import ELSEWHERE, FROM_OUTSIDE, NOBODY, prefetch_edges
from seird.models.on_graph.event_queue import first_node, first_time, prefetch_path, successor

Event = tuple[int, int, int]  # Its flow, and for an infection the infector and the setting.


@rule
def set_own_clocks(system: System, i: int) -> None:
    """Set the rates at which a person leaves their stage, and the values of their traits."""
    node, now, leaving = system.nodes[i], system.tally[0].time, system.chain.leaving
    own, clocks = class_of(system, i), 2 * int64(slot_in(system.status[i]))
    set_rate(node.disease, now, leaving[own, np.uint64(clocks + DISEASE)])
    set_rate(node.traits, now, leaving[own, np.uint64(clocks + TRAITS)])


@rule
def change_status(system: System, i: int, after: int) -> None:
    """Give a person a new status, and bring every rate that depends on it up to date.

    Their neighbours are found first and told last, so that these have time to arrive from memory.
    """
    before, sheds, targets = int64(system.status[i]), system.chain.sheds, 0
    if (before ^ after) & ISOLATED:
        count_event(system, i, ISOLATIONS if after & ISOLATED else RELEASES)
    system.status[i] = after
    if concerns_neighbours(system, i, before, after):
        targets = find_targets(system, i, sheds[slot_in(before)] | sheds[slot_in(after)])
    for status, sign in ((before, -1), (after, 1)):
        count_person(system, i, status, sign)
        count_case(system, i, status, sign)
    set_own_clocks(system, i)
    sum_terms(system, i)
    requeue(system, i)
    if targets:
        update_targets(system, i, targets, before, after)


@rule
def count_move(
    system: System, i: int, target: int, label: int, infector: int, setting: int
) -> None:
    """Count a person's move to a slot, if it has a counter."""
    if label != NONE:
        count_event(system, i, label)
        if system.chain.infects[label]:
            count_infection(system, i, target, infector, setting)


@rule
def status_in(system: System, i: int, target: int) -> int:
    """The status that a person has in another slot. Isolation goes on, if it can there."""
    return 2 * target + (system.status[i] & ISOLATED & system.chain.slots[target].in_community)


@rule
def infection(system: System, i: int) -> Event:
    """Draw the infection that a person catches, by its share of their rate."""
    node, chain = system.nodes[i], system.chain
    event = chain.infections[slot_in(system.status[i]), 0, 0], NOBODY, ELSEWHERE
    has_choice = chain.infections.size > len(chain.slots)
    if has_choice or system.tally[0].logging or len(system.layers.factors):
        rest = draw(system, i, INFECTOR, node.events) * node.infection.rate
        event = draw_infector(system, i, rest)
    node.events += 1
    reset_clock(node.infection, draw(system, i, INFECTION, node.events))
    system.tally[0].transmissions += 1
    return event


@rule
def choose_exit(system: System, i: int, clock: int, purpose: int, number: int) -> Event:
    """Draw one of the flows that share a clock, in proportion to their rates."""
    chain, own = system.chain, class_of(system, i)
    row = 2 * int64(slot_in(system.status[i])) + clock
    chosen, end = chain.first_exit[row], chain.first_exit[row + 1]
    if end - chosen > 1:
        rest = draw(system, i, purpose, number) * chain.leaving[own, row]
        for at in range(chain.first_exit[row], end):
            if chain.exit_rates[own, at] > 0 and rest >= 0:
                chosen = at
            rest -= chain.exit_rates[own, at]
    return chain.exits[chosen], NOBODY, FROM_OUTSIDE


@rule
def next_event(system: System, i: int) -> Event:
    """The event of whichever of a person's clocks has fired, which then starts again."""
    node, now = system.nodes[i], system.tally[0].time
    if firing_time(node.infection) <= now:
        return infection(system, i)
    if firing_time(node.disease) <= now:
        node.events += 1
        reset_clock(node.disease, draw(system, i, DISEASE, node.events))
        return choose_exit(system, i, DISEASE, BRANCH, node.events)
    node.trait_events += 1
    reset_clock(node.traits, draw(system, i, TRAITS, node.trait_events))
    return choose_exit(system, i, TRAITS, TRAIT_BRANCH, node.trait_events)


@rule
def prefetch_person(system: System, i: int) -> None:
    """Prefetch all of a person that an event needs but their edges, whose place comes with it."""
    prefetch(system.nodes, i)
    prefetch(system.status, i)
    prefetch(system.strata, i)
    prefetch(system.contacts.indptr, i)
    prefetch_path(system.queue, i)


@rule
def prefetch_next(system: System, last: int) -> None:
    """After `last`'s event, prefetch a person who is due soon, and the previous one's edges."""
    tally = system.tally[0]
    prefetch_edges(system.contacts, system.layers, tally.fetched)
    tally.fetched = min(successor(system.queue, last), len(system.status) - 1)
    prefetch_person(system, tally.fetched)


@fixed_kernel
def run_events(system: System, until: float, most: int) -> float:
    """Make at most `most` events, none later than `until`. Returns the time of the next one."""
    system = by_reference(system)
    for _ in range(most):
        time = first_time(system.queue)
        if time > until or time == math.inf:
            break
        system.tally[0].time, i = time, first_node(system.queue)
        flow, infector, setting = next_event(system, i)
        target = system.chain.targets[flow]
        count_move(system, i, target, system.chain.labels[flow], infector, setting)
        change_status(system, i, status_in(system, i, target))
        prefetch_next(system, i)
    return first_time(system.queue)
