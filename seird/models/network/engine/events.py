"""The event loop of the next reaction method, and what each event does.

An event visits one node's neighbours, and no other part of the graph.
"""

import math
from typing import NamedTuple

import numpy as np

from seird.kernels.backlog import Order, call_as_told
from seird.kernels.hints import by_reference, int64
from seird.kernels.jit import fixed_kernel, rule, subroutine
from seird.models.network.engine.mixing import (
    change_source,
    global_infector,
    mixing_rate,
    mixing_weights,
    pick_source,
)
from seird.models.network.engine.neighbours import (
    NO_TARGETS,
    Targets,
    find_targets,
    local_infector,
    local_rate,
    shift_targets,
)
from seird.models.network.engine.prefetching import MOST_NODES_IN_CACHE, prefetch_next
from seird.models.network.engine.progression import (
    count_traced,
    is_birth,
    is_traceable,
    next_state,
    progression_rate,
    release_time,
    requeue,
    set_traced,
    testing_rate,
    trace,
    vital_rate,
)
from seird.models.network.engine.states import (
    BIRTH_COUNTER,
    COUNTER,
    DEATH_COUNTER,
    EXTERNAL,
    FREE,
    GLOBAL,
    I_SYM,
    ISOLATED,
    KIND,
    LOCAL,
    NOT_INFECTIOUS,
    OUTSIDE,
    POSITIVE,
    Q_S,
    SOURCE,
    SUBCLINICAL,
    F,
    H,
    S,
)
from seird.models.network.engine.sum_tree import has_weights, pick, set_weights
from seird.models.network.engine.system import (
    BIRTH_OR_DEATH,
    DISEASE,
    INFECTOR,
    LOG_ALL,
    LOG_EXPOSURES,
    MIXING,
    NO_ROUTE,
    TARGET,
    TEST,
    VITAL,
    System,
    draw,
    kind_of,
)
from seird.models.on_graph.clocks import (
    ROUNDING,
    firing_time,
    fixed_time,
    reset_clock,
    set_rate,
)
from seird.models.on_graph.edges import ELSEWHERE, FROM_OUTSIDE, NOBODY
from seird.models.on_graph.event_queue import first_node, first_time

Cause = tuple[int, int, int]  # Of an exposure: its route, infector and setting.
Event = tuple[int, int, int, Cause]  # Node, new status, counter, cause.
NO_CAUSE = int64(NO_ROUTE), NOBODY, ELSEWHERE


@rule
def schedule(system: System, i: int) -> None:
    """Set a node's clocks to the rates that its state and its parameters give."""
    node, kind, now = system.nodes[i], kind_of(system, i), system.tally[0].time
    node.deadline = math.inf
    if FREE[kind] == S:
        rate = local_rate(system, i)
    else:
        rate = progression_rate(system, i, kind)
        if system.options[0].timed:
            node.deadline, rate = fixed_time(node.entered, 1 / rate), 0.0
    set_rate(node.disease, now, rate)
    set_rate(node.test, now, testing_rate(system, i, kind, node.traced))
    set_rate(node.vital, now, vital_rate(system, i, kind))
    node.release = release_time(system, i, kind)
    requeue(system, i)


@rule
def schedule_mixing(system: System) -> None:
    """Set the rate of the one clock for all exposure that needs no edge."""
    tally = system.tally[0]
    set_rate(
        tally.mixing, tally.time, mixing_rate(system) if has_weights(system.weight_tree) else 0.0
    )


@rule
def set_all_rates(system: System, i: int) -> None:
    """Work out a node's rates and its weights in mixing anew. `schedule_mixing` comes next."""
    set_traced(system, i, count_traced(system, i) if system.options[0].tracing else 0)
    schedule(system, i)
    set_weights(system.weight_tree, i, mixing_weights(system, i))


@rule
def start_clocks(system: System) -> None:
    """Give each clock of a new system its first hazard, and its rate."""
    reset_clock(system.tally[0].mixing, draw(system, NOBODY, MIXING, 0))
    for i in range(len(system.status)):
        node = system.nodes[i]
        reset_clock(node.disease, draw(system, i, DISEASE, 0))
        reset_clock(node.test, draw(system, i, TEST, 0))
        reset_clock(node.vital, draw(system, i, VITAL, 0))
        set_all_rates(system, i)
    schedule_mixing(system)
    system.is_new[0] = False


@rule
def enter_stage(system: System, i: int) -> None:
    """Note that a node enters a disease state, and reset the clock by which it will leave it."""
    node = system.nodes[i]
    node.entered = system.tally[0].time
    node.stages += 1
    reset_clock(node.disease, draw(system, i, DISEASE, node.stages))


@rule
def concerns_neighbours(system: System, old: int, new: int) -> bool:
    """Whether a node's change from one source to another changes its neighbours' rates."""
    return old != new and (max(old, new) > SUBCLINICAL or system.options[0].symptoms_matter)


@rule
def update_neighbours(system: System, i: int, targets: Targets, before: int, after: int) -> None:
    """Bring the neighbours' rates of exposure and of tracing in line with i's new status."""
    if targets[-1]:
        for status, sign in ((after, 1), (before, -1)):
            if SOURCE[status & KIND] != NOT_INFECTIOUS:
                shift_targets(system, i, targets, SOURCE[status & KIND], sign)
    if system.options[0].tracing and is_traceable(before) != is_traceable(after):
        trace(system, i, 1 if is_traceable(after) else -1)


@rule
def recount(system: System, i: int, old: int, new: int) -> None:
    tally = system.tally[0]
    tally.population[old] -= 1
    tally.population[new] += 1
    if len(system.bands):
        system.population_by_age[system.bands[i], old] -= 1
        system.population_by_age[system.bands[i], new] += 1
    tally.traced[old] -= system.nodes[i].traced
    tally.traced[new] += system.nodes[i].traced


@rule
def change_status(system: System, i: int, after: int) -> None:
    """Give a node a new status, and bring every rate that depends on it up to date.

    Its neighbours are found first and told last, so that they have time to arrive from memory.
    """
    before, targets = int64(system.status[i]), NO_TARGETS
    old, new = before & KIND, after & KIND
    system.status[i] = after
    if FREE[old] != FREE[new]:
        enter_stage(system, i)  # Early, so that its logarithm overlaps with the search.
    recount(system, i, old, new)
    if concerns_neighbours(system, SOURCE[old], SOURCE[new]):
        targets = find_targets(system, i, SOURCE[old], SOURCE[new])
    if old < Q_S <= new:
        system.nodes[i].isolated = system.tally[0].time
    schedule(system, i)
    if SOURCE[old] != SOURCE[new]:
        change_source(system, i, SOURCE[old], SOURCE[new])
    if FREE[old] == S or FREE[new] == S:
        set_weights(system.weight_tree, i, mixing_weights(system, i))
    schedule_mixing(system)
    update_neighbours(system, i, targets, before, after)


@rule
def record_event(system: System, i: int, after: int, cause: Cause) -> None:
    """Count an infection by age and setting, and write the event to the log if that is kept."""
    tally, (route, _, setting) = system.tally[0], cause
    if route >= 0 and len(system.bands):
        system.infections_by_age[system.bands[i]] += 1
    if route >= 0 and len(system.infections_by_setting):
        system.infections_by_setting[setting] += 1
    if tally.logging == LOG_ALL or (tally.logging == LOG_EXPOSURES and route >= 0):
        row = system.log[tally.logged]
        row.time, row.node, row.before, row.after = tally.time, i, system.status[i], after
        row.route, row.infector, row.setting = cause
        tally.logged += 1


@rule
def transition(system: System, i: int, new: int, mark: int) -> Event:
    """The event that takes i to a new state, and adds a mark to those that it has."""
    old = kind_of(system, i)
    return i, (system.status[i] - old + new) | mark, COUNTER[old, new], NO_CAUSE


@rule
def exposure(system: System, i: int, route: int, source: int) -> Event:
    """The event that exposes i by this route, with its infector and setting if those are kept."""
    infector, setting = NOBODY, FROM_OUTSIDE if route == OUTSIDE else ELSEWHERE
    uniform = draw(system, i, INFECTOR, system.nodes[i].stages)
    if route == LOCAL and (len(system.infectious) or len(system.infections_by_setting)):
        infector, setting = local_infector(system, i, uniform)
    elif route == GLOBAL and len(system.infectious):
        infector = global_infector(system, source, uniform)
    _, after, counter, _ = transition(system, i, kind_of(system, i) + 1, 0)
    return i, after, counter, (int64(route), infector, setting)


@rule
def mixing_event(system: System) -> Event:
    tally = system.tally[0]
    tally.mixings += 1
    source = pick_source(system, draw(system, NOBODY, INFECTOR, tally.mixings))
    i = pick(system.weight_tree, source, draw(system, NOBODY, TARGET, tally.mixings))
    reset_clock(tally.mixing, draw(system, NOBODY, MIXING, tally.mixings))
    return exposure(system, i, OUTSIDE if source == EXTERNAL else GLOBAL, source)


@rule
def progression(system: System, i: int, kind: int) -> Event:
    new = next_state(system, i, kind)
    return transition(system, i, new, POSITIVE if kind == I_SYM and new == H else 0)


@rule
def positive_test(system: System, i: int, kind: int) -> Event:
    node = system.nodes[i]
    node.tests += 1
    reset_clock(node.test, draw(system, i, TEST, node.tests))
    return transition(system, i, ISOLATED[kind], 0 if kind == S else POSITIVE)


@rule
def birth_or_death(system: System, i: int, kind: int) -> Event:
    node = system.nodes[i]
    node.lives += 1
    birth = is_birth(system, i, draw(system, i, BIRTH_OR_DEATH, node.lives))
    reset_clock(node.vital, draw(system, i, VITAL, node.lives))
    if birth:
        enter_stage(system, i)
        return i, int64(S), BIRTH_COUNTER[kind], NO_CAUSE
    return i, system.status[i] - kind + F, DEATH_COUNTER[kind], NO_CAUSE


@rule
def node_event(system: System, i: int) -> Event:
    """The event of whichever of the node's clocks has fired."""
    node, kind, now = system.nodes[i], kind_of(system, i), system.tally[0].time
    if firing_time(node.disease) <= now or node.deadline <= now:
        if FREE[kind] == S:
            return exposure(system, i, LOCAL, NOT_INFECTIOUS)
        return progression(system, i, kind)
    if node.release <= now:
        return transition(system, i, FREE[kind], 0)
    if firing_time(node.test) <= now:
        return positive_test(system, i, kind)
    return birth_or_death(system, i, kind)


@rule
def next_time(system: System, until: float) -> float:
    """When the next event is due.

    A fixed time that only rounding puts after `until`, as in 0.1 + 0.2, is moved to it.
    """
    time = first_time(system.queue)
    if until < time <= until * (1 + ROUNDING):
        i = first_node(system.queue)
        node = system.nodes[i]
        node.deadline = until if node.deadline == time else node.deadline
        node.release = until if node.release == time else node.release
        requeue(system, i)
    return min(first_time(system.queue), firing_time(system.tally[0].mixing))


@rule
def make_event(system: System, time: float) -> None:
    """Make the event that is due next, at this time."""
    tally = system.tally[0]
    tally.time = time
    if time == first_time(system.queue):
        i, after, counter, cause = node_event(system, first_node(system.queue))
    else:
        i, after, counter, cause = mixing_event(system)
    tally.counts[counter] += 1
    tally.transmissions += (cause[0] == LOCAL) | (cause[0] == GLOBAL)
    record_event(system, i, after, cause)
    change_status(system, i, after)
    if len(system.status) > MOST_NODES_IN_CACHE:
        prefetch_next(system, i)


class Leg(NamedTuple):
    """A part of a run: at most `most` events, none later than `until`."""

    system: System
    until: float
    most: int
    ends: np.ndarray  # Gets the tally at the end of as many steps, the last at `until`.


@subroutine
def make_events(leg: Leg) -> float:
    """Make the events of a leg. Returns the time of the next one."""
    system, until, most, ends = by_reference(leg.system), leg.until, leg.most, leg.ends
    if system.is_new[0]:
        start_clocks(system)
    step, stop = 0, until - max(len(ends) - 1, 0)
    while True:
        time = next_time(system, stop)
        if most > 0 and time <= stop and time < math.inf:
            make_event(system, time)
            most -= 1
        elif time > stop and step < len(ends):
            system.tally[0].time = stop
            ends[step] = system.tally[0]
            step, stop = step + 1, min(stop + 1, until)
        else:
            return time


@fixed_kernel
def run_events(system: System, until: float, most: int, ends: np.ndarray, order: Order) -> float:
    """`make_events`, at once or through a `Backlog`."""
    return call_as_told(order, make_events, by_reference(Leg(system, until, most, ends)))
