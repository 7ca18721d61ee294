"""The parameters of the dynamics, in the form that the kernels compare draws with."""

from typing import NamedTuple

from seird.models.grid.parameters import GridParameters


class Odds(NamedTuple):
    """One draw decides an agent's step. Below `vanishing` it vanishes; if not, it takes the first
    transition of its kind whose bound the draw is below."""

    vanishing: float
    exposure: float
    onset: float
    recovery: float
    death: float
    immunity_loss: float

    birth: float
    newborn_immune: float
    newborn_transmit_low: float
    newborn_transmit_high: float
    contact: float  # Times the neighbour's p_transmit.
    synchronous: bool


def odds_of(params: GridParameters) -> Odds:
    def bound(probability: float) -> float:
        return params.p_empty + (1 - params.p_empty) * probability

    utopia = params.rules == "utopia"
    p_deceased = params.p_deceased * (1 - params.p_recovered) if utopia else params.p_deceased
    low, high = params.p_transmit.bounds
    return Odds(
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
        contact=1 - params.p_random_immunity,
        synchronous=utopia,
    )
