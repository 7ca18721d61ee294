"""Turning the config's probabilities into the thresholds that the kernels compare draws with."""

from seird.models.grid.engine.transitions import Thresholds
from seird.models.grid.parameters import GridParameters


def thresholds_of(params: GridParameters) -> Thresholds:
    """The thresholds for these parameters. Each of an agent's transitions lies above `p_empty`."""

    def bound(probability: float) -> float:
        return params.p_empty + (1 - params.p_empty) * probability

    utopia = params.rules == "utopia"
    p_deceased = params.p_deceased * (1 - params.p_recovered) if utopia else params.p_deceased
    low, high = params.p_transmit.bounds
    return Thresholds(
        vanishing=params.p_empty,
        exposure=bound(params.p_exposed),
        onset=bound(params.p_infected),
        recovery=bound(params.p_recovered),
        death=bound(params.p_recovered + p_deceased),
        immunity_loss=bound(params.p_lose_immunity),
        birth=params.p_susceptible,
        newborn_immune=params.p_immune,
        newborn_transmit_low=low,
        newborn_transmit_high=high,
        contact=(1 - params.p_random_immunity) * params.transmissibility,
        synchronous=utopia,
    )
