"""What is known before some steps, as arrays by step, and the record that they leave."""

from typing import NamedTuple

import numpy as np

from seird.kernels.jit import rule
from seird.models.compartments.engine.state import Chain, Regions, State


class Timetable(NamedTuple):
    """The numbers of a chain in each step. Without any step, the chain stays as it is."""

    start: int  # The time of its first step.
    paces: np.ndarray  # (step)
    transmissibility: np.ndarray  # (step, region)
    regime_of: np.ndarray  # (step): its row in the following, which are as in a chain
    rates: np.ndarray
    weights: np.ndarray  # Without the transmissibility.
    case_weights: np.ndarray
    contacts: np.ndarray  # (regime; region, or 1 for all; band met; band)


class History(NamedTuple):
    """Some rows of the state after each step of a timetable. The counters follow the slots."""

    rows: np.ndarray
    values: np.ndarray  # (step, one of those rows, stratum)
    transmission: np.ndarray  # (step, 2)


_NO_INDICES = np.empty(0, np.int64)
NO_TIMETABLE = Timetable(
    start=0,
    paces=np.empty(0),
    transmissibility=np.empty((0, 0)),
    regime_of=_NO_INDICES,
    rates=np.empty((0, 0, 0)),
    weights=np.empty((0, 0, 0)),
    case_weights=np.empty((0, 0, 0)),
    contacts=np.empty((0, 0, 0, 0)),
)
NO_HISTORY = History(_NO_INDICES, np.empty((0, 0, 0)), np.empty((0, 2)))


@rule
def copy_row(table: np.ndarray, row: int, into: np.ndarray) -> None:
    """Copy one entry of a table's first axis."""
    first = row * into.size
    for at in range(into.size):
        into.flat[at] = table.flat[np.uint64(first + at)]


@rule
def follow_timetable(
    chain: Chain, regions: Regions | None, table: Timetable, step: int, anew: bool
) -> None:
    """Write the numbers of a step into the chain, which has those of the last unless `anew`."""
    regime = table.regime_of[step]
    changed = anew or regime != table.regime_of[step - 1]
    if changed:
        copy_row(table.rates, regime, chain.rates)
        copy_row(table.case_weights, regime, chain.case_weights)
    if regions is None:
        copy_row(table.contacts, regime, chain.contacts)
        copy_row(table.weights, regime, chain.weights)
        for at in range(chain.weights.size):
            chain.weights.flat[at] *= table.transmissibility[step, 0]
    else:
        copy_row(table.transmissibility, step, regions.transmissibility)
        if changed:
            copy_row(table.contacts, regime, regions.contacts)
            copy_row(table.weights, regime, chain.weights)


@rule
def record(state: State, history: History, step: int) -> None:
    """Take down the state after a step."""
    num_slots, num_strata = state.people.shape
    for at in range(len(history.rows)):
        row = history.rows[at]
        if row < num_slots:
            for stratum in range(num_strata):
                history.values[step, at, stratum] = state.people[row, stratum]
        else:
            for stratum in range(num_strata):
                history.values[step, at, stratum] = state.counters[row - num_slots, stratum]
    for total in range(2):
        history.transmission[step, total] = state.transmission[total]
