"""Exposure that needs no edge: by homogeneous mixing, and from outside the population.

Each of its four terms is a force of infection, which is the same for all, times a weight of the
node. So one clock runs for everybody, and a sum tree of the weights says whom it hits.
"""

from seird.kernels.jit import rule
from seird.models.network.engine.neighbours import GLOBAL_SHARE, OUTSIDE_SHARE, pair, susceptibility
from seird.models.network.engine.quantities import slot
from seird.models.network.engine.states import (
    EXTERNAL,
    IN_ISOLATION,
    NOT_INFECTIOUS,
    Q_S,
    SUBCLINICAL,
    SYMPTOMATIC,
    F,
    S,
)
from seird.models.network.engine.sum_tree import NUM_WEIGHTS, ROOT
from seird.models.network.engine.system import (
    INFECTED,
    System,
    kind_of,
    update_infectiousness,
    value,
)
from seird.models.on_graph.clocks import accrue_person_time

BETA = slot("beta")  # The next two slots are those of the next two sources.
Q, PREVALENCE_EXT = slot("q"), slot("prevalence_ext")


@rule
def own_beta(system: System, source: int, i: int) -> float:
    """The part of the manual's g(beta) that belongs to a node's weight.

    Where g(beta) is just the mean, it belongs to the force instead, so that it is cheap to change.
    """
    options = system.options[0]
    if options.beta_mode == INFECTED:
        return 1.0
    return pair(options.beta_mode, options.mean_beta[source], value(system, BETA + source, i))


@rule
def mixing_weights(system: System, i: int) -> tuple[float, float, float, float]:
    """A node's weight in each of the four terms. All are 0 unless it is susceptible."""
    kind = kind_of(system, i)
    if kind != S and kind != Q_S:
        return 0.0, 0.0, 0.0, 0.0
    return weights_in_state(system, i, kind, susceptibility(system, i))


@rule
def weights_in_state(
    system: System, i: int, kind: int, alpha: float
) -> tuple[float, float, float, float]:
    """The weights that i has, or would have, in the state S or Q_S."""
    o, q = value(system, OUTSIDE_SHARE, i), value(system, Q, i)
    inside = alpha * (1 - o) * value(system, GLOBAL_SHARE, i)
    reach = q if kind == Q_S else 1.0
    beta = own_beta(system, SYMPTOMATIC, i)
    return (
        inside * reach * beta,
        inside * reach * own_beta(system, SUBCLINICAL, i),
        inside * q * own_beta(system, IN_ISOLATION, i),
        alpha * reach * o * value(system, PREVALENCE_EXT, i) * beta,
    )


@rule
def force_of(system: System, source: int) -> float:
    """The part of the manual's g(beta) that is the same for all nodes."""
    options = system.options[0]
    if options.beta_mode == INFECTED:
        return options.mean_beta[SYMPTOMATIC if source == EXTERNAL else source]
    return 1.0


@rule
def rate_from(system: System, source: int) -> float:
    """The rate at which a source exposes anyone at all."""
    options, tally = system.options[0], system.tally[0]
    force = force_of(system, source)
    if source != EXTERNAL:
        living = max(len(system.status) - tally.population[F], 1)
        force *= tally.num_infectious[source] / living
    return force * system.weight_tree[ROOT, source] * options.transmissibility


@rule
def mixing_rate(system: System) -> float:
    """The rate at which anyone at all is exposed without an edge."""
    total = 0.0
    for source in range(NUM_WEIGHTS):
        total += rate_from(system, source)
    return total


@rule
def pick_source(system: System, uniform: float) -> int:
    """Draw the source of such an exposure, in proportion to its rate."""
    chosen, rest = EXTERNAL, uniform * system.tally[0].mixing.rate
    for source in range(NUM_WEIGHTS):
        rate = rate_from(system, source)
        if rate > 0 and rest >= 0:
            chosen = source
        rest -= rate
    return chosen


@rule
def global_infector(system: System, source: int, uniform: float) -> int:
    """Draw one of a source's nodes. All are equally likely, as the term takes the mean of beta."""
    return system.infectious[source, int(uniform * system.tally[0].num_infectious[source])]


@rule
def change_source(system: System, i: int, old: int, new: int) -> None:
    """Move a node from one source to another, in the counts and in any lists of infectors."""
    count, listed = system.tally[0].num_infectious, len(system.infectious) > 0
    accrue_person_time(system.tally[0])
    if old != NOT_INFECTIOUS:
        count[old] -= 1
        if listed:
            last, place = system.infectious[old, count[old]], system.nodes[i].place
            system.infectious[old, place], system.nodes[last].place = last, place
    if new != NOT_INFECTIOUS:
        if listed:
            system.infectious[new, count[new]], system.nodes[i].place = i, count[new]
        count[new] += 1
    update_infectiousness(system.tally[0])
