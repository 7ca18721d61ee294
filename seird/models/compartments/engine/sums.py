"""The people and counters of a state, summed into the totals that are written or asked for."""

from typing import NamedTuple

import numpy as np

from seird.kernels.jit import fixed_kernel, kernel, rule
from seird.models.compartments.engine.state import clear


class Totals(NamedTuple):
    """The state at some times as it is written, in whole numbers for a stochastic run."""

    by_stratum: np.ndarray  # (time; stratum; variant, profile and compartment)
    by_compartment: np.ndarray  # (time, compartment)
    counts: np.ndarray  # (time, label)
    infections: np.ndarray  # (time, stratum)
    columns: np.ndarray  # (slot, its column in `by_stratum` or its compartment)
    infecting: np.ndarray  # The counters that make up `infections`.


@rule
def clear_totals(totals: Totals) -> None:
    """Set all the totals to 0."""
    clear(totals.by_stratum)
    clear(totals.by_compartment)
    clear(totals.counts)
    clear(totals.infections)


@rule
def add_up(people: np.ndarray, counters: np.ndarray, totals: Totals, time: int) -> None:
    """Work out the totals of one time, which are 0."""
    num_slots, num_strata = people.shape
    for slot in range(num_slots):
        column, compartment = totals.columns[slot, 0], totals.columns[slot, 1]
        total = float(totals.by_compartment[time, compartment])
        for stratum in range(num_strata):
            totals.by_stratum[time, stratum, column] += people[slot, stratum]
            total += people[slot, stratum]
        totals.by_compartment[time, compartment] = total
    counters_each = len(counters) // totals.counts.shape[1]
    for label in range(totals.counts.shape[1]):
        total = 0.0
        for counter in range(label * counters_each, (label + 1) * counters_each):
            for stratum in range(num_strata):
                total += counters[counter, stratum]
        totals.counts[time, label] = total
    for counter in totals.infecting:
        for stratum in range(num_strata):
            totals.infections[time, stratum] += counters[counter, stratum]


def add_up_each(values: np.ndarray, totals: Totals) -> None:
    """Work out the totals of states as (time, slot and then counter, stratum)."""
    num_slots = len(totals.columns)
    clear_totals(totals)
    for time in range(len(values)):
        add_up(values[time, :num_slots], values[time, num_slots:], totals, time)


# By whether the run is stochastic, and so has whole numbers in its totals.
ADD_UP_EACH = {stochastic: fixed_kernel(add_up_each) for stochastic in (False, True)}


@kernel
def collect(values: np.ndarray, layers: np.ndarray, columns: np.ndarray, sums: np.ndarray) -> None:
    """Add values of (row, stratum) into sums of (layer, stratum or region, column).

    Each row goes to its layer and column.
    """
    together = values.shape[1] // sums.shape[1]
    for row in range(len(values)):
        layer, column = layers[row], columns[row]
        for place in range(sums.shape[1]):
            total = 0.0
            for stratum in range(place * together, (place + 1) * together):
                total += values[row, np.uint64(stratum)]
            sums[layer, place, column] += total


@kernel
def weigh_rows(values: np.ndarray, weights: np.ndarray, first: int, sums: np.ndarray) -> None:
    """Add values of (time, row, stratum) into sums of (time, sum, region), from a `first` region.

    The weights are by (sum, row, band).
    """
    num_sums, num_rows, num_bands = weights.shape
    for time in range(len(values)):
        for which in range(num_sums):
            for row in range(num_rows):
                for band in range(num_bands):
                    weight = weights[which, row, band]
                    if weight != 0 and num_bands == 1:  # Without a stride, it is done in vectors.
                        for region in range(values.shape[2]):
                            sums[time, which, np.uint64(first + region)] += (
                                weight * values[time, row, region]
                            )
                    elif weight != 0:
                        for region in range(values.shape[2] // num_bands):
                            value = values[time, row, np.uint64(region * num_bands + band)]
                            sums[time, which, np.uint64(first + region)] += weight * value
