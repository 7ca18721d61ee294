"""The kernels that start a simulation, and that change its nodes and rates between events."""

import numpy as np

from seird.kernels.hints import by_reference, int64
from seird.kernels.jit import fixed_kernel, kernel
from seird.models.network.engine.events import (
    change_status,
    record_event,
    schedule,
    schedule_mixing,
)
from seird.models.network.engine.mixing import change_source, mixing_weights
from seird.models.network.engine.neighbours import find_targets, shift_targets
from seird.models.network.engine.progression import count_traced, set_traced
from seird.models.network.engine.states import COUNTER, KIND, NOT_INFECTIOUS, OUTSIDE, SOURCE, F
from seird.models.network.engine.sum_tree import set_weights
from seird.models.network.engine.system import DISEASE, MIXING, TEST, VITAL, System, draw, kind_of
from seird.models.on_graph.clocks import reset_clock
from seird.models.on_graph.edges import FROM_OUTSIDE, NOBODY


@fixed_kernel
def start(system: System) -> None:
    """Reset all clocks, and count the nodes in their initial states. `reschedule` comes next."""
    system = by_reference(system)
    tally = system.tally[0]
    reset_clock(tally.mixing, draw(system, NOBODY, MIXING, 0))
    for i in range(len(system.status)):
        node, kind = system.nodes[i], kind_of(system, i)
        reset_clock(node.disease, draw(system, i, DISEASE, 0))
        reset_clock(node.test, draw(system, i, TEST, 0))
        reset_clock(node.vital, draw(system, i, VITAL, 0))
        tally.population[kind] += 1
        if len(system.bands):
            system.population_by_age[system.bands[i], kind] += 1
        change_source(system, i, NOT_INFECTIOUS, SOURCE[kind])


@fixed_kernel
def reschedule(system: System, nodes: np.ndarray) -> None:
    """Work out all rates of these nodes again, after a change of parameters or graphs."""
    system = by_reference(system)
    for i in nodes:
        set_traced(system, i, count_traced(system, i) if system.options[0].tracing else 0)
        schedule(system, i)
        set_weights(system.weight_tree, i, mixing_weights(system, i))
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
