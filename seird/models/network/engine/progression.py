"""All that happens to a node but exposure: its disease, tests, isolation, birth and death."""

import math
from typing import Any

import numpy as np

from seird.kernels.hints import int64
from seird.kernels.jit import rule
from seird.models.network.engine.quantities import slot
from seird.models.network.engine.states import FREE, I_ASYM, KIND, KINDS, POSITIVE, Q_S, F, R
from seird.models.network.engine.system import BRANCH, IN_G, System, draw, kind_of, value
from seird.models.on_graph.clocks import firing_time, fixed_time, set_rate
from seird.models.on_graph.edges import NOBODY, neighbour
from seird.models.on_graph.event_queue import enqueue

# state: the chance of the second branch, then the next state and the rate of each branch.
_NATURAL_HISTORY: dict[str, tuple[Any, ...]] = {
    "E": (None, ("I_pre", "sigma")),
    "I_pre": ("a", ("I_sym", "lamda"), ("I_asym", "lamda")),
    "I_sym": ("h", ("R", "gamma"), ("H", "eta")),
    "I_asym": (None, ("R", "gamma_asym")),
    "H": ("f", ("R", "gamma_H"), ("F", "mu_H")),
    "R": (None, ("S", "xi")),
    "Q_E": (None, ("Q_pre", "sigma_Q")),
    "Q_pre": ("a", ("Q_sym", "lamda_Q"), ("Q_asym", "lamda_Q")),
    "Q_sym": ("h", ("Q_R", "gamma_Q_sym"), ("H", "eta_Q")),
    "Q_asym": (None, ("Q_R", "gamma_Q_asym")),
}
NONE = -1
NUM_KINDS = len(KINDS)


def _tabulate() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    chances = np.full(len(KINDS), NONE)
    states, rates = np.full((2, len(KINDS), 2), NONE)
    for name, (chance, *ways) in _NATURAL_HISTORY.items():
        kind = KINDS.index(name)
        chances[kind] = slot(chance) if chance else NONE
        states[kind] = [KINDS.index(state) for state, _ in ways]
        rates[kind] = [slot(rate) for _, rate in ways]
    return chances, states, rates


CHANCE, NEXT_STATE, RATE = _tabulate()
THETA, PHI, PSI = slot("theta_S"), slot("phi_S"), slot("psi_S")  # The other states' follow each.
MU_0, NU, ISOLATION_TIME = slot("mu_0"), slot("nu"), slot("isolation_time")


@rule
def branch_of(system: System, i: int, kind: int) -> int:
    """Which way i leaves a state: 1 if it is asymptomatic, goes to hospital, or dies there, else 0.

    Each life draws once for each of the three.
    """
    chance = 0.0 if CHANCE[kind] == NONE else value(system, CHANCE[kind], i)
    number = FREE[kind] + NUM_KINDS * system.nodes[i].lives
    return int(chance > 0 and draw(system, i, BRANCH, number) < chance)


@rule
def next_state(system: System, i: int, kind: int) -> int:
    """The state to which i's disease progresses from this one."""
    return NEXT_STATE[kind, branch_of(system, i, kind)]


@rule
def progression_rate(system: System, i: int, kind: int) -> float:
    """The rate at which i progresses from this state."""
    rate = RATE[kind, branch_of(system, i, kind)]
    return 0.0 if rate == NONE else value(system, rate, i)


@rule
def testing_rate(system: System, i: int, kind: int, traced: float) -> float:
    """The rate at which a test isolates i, with `traced` positive neighbours."""
    if kind > I_ASYM:
        return 0.0
    tracing = value(system, PHI + kind, i) * traced
    return (value(system, THETA + kind, i) + tracing) * value(system, PSI + kind, i)


@rule
def vital_rate(system: System, i: int, kind: int) -> float:
    """The rate at which i dies of other causes or gives way to a newborn."""
    return 0.0 if kind == F else value(system, MU_0, i) + value(system, NU, i)


@rule
def is_birth(system: System, i: int, uniform: float) -> bool:
    """Draw whether an event of i's vital clock is a birth, and not a death."""
    return uniform < value(system, NU, i) / system.nodes[i].vital.rate


@rule
def release_time(system: System, i: int, kind: int) -> float:
    """When i leaves isolation: never, if it is free."""
    if kind < Q_S:
        return math.inf
    return fixed_time(system.nodes[i].isolated, value(system, ISOLATION_TIME, i))


@rule
def requeue(system: System, i: int) -> None:
    """Put a node into the event queue at the earliest time of its clocks and its fixed times.

    A fixed time that a change of parameters has put into the past is now.
    """
    node = system.nodes[i]
    fixed = max(min(node.deadline, node.release), system.tally[0].time)
    node.other = min(fixed, min(firing_time(node.test), firing_time(node.vital)))
    enqueue(system.queue, i, min(firing_time(node.disease), node.other))


@rule
def is_traceable(status: int) -> bool:
    """Whether a node's neighbours are traced: it is marked positive, and not recovered or dead."""
    disease = FREE[status & KIND]
    return (status & POSITIVE) != 0 and disease != R and disease != F


@rule
def is_new_contact(system: System, edge: int, last: int) -> bool:
    """Whether an edge leads to another neighbour than `last`, in a setting that is open.

    So a neighbour counts once, however many settings it is met in.
    """
    of_edge, factors, _ = system.layers[IN_G]
    if not len(factors):
        return True
    return factors[of_edge[edge]] > 0 and system.graphs[IN_G].indices[edge] != last


@rule
def count_traced(system: System, i: int) -> int:
    """The number of i's neighbours that are traceable."""
    indptr, indices, _ = system.graphs[IN_G]
    count, j = 0, NOBODY
    for edge in range(indptr[i], indptr[i + 1]):
        if is_new_contact(system, edge, j):
            j = neighbour(indices, edge)
            count += is_traceable(int64(system.status[j]))
    return count


@rule
def set_traced(system: System, i: int, count: int) -> None:
    """Set a node's number of traceable neighbours, and keep the sum for its state."""
    system.tally[0].traced[kind_of(system, i)] += count - system.nodes[i].traced
    system.nodes[i].traced = count


@rule
def trace(system: System, j: int, sign: int) -> None:
    """Tell j's neighbours that they have one more positive contact, or one fewer."""
    indptr, indices, _ = system.graphs[IN_G]
    i = NOBODY
    for edge in range(indptr[j], indptr[j + 1]):
        if not is_new_contact(system, edge, i):
            continue
        i = neighbour(indices, edge)
        node = system.nodes[i]
        set_traced(system, i, node.traced + sign)
        rate = testing_rate(system, i, kind_of(system, i), node.traced)
        if rate != node.test.rate:
            set_rate(node.test, system.tally[0].time, rate)
            requeue(system, i)
