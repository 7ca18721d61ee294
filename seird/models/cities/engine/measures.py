"""What acts between two days, and the weights behind Rt."""

import numpy as np

from seird.kernels.jit import fixed_kernel
from seird.kernels.random import bits
from seird.models.cities.engine.day import World, become, random_place
from seird.models.cities.engine.state import SUSCEPTIBLE


@fixed_kernel
def turn_susceptible(world: World, numbers: np.ndarray, kind: int, seed: int) -> None:
    """In each city that many of the susceptible, drawn uniformly, become of another kind."""
    places = world.places
    for city in range(len(numbers)):
        key = bits(np.uint64(seed), city)
        for draw in range(numbers[city]):
            place = random_place(places, city, SUSCEPTIBLE, key, draw)
            become(world, places.person[place], city, place, SUSCEPTIBLE, kind)


@fixed_kernel
def weigh_phases(beta: np.ndarray, detection_time: int, period: int, weight: np.ndarray) -> bool:
    """By city, the share of a case's contacts that falls on a day before detection, and after.

    Says whether that is the same in all cities. Where a case meets nobody, all days count alike.
    """
    before, alike = min(detection_time, period), True
    for city in range(len(beta)):
        most = max(beta[city, 0], beta[city, 1])
        lifetime = beta[city, 0] / most * before + beta[city, 1] / most * (period - before)
        for phase in range(2):
            weight[city, phase] = (
                beta[city, phase] / most / lifetime if lifetime > 0 else 1 / period
            )
            alike &= abs(weight[city, phase] - weight[0, phase]) <= 1e-9 * weight[0, phase]
    return alike
