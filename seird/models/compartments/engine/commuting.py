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
def meet(
    chain: Chain, regions: Regions, scratch: RegionalWork, num_channels: int, region: int
) -> None:
    """From who is present in a region to the contagious contacts of somebody who is there."""
    num_bands, present, met = len(chain.contacts), scratch.present, scratch.resident
    first_living, matrix = num_channels * num_bands, min(region, len(regions.contacts) - 1)
    everybody = 0.0
    for band in range(num_bands):
        everybody += present[region, first_living + band]
    for band in range(num_bands):
        company = everybody if chain.pooled else present[region, first_living + band]
        chance = regions.transmissibility[region] / company if company > 0 else 0.0
        for first in range(0, first_living, num_bands):
            share = chance * present[region, first + band]
            for other in range(num_bands):
                met[region, np.uint64(first + other)] += (
                    regions.contacts[matrix, band, other] * share
                )


@rule
def spread_within_regions(regions: Regions, work: Workspace) -> None:
    """The forces among regions of one band that have no routes, for many of them at once."""
    for channel in range(len(work.force)):
        for region in range(work.force.shape[1]):
            chance = regions.transmissibility[region] / max(work.living[region], _NOBODY)
            work.force[channel, region] = chance * work.pressure[channel, region]


@rule
def spread_over_regions(
    chain: Chain, regions: Regions, work: Workspace, scratch: RegionalWork
) -> None:
    """The forces from the pressures: people go out, meet, and take home what they caught."""
    num_regions, num_bands = len(scratch.resident), len(chain.contacts)
    if num_bands == 1 and len(regions.shares) == 0:
        spread_within_regions(regions, work)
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
        meet(chain, regions, scratch, num_channels, region)
    carry(regions.destinations, regions.origins, regions.shares, scratch, lanes)
    for channel in range(num_channels):
        for region in range(num_regions):
            for band in range(num_bands):
                caught = scratch.present[region, channel * num_bands + band]
                work.force[channel, region * num_bands + band] = caught
