"""Exposure by neighbours: a node's force of infection is a sum of terms, one for each edge."""

import numpy as np

from seird.kernels.hints import either, int64, prefetch
from seird.kernels.jit import rule
from seird.models.network.engine.quantities import slot
from seird.models.network.engine.states import (
    IN_ISOLATION,
    NOT_INFECTIOUS,
    PROTECTED,
    Q_S,
    SOURCE,
    SUBCLINICAL,
    SYMPTOMATIC,
    S,
)
from seird.models.network.engine.system import (
    IN_G,
    IN_G_Q,
    INFECTED,
    INFECTEE,
    MAX,
    MIN,
    NO_MODE,
    PER_PAIR,
    System,
    edge_weight,
    kind_of,
    value,
)
from seird.models.on_graph.clocks import CANCELLED, firing_time, set_rate
from seird.models.on_graph.edges import ELSEWHERE, NOBODY, neighbour, setting_of
from seird.models.on_graph.event_queue import enqueue

ALPHA, ALPHA_Q = slot("alpha"), slot("alpha_Q")
GLOBAL_SHARE, OUTSIDE_SHARE = slot("p"), slot("o")
BETA_LOCAL, BETA_ASYM_LOCAL = slot("beta_local"), slot("beta_asym_local")
BETA_Q_LOCAL, DELTA, DELTA_Q = slot("beta_Q_local"), slot("delta"), slot("delta_Q")

# Which node's row of the graph an edge is looked up in.
ROW_OF_INFECTEE, ROW_OF_INFECTED = int64(0), int64(1)
# Two sums of the same terms, in another order, agree this well.
SAME = 1e-9

Targets = tuple[int, int, int]  # In `scratch`, the bounds of the edges in G and of those in G_Q.
NO_TARGETS = int64(0), int64(0), int64(0)


@rule
def pair(mode: int, of_infected: float, of_infectee: float) -> float:
    """Combine the values of an infected node and its infectee as a `…_pairwise_mode` says."""
    if mode == INFECTED:
        return of_infected
    if mode == INFECTEE:
        return of_infectee
    if mode == MIN:
        return min(of_infected, of_infectee)
    if mode == MAX:
        return max(of_infected, of_infectee)
    return (of_infected + of_infectee) / 2


@rule
def pairwise(system: System, quantity: int, mode: int, j: int, i: int, place: int) -> float:
    """The value of a parameter from j to i. A matrix has it at `place`, whatever the mode."""
    options = system.options[0]
    if options.stride[quantity] == PER_PAIR:
        return system.values[options.start[quantity] + place]
    if mode == NO_MODE:
        return 1.0
    return pair(mode, value(system, quantity, j), value(system, quantity, i))


@rule
def graph_between(source: int, target: int) -> int:
    """The graph in which a source meets a susceptible node: G_Q if either is isolated, else G."""
    return IN_G_Q if source == IN_ISOLATION or target == Q_S else IN_G


@rule
def edge_term(
    system: System, graph: int, edge: int, row: int, source: int, j: int, i: int
) -> float:
    """What j, as a source of this sort, adds to i's rate of exposure."""
    return term_with_gain(system, system.nodes[i].gain[graph], graph, edge, row, source, j, i)


@rule
def term_with_gain(
    system: System, gain: float, graph: int, edge: int, row: int, source: int, j: int, i: int
) -> float:
    """What j adds to i's rate of exposure along an edge, if i had this `gain`."""
    options = system.options[0]
    if graph == IN_G_Q:
        beta, delta = BETA_Q_LOCAL, DELTA_Q
    else:
        beta, delta = BETA_LOCAL if source == SYMPTOMATIC else BETA_ASYM_LOCAL, DELTA
    return (
        gain
        * edge_weight(system, graph, edge)
        * pairwise(system, beta, options.beta_mode, j, i, 2 * edge + row)
        * pairwise(system, delta, options.delta_mode, j, i, 2 * edge + row)
        * options.transmissibility
    )


@rule
def sum_terms(system: System, i: int, enough: float) -> tuple[float, int, int, int]:
    """Add up i's terms until they exceed `enough`.

    Returns their sum and their number, and the last one's node and setting.
    """
    total, count, last, setting = 0.0, 0, NOBODY, ELSEWHERE
    target = kind_of(system, i)
    last_source = IN_ISOLATION if system.tally[0].num_infectious[IN_ISOLATION] else SYMPTOMATIC
    for graph in range(graph_between(SYMPTOMATIC, target), graph_between(last_source, target) + 1):
        indptr, indices, _ = system.graphs[graph]
        for edge in range(indptr[i], indptr[i + 1]):
            j = neighbour(indices, edge)
            source = SOURCE[kind_of(system, j)]
            if source != NOT_INFECTIOUS and graph_between(source, target) == graph:
                term = edge_term(system, graph, edge, ROW_OF_INFECTEE, source, j, i)
                if term > 0:
                    total, count, last = total + term, count + 1, j
                    setting = setting_of(system.layers[graph], edge)
                    if total > enough:
                        return total, count, last, setting
    return total, count, last, setting


@rule
def degree(system: System, graph: int, i: int) -> float:
    indptr, _, weights = system.graphs[graph]
    if not (len(weights) or len(system.layers[graph].factors)):
        return float(indptr[i + 1] - indptr[i])
    total = 0.0
    for edge in range(indptr[i], indptr[i + 1]):
        total += edge_weight(system, graph, edge)
    return total


@rule
def susceptibility(system: System, i: int) -> float:
    """A node's `alpha`, or `alpha_Q` in isolation; 0 if a vaccine protects it."""
    alpha = value(system, ALPHA if kind_of(system, i) == S else ALPHA_Q, i)
    return 0.0 if system.status[i] & PROTECTED else alpha


@rule
def local_share(system: System, i: int) -> float:
    """The share of a node's contacts that are with its neighbours."""
    return (1 - value(system, OUTSIDE_SHARE, i)) * (1 - value(system, GLOBAL_SHARE, i))


@rule
def local_rate(system: System, i: int) -> float:
    """Work out a susceptible node's rate of exposure by neighbours from the start."""
    node = system.nodes[i]
    share = susceptibility(system, i) * local_share(system, i)
    for graph in range(2):
        contacts = system.options[0].divisor or degree(system, graph, i)
        node.gain[graph] = share / contacts if contacts > 0 else 0.0
    infectious = system.tally[0].num_infectious
    if infectious[SYMPTOMATIC] + infectious[SUBCLINICAL] + infectious[IN_ISOLATION] == 0:
        node.sources = 0
        return 0.0
    return summed_rate(system, i)


@rule
def summed_rate(system: System, i: int) -> float:
    """Sum a node's rate of exposure over its edges, and note how many neighbours add to it."""
    node = system.nodes[i]
    rate, node.sources, _, _ = sum_terms(system, i, np.inf)
    return unless_same(node.disease.rate, rate)


@rule
def unless_same(old: float, new: float) -> float:
    """The new rate, or the old if they differ only by rounding, which leaves the clock alone."""
    return old if abs(new - old) <= SAME * new else new


@rule
def local_infector(system: System, i: int, uniform: float) -> tuple[int, int]:
    """Draw the neighbour who infected i, and the setting in which they met, by their terms."""
    _, _, infector, setting = sum_terms(system, i, uniform * system.nodes[i].disease.rate)
    return infector, setting


@rule
def find_targets(system: System, j: int, old: int, new: int) -> Targets:
    """List the edges along which j, as either source, exposes somebody, and fetch those nodes."""
    in_g = 0
    if min(old, new) < IN_ISOLATION:
        in_g = list_edges(system, j, IN_G, S, S, 0)
    if old == IN_ISOLATION or new == IN_ISOLATION:
        other = S
    elif system.tally[0].population[Q_S]:
        other = Q_S
    else:
        return 0, in_g, in_g
    return 0, in_g, list_edges(system, j, IN_G_Q, Q_S, other, in_g)


@rule
def list_edges(system: System, j: int, graph: int, one: int, other: int, start: int) -> int:
    """List j's edges to nodes in either state in `scratch`, from `start`. Returns their end."""
    indptr, indices, _ = system.graphs[graph]
    end = start
    for edge in range(indptr[j], indptr[j + 1]):
        i = neighbour(indices, edge)
        kind = kind_of(system, i)
        is_target = (kind == one) | (kind == other)
        system.scratch[np.uint64(end)] = edge
        end += is_target
        prefetch(system.nodes, either(is_target, i, j))
    return end


@rule
def shift_targets(system: System, j: int, targets: Targets, source: int, sign: int) -> None:
    """Add j's terms to its targets' rates (sign 1), or take them back (sign -1).

    `status` already says what j is afterwards, as a rate may have to be summed anew.
    """
    now = system.tally[0].time
    for graph in range(graph_between(source, S), IN_G_Q + 1):
        indices = system.graphs[graph].indices
        for at in range(targets[graph], targets[graph + 1]):
            edge = system.scratch[np.uint64(at)]
            i = neighbour(indices, edge)
            if graph == IN_G or graph_between(source, kind_of(system, i)) == graph:
                term = edge_term(system, graph, edge, ROW_OF_INFECTED, source, j, i)
                if term > 0:
                    shift_rate(system, i, now, sign, term)


@rule
def shift_rate(system: System, i: int, now: float, sign: int, term: float) -> None:
    """Add a term to a node's rate or take it back, and sum anew if too many digits cancel."""
    node = system.nodes[i]
    node.sources += sign
    rate = either(node.sources > 0, node.disease.rate + sign * term, 0.0)
    if (rate < CANCELLED * term) & (node.sources > 0):
        rate = sum_terms(system, i, np.inf)[0]
    set_exposure(system, i, now, rate)


@rule
def set_exposure(system: System, i: int, now: float, rate: float) -> None:
    """Set a node's rate of exposure by neighbours, and its place in the event queue."""
    node = system.nodes[i]
    set_rate(node.disease, now, rate)
    enqueue(system.queue, i, min(firing_time(node.disease), node.other))
