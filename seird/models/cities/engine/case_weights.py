"""The denominator of Rt: each case counts by the share of its contacts that falls on the day."""

import numpy as np

from seird.kernels.jit import fixed_kernel, rule
from seird.kernels.words import trailing_zeros
from seird.models.cities.engine.state import INFECTED, World


@fixed_kernel
def weigh_phases(beta: np.ndarray, detection_time: int, period: int, weight: np.ndarray) -> bool:
    """Fill `weight`: the share of a case's contacts on one day before detection, and one after.

    It has a row for each city, and the result says whether all rows are alike. Where a case meets
    nobody, all days count alike.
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


@rule
def weigh_cases(world: World, undetected: int) -> float:
    """The summed weight of the infected, if all cities have the same weights."""
    weight, infected = world.disease.weight, 0
    for city in range(len(weight)):
        infected += world.places.population[city, INFECTED]
    return undetected * weight[0, 0] + (infected - undetected) * weight[0, 1]


@rule
def weigh_cases_by_city(world: World) -> float:
    """The summed weight of the infected, if the cities' weights differ.

    Only the undetected need to be looked for.
    """
    people, disease, weight = world.people, world.disease, world.disease.weight
    total, num_people = 0.0, np.uint64(len(people.kind))
    for city in range(len(weight)):
        total += world.places.population[city, INFECTED] * weight[city, 1]
    for first in range(np.uint64(0), num_people, np.uint64(64)):
        found = np.uint64(0)  # A bit for each person, so that this loop vectorises.
        for at in range(min(np.uint64(64), num_people - first)):
            early = people.days_infected[first + at] < disease.detection_time
            found |= np.uint64((people.kind[first + at] == INFECTED) & early) << at
        while found:
            city = people.city[first + np.uint64(trailing_zeros(found))]
            total += weight[city, 0] - weight[city, 1]
            found &= found - np.uint64(1)
    return total
