"""Who travels where today.

That does not depend on what happens before a person's turn, so it is drawn for all at dawn, in
loops without branches, and the cities can make room before anybody arrives.
"""

from typing import Any, NamedTuple

import numpy as np

from seird.kernels.jit import fixed_kernel, kernel, rule
from seird.kernels.random import bits, stream
from seird.models.cities.engine.state import DEAD, TRAVEL, People

_BATCH = 1024  # People whose draws fit the fastest cache.
_FRACTION_BITS = 48  # Of a draw. The other 16 are for the column.


class Routes(NamedTuple):
    """Walker's alias tables, which draw a destination in constant time: a row for each origin.

    Both arrays are flat, row after row.
    """

    kept: np.ndarray  # Two cities share a column. This fraction of it goes to the first.
    cities: np.ndarray  # The two, side by side.


class Journeys(NamedTuple):
    """The day's travellers in the order of their turns, ended by a number beyond all people."""

    person: np.ndarray
    destination: np.ndarray
    arrivals: np.ndarray  # By city.
    # Scratch for a batch.
    draws: np.ndarray
    choices: np.ndarray


def empty_journeys(num_people: int, num_cities: int) -> Journeys:
    """Allocate room for a day on which everybody travels."""
    return Journeys(
        person=np.empty(num_people + 1, np.uint32),
        destination=np.empty(num_people, np.uint16),
        arrivals=np.empty(num_cities, np.int64),
        draws=np.empty(_BATCH, np.uint64),
        choices=np.empty(_BATCH, np.uint32),
    )


def build_routes(rates: np.ndarray) -> Routes:
    """Build the alias tables from a matrix of probabilities, by origin and destination."""
    kept, cities = rates * len(rates), np.empty((*rates.shape, 2), np.uint16)
    cities[:] = np.arange(len(rates))[:, np.newaxis]
    _pair_columns(kept, cities, np.empty(len(rates), np.int64))
    kept *= 2.0**_FRACTION_BITS
    return Routes(kept.astype(np.uint64).ravel(), cities.ravel())


@kernel
def _pair_columns(shares: np.ndarray, cities: np.ndarray, waiting: np.ndarray) -> None:
    """Pair the columns of each alias table, by Vose's method.

    Short columns wait at the front of `waiting`, and tall ones at its back.
    """
    count = len(waiting)
    for city in range(count):
        kept, alias = shares[city], cities[city, :, 1]
        num_short, first_tall = 0, count
        for column in range(count):
            if kept[column] < 1:
                waiting[num_short] = column
                num_short += 1
            else:
                first_tall -= 1
                waiting[first_tall] = column
        while num_short and first_tall < count:
            num_short -= 1
            short, tall = waiting[num_short], waiting[first_tall]
            alias[short] = tall
            kept[tall] -= 1 - kept[short]
            if kept[tall] < 1:
                first_tall += 1
                waiting[num_short] = tall
                num_short += 1


@rule
def _draw_destinations(
    people: People, routes: Routes, key: np.uint64, journeys: Journeys, first: Any, size: Any
) -> None:
    """Fill `choices` for a batch. The first loop vectorises only if it stands alone."""
    num_cities, shift = np.uint64(len(journeys.arrivals)), np.uint64(_FRACTION_BITS)
    for i in range(size):
        position = (bits(key, first + i) >> np.uint64(64 - _FRACTION_BITS)) * num_cities
        journeys.choices[i] = people.city[first + i] * num_cities + (position >> shift)
        journeys.draws[i] = position & np.uint64(2**_FRACTION_BITS - 1)
    for i in range(size):
        column = np.uint64(journeys.choices[i])
        second = np.uint64(journeys.draws[i] >= routes.kept[column])
        journeys.choices[i] = routes.cities[column + column + second]


@fixed_kernel
def plan_journeys(people: People, routes: Routes, seed: int, day: int, journeys: Journeys) -> None:
    """Draw where everyone alive goes today, and list in `journeys` those who change city."""
    key, count, moves = stream(seed, day, TRAVEL), np.uint64(0), journeys.draws
    for start in range(0, len(people.city), _BATCH):
        first, size = np.uint64(start), np.uint64(min(_BATCH, len(people.city) - start))
        _draw_destinations(people, routes, key, journeys, first, size)
        for i in range(size):
            alive = people.kind[first + i] != DEAD
            moves[i] = alive & (journeys.choices[i] != people.city[first + i])
        for i in range(size):
            journeys.person[count], journeys.destination[count] = first + i, journeys.choices[i]
            count += moves[i]
    journeys.person[count] = len(people.city)
    for city in range(len(journeys.arrivals)):
        journeys.arrivals[city] = 0
    for journey in range(count):
        journeys.arrivals[journeys.destination[journey]] += 1
