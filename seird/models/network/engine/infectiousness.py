"""How much a case infects among people who are all susceptible: what R0 and Rt are made of."""

import numpy as np

from seird.kernels.hints import by_reference, int64
from seird.kernels.jit import fixed_kernel, rule
from seird.kernels.random import uniform
from seird.models.network.engine.courses import contagious_times
from seird.models.network.engine.mixing import force_of, openness
from seird.models.network.engine.neighbours import (
    ALPHA,
    ROW_OF_INFECTED,
    ROW_OF_INFECTEE,
    graph_between,
    local_share,
    term_with_gain,
)
from seird.models.network.engine.person_time import accrue, update_load
from seird.models.network.engine.states import I_ASYM, NUM_SOURCES, E, S
from seird.models.network.engine.world import World, edge_weight, value

Degrees = tuple[np.ndarray, np.ndarray]  # In G and in G_Q.
NO_EDGES = int64(0), int64(0)
SAMPLE = 128  # The nodes at which the sources' strengths are compared.
DRIFT = 0.05  # By what share tracing may grow or fade before lifetimes are worked out again.


@rule
def near_rate(
    world: World, degrees: Degrees, source: int, edge: int, row: int, j: int, i: int
) -> float:
    """At which j, as this source, exposes a free neighbour i."""
    graph = graph_between(source, S)
    contacts = world.settings[0].divisor or degrees[graph][i]
    gain = value(world, ALPHA, i) * local_share(world, i) / contacts if contacts > 0 else 0.0
    return term_with_gain(world, gain, graph, edge, row, source, j, i)


@rule
def far_rate(world: World, source: int, i: int) -> float:
    """At which anybody, as this source, exposes a free node i; times the number of nodes."""
    weight = openness(world, i, S, value(world, ALPHA, i))[source]
    return force_of(world, source) * weight * world.settings[0].transmissibility


@rule
def find_edges(world: World, graph: int, i: int, j: int) -> tuple[int, int]:
    """The range of those between two nodes: one for each setting in which they meet."""
    indptr, indices, _ = world.graphs[graph]
    first = end = indptr[i] + np.searchsorted(indices[indptr[i] : indptr[i + 1]], j)
    while end < indptr[i + 1] and indices[end] == j:
        end += 1
    return first, end


@fixed_kernel
def draw_hazards(
    world: World, degrees: Degrees, draws: np.ndarray, pairs: np.ndarray, near: bool,
    hazards: np.ndarray,
) -> None:  # fmt: skip
    """For pairs of a case and a contact: the hazard that one's whole course puts on the other.

    `hazards` goes by the row in which the edge is looked up, the pair and the repeat. Unless
    `near`, the pairs are taken to have no edge.
    """
    world = by_reference(world)
    size, count = len(degrees[0]), 0
    for at in range(len(pairs)):
        case, contact = pairs[at, 0], pairs[at, 1]
        edges = (
            find_edges(world, 0, case, contact) if near else NO_EDGES,
            find_edges(world, 1, case, contact) if near else NO_EDGES,
        )
        for row, j, i in ((ROW_OF_INFECTEE, contact, case), (ROW_OF_INFECTED, case, contact)):
            for repeat in range(hazards.shape[2]):
                count += 1
                course = int(uniform(np.uint64(near), count) * len(draws))
                times, hazard = contagious_times(world, j, draws, course), 0.0
                for source in range(NUM_SOURCES):
                    if times[source] > 0:
                        rate = far_rate(world, source, i) / size
                        first, end = edges[graph_between(source, S)]
                        for edge in range(first, end):
                            rate += near_rate(world, degrees, source, edge, row, j, i)
                        hazard += rate * times[source] if rate > 0 else 0.0
                hazards[row, at, repeat] = hazard


@rule
def strength_of(world: World, degrees: Degrees, source: int) -> float:
    """How fast the source infects, up to a factor that is the same for all three."""
    graph, total = graph_between(source, S), 0.0
    indptr, indices, _ = world.graphs[graph]
    for at in range(SAMPLE):
        i = (2 * at + 1) * len(degrees[0]) // (2 * SAMPLE)
        total += far_rate(world, source, i)
        contacts = indptr[i + 1] - indptr[i]
        for turn in range(at, at + contacts):
            edge = indptr[i] + turn % contacts
            j, share = int64(indices[edge]), edge_weight(world, graph, edge)
            if share > 0:
                rate = near_rate(world, degrees, source, edge, ROW_OF_INFECTEE, j, i)
                total += rate * degrees[graph][i] / share  # The edge stands for all of i's.
                break
    return total


@rule
def take_up_tracing(world: World, at_once: bool) -> bool:
    """Note how many positive neighbours the infected have now, if that has drifted."""
    tally, drifted = world.tally[0], at_once
    for noting in (False, True):
        for kind in range(E, I_ASYM + 1):
            if tally.population[kind]:
                traced, noted = tally.traced[kind] / tally.population[kind], tally.mean_traced[kind]
                drifted |= abs(traced - noted) > DRIFT * noted
                if noting and drifted:
                    tally.mean_traced[kind] = traced
    return drifted


@fixed_kernel
def weigh_sources(
    world: World, degrees: Degrees, draws: np.ndarray, new_course: bool, new_strength: bool
) -> None:
    """Give each source its infectiousness over a case's lifetime total, as things are now."""
    world = by_reference(world)
    tally = world.tally[0]
    if take_up_tracing(world, new_course):
        tally.lifetime[:] = 0.0
        for row in range(len(draws)):
            i = (2 * row + 1) * len(degrees[0]) // (2 * len(draws))
            times = contagious_times(world, i, draws, row)
            for source in range(NUM_SOURCES):
                tally.lifetime[source] += times[source] / len(draws)
    elif not new_strength:
        return
    accrue(tally)
    total = 0.0
    for source in range(NUM_SOURCES):
        tally.weight[source] = strength_of(world, degrees, source)
        total += tally.weight[source] * tally.lifetime[source] if tally.weight[source] else 0.0
    for source in range(NUM_SOURCES):  # If nobody can infect, any weight gives an Rt of 0.
        tally.weight[source] = tally.weight[source] / total if total > 0 else 1.0
    update_load(tally)
