"""How often each transition happens, given where people are."""

import numpy as np

from seird.kernels.jit import rule
from seird.models.compartments.engine.state import (
    CAUSES,
    INFECTION,
    NONE,
    SLOT,
    SOURCE,
    Chain,
    Workspace,
    clear,
)


@rule
def count_living(chain: Chain, people: np.ndarray, work: Workspace) -> None:
    num_slots, num_bands = people.shape
    total = 0.0
    for band in range(num_bands):
        living = 0.0
        for slot in range(num_slots):
            living += chain.alive[slot] * people[slot, band]
        work.living[band] = living
        total += living
    work.living[num_bands] = total


@rule
def spread(chain: Chain, work: Workspace, infection: int, band: int, pressure: float) -> None:
    """Add to everybody's force of infection what that much pressure in one band causes."""
    num_bands = len(chain.contacts)
    company = work.living[num_bands if chain.pooled else band]
    if pressure != 0 and company > 0:
        share = pressure / company
        for other in range(num_bands):
            work.force[infection, other] += chain.contacts[band, other] * share


@rule
def spread_all(chain: Chain, work: Workspace, infection: int) -> None:
    num_bands = len(chain.contacts)
    for band in range(num_bands):
        work.force[infection, band] = 0
    for band in range(num_bands):
        spread(chain, work, infection, band, work.pressure[infection, band])


@rule
def find_forces(chain: Chain, people: np.ndarray, work: Workspace) -> None:
    count_living(chain, people, work)
    clear(work.pressure)
    for entry in range(len(chain.contagious)):
        slot, infection = chain.contagious[entry, SLOT], chain.contagious[entry, CAUSES]
        for band in range(people.shape[1]):
            work.pressure[infection, band] += chain.weights[entry, band] * people[slot, band]
    for infection in range(len(work.force)):
        spread_all(chain, work, infection)


@rule
def find_hazard(chain: Chain, people: np.ndarray, work: Workspace, flow: int) -> None:
    """One flow's events a step in each band, under the forces that `work` holds."""
    source, infection = chain.flows[flow, SOURCE], chain.flows[flow, INFECTION]
    rates, hazards, num_bands = chain.rates, work.hazards, people.shape[1]
    if source == NONE:
        births = 0.0
        for band in range(num_bands):
            births += rates[flow, band] * work.living[band]
            hazards[flow, band] = 0
        hazards[flow, 0] = births
    elif infection == NONE:
        for band in range(num_bands):
            hazards[flow, band] = rates[flow, band] * people[source, band]
    else:
        for band in range(num_bands):
            force = work.force[infection, band]
            hazards[flow, band] = rates[flow, band] * force * people[source, band]


@rule
def find_hazards(chain: Chain, people: np.ndarray, work: Workspace) -> None:
    find_forces(chain, people, work)
    for flow in range(len(chain.flows)):
        find_hazard(chain, people, work, flow)


@rule
def weigh_cases(chain: Chain, people: np.ndarray) -> float:
    """The contagious, each by the share of a case's lifetime total that they spend in a step."""
    total = 0.0
    for at in range(people.size):
        total += chain.case_weights.flat[at] * people.flat[at]
    return total
