"""The contagious person-time that `Rt` divides by. It grows at the rate `load`."""

from seird.kernels.jit import rule
from seird.models.network.engine.states import NUM_SOURCES
from seird.models.network.engine.world import Record


@rule
def accrue(tally: Record) -> None:
    """Before the number of the contagious changes, or their weights."""
    tally.person_time += tally.load * (tally.time - tally.accrued)
    tally.accrued = tally.time


@rule
def update_load(tally: Record) -> None:
    load = 0.0
    for source in range(NUM_SOURCES):
        load += tally.weight[source] * tally.num_infectious[source]
    tally.load = load
