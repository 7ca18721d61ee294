"""The event loop. An event visits one node's neighbours, and no other part of the graph."""

import math

from seird.kernels.hints import by_reference, int64
from seird.kernels.jit import fixed_kernel, rule
from seird.models.network.engine.clocks import ROUNDING, fixed_time, rings_at, set_rate, wind
from seird.models.network.engine.look_ahead import look_ahead
from seird.models.network.engine.mixing import (
    change_source,
    global_infector,
    mixing_rate,
    pick_source,
    weights,
)
from seird.models.network.engine.neighbours import (
    NO_TARGETS,
    Targets,
    find_targets,
    local_infector,
    local_rate,
    spread,
)
from seird.models.network.engine.progression import (
    is_birth,
    is_traceable,
    next_state,
    progression_rate,
    release_time,
    requeue,
    testing_rate,
    trace,
    vital_rate,
)
from seird.models.network.engine.queue import first_node, first_time
from seird.models.network.engine.states import (
    ABROAD,
    BIRTH_COUNTER,
    COUNTER,
    DEATH_COUNTER,
    ELSEWHERE,
    FREE,
    FROM_OUTSIDE,
    GLOBAL,
    HARMLESS,
    I_SYM,
    ISOLATED,
    KIND,
    LOCAL,
    OUTSIDE,
    POSITIVE,
    Q_S,
    SILENT,
    SOURCE,
    F,
    H,
    S,
)
from seird.models.network.engine.sum_tree import has_weights, pick, set_weights
from seird.models.network.engine.world import (
    BIRTH_OR_DEATH,
    COURSE,
    INFECTOR,
    LOG_ALL,
    LOG_EXPOSURES,
    MIXING,
    NO_ROUTE,
    NOBODY,
    TARGET,
    TEST,
    VITAL,
    World,
    draw,
    kind_of,
)

Cause = tuple[int, int, int]  # Of an exposure: its route, infector and setting.
Event = tuple[int, int, int, Cause]  # Node, new status, counter, cause.
NO_CAUSE = int64(NO_ROUTE), NOBODY, ELSEWHERE


@rule
def schedule(world: World, i: int) -> None:
    """Set a node's clocks to the rates that its state and its parameters give."""
    node, kind, now = world.nodes[i], kind_of(world, i), world.tally[0].time
    node.deadline = math.inf
    if FREE[kind] == S:
        rate = local_rate(world, i)
    else:
        rate = progression_rate(world, i, kind)
        if world.settings[0].timed:
            node.deadline, rate = fixed_time(node.entered, 1 / rate), 0.0
    set_rate(node.course, now, rate)
    set_rate(node.test, now, testing_rate(world, i, kind, node.traced))
    set_rate(node.vital, now, vital_rate(world, i, kind))
    node.release = release_time(world, i, kind)
    requeue(world, i)


@rule
def schedule_mixing(world: World) -> None:
    tally = world.tally[0]
    set_rate(tally.mixing, tally.time, mixing_rate(world) if has_weights(world.shares) else 0.0)


@rule
def enter_stage(world: World, i: int) -> None:
    node = world.nodes[i]
    node.entered = world.tally[0].time
    node.stages += 1
    wind(node.course, draw(world, i, COURSE, node.stages))


@rule
def concerns_neighbours(world: World, old: int, new: int) -> bool:
    """Whether their rates of exposure tell these two sources apart."""
    return old != new and (max(old, new) > SILENT or world.settings[0].symptoms_matter)


@rule
def tell_neighbours(world: World, i: int, targets: Targets, before: int, after: int) -> None:
    if targets[-1]:
        for status, sign in ((after, 1), (before, -1)):
            if SOURCE[status & KIND] != HARMLESS:
                spread(world, i, targets, SOURCE[status & KIND], sign)
    if world.settings[0].tracing and is_traceable(before) != is_traceable(after):
        trace(world, i, 1 if is_traceable(after) else -1)


@rule
def recount(world: World, i: int, old: int, new: int) -> None:
    tally = world.tally[0]
    tally.population[old] -= 1
    tally.population[new] += 1
    if len(world.bands):
        world.population_by_age[world.bands[i], old] -= 1
        world.population_by_age[world.bands[i], new] += 1
    tally.traced[old] -= world.nodes[i].traced
    tally.traced[new] += world.nodes[i].traced


@rule
def move(world: World, i: int, after: int) -> None:
    """Give a node a new status, and bring every rate that depends on it up to date.

    Its neighbours are found first and told last, so that they have time to arrive from memory.
    """
    before, targets = int64(world.status[i]), NO_TARGETS
    old, new = before & KIND, after & KIND
    world.status[i] = after
    if FREE[old] != FREE[new]:
        enter_stage(world, i)  # Early, so that its logarithm overlaps with the search.
    recount(world, i, old, new)
    if concerns_neighbours(world, SOURCE[old], SOURCE[new]):
        targets = find_targets(world, i, SOURCE[old], SOURCE[new])
    if old < Q_S <= new:
        world.nodes[i].isolated = world.tally[0].time
    schedule(world, i)
    if SOURCE[old] != SOURCE[new]:
        change_source(world, i, SOURCE[old], SOURCE[new])
    if FREE[old] == S or FREE[new] == S:
        set_weights(world.shares, i, weights(world, i))
    schedule_mixing(world)
    tell_neighbours(world, i, targets, before, after)


@rule
def record(world: World, i: int, after: int, cause: Cause) -> None:
    tally, (route, _, setting) = world.tally[0], cause
    if route >= 0 and len(world.bands):
        world.infections_by_age[world.bands[i]] += 1
    if route >= 0 and len(world.infections_by_setting):
        world.infections_by_setting[setting] += 1
    if tally.logging == LOG_ALL or (tally.logging == LOG_EXPOSURES and route >= 0):
        row = world.log[tally.logged]
        row.time, row.node, row.before, row.after = tally.time, i, world.status[i], after
        row.route, row.infector, row.setting = cause
        tally.logged += 1


@rule
def transition(world: World, i: int, new: int, mark: int) -> Event:
    old = kind_of(world, i)
    return i, (world.status[i] - old + new) | mark, COUNTER[old, new], NO_CAUSE


@rule
def exposure(world: World, i: int, route: int, source: int) -> Event:
    infector, setting = NOBODY, FROM_OUTSIDE if route == OUTSIDE else ELSEWHERE
    uniform = draw(world, i, INFECTOR, world.nodes[i].stages)
    if route == LOCAL and (len(world.infectious) or len(world.infections_by_setting)):
        infector, setting = local_infector(world, i, uniform)
    elif route == GLOBAL and len(world.infectious):
        infector = global_infector(world, source, uniform)
    _, after, counter, _ = transition(world, i, kind_of(world, i) + 1, 0)
    return i, after, counter, (int64(route), infector, setting)


@rule
def mixing_event(world: World) -> Event:
    tally = world.tally[0]
    tally.mixings += 1
    source = pick_source(world, draw(world, NOBODY, INFECTOR, tally.mixings))
    i = pick(world.shares, source, draw(world, NOBODY, TARGET, tally.mixings))
    wind(tally.mixing, draw(world, NOBODY, MIXING, tally.mixings))
    return exposure(world, i, OUTSIDE if source == ABROAD else GLOBAL, source)


@rule
def progression(world: World, i: int, kind: int) -> Event:
    new = next_state(world, i, kind)
    return transition(world, i, new, POSITIVE if kind == I_SYM and new == H else 0)


@rule
def positive_test(world: World, i: int, kind: int) -> Event:
    node = world.nodes[i]
    node.tests += 1
    wind(node.test, draw(world, i, TEST, node.tests))
    return transition(world, i, ISOLATED[kind], 0 if kind == S else POSITIVE)


@rule
def birth_or_death(world: World, i: int, kind: int) -> Event:
    node = world.nodes[i]
    node.lives += 1
    birth = is_birth(world, i, draw(world, i, BIRTH_OR_DEATH, node.lives))
    wind(node.vital, draw(world, i, VITAL, node.lives))
    if birth:
        enter_stage(world, i)
        return i, int64(S), BIRTH_COUNTER[kind], NO_CAUSE
    return i, world.status[i] - kind + F, DEATH_COUNTER[kind], NO_CAUSE


@rule
def node_event(world: World, i: int) -> Event:
    """The event of whichever of the node's clocks has rung."""
    node, kind, now = world.nodes[i], kind_of(world, i), world.tally[0].time
    if rings_at(node.course) <= now or node.deadline <= now:
        if FREE[kind] == S:
            return exposure(world, i, LOCAL, HARMLESS)
        return progression(world, i, kind)
    if node.release <= now:
        return transition(world, i, FREE[kind], 0)
    if rings_at(node.test) <= now:
        return positive_test(world, i, kind)
    return birth_or_death(world, i, kind)


@rule
def next_time(world: World, until: float) -> float:
    """A fixed time that only rounding puts after `until`, as in 0.1 + 0.2, is moved to it."""
    time = first_time(world.queue)
    if until < time <= until * (1 + ROUNDING):
        i = first_node(world.queue)
        node = world.nodes[i]
        node.deadline = until if node.deadline == time else node.deadline
        node.release = until if node.release == time else node.release
        requeue(world, i)
    return min(first_time(world.queue), rings_at(world.tally[0].mixing))


@fixed_kernel
def run_events(world: World, until: float, most: int) -> float:
    """Make at most `most` events, none later than `until`. Returns the time of the next one."""
    world = by_reference(world)
    tally = world.tally[0]
    while True:
        time = next_time(world, until)
        if most <= 0 or time > until or time == math.inf:
            return time
        most -= 1
        tally.time = time
        if time == first_time(world.queue):
            i, after, counter, cause = node_event(world, first_node(world.queue))
        else:
            i, after, counter, cause = mixing_event(world)
        tally.counts[counter] += 1
        tally.transmissions += (cause[0] == LOCAL) | (cause[0] == GLOBAL)
        record(world, i, after, cause)
        move(world, i, after)
        look_ahead(world, i)
