"""Clocks that ring at a rate which may change: the next reaction method of Anderson (2007).

A clock is wound with an exponential amount of hazard, and rings when its rate has used that up.
A change of rate takes no new random number, and setting the same rate again does nothing.
"""

import math
from typing import Any

import numpy as np

from seird.kernels.hints import either
from seird.kernels.jit import rule

# `left` is the time of ringing while the clock runs, and the hazard left while it stands.
CLOCK = np.dtype([("left", "f8"), ("rate", "f8")])
SLOWEST = 1e-200  # Dividing by less could overflow.
ROUNDING = 1e-12  # A fixed time that is later than another by this share is meant to be the same.


@rule
def reset_clock(clock: Any, uniform: float) -> None:
    """Start afresh, standing."""
    clock.left = -math.log(1.0 - uniform)
    clock.rate = 0.0


@rule
def set_rate(clock: Any, now: float, rate: float) -> None:
    if rate != clock.rate:
        hazard = either(clock.rate > 0, (clock.left - now) * clock.rate, clock.left)
        clock.left = either(rate > SLOWEST, now + hazard / rate, hazard)
        clock.rate = either(rate > SLOWEST, rate, 0.0)


@rule
def firing_time(clock: Any) -> float:
    return either(clock.rate > 0, clock.left, math.inf)


@rule
def fixed_time(start: float, duration: float) -> float:
    """1 / (1 / 49) is a little over 49, and would miss the frame of that time."""
    time = start + duration
    whole = np.floor(time)
    return whole if time - whole <= ROUNDING * whole else time
