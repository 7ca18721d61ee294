"""The arrays that the kernels work on, and the rules that read parameters and draw numbers."""

from typing import Any, NamedTuple

import numpy as np

from seird.kernels.hints import int64
from seird.kernels.jit import rule
from seird.kernels.random import bits, uniform
from seird.models.network.engine.quantities import QUANTITIES
from seird.models.network.engine.states import KIND, KINDS, NUM_COUNTERS, NUM_SOURCES
from seird.models.on_graph.clocks import CLOCK
from seird.models.on_graph.edges import Contacts, Layers, weight_of
from seird.models.on_graph.event_queue import Queue

Record = Any  # One element of a structured array. A kernel holds it by reference.

IN_G, IN_G_Q = 0, 1

# Two cache lines. A neighbour's event touches only the first.
NODE = np.dtype(
    [
        ("disease", CLOCK),  # Exposure by a neighbour if susceptible, else progression.
        ("gain", "f8", 2),  # What a neighbour's transmissibility is multiplied by, in each graph.
        ("other", "f8"),  # The earliest event apart from `disease`.
        ("sources", "i4"),  # How many neighbours add to the rate of exposure.
        ("traced", "i4"),  # How many neighbours are traceable.
        ("entered", "f8"),  # When it entered its disease state.
        ("stages", "u4"),  # How many disease states it has entered.
        ("tests", "u4"),
        ("test", CLOCK),
        ("vital", CLOCK),  # Background death and birth.
        ("deadline", "f8"),  # Progression under `time_in_state`.
        ("isolated", "f8"),  # When it entered isolation.
        ("release", "f8"),
        ("lives", "u4"),  # How often it has been born or has died.
        ("place", "i4"),  # Its position in `System.infectious`.
    ]
)

LOG_NOTHING, LOG_EXPOSURES, LOG_ALL = range(3)
NO_ROUTE, BY_HAND = -1, -2
LOG_ROW = np.dtype(
    [
        ("time", "f8"),
        ("node", "i4"),
        ("infector", "i4"),
        ("before", "u1"),
        ("after", "u1"),
        ("route", "i1"),
        ("setting", "i1"),
    ]
)

# The running totals and the time.
TALLY = np.dtype(
    [
        ("time", "f8"),
        ("transmissions", "f8"),  # Exposures by other nodes.
        ("person_time", "f8"),  # Of the infectious, each times the `weight` of its source.
        ("accrued", "f8"),  # The time up to which `person_time` is summed.
        ("infectiousness", "f8"),  # How fast `person_time` has grown since.
        ("weight", "f8", NUM_SOURCES),
        ("duration", "f8", NUM_SOURCES),  # For how long a case is each source, on average.
        ("mean_traced", "f8", len(KINDS)),  # The positive neighbours that `duration` assumes.
        ("isolating", "f8", len(KINDS)),  # The rates of isolation by the service that it assumes.
        ("traced", "i8", len(KINDS)),  # The sum of `traced` over the nodes of each state.
        ("key", "u8"),
        ("mixing", CLOCK),  # The next exposure, of anyone, that no neighbour causes.
        ("mixings", "i8"),
        ("fetched", "i8"),  # For `prefetch_next`.
        ("logging", "i8"),
        ("logged", "i8"),
        ("num_infectious", "i8", NUM_SOURCES),
        ("population", "i8", len(KINDS)),
        ("counts", "i8", NUM_COUNTERS),
    ]
)

NO_TALLIES = np.zeros(0, TALLY)

# A parameter's stride in `System.values`. A pair takes two places at its edge in each of the
# two rows: the value towards the row's node, then the value away from it.
UNIFORM, PER_NODE, PER_PAIR = range(3)
INFECTED, INFECTEE, MIN, MAX, MEAN, NO_MODE = range(6)
# Where each parameter lies in `System.values`, and those that are the same for all nodes.
OPTIONS = np.dtype(
    [
        ("start", "i8", len(QUANTITIES)),
        ("stride", "i8", len(QUANTITIES)),
        ("mean_beta", "f8", NUM_SOURCES),  # Over all nodes, by source.
        ("transmissibility", "f8"),
        ("divisor", "f8"),  # Of exposure by neighbours. 0 stands for each node's own degree.
        ("beta_mode", "i8"),
        ("delta_mode", "i8"),
        ("timed", "?"),
        ("tracing", "?"),
        ("symptoms_matter", "?"),  # Whether `beta_asym_local` differs from `beta_local`.
    ],
    align=True,
)


class System(NamedTuple):
    """The state and the parameters of a simulation, as the arrays that every kernel takes."""

    # The state. `Engine.save` gives the names that these have in snapshots.
    status: np.ndarray
    nodes: np.ndarray
    queue: Queue
    weight_tree: np.ndarray  # A sum tree of each node's weight in each term of `mixing`.
    infectious: np.ndarray  # The nodes of each source; empty unless infectors are recorded.
    tally: np.ndarray
    log: np.ndarray
    population_by_age: np.ndarray  # These three are empty without ages or settings.
    infections_by_age: np.ndarray
    infections_by_setting: np.ndarray
    is_new: np.ndarray  # One flag, set until the clocks are started. `Engine.save` starts them.
    # The parameters.
    bands: np.ndarray  # Each node's age band.
    options: np.ndarray
    values: np.ndarray
    graphs: tuple[Contacts, Contacts]
    layers: tuple[Layers, Layers]
    scratch: np.ndarray  # Long enough for any node's edges in both graphs.


# What a random number is drawn for. Each node has its own stream, so two scenarios give it the
# same waits and the same fate wherever they do not differ.
DISEASE, TEST, VITAL, BIRTH_OR_DEATH, BRANCH, INFECTOR, MIXING, TARGET = map(int64, range(8))


@rule
def draw(system: System, node: int, purpose: int, number: int) -> float:
    """The uniform random number that a node's own stream has for this purpose and count."""
    return uniform(bits(system.tally[0].key, node), 8 * number + purpose)


@rule
def kind_of(system: System, node: int) -> int:
    """A node's state, without its marks."""
    return system.status[node] & KIND


@rule
def edge_weight(system: System, graph: int, edge: int) -> float:
    """The weight of an edge, times the factor on its contact setting."""
    return weight_of(system.graphs[graph], system.layers[graph], edge)


@rule
def place_of(system: System, quantity: int, node: int) -> int:
    """Where a node's value of a parameter lies in `System.values`."""
    options = system.options[0]
    return options.start[quantity] + options.stride[quantity] * node


@rule
def value(system: System, quantity: int, node: int) -> float:
    """A node's value of a parameter."""
    return system.values[np.uint64(place_of(system, quantity, node))]


@rule
def update_infectiousness(tally: Record) -> None:
    """Sum the weights of all infectious nodes, which is how fast their person-time grows."""
    infectiousness = 0.0
    for source in range(NUM_SOURCES):
        infectiousness += tally.weight[source] * tally.num_infectious[source]
    tally.infectiousness = infectiousness
