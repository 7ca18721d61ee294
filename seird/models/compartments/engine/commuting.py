"""The force of infection among regions whose people spend part of their time in each other."""

import numpy as np

from seird.kernels.jit import rule
from seird.models.compartments.engine.state import (
    VECTOR,
    Chain,
    RegionalWork,
    Regions,
    Workspace,
    clear,
)

_NOBODY = 1e-200  # People by which it is safe to divide.


@rule
def carry(
    starts: np.ndarray, ends: np.ndarray, shares: np.ndarray, scratch: RegionalWork, lanes: int
) -> None:
    """The product of a sparse matrix, given as routes, with the first lanes of `resident`."""
    values, sums = scratch.resident, scratch.present
    clear(sums)
    for route in range(len(shares)):
        start, end, share = np.uint64(starts[route]), np.uint64(ends[route]), shares[route]
        for lane in range(-(-lanes // VECTOR) * VECTOR):
            sums[end, lane] += share * values[start, lane]


@rule
def share_of(
    chain: Chain,
    factor: float,
    everybody: float,
    living: np.ndarray,
    contagious: np.ndarray,
    band: int,
) -> float:
    """The contagious share of the contacts with a band, times a factor."""
    company = everybody if chain.pooled else living[band]
    return (factor / company if company > 0 else 0.0) * contagious[band]


@rule
def meet(
    chain: Chain,
    regions: Regions,
    region: int,
    living: np.ndarray,
    contagious: np.ndarray,
    met: np.ndarray,
) -> None:
    """Add the contagious contacts of somebody in a region, given who is present in each band."""
    contacts, everybody = regions.contacts[min(region, len(regions.contacts) - 1)], 0.0
    for band in range(len(living) if chain.pooled else 0):
        everybody += living[band]
    factor, in_fours = regions.transmissibility[region], len(living) // 4 * 4
    for band in range(0, in_fours, 4):  # Each pass over `met` waits for the one before it.
        a = share_of(chain, factor, everybody, living, contagious, band)
        b = share_of(chain, factor, everybody, living, contagious, band + 1)
        c = share_of(chain, factor, everybody, living, contagious, band + 2)
        d = share_of(chain, factor, everybody, living, contagious, band + 3)
        for other in range(len(met)):
            total = met[other] + contacts[band, other] * a + contacts[band + 1, other] * b
            met[other] = total + contacts[band + 2, other] * c + contacts[band + 3, other] * d
    for band in range(in_fours, len(living)):
        share = share_of(chain, factor, everybody, living, contagious, band)
        for other in range(len(met)):
            met[other] += contacts[band, other] * share


@rule
def spread_within_regions(regions: Regions, work: Workspace) -> None:
    """The forces among regions of one band that have no routes, for many of them at once."""
    for channel in range(len(work.force)):
        for region in range(work.force.shape[1]):
            chance = regions.transmissibility[region] / max(work.living[region], _NOBODY)
            work.force[channel, region] = chance * work.pressure[channel, region]


@rule
def spread_at_home(chain: Chain, regions: Regions, work: Workspace) -> None:
    """The same for several bands, where those who are present are the residents."""
    clear(work.force)
    num_bands = len(chain.contacts)
    for channel in range(len(work.force)):
        pressure, force = work.pressure[channel], work.force[channel]
        for region in range(len(regions.transmissibility)):
            first, end = region * num_bands, (region + 1) * num_bands
            living = work.living[first:end]
            meet(chain, regions, region, living, pressure[first:end], force[first:end])


@rule
def spread_over_regions(
    chain: Chain, regions: Regions, work: Workspace, scratch: RegionalWork
) -> None:
    """The forces from the pressures: people go out, meet, and take home what they caught."""
    num_regions, num_bands = len(scratch.resident), len(chain.contacts)
    if num_bands == 1 and len(regions.shares) == 0:
        spread_within_regions(regions, work)
        return
    if len(regions.shares) == 0:
        spread_at_home(chain, regions, work)
        return
    num_channels, lanes = len(work.force), len(work.force) * num_bands
    for region in range(num_regions):
        for band in range(num_bands):
            stratum = region * num_bands + band
            for channel in range(num_channels):
                scratch.resident[region, channel * num_bands + band] = work.pressure[
                    channel, stratum
                ]
            scratch.resident[region, lanes + band] = work.living[stratum]
    carry(regions.origins, regions.destinations, regions.shares, scratch, lanes + num_bands)
    clear(scratch.resident)
    for region in range(num_regions):
        present, met = scratch.present[region], scratch.resident[region]
        living = present[lanes : lanes + num_bands]
        for first in range(0, lanes, num_bands):
            end = first + num_bands
            meet(chain, regions, region, living, present[first:end], met[first:end])
    carry(regions.destinations, regions.origins, regions.shares, scratch, lanes)
    for channel in range(num_channels):
        for region in range(num_regions):
            for band in range(num_bands):
                caught = scratch.present[region, channel * num_bands + band]
                work.force[channel, region * num_bands + band] = caught
