"""What is done to the world between events: the start, and changes from outside."""

import numpy as np

from seird.kernels.hints import by_reference, int64
from seird.kernels.jit import fixed_kernel, kernel
from seird.models.network.engine.clocks import wind
from seird.models.network.engine.events import move, record, schedule, schedule_mixing
from seird.models.network.engine.mixing import change_source, weights
from seird.models.network.engine.neighbours import find_targets, spread
from seird.models.network.engine.progression import count_traced, set_traced
from seird.models.network.engine.states import (
    COUNTER,
    FROM_OUTSIDE,
    HARMLESS,
    KIND,
    OUTSIDE,
    SOURCE,
    F,
)
from seird.models.network.engine.sum_tree import set_weights
from seird.models.network.engine.world import (
    COURSE,
    MIXING,
    NOBODY,
    TEST,
    VITAL,
    World,
    draw,
    kind_of,
)


@fixed_kernel
def start(world: World) -> None:
    """Wind every clock, for nodes that have their first states."""
    world = by_reference(world)
    tally = world.tally[0]
    wind(tally.mixing, draw(world, NOBODY, MIXING, 0))
    for i in range(len(world.status)):
        node, kind = world.nodes[i], kind_of(world, i)
        wind(node.course, draw(world, i, COURSE, 0))
        wind(node.test, draw(world, i, TEST, 0))
        wind(node.vital, draw(world, i, VITAL, 0))
        tally.population[kind] += 1
        if len(world.bands):
            world.population_by_age[world.bands[i], kind] += 1
        change_source(world, i, HARMLESS, SOURCE[kind])


@fixed_kernel
def reschedule(world: World, nodes: np.ndarray) -> None:
    """Take up new parameters or graphs for these nodes."""
    world = by_reference(world)
    for i in nodes:
        set_traced(world, i, count_traced(world, i) if world.settings[0].tracing else 0)
        schedule(world, i)
        set_weights(world.shares, i, weights(world, i))
    schedule_mixing(world)


@fixed_kernel
def put_statuses(world: World, nodes: np.ndarray, statuses: np.ndarray, route: int) -> None:
    """Change nodes by hand, which no counter notes, or expose them from outside."""
    world = by_reference(world)
    for at, i in enumerate(nodes):
        if route == OUTSIDE:
            world.tally[0].counts[COUNTER[kind_of(world, i), statuses[at] & KIND]] += 1
        record(world, i, statuses[at], (route, NOBODY, FROM_OUTSIDE))
        move(world, i, int64(statuses[at]))


@kernel
def put_values(world: World, quantity: int, nodes: np.ndarray, values: np.ndarray) -> None:
    """Change a per-node parameter, and the neighbours' rates. The nodes need `reschedule` next."""
    world = by_reference(world)
    for at, i in enumerate(nodes):
        status, place = world.status[i], world.settings[0].start[quantity] + i
        source = SOURCE[status & KIND]
        for sign in (-1, 1):
            world.status[i] = F if sign < 0 else status  # Harmless while its terms are taken back.
            if source != HARMLESS:
                spread(world, i, find_targets(world, i, source, HARMLESS), source, sign)
            world.values[place] = values[at]
