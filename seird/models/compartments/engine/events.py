"""Events one by one, at their exact times: Gillespie's direct method."""

import math

import numpy as np

from seird.kernels.jit import rule
from seird.kernels.random import uniform
from seird.models.compartments.engine.hazards import find_forces, find_hazard, spread, spread_all
from seird.models.compartments.engine.moves import move, read_flow
from seird.models.compartments.engine.state import (
    CASE_TIME,
    CAUSES,
    CHANNEL,
    NONE,
    SLOT,
    SOURCE,
    TARGET,
    Chain,
    RegionalWork,
    State,
    Workspace,
)
from seird.models.compartments.engine.transmission import credit_cases, credit_stratum, weigh_cases


@rule
def sum_rare(work: Workspace, flow: int) -> None:
    """Renew the summed hazard of a flow's rare events."""
    total = 0.0
    for stratum in range(work.rare.shape[1]):
        total += work.rare[flow, stratum] * work.hazards[flow, stratum]
    work.sums[flow] = total


@rule
def choose_event(work: Workspace, position: float) -> tuple[int, int]:
    """The flow and stratum at a position in the summed hazards, or past them the last."""
    flow = stratum = 0
    for each in range(len(work.sums)):
        if work.sums[each] > 0:
            flow = each
            if position < work.sums[each]:
                break
            position -= work.sums[each]
    for each in range(work.rare.shape[1]):
        hazard = work.rare[flow, each] * work.hazards[flow, each]
        stratum = each if hazard > 0 else stratum
        position -= hazard
        if position < 0:
            break
    return flow, stratum


@rule
def follow_living(chain: Chain, work: Workspace, source: int, target: int, stratum: int) -> bool:
    """Whether the move was a birth, a death or a departure."""
    gain = 0.0 if target == NONE else chain.alive[target]
    gain -= 0.0 if source == NONE else chain.alive[source]
    work.living[stratum] += gain
    work.living[-1] += gain
    return gain != 0


@rule
def follow_forces(
    chain: Chain,
    people: np.ndarray,
    work: Workspace,
    regional: RegionalWork | None,
    stratum: int,
    anew: bool,
) -> bool:
    """Bring the forces up to date after a move in one stratum. Returns whether any has changed."""
    changed, entry = anew, 0
    for channel in range(len(work.force)):
        pressure = 0.0
        while entry < len(chain.contagious) and chain.contagious[entry, CAUSES] == channel:
            pressure += (
                chain.weights[entry, stratum] * people[chain.contagious[entry, SLOT], stratum]
            )
            entry += 1
        gain = pressure - work.pressure[channel, stratum]
        work.pressure[channel, stratum] = pressure
        changed |= gain != 0
        if regional is not None:
            continue
        # Subtracting the last case might leave a rounding error, which could then infect.
        if anew or (gain != 0 and pressure == 0):
            spread_all(chain, work, channel)
        else:
            spread(chain, work, channel, stratum, gain)
    if regional is not None and changed:
        find_forces(chain, work, regional)
    return changed


@rule
def happen(chain: Chain, state: State, work: Workspace, flow: int, stratum: int) -> float:
    """Move one person, and renew the hazards that this touches. Returns the gain in case weight."""
    source, target = chain.flows[flow, SOURCE], chain.flows[flow, TARGET]
    move(read_flow(chain, flow), state, work, stratum, 1.0)
    resized = follow_living(chain, work, source, target, stratum)
    forces_changed = follow_forces(chain, state.people, work, work.regional, stratum, resized)
    for other in range(len(chain.flows)):
        start, infectious = chain.flows[other, SOURCE], chain.flows[other, CHANNEL] != NONE
        touched = (start == source) | (start == target) | (infectious & forces_changed)
        if touched | (resized & (start == NONE)):
            find_hazard(chain, state.people, work, other)
            sum_rare(work, other)
    gain = 0.0 if target == NONE else chain.case_weights[target, stratum]
    return gain - (0.0 if source == NONE else chain.case_weights[source, stratum])


@rule
def run_events(
    chain: Chain, state: State, work: Workspace, span: float, most: int, key: np.uint64
) -> float:
    """Let the rare events happen for a span, or until there were `most`. Returns what is left.

    `work.hazards` are those of the state, before and after.
    """
    for flow in range(len(chain.flows)):
        sum_rare(work, flow)
    cases = weigh_cases(chain, state.people)
    credit_cases(chain, state.people, work.regional, span)
    for event in range(most):
        total = 0.0
        for flow in range(len(chain.flows)):
            total += work.sums[flow]
        wait = -math.log(1 - uniform(key, 2 * event)) / total if total > 0 else span
        work.transmission[CASE_TIME] += cases * min(wait, span)
        if not wait < span:
            return 0.0
        span -= wait
        flow, stratum = choose_event(work, total * uniform(key, 2 * event + 1))
        gain = happen(chain, state, work, flow, stratum)
        cases += gain
        credit_stratum(work.regional, CASE_TIME, stratum, gain * span)
    credit_cases(chain, state.people, work.regional, -span)
    return span
