"""Taking up a new `beta` or `transmissibility`, at the cost of only the nodes that are at risk.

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
from seird.models.network.engine.states import IN_ISOLATION, KIND, Q_S, SYMPTOMATIC, S
from seird.models.network.engine.system import IN_G, INFECTEE, PER_NODE, UNIFORM, System, kind_of
from seird.models.on_graph.event_queue import is_queued

BLOCK = 64
AHEAD = 16  # How many nodes are fetched before they are needed.
EXACT_MULTIPLE = 5  # Up to so many equal numbers add up to exactly their product.


@rule
def terms_are_alike(system: System) -> bool:
    """Whether all of a free node's infectious neighbours add the same to its rate."""
    options = system.options[0]
    own_delta = options.stride[DELTA] == PER_NODE and options.delta_mode == INFECTEE
    return (
        options.stride[BETA_LOCAL] == UNIFORM
        and options.start[BETA_LOCAL] == options.start[BETA_ASYM_LOCAL]
        and (options.stride[DELTA] == UNIFORM or own_delta)
        and len(system.graphs[IN_G].weights) == 0
        and len(system.layers[IN_G].factors) == 0
        and system.tally[0].num_infectious[IN_ISOLATION] == 0
    )


@rule
def sum_of_equals(term: float, count: int) -> float:
    """The sum of `count` equal terms, rounded as if they were added one by one."""
    total = term * min(count, EXACT_MULTIPLE)
    for _ in range(EXACT_MULTIPLE, count):
        total += term
    return total


@rule
def find_at_risk(system: System, start: int) -> int:
    """Fill `scratch` with the susceptible nodes from `start` on of which a clock runs."""
    found, stop = 0, min(start + len(system.scratch), len(system.status))
    for first in range(start, stop, BLOCK):
        at_risk = np.uint64(0)  # A bit for each node, as such a loop compiles to vectors.
        for lane in range(min(BLOCK, stop - first)):
            kind = system.status[np.uint64(first + lane)] & KIND
            is_at_risk = ((kind == S) | (kind == Q_S)) & is_queued(system.queue, first + lane)
            at_risk |= np.uint64(is_at_risk) << np.uint64(lane)
        while at_risk:
            system.scratch[np.uint64(found)] = first + trailing_zeros(at_risk)
            found, at_risk = found + 1, at_risk & (at_risk - np.uint64(1))
    return found


@fixed_kernel
def rescale_exposure(system: System) -> None:
    """Work out again the rate of mixing, and that of each node with an infectious neighbour."""
    system = by_reference(system)
    tally, alike = system.tally[0], terms_are_alike(system)
    end = len(system.status) if tally.num_infectious.sum() else 0
    for start in range(0, end, len(system.scratch)):
        found = find_at_risk(system, start)
        for at in range(found):
            prefetch(system.nodes, system.scratch[min(at + AHEAD, found - 1)])
            i = system.scratch[at]
            node, term = system.nodes[i], 0.0
            if alike and kind_of(system, i) == S:
                term = edge_term(system, IN_G, 0, ROW_OF_INFECTEE, SYMPTOMATIC, i, i)
            if term > 0:
                rate = unless_same(node.disease.rate, sum_of_equals(term, node.sources))
                set_exposure(system, i, tally.time, rate)
            elif node.sources:
                set_exposure(system, i, tally.time, summed_rate(system, i))
    schedule_mixing(system)
