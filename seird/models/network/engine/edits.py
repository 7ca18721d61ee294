"""The kernels that count a new simulation's nodes, and change nodes and rates between events."""

import numpy as np

from seird.kernels.hints import by_reference, int64
from seird.kernels.jit import fixed_kernel, kernel
from seird.models.network.engine.events import (
    change_status,
    record_event,
    schedule_mixing,
    set_all_rates,
)
from seird.models.network.engine.mixing import change_source
from seird.models.network.engine.neighbours import find_targets, shift_targets
from seird.models.network.engine.states import COUNTER, KIND, NOT_INFECTIOUS, OUTSIDE, SOURCE, F
from seird.models.network.engine.system import System, kind_of
from seird.models.on_graph.edges import FROM_OUTSIDE, NOBODY


@fixed_kernel
def count_states(system: System) -> None:
    """Count the nodes in their initial states."""
    system = by_reference(system)
    tally = system.tally[0]
    for i in range(len(system.status)):
        kind = kind_of(system, i)
        tally.population[kind] += 1
        if len(system.bands):
            system.population_by_age[system.bands[i], kind] += 1
        change_source(system, i, NOT_INFECTIOUS, SOURCE[kind])


@fixed_kernel
def reschedule(system: System, nodes: np.ndarray) -> None:
    """Work out all rates of these nodes again, after a change of parameters or graphs."""
    system = by_reference(system)
    for i in nodes:
        set_all_rates(system, i)
    schedule_mixing(system)


@fixed_kernel
def put_statuses(system: System, nodes: np.ndarray, statuses: np.ndarray, route: int) -> None:
    """Give nodes new statuses. Only an exposure, with the route `OUTSIDE`, adds to the counters."""
    system = by_reference(system)
    for at, i in enumerate(nodes):
        if route == OUTSIDE:
            system.tally[0].counts[COUNTER[kind_of(system, i), statuses[at] & KIND]] += 1
        record_event(system, i, statuses[at], (route, NOBODY, FROM_OUTSIDE))
        change_status(system, i, int64(statuses[at]))


@kernel
def put_values(system: System, quantity: int, nodes: np.ndarray, values: np.ndarray) -> None:
    """Change a per-node parameter, and the neighbours' rates. The nodes need `reschedule` next."""
    system = by_reference(system)
    for at, i in enumerate(nodes):
        status, place = system.status[i], system.options[0].start[quantity] + i
        source = SOURCE[status & KIND]
        for sign in (-1, 1):
            system.status[i] = F if sign < 0 else status  # Not infectious while its terms go.
            if source != NOT_INFECTIOUS:
                shift_targets(
                    system, i, find_targets(system, i, source, NOT_INFECTIOUS), source, sign
                )
            system.values[place] = values[at]
