"""Exposure that needs no edge: from the whole population, and from outside it.

Each of its four terms is a force, which is the same for all, times a weight of the node. So one
clock runs for everybody, and a sum tree of the weights says whom it hits.
"""

from seird.kernels.jit import rule
from seird.models.network.engine.neighbours import GLOBAL_SHARE, OUTSIDE_SHARE, pair, susceptibility
from seird.models.network.engine.person_time import accrue, update_load
from seird.models.network.engine.quantities import slot
from seird.models.network.engine.states import (
    ABROAD,
    HARMLESS,
    IN_ISOLATION,
    Q_S,
    SILENT,
    SYMPTOMATIC,
    F,
    S,
)
from seird.models.network.engine.sum_tree import NUM_WEIGHTS, ROOT
from seird.models.network.engine.world import INFECTED, World, kind_of, value

BETA = slot("beta")  # The next two slots are those of the next two sources.
Q, PREVALENCE_EXT = slot("q"), slot("prevalence_ext")


@rule
def own_beta(world: World, source: int, i: int) -> float:
    """g(beta). Where it is just the mean it belongs to the force, so that it is cheap to change."""
    settings = world.settings[0]
    if settings.beta_mode == INFECTED:
        return 1.0
    return pair(settings.beta_mode, settings.mean_beta[source], value(world, BETA + source, i))


@rule
def weights(world: World, i: int) -> tuple[float, float, float, float]:
    kind = kind_of(world, i)
    if kind != S and kind != Q_S:
        return 0.0, 0.0, 0.0, 0.0
    return openness(world, i, kind, susceptibility(world, i))


@rule
def openness(world: World, i: int, kind: int, alpha: float) -> tuple[float, float, float, float]:
    """The weights that i has, or would have, in the state S or Q_S."""
    o, q = value(world, OUTSIDE_SHARE, i), value(world, Q, i)
    inside = alpha * (1 - o) * value(world, GLOBAL_SHARE, i)
    reach = q if kind == Q_S else 1.0
    beta = own_beta(world, SYMPTOMATIC, i)
    return (
        inside * reach * beta,
        inside * reach * own_beta(world, SILENT, i),
        inside * q * own_beta(world, IN_ISOLATION, i),
        alpha * reach * o * value(world, PREVALENCE_EXT, i) * beta,
    )


@rule
def force_of(world: World, source: int) -> float:
    """The part of g(beta) that is the same for all."""
    settings = world.settings[0]
    if settings.beta_mode == INFECTED:
        return settings.mean_beta[SYMPTOMATIC if source == ABROAD else source]
    return 1.0


@rule
def rate_from(world: World, source: int) -> float:
    """The rate at which a source exposes anyone at all."""
    settings, tally = world.settings[0], world.tally[0]
    force = force_of(world, source)
    if source != ABROAD:
        living = max(len(world.status) - tally.population[F], 1)
        force *= tally.num_infectious[source] / living
    return force * world.shares[ROOT, source] * settings.transmissibility


@rule
def mixing_rate(world: World) -> float:
    total = 0.0
    for source in range(NUM_WEIGHTS):
        total += rate_from(world, source)
    return total


@rule
def pick_source(world: World, uniform: float) -> int:
    chosen, rest = ABROAD, uniform * world.tally[0].mixing.rate
    for source in range(NUM_WEIGHTS):
        rate = rate_from(world, source)
        if rate > 0 and rest >= 0:
            chosen = source
        rest -= rate
    return chosen


@rule
def global_infector(world: World, source: int, uniform: float) -> int:
    """All nodes of a source have the same share, as the term takes the mean of beta."""
    return world.infectious[source, int(uniform * world.tally[0].num_infectious[source])]


@rule
def change_source(world: World, i: int, old: int, new: int) -> None:
    """Keep count of each source's nodes, and their list if infectors are recorded."""
    count, listed = world.tally[0].num_infectious, len(world.infectious) > 0
    accrue(world.tally[0])
    if old != HARMLESS:
        count[old] -= 1
        if listed:
            last, place = world.infectious[old, count[old]], world.nodes[i].place
            world.infectious[old, place], world.nodes[last].place = last, place
    if new != HARMLESS:
        if listed:
            world.infectious[new, count[new]], world.nodes[i].place = i, count[new]
        count[new] += 1
    update_load(world.tally[0])
