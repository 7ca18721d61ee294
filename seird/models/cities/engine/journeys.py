"""Who travels where today.

That does not depend on what happens before a person's turn, so it is drawn for all at dawn, in
loops without branches, and the cities can make room before anybody arrives.
"""

from typing import NamedTuple

import numpy as np

from seird.kernels.hints import either, int64
from seird.kernels.jit import fixed_kernel, kernel, rule
from seird.kernels.random import fill_with_bits, stream
from seird.models.cities.engine.batches import BATCH, Batch, list_marked
from seird.models.cities.engine.state import DEAD, TRAVEL, People

LOOKAHEAD = 24  # Journeys. So many numbers of people can be read beyond the day's last.
_FRACTION_BITS, _CITY_BITS = 48, np.uint64(16)  # The parts of a draw, and of a column.


class Routes(NamedTuple):
    """Walker's alias tables, which draw a destination in constant time: a row for each origin.

    Each column belongs to a city, and shares with another, its alias.
    """

    columns: np.ndarray  # Flat. A word has the fraction that the city keeps, then the alias.


class Journeys(NamedTuple):
    """The day's travellers in the order of their turns, ended by a number beyond all people."""

    person: np.ndarray
    destination: np.ndarray
    arrivals: np.ndarray  # By city.


def empty_journeys(num_people: int, num_cities: int) -> Journeys:
    """Allocate room for a day on which everybody travels."""
    return Journeys(
        person=np.zeros(num_people + 1 + LOOKAHEAD, np.uint32),
        destination=np.empty(num_people, np.uint16),
        arrivals=np.empty(num_cities, np.int64),
    )


def build_routes(rates: np.ndarray) -> Routes:
    """Build the alias tables from a matrix of probabilities, by origin and destination."""
    kept, aliases = rates * len(rates), np.empty(rates.shape, np.uint16)
    aliases[:] = np.arange(len(rates))
    _pair_columns(kept, aliases, np.empty(len(rates), np.int64))
    kept *= 2.0**_FRACTION_BITS
    columns = kept.clip(max=2**_FRACTION_BITS - 1, out=kept).astype(np.uint64).ravel()
    columns <<= _CITY_BITS
    columns |= aliases.ravel()
    return Routes(columns)


@kernel
def _pair_columns(shares: np.ndarray, aliases: np.ndarray, waiting: np.ndarray) -> None:
    """Pair the columns of each alias table, by Vose's method.

    Short columns wait at the front of `waiting`, and tall ones at its back.
    """
    count = len(waiting)
    for city in range(count):
        kept, alias = shares[city], aliases[city]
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
def _destination(routes: Routes, num_cities: int, origin: np.uint16, draw: np.uint64) -> np.uint16:
    """The city that a draw picks from the alias table of an origin."""
    position = (draw >> _CITY_BITS) * np.uint64(num_cities)
    city = position >> np.uint64(_FRACTION_BITS)
    column = routes.columns[origin * np.uint64(num_cities) + city]
    beyond = position << _CITY_BITS | np.uint64(0xFFFF) >= column
    return np.uint16(either(beyond, int64(column), int64(city)))


@fixed_kernel
def plan_journeys(
    people: People, routes: Routes, seed: int, day: int, journeys: Journeys, batch: Batch
) -> None:
    """Draw where everyone alive goes today, and list in `journeys` those who change city."""
    key, count, num_cities = stream(seed, day, TRAVEL), 0, len(journeys.arrivals)
    for city in range(num_cities):
        journeys.arrivals[city] = 0
    for first in range(0, len(people.city), BATCH):
        origins, kinds = people.city[first : first + BATCH], people.kind[first:]
        fill_with_bits(key, first, batch.draws[: len(origins)])
        for i in range(len(origins)):
            batch.choices[i] = _destination(routes, num_cities, origins[i], batch.draws[i])
        for i in range(len(origins)):
            batch.marks[i] = (kinds[i] != DEAD) & (batch.choices[i] != origins[i])
        travellers, destinations = journeys.person[count:], journeys.destination[count:]
        found = list_marked(batch, first, len(origins), travellers)
        for i in range(found):
            destinations[i] = destination = batch.choices[np.uint64(travellers[i] - first)]
            journeys.arrivals[destination] += 1
        count += found
    journeys.person[count] = len(people.city)
