"""A new `beta` or `transmissibility`, at the cost of only those nodes that are being exposed.

The result is that of `reschedule` for all nodes, bit for bit, if no term was 0 before.
"""

import numpy as np

from seird.kernels.hints import by_reference, prefetch
from seird.kernels.jit import fixed_kernel, rule
from seird.kernels.words import trailing_zeros
from seird.models.network.engine.events import schedule_mixing
from seird.models.network.engine.neighbours import (
    BETA_ASYM_LOCAL,
    BETA_LOCAL,
    DELTA,
    ROW_OF_INFECTEE,
    edge_term,
    set_exposure,
    summed_rate,
    unless_same,
)
from seird.models.network.engine.queue import is_queued
from seird.models.network.engine.states import IN_ISOLATION, KIND, Q_S, SYMPTOMATIC, S
from seird.models.network.engine.world import IN_G, INFECTEE, PER_NODE, UNIFORM, World, kind_of

BLOCK = 64
AHEAD = 16  # How many nodes are fetched before they are needed.
EXACT_MULTIPLE = 5  # Up to so many equal numbers add up to exactly their product.


@rule
def terms_are_alike(world: World) -> bool:
    """Whether all of a free node's infectious neighbours add the same to its rate."""
    settings = world.settings[0]
    own_delta = settings.stride[DELTA] == PER_NODE and settings.delta_mode == INFECTEE
    return (
        settings.stride[BETA_LOCAL] == UNIFORM
        and settings.start[BETA_LOCAL] == settings.start[BETA_ASYM_LOCAL]
        and (settings.stride[DELTA] == UNIFORM or own_delta)
        and len(world.graphs[IN_G].weights) == 0
        and len(world.layers[IN_G].factors) == 0
        and world.tally[0].num_infectious[IN_ISOLATION] == 0
    )


@rule
def sum_of_equals(term: float, count: int) -> float:
    total = term * min(count, EXACT_MULTIPLE)
    for _ in range(EXACT_MULTIPLE, count):
        total += term
    return total


@rule
def find_exposed(world: World, start: int) -> int:
    """Fill `scratch` with the susceptible nodes from `start` on of which a clock runs."""
    found, stop = 0, min(start + len(world.scratch), len(world.status))
    for first in range(start, stop, BLOCK):
        exposed = np.uint64(0)  # A bit for each node, as such a loop compiles to vectors.
        for lane in range(min(BLOCK, stop - first)):
            kind = world.status[np.uint64(first + lane)] & KIND
            is_exposed = ((kind == S) | (kind == Q_S)) & is_queued(world.queue, first + lane)
            exposed |= np.uint64(is_exposed) << np.uint64(lane)
        while exposed:
            world.scratch[np.uint64(found)] = first + trailing_zeros(exposed)
            found, exposed = found + 1, exposed & (exposed - np.uint64(1))
    return found


@fixed_kernel
def rescale_exposure(world: World) -> None:
    world = by_reference(world)
    tally, alike = world.tally[0], terms_are_alike(world)
    end = len(world.status) if tally.num_infectious.sum() else 0
    for start in range(0, end, len(world.scratch)):
        found = find_exposed(world, start)
        for at in range(found):
            prefetch(world.nodes, world.scratch[min(at + AHEAD, found - 1)])
            i = world.scratch[at]
            node, term = world.nodes[i], 0.0
            if alike and kind_of(world, i) == S:
                term = edge_term(world, IN_G, 0, ROW_OF_INFECTEE, SYMPTOMATIC, i, i)
            if term > 0:
                rate = unless_same(node.course.rate, sum_of_equals(term, node.sources))
                set_exposure(world, i, tally.time, rate)
            elif node.sources:
                set_exposure(world, i, tally.time, summed_rate(world, i))
    schedule_mixing(world)
