"""Events one by one, at their exact times: Gillespie's direct method."""

import math

import numpy as np

from seird.kernels.jit import rule
from seird.kernels.random import uniform
from seird.models.compartments.engine.hazards import find_hazard, spread, spread_all, weigh_cases
from seird.models.compartments.engine.moves import move
from seird.models.compartments.engine.state import (
    CASE_TIME,
    CAUSES,
    INFECTION,
    NONE,
    SLOT,
    SOURCE,
    TARGET,
    Chain,
    State,
    Workspace,
)


@rule
def sum_rare(work: Workspace, flow: int) -> None:
    total = 0.0
    for band in range(work.rare.shape[1]):
        total += work.rare[flow, band] * work.hazards[flow, band]
    work.sums[flow] = total


@rule
def choose_event(work: Workspace, position: float) -> tuple[int, int]:
    """The flow and band at a position in the summed hazards; the last, if rounding overshoots."""
    flow = band = 0
    for each in range(len(work.sums)):
        if work.sums[each] > 0:
            flow = each
            if position < work.sums[each]:
                break
            position -= work.sums[each]
    for each in range(work.rare.shape[1]):
        hazard = work.rare[flow, each] * work.hazards[flow, each]
        band = each if hazard > 0 else band
        position -= hazard
        if position < 0:
            break
    return flow, band


@rule
def follow_living(chain: Chain, work: Workspace, source: int, target: int, band: int) -> bool:
    """Whether the move was a birth, a death or a departure."""
    gain = 0.0 if target == NONE else chain.alive[target]
    gain -= 0.0 if source == NONE else chain.alive[source]
    work.living[band] += gain
    work.living[-1] += gain
    return gain != 0


@rule
def follow_forces(chain: Chain, people: np.ndarray, work: Workspace, band: int, anew: bool) -> bool:
    """Bring the forces up to date after a move in one band. Returns whether any has changed."""
    changed, entry = anew, 0
    for infection in range(len(work.force)):
        pressure = 0.0
        while entry < len(chain.contagious) and chain.contagious[entry, CAUSES] == infection:
            pressure += chain.weights[entry, band] * people[chain.contagious[entry, SLOT], band]
            entry += 1
        gain = pressure - work.pressure[infection, band]
        work.pressure[infection, band] = pressure
        changed |= gain != 0
        # Subtracting the last case might leave a rounding error, which could then infect.
        if anew or (gain != 0 and pressure == 0):
            spread_all(chain, work, infection)
        else:
            spread(chain, work, infection, band, gain)
    return changed


@rule
def happen(chain: Chain, state: State, work: Workspace, flow: int, band: int) -> float:
    """Move one person, and renew the hazards that this touches. Returns the gain in case weight."""
    source, target = chain.flows[flow, SOURCE], chain.flows[flow, TARGET]
    move(chain, state, work, flow, band, 1.0)
    resized = follow_living(chain, work, source, target, band)
    forces_changed = follow_forces(chain, state.people, work, band, resized)
    for other in range(len(chain.flows)):
        start, infectious = chain.flows[other, SOURCE], chain.flows[other, INFECTION] != NONE
        touched = (start == source) | (start == target) | (infectious & forces_changed)
        if touched | (resized & (start == NONE)):
            find_hazard(chain, state.people, work, other)
            sum_rare(work, other)
    gain = 0.0 if target == NONE else chain.case_weights[target, band]
    return gain - (0.0 if source == NONE else chain.case_weights[source, band])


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
    for event in range(most):
        total = 0.0
        for flow in range(len(chain.flows)):
            total += work.sums[flow]
        wait = -math.log(1 - uniform(key, 2 * event)) / total if total > 0 else span
        work.transmission[CASE_TIME] += cases * min(wait, span)
        if not wait < span:
            return 0.0
        span -= wait
        flow, band = choose_event(work, total * uniform(key, 2 * event + 1))
        cases += happen(chain, state, work, flow, band)
    return span
