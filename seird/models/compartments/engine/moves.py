"""Moving people along the flows, so that nobody is lost and no slot is overdrawn."""

import numpy as np

from seird.kernels.jit import rule
from seird.models.compartments.engine.state import (
    CHANNEL,
    COUNTER,
    INFECTIONS,
    NONE,
    SOURCE,
    TARGET,
    Chain,
    State,
    Workspace,
)
from seird.models.compartments.engine.transmission import credit_stratum

_ROUNDING = 1e-9
_NOBODY = 1e-200  # Arithmetic on much smaller floats is a hundred times slower.


@rule
def read_flow(chain: Chain, flow: int) -> tuple[int, int, int, int]:
    """A flow's columns. Read once for all its strata, they let those move in vectors."""
    flows = chain.flows
    return flows[flow, SOURCE], flows[flow, TARGET], flows[flow, CHANNEL], flows[flow, COUNTER]


@rule
def move(
    flow: tuple[int, int, int, int], state: State, work: Workspace, stratum: int, number: float
) -> None:
    """Take some people along a flow, and count them."""
    source, target, channel, counter = flow
    if source != NONE:
        state.people[source, stratum] -= number
    if target != NONE:
        state.people[target, stratum] += number
    if counter != NONE:
        state.counters[counter, stratum] += number
    if channel != NONE:
        work.transmission[INFECTIONS] += number
        credit_stratum(work.regional, INFECTIONS, stratum, number)


@rule
def project(
    chain: Chain, people: np.ndarray, amounts: np.ndarray, factor: float, trial: np.ndarray
) -> None:
    """Where people would be after a multiple of some amounts had moved."""
    for at in range(people.size):
        trial.flat[at] = people.flat[at]
    for flow in range(len(chain.flows)):
        source, target = chain.flows[flow, SOURCE], chain.flows[flow, TARGET]
        if source != NONE:
            for stratum in range(people.shape[1]):
                trial[source, stratum] -= factor * amounts[flow, stratum]
        if target != NONE:
            for stratum in range(people.shape[1]):
                trial[target, stratum] += factor * amounts[flow, stratum]


@rule
def take_back_excess(chain: Chain, state: State, work: Workspace, moves: np.ndarray) -> None:
    """Undo moves out of slots that ran empty, and then those that went on from there."""
    overdrawn = True
    while overdrawn:
        overdrawn = False
        for flow in range(len(chain.flows)):
            source = chain.flows[flow, SOURCE]
            for stratum in range(moves.shape[1] if source != NONE else 0):
                if state.people[source, stratum] < -_ROUNDING and moves[flow, stratum] > 0:
                    excess = min(-state.people[source, stratum], moves[flow, stratum])
                    move(read_flow(chain, flow), state, work, stratum, -excess)
                    moves[flow, stratum] -= excess
                    overdrawn = True


@rule
def move_all(chain: Chain, state: State, work: Workspace, moves: np.ndarray) -> None:
    """Make the moves at once, so that people may pass through a slot that was empty."""
    people = state.people
    for flow in range(len(chain.flows)):
        columns = read_flow(chain, flow)
        for stratum in range(moves.shape[1]):
            move(columns, state, work, stratum, moves[flow, stratum])
    overdrawn = False
    for at in range(people.size):
        overdrawn |= people.flat[at] < 0
    if overdrawn:
        take_back_excess(chain, state, work, moves)
    for at in range(people.size):
        people.flat[at] = people.flat[at] if people.flat[at] > _NOBODY else 0.0
