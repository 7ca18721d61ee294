"""The contagious person-time that `Rt` divides by. It grows at the rate `load`."""

from seird.kernels.jit import rule
from seird.models.network.engine.states import NUM_SOURCES
from seird.models.network.engine.system import Record


@rule
def accrue_person_time(tally: Record) -> None:
    """Before the number of the contagious changes, or their weights."""
    tally.person_time += tally.infectiousness * (tally.time - tally.accrued)
    tally.accrued = tally.time


@rule
def update_infectiousness(tally: Record) -> None:
    infectiousness = 0.0
    for source in range(NUM_SOURCES):
        infectiousness += tally.weight[source] * tally.num_infectious[source]
    tally.infectiousness = infectiousness
