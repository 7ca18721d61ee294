"""The people and counters of a state, summed into the totals that are written or asked for."""

from typing import NamedTuple

import numpy as np

from seird.kernels.jit import kernel, rule
from seird.models.compartments.engine.state import State, clear


class Totals(NamedTuple):
    """The state as it is written, in whole numbers for a stochastic run."""

    by_stratum: np.ndarray  # (stratum; variant, profile and compartment)
    by_compartment: np.ndarray
    counts: np.ndarray  # (label)
    infections: np.ndarray  # (stratum)
    columns: np.ndarray  # (slot, its column in `by_stratum` or its compartment)
    infecting: np.ndarray  # The counters that make up `infections`.


@rule
def add_up(state: State, totals: Totals) -> None:
    """Work out the totals of a state."""
    num_slots, num_strata = state.people.shape
    clear(totals.by_stratum)
    clear(totals.by_compartment)
    clear(totals.counts)
    clear(totals.infections)
    for slot in range(num_slots):
        column, compartment = totals.columns[slot, 0], totals.columns[slot, 1]
        total = float(totals.by_compartment[compartment])
        for stratum in range(num_strata):
            totals.by_stratum[stratum, column] += state.people[slot, stratum]
            total += state.people[slot, stratum]
        totals.by_compartment[compartment] = total
    counters_each = len(state.counters) // len(totals.counts)
    for label in range(len(totals.counts)):
        total = 0.0
        for counter in range(label * counters_each, (label + 1) * counters_each):
            for stratum in range(num_strata):
                total += state.counters[counter, stratum]
        totals.counts[label] = total
    for counter in totals.infecting:
        for stratum in range(num_strata):
            totals.infections[stratum] += state.counters[counter, stratum]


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
