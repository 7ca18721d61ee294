"""The kernels behind R0 and Rt: how much a case infects among people who are all susceptible."""

import numpy as np

from seird.kernels.hints import by_reference, int64
from seird.kernels.jit import fixed_kernel, rule
from seird.kernels.random import uniform
from seird.models.network.engine.infectious_period import infectious_periods
from seird.models.network.engine.mixing import force_of, weights_in_state
from seird.models.network.engine.neighbours import (
    ALPHA,
    ROW_OF_INFECTED,
    ROW_OF_INFECTEE,
    graph_between,
    local_share,
    term_with_gain,
)
from seird.models.network.engine.states import I_ASYM, NUM_SOURCES, E, S
from seird.models.network.engine.system import System, edge_weight, update_infectiousness, value
from seird.models.on_graph.clocks import accrue_person_time
from seird.models.on_graph.edges import find_edges

Degrees = tuple[np.ndarray, np.ndarray]  # In G and in G_Q.
NO_EDGES = int64(0), int64(0)
SAMPLE = 128  # The nodes at which the sources' rates of transmission are compared.
DRIFT = 0.05  # By what share tracing may grow or fade before durations are worked out again.


@rule
def local_pair_rate(
    system: System, degrees: Degrees, source: int, edge: int, row: int, j: int, i: int
) -> float:
    """The rate at which j, as this source, exposes a free neighbour i along an edge."""
    graph = graph_between(source, S)
    contacts = system.options[0].divisor or degrees[graph][i]
    gain = value(system, ALPHA, i) * local_share(system, i) / contacts if contacts > 0 else 0.0
    return term_with_gain(system, gain, graph, edge, row, source, j, i)


@rule
def global_pair_rate(system: System, source: int, i: int) -> float:
    """The rate at which any one node of this source exposes a free i, times the number of nodes."""
    weight = weights_in_state(system, i, S, value(system, ALPHA, i))[source]
    return force_of(system, source) * weight * system.options[0].transmissibility


@fixed_kernel
def sample_hazards(
    system: System, degrees: Degrees, draws: np.ndarray, pairs: np.ndarray, local: bool,
    hazards: np.ndarray,
) -> None:  # fmt: skip
    """For pairs of a case and a contact, sample the cumulative hazard that each puts on the other.

    That is over the whole time for which it is infectious. `hazards` goes by the row in which the
    edge is looked up, the pair and the repeat. Unless `local`, the pairs are taken to have no edge.
    """
    system = by_reference(system)
    size, count = len(degrees[0]), 0
    for at in range(len(pairs)):
        case, contact = pairs[at, 0], pairs[at, 1]
        edges = (
            find_edges(system.graphs[0], case, contact) if local else NO_EDGES,
            find_edges(system.graphs[1], case, contact) if local else NO_EDGES,
        )
        for row, j, i in ((ROW_OF_INFECTEE, contact, case), (ROW_OF_INFECTED, case, contact)):
            for repeat in range(hazards.shape[2]):
                count += 1
                point = int(uniform(np.uint64(local), count) * len(draws))
                times, hazard = infectious_periods(system, j, draws, point), 0.0
                for source in range(NUM_SOURCES):
                    if times[source] > 0:
                        rate = global_pair_rate(system, source, i) / size
                        first, end = edges[graph_between(source, S)]
                        for edge in range(first, end):
                            rate += local_pair_rate(system, degrees, source, edge, row, j, i)
                        hazard += rate * times[source] if rate > 0 else 0.0
                hazards[row, at, repeat] = hazard


@rule
def transmission_rate(system: System, degrees: Degrees, source: int) -> float:
    """How fast the source infects, up to a factor that is the same for all three."""
    graph, total = graph_between(source, S), 0.0
    indptr, indices, _ = system.graphs[graph]
    for at in range(SAMPLE):
        i = (2 * at + 1) * len(degrees[0]) // (2 * SAMPLE)
        total += global_pair_rate(system, source, i)
        contacts = indptr[i + 1] - indptr[i]
        for turn in range(at, at + contacts):
            edge = indptr[i] + turn % contacts
            j, share = int64(indices[edge]), edge_weight(system, graph, edge)
            if share > 0:
                rate = local_pair_rate(system, degrees, source, edge, ROW_OF_INFECTEE, j, i)
                total += rate * degrees[graph][i] / share  # The edge stands for all of i's.
                break
    return total


@rule
def take_up_tracing(system: System, at_once: bool) -> bool:
    """Note the mean number of positive neighbours in each infected state, if it has drifted.

    Returns whether it was noted, as it always is with `at_once`.
    """
    tally, drifted = system.tally[0], at_once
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
    system: System, degrees: Degrees, draws: np.ndarray, new_durations: bool, new_rates: bool
) -> None:
    """Set each source's weight in the person-time of `Rt`, under the present parameters.

    The weight is its rate of transmission over all that a case transmits in its lifetime.
    `new_durations` says that the infectious periods may have changed, and `new_rates` the rates.
    """
    system = by_reference(system)
    tally = system.tally[0]
    if take_up_tracing(system, new_durations):
        tally.duration[:] = 0.0
        for row in range(len(draws)):
            i = (2 * row + 1) * len(degrees[0]) // (2 * len(draws))
            times = infectious_periods(system, i, draws, row)
            for source in range(NUM_SOURCES):
                tally.duration[source] += times[source] / len(draws)
    elif not new_rates:
        return
    accrue_person_time(tally)
    total = 0.0
    for source in range(NUM_SOURCES):
        tally.weight[source] = transmission_rate(system, degrees, source)
        total += tally.weight[source] * tally.duration[source] if tally.weight[source] else 0.0
    for source in range(NUM_SOURCES):  # If nobody can infect, any weight gives an Rt of 0.
        tally.weight[source] = tally.weight[source] / total if total > 0 else 1.0
    update_infectiousness(tally)
