"""The parameters of the dynamics, in the form that the kernels compare draws with."""

from typing import NamedTuple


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
