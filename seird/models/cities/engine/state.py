"""The people, and the order in which they stand in their cities.

People are numbered by their turn in the day. Each city has a range of places, filled in order of
arrival. Whoever leaves makes a gap, and the gaps are closed when the range is nearly used up, so a
move costs the same in a city of any size.
"""

from typing import NamedTuple

import numpy as np

from seird.kernels.hints import prefetch
from seird.kernels.jit import fixed_kernel, rule
from seird.kernels.random import bits, uniform
from seird.kernels.word_rules import nth_one
from seird.kernels.words import LANES, count_ones, lanes_with, leading_zeros

SUSCEPTIBLE, INFECTED, RECOVERED, DEAD, IMMUNE = range(5)
# Takes counts by kind to those of the output, where the immune are among the susceptible.
AS_WRITTEN = np.eye(4, dtype=np.int64)[[SUSCEPTIBLE, INFECTED, RECOVERED, DEAD, SUSCEPTIBLE]]
GAP = DEAD  # The dead hold no place.
TRAVEL, CONTACT, FATE = range(3)  # The streams of random numbers.
BLOCK = LANES  # Places to an entry of the index of the recovered.


class People(NamedTuple):
    """Each person's state, as arrays by the person's number."""

    kind: np.ndarray
    days_infected: np.ndarray
    detected: np.ndarray  # Whether this infection has been counted as detected.
    city: np.ndarray
    place: np.ndarray


class Places(NamedTuple):
    """The cities' lists of people, end to end. A *place* is a position in them."""

    person: np.ndarray
    held_by: np.ndarray  # The kind of the person, or GAP.
    recovered: np.ndarray  # For each city, a Fenwick tree over its blocks of places.
    # By city:
    start: np.ndarray  # One more than there are cities.
    end: np.ndarray  # Where the next to arrive will stand.
    frontier: np.ndarray  # No susceptible stands before it.
    population: np.ndarray  # By city and kind.


class Disease(NamedTuple):
    """The parameters of the disease, as the kernels take them."""

    by_quota: bool
    beta: np.ndarray  # By city: undetected, detected.
    weight: np.ndarray  # `beta`, as shares of the contacts of a whole infection.
    weights_alike: bool  # In all cities.
    infection_period: int
    detection_time: int
    death_rate: float
    reinfection_probability: float


class World(NamedTuple):
    """All that the rules of a day read and change."""

    people: People
    places: Places
    disease: Disease
    counts: np.ndarray


def initial_state(
    sizes: np.ndarray, first_cases: np.ndarray, detected: bool, rng: np.random.Generator
) -> tuple[People, Places]:
    """Fill the cities, with the first cases in front, and draw the order of the day."""
    start = np.concatenate([[0], np.cumsum(sizes)])
    person = rng.permutation(np.arange(start[-1], dtype=np.uint32))
    groups = np.column_stack([first_cases, sizes - first_cases]).ravel()
    held_by = np.repeat(np.tile(np.array([INFECTED, SUSCEPTIBLE], np.uint8), len(sizes)), groups)
    kind, city = np.empty_like(held_by), np.empty(len(person), np.uint16)
    kind[person] = held_by
    city[person] = np.repeat(np.arange(len(sizes), dtype=np.uint16), sizes)
    infected = kind == INFECTED
    people = People(kind, infected.astype(np.int32), infected & detected, city, person.copy())
    population = np.zeros((len(sizes), len(AS_WRITTEN)), np.int64)
    population[:, SUSCEPTIBLE], population[:, INFECTED] = sizes - first_cases, first_cases
    tight = Places(person, held_by, np.empty(0), start, start[1:], start[:-1], population)
    return people, _widen(people, tight, sizes)


def count_living(places: Places) -> np.ndarray:
    """The number of living people in each city."""
    return places.population.sum(axis=1) - places.population[:, DEAD]


def make_room(people: People, places: Places, arrivals: np.ndarray) -> Places:
    """See to it that every city has places for those who arrive today."""
    full = np.flatnonzero(places.end + arrivals > places.start[1:])
    if not len(full):
        return places
    needed = count_living(places) + arrivals
    if np.any(3 * needed[full] > 2 * np.diff(places.start)[full]):
        return _widen(people, places, needed)
    _close_gaps(people, places, places, full)
    return places


def _widen(people: People, old: Places, needed: np.ndarray) -> Places:
    """Lay the lists out anew, with about twice the places that each city needs."""
    start = np.concatenate([[0], np.cumsum((2 * needed // BLOCK + 2) * BLOCK)])
    places = Places(
        person=np.zeros(start[-1], np.uint32),
        held_by=np.full(start[-1], GAP, np.uint8),
        recovered=np.zeros(start[-1] // BLOCK, np.int32),
        start=start,
        end=start[:-1].copy(),
        frontier=start[:-1].copy(),
        population=old.population,
    )
    _close_gaps(people, old._replace(recovered=places.recovered), places, np.arange(len(needed)))
    return places


@fixed_kernel
def _close_gaps(people: People, old: Places, new: Places, cities: np.ndarray) -> None:
    """Move the people of these cities to the front of their ranges in `new`, which may be `old`."""
    for city in cities:
        start = end = np.uint64(new.start[city])
        for place in range(np.uint64(old.start[city]), np.uint64(old.end[city])):
            kind = old.held_by[place]
            new.person[end], new.held_by[end] = old.person[place], kind
            end += np.uint64(kind != GAP)
        for place in range(start, end):
            people.place[new.person[place]] = place
        for place in range(end, np.uint64(new.start[city + 1])):
            new.held_by[place] = GAP
        new.end[city], new.frontier[city] = end, start
        _index_recovered(new, city)


@rule
def _tree(places: Places, city: int) -> tuple[int, int]:
    """Where a city's tree lies: node n, from 1 to the size, is `recovered[offset + n]`."""
    first = places.start[city] // BLOCK
    return first - 1, places.start[city + 1] // BLOCK - first


@rule
def _index_recovered(places: Places, city: int) -> None:
    offset, size = _tree(places, city)
    for block in range(offset + 1, offset + size + 1):
        places.recovered[block] = count_ones(_recovered_in_block(places, block * BLOCK))
    for node in range(1, size + 1):
        parent = node + (node & -node)
        if parent <= size:
            places.recovered[offset + parent] += places.recovered[offset + node]


@rule
def note_recovered(places: Places, city: int, place: int | np.uint32, change: int) -> None:
    """Add `change` to the Fenwick tree at a place. Only `nth_recovered` needs the tree."""
    offset, size = _tree(places, city)
    node = np.int64(place) // BLOCK - offset
    while node <= size:
        places.recovered[np.uint64(offset + node)] += change
        node += node & -node


@rule
def nth_recovered(places: Places, city: int, rank: int) -> int:
    """Find the place of the recovered person with `rank` such in front, by the Fenwick tree."""
    offset, size = _tree(places, city)
    node, stride = 0, 1 << (63 - leading_zeros(np.uint64(size)))
    while stride:
        passed = places.recovered[np.uint64(offset + min(node + stride, size))]
        passes = (node + stride <= size) & (passed <= rank)
        node, rank = node + stride * passes, rank - passed * passes
        stride >>= 1
    first = (offset + node + 1) * BLOCK
    for line in range(0, BLOCK, 16):  # Whoever it is will be looked up next.
        prefetch(places.person, first + line)
    return first + nth_one(_recovered_in_block(places, first), rank)


@rule
def _recovered_in_block(places: Places, first: int) -> np.uint64:
    """A bit for each place of a block that holds a recovered person.

    Of the kinds, only the dead share a bit with the recovered.
    """
    others = lanes_with(places.held_by, first, DEAD ^ RECOVERED)
    return lanes_with(places.held_by, first, RECOVERED) & ~others


@rule
def first_susceptible(places: Places, city: int) -> int:
    """The place of the first susceptible person, in a city that has any.

    The search goes on where it last stopped, as nobody becomes susceptible again.
    """
    place = places.frontier[city]
    while places.held_by[place] != SUSCEPTIBLE:
        place += 1
    places.frontier[city] = place
    return place


@rule
def become(world: World, person: int, city: int, place: int, old: int, new: int) -> None:
    """Change a person's kind, and keep the city's list, counts and Fenwick tree in step."""
    places = world.places
    world.people.kind[person] = places.held_by[place] = new
    places.population[city, old] -= 1
    places.population[city, new] += 1
    if world.disease.by_quota and (old == RECOVERED or new == RECOVERED):
        note_recovered(places, city, place, 1 if new == RECOVERED else -1)


@rule
def random_place(places: Places, city: int, kind: int, key: np.uint64, draws: int) -> int:
    """Draw a place of a city that holds this kind, by rejection sampling.

    A rare kind takes many tries, but is asked for as rarely.
    """
    start, length = places.start[city], places.end[city] - places.start[city]
    tries, count = bits(key, draws + 1), 0
    while True:
        place = start + np.int64(uniform(tries, count) * length)
        if places.held_by[np.uint64(place)] == kind:
            return place
        count += 1


@fixed_kernel
def convert_susceptible(world: World, numbers: np.ndarray, kind: int, seed: int) -> None:
    """Give `kind` to `numbers[city]` of each city's susceptible people, drawn uniformly."""
    places = world.places
    for city in range(len(numbers)):
        key = bits(np.uint64(seed), city)
        for draw in range(numbers[city]):
            place = random_place(places, city, SUSCEPTIBLE, key, draw)
            become(world, places.person[place], city, place, SUSCEPTIBLE, kind)
