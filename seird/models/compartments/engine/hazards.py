"""How often each transition happens, given where people are."""

import numpy as np

from seird.kernels.jit import rule
from seird.models.compartments.engine.commuting import spread_over_regions
from seird.models.compartments.engine.state import (
    CAUSES,
    CHANNEL,
    NONE,
    SLOT,
    SOURCE,
    Chain,
    RegionalWork,
    Workspace,
    clear,
)


@rule
def count_living(chain: Chain, people: np.ndarray, work: Workspace) -> None:
    """Fill `work.living`."""
    num_slots, num_strata = people.shape
    for stratum in range(num_strata):
        work.living[stratum] = people[0, stratum]
    for slot in range(1, num_slots):
        if chain.alive[slot]:
            for stratum in range(num_strata):
                work.living[stratum] += people[slot, stratum]
    total = 0.0
    for stratum in range(num_strata):
        total += work.living[stratum]
    work.living[num_strata] = total


@rule
def spread(chain: Chain, work: Workspace, channel: int, band: int, pressure: float) -> None:
    """Without regions: add to everybody's force what that much pressure in one band causes."""
    num_bands = len(chain.contacts)
    company = work.living[num_bands if chain.pooled else band]
    if pressure != 0 and company > 0:
        share = pressure / company
        for other in range(num_bands):
            work.force[channel, other] += chain.contacts[band, other] * share


@rule
def spread_all(chain: Chain, work: Workspace, channel: int) -> None:
    """Without regions: one channel's force from its pressure."""
    num_bands = len(chain.contacts)
    for band in range(num_bands):
        work.force[channel, band] = 0
    for band in range(num_bands):
        spread(chain, work, channel, band, work.pressure[channel, band])


@rule
def find_forces(chain: Chain, work: Workspace, regional: RegionalWork | None) -> None:
    """The forces of infection, from the pressures and the living."""
    if regional is None:
        for channel in range(len(work.force)):
            spread_all(chain, work, channel)
    else:
        spread_over_regions(chain, chain.regions, work, regional)  # type: ignore[arg-type]


@rule
def find_pressures(chain: Chain, people: np.ndarray, work: Workspace) -> None:
    """The contagious of each channel, each by their weight."""
    clear(work.pressure)
    for entry in range(len(chain.contagious)):
        slot, channel = chain.contagious[entry, SLOT], chain.contagious[entry, CAUSES]
        for stratum in range(people.shape[1]):
            work.pressure[channel, stratum] += chain.weights[entry, stratum] * people[slot, stratum]


@rule
def find_births(chain: Chain, work: Workspace, flow: int) -> None:
    """The living of all ages add to the youngest band of their region."""
    youngest = 0
    for stratum in range(work.hazards.shape[1]):
        youngest = stratum if stratum == youngest + len(chain.contacts) else youngest
        work.hazards[flow, stratum] = 0
        work.hazards[flow, youngest] += chain.rates[flow, stratum] * work.living[stratum]


@rule
def find_hazard(chain: Chain, people: np.ndarray, work: Workspace, flow: int) -> None:
    """One flow's events a step in each stratum, under the forces that `work` holds."""
    source, channel = chain.flows[flow, SOURCE], chain.flows[flow, CHANNEL]
    rates, hazards, num_strata = chain.rates, work.hazards, people.shape[1]
    if source == NONE:
        find_births(chain, work, flow)
    elif channel == NONE:
        for stratum in range(num_strata):
            hazards[flow, stratum] = rates[flow, stratum] * people[source, stratum]
    else:
        for stratum in range(num_strata):
            force = work.force[channel, stratum]
            hazards[flow, stratum] = rates[flow, stratum] * force * people[source, stratum]


@rule
def find_hazards(chain: Chain, people: np.ndarray, work: Workspace) -> None:
    """Fill `work.hazards`, and all that they are made from."""
    count_living(chain, people, work)
    find_pressures(chain, people, work)
    find_forces(chain, work, work.regional)
    for flow in range(len(chain.flows)):
        find_hazard(chain, people, work, flow)
