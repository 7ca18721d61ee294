"""Rare events among so many strata that the exact method would take too long.

The people of each nearly empty slot move one by one, at their exact times, but under the forces of
infection as they are in the middle of the leap. All others are leapt.
"""

import math

import numpy as np

from seird.kernels.jit import rule
from seird.kernels.random import uniform
from seird.models.compartments.engine.moves import move, read_flow
from seird.models.compartments.engine.state import (
    CASE_TIME,
    CHANNEL,
    NONE,
    SOURCE,
    TARGET,
    Chain,
    RegionalWork,
    Regions,
    State,
    Workspace,
    clear,
)
from seird.models.compartments.engine.transmission import credit_cases, weigh_cases

FEW = 16  # Fewer people would often be overdrawn by Poisson numbers.


@rule
def is_crowded(regions: Regions | None, work: Workspace, span: float, frequent: float) -> bool:
    """Whether a span has more rare events than are worth following exactly."""
    if regions is None:
        return False
    rare = 0.0
    for at in range(work.hazards.size):
        events = work.hazards.flat[at] * span
        rare += events if events < frequent else 0.0
        if rare > regions.most_exact:
            return True
    return False


@rule
def rare_rate(chain: Chain, work: Workspace, flow: int, stratum: int) -> float:
    """The rate at which one person takes a flow, or 0 if it is leapt."""
    rate, channel = (
        work.rare[flow, stratum] * chain.rates[flow, stratum],
        chain.flows[flow, CHANNEL],
    )
    return rate if channel == NONE else rate * work.force[channel, stratum]


@rule
def choose_exit(
    chain: Chain, regions: Regions, work: Workspace, slot: int, stratum: int, position: float
) -> int:
    """The flow at a position in a person's summed rates; the last, if rounding overshoots."""
    flow = NONE
    for at in range(regions.first_exit[slot], regions.first_exit[slot + 1]):
        rate = rare_rate(chain, work, regions.exits[at], stratum)
        flow = regions.exits[at] if rate > 0 else flow
        position -= rate
        if position < 0:
            break
    return flow


@rule
def empty_slot(
    chain: Chain,
    state: State,
    work: Workspace,
    regional: RegionalWork,
    start: int,
    stratum: int,
    span: float,
    key: np.uint64,
    draws: int,
) -> int:
    """Follow each person who leaves a slot to the span's end. Returns the draws used up by then."""
    waiting, leaving = work.trial[start, stratum], regional.leaving
    while waiting > 0:
        chance, hazard = uniform(key, draws), waiting * leaving[start, stratum]
        draws += 1
        if chance >= hazard * span:  # That settles most, without a logarithm.
            break
        span += math.log(1 - chance) / hazard
        slot, left, waiting = start, span, waiting - 1 if span > 0 else 0
        while left > 0:
            position = leaving[slot, stratum] * uniform(key, draws)
            flow = choose_exit(chain, chain.regions, work, slot, stratum, position)  # type: ignore[arg-type]
            move(read_flow(chain, flow), state, work, stratum, 1.0)
            slot = chain.flows[flow, TARGET]
            stays = slot == NONE or leaving[slot, stratum] == 0
            left += (
                -left if stays else math.log(1 - uniform(key, draws + 1)) / leaving[slot, stratum]
            )
            draws += 2
    return draws


@rule
def walk_the_few(
    chain: Chain,
    state: State,
    work: Workspace,
    regional: RegionalWork,
    span: float,
    key: np.uint64,
) -> None:
    """Let the rare events of a span happen, under the forces that `work` holds."""
    people, draws = state.people, 0
    work.transmission[CASE_TIME] += span / 2 * weigh_cases(chain, people)
    credit_cases(chain, people, regional, span / 2)
    clear(regional.leaving)
    for flow in range(len(chain.flows)):
        source = chain.flows[flow, SOURCE]
        for stratum in range(people.shape[1] if source != NONE else 0):
            regional.leaving[source, stratum] += rare_rate(chain, work, flow, stratum)
    for at in range(people.size):
        work.trial.flat[at] = people.flat[at]
    for slot in range(len(people)):
        for stratum in range(people.shape[1]):
            if work.trial[slot, stratum] * regional.leaving[slot, stratum] > 0:
                draws = empty_slot(chain, state, work, regional, slot, stratum, span, key, draws)
    work.transmission[CASE_TIME] += span / 2 * weigh_cases(chain, people)
    credit_cases(chain, people, regional, span / 2)
