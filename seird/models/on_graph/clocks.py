"""Clocks that fire at a rate which may change: the next reaction method of Anderson (2007).

A clock starts with an exponential amount of hazard, and fires when its rate has used that up. A
change of rate takes no new random number, and setting the same rate again does nothing.
"""

import math
from typing import Any

import numpy as np

from seird.kernels.hints import either
from seird.kernels.jit import rule

# `left` is the time of firing while the clock runs, and the hazard left while it is stopped.
CLOCK = np.dtype([("left", "f8"), ("rate", "f8")])
SLOWEST = 1e-200  # Dividing by less could overflow.
ROUNDING = 1e-12  # A fixed time that is later than another by this share is meant to be the same.
# A difference that is this small beside its operands has lost too many digits.
CANCELLED = 1e-6


@rule
def reset_clock(clock: Any, uniform: float) -> None:
    """Give a clock a new exponential amount of hazard, and leave it stopped until `set_rate`."""
    clock.left = -math.log(1.0 - uniform)
    clock.rate = 0.0


@rule
def set_rate(clock: Any, now: float, rate: float) -> None:
    """Let a clock run at another rate from now on, with the hazard that it has left."""
    if rate != clock.rate:
        hazard = either(clock.rate > 0, (clock.left - now) * clock.rate, clock.left)
        clock.left = either(rate > SLOWEST, now + hazard / rate, hazard)
        clock.rate = either(rate > SLOWEST, rate, 0.0)


@rule
def firing_time(clock: Any) -> float:
    """When a clock will fire at its present rate: never, if it is stopped."""
    return either(clock.rate > 0, clock.left, math.inf)


@rule
def fixed_time(start: float, duration: float) -> float:
    """When a fixed duration ends, moved back to a whole step that it passes only by rounding.

    1 / (1 / 49) is a little over 49, and would miss the frame of that time.
    """
    time = start + duration
    whole = np.floor(time)
    return whole if time - whole <= ROUNDING * whole else time


@rule
def accrue_person_time(tally: Any) -> None:
    """Bring the infectious person-time, which `Rt` divides by, up to the present.

    Call this before the number of the infectious changes, or their weights.
    """
    tally.person_time += tally.infectiousness * (tally.time - tally.accrued)
    tally.accrued = tally.time
