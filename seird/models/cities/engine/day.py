"""The rules of a day."""

import math
from typing import NamedTuple

import numpy as np

from seird.kernels.hints import prefetch
from seird.kernels.jit import fixed_kernel, rule
from seird.kernels.random import bits, stream, uniform
from seird.kernels.words import trailing_zeros
from seird.models.cities.engine.journeys import Journeys
from seird.models.cities.engine.state import (
    CONTACT,
    DEAD,
    FATE,
    GAP,
    IMMUNE,
    INFECTED,
    RECOVERED,
    SUSCEPTIBLE,
    People,
    Places,
    first_susceptible,
    note_recovered,
    nth_recovered,
)

LABELS = ("infections", "reinfections", "detections", "recoveries", "deaths", "migrations")
INFECTIONS, REINFECTIONS, DETECTIONS, RECOVERIES, DEATHS, MIGRATIONS = range(len(LABELS))


class Disease(NamedTuple):
    by_quota: bool
    beta: np.ndarray  # By city: undetected, detected.
    weight: np.ndarray  # The same, as shares of the contacts of a whole infection.
    weights_alike: bool  # In all cities.
    infection_period: int
    detection_time: int
    death_rate: float
    reinfection_probability: float


class World(NamedTuple):
    people: People
    places: Places
    disease: Disease
    counts: np.ndarray


@fixed_kernel
def live_day(world: World, seed: int, day: int, journeys: Journeys, agenda: np.ndarray) -> float:
    """Give everyone a turn. `agenda` lists all people, and may be cut down to those who act.

    Under `poisson`, returns the weight of the day's cases, which is what Rt divides by.
    """
    people, disease = world.people, world.disease
    contact, fate = stream(seed, day, CONTACT), stream(seed, day, FATE)
    num_turns, cases = len(agenda), 0.0
    if not disease.by_quota:
        cases = 0.0 if disease.weights_alike else weigh_cases_by_city(world)
        num_turns, undetected = shorten_agenda(world, contact, agenda)
        cases = weigh_cases(world, undetected) if disease.weights_alike else cases
    journey = np.uint64(0)
    for turn in range(num_turns):
        person = agenda[turn]
        look_ahead(people, agenda[min(turn + 8, num_turns - 1)])
        journey = migrate_until(world, journeys, journey, person)
        if not disease.by_quota:
            transmit_poisson(world, person, contact)
        elif people.kind[person] == INFECTED or people.kind[person] == RECOVERED:
            transmit_quota(world, person, contact)
        if people.kind[person] == INFECTED:
            world.counts[DETECTIONS] += progress(people, person, disease.detection_time, True)
            if people.days_infected[person] >= disease.infection_period:
                recover_or_die(world, person, fate)
    world.counts[MIGRATIONS] += np.int64(migrate_until(world, journeys, journey, len(agenda) - 1))
    return cases


@rule
def weigh_cases(world: World, undetected: int) -> float:
    """Each of the infected counts by the share of their contacts that falls on this day."""
    weight, infected = world.disease.weight, 0
    for city in range(len(weight)):
        infected += world.places.population[city, INFECTED]
    return undetected * weight[0, 0] + (infected - undetected) * weight[0, 1]


@rule
def weigh_cases_by_city(world: World) -> float:
    """The same where the cities' weights differ. Only the undetected need to be looked for."""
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


@rule
def look_ahead(people: People, person: int) -> None:
    """A short agenda skips through memory in a way that the processor cannot foresee."""
    prefetch(people.kind, person)
    prefetch(people.days_infected, person)
    prefetch(people.detected, person)
    prefetch(people.city, person)
    prefetch(people.place, person)


@rule
def shorten_agenda(world: World, contact: np.uint64, agenda: np.ndarray) -> tuple[int, int]:
    """Under `poisson` only those infected at dawn act, and most of them infect nobody.

    The order does not matter to these, so their day passes here, in a loop that vectorises.
    Returns how many act, and how many of the infected were undetected at dawn.
    """
    people, disease = world.people, world.disease
    most_undetected = most_detected = 0.0
    for city in range(len(disease.beta)):
        most_undetected = max(most_undetected, disease.beta[city, 0])
        most_detected = max(most_detected, disease.beta[city, 1])
    detections = undetected = 0
    for person in range(np.uint64(len(agenda))):
        infected, days = people.kind[person] == INFECTED, people.days_infected[person]
        most = most_undetected if days < disease.detection_time else most_detected
        undetected += infected & (days < disease.detection_time)
        acts = (uniform(contact, person) < most) | (days + 1 >= disease.infection_period)
        detections += progress(people, person, disease.detection_time, infected & ~acts)
        agenda[person] = infected & acts
    world.counts[DETECTIONS] += detections
    count = np.uint64(0)
    for person in range(np.uint64(len(agenda))):
        listed = agenda[person]
        agenda[count] = person
        count += listed
    return int(np.int64(count)), undetected


@rule
def migrate_until(world: World, journeys: Journeys, journey: np.uint64, person: int) -> np.uint64:
    """Make the journeys up to this person's own. Returns the next one."""
    while journeys.person[journey] <= person:
        migrate(world, journeys.person[journey], journeys.destination[journey])
        journey += np.uint64(1)
    return journey


@rule
def migrate(world: World, person: int, destination: int) -> None:
    people, places = world.people, world.places
    kind, city, old = people.kind[person], people.city[person], people.place[person]
    new = np.uint32(places.end[destination])
    places.end[destination] += 1
    places.held_by[old] = GAP
    places.held_by[new], places.person[new] = kind, person
    people.city[person], people.place[person] = destination, new
    places.population[city, kind] -= 1
    places.population[destination, kind] += 1
    if world.disease.by_quota and kind == RECOVERED:
        note_recovered(places, city, old, -1)
        note_recovered(places, destination, new, 1)
    # What the next journeys will write to.
    prefetch(places.person, new + 16)
    prefetch(places.held_by, new + 64)
    prefetch(places.held_by, people.place[min(person + 64, len(people.place) - 1)])


@rule
def transmission_rate(world: World, person: int) -> float:
    detected = world.people.days_infected[person] >= world.disease.detection_time
    return world.disease.beta[world.people.city[person], np.uint8(detected)]


@rule
def transmit_quota(world: World, person: int, contact: np.uint64) -> None:
    """Infect down the city's list until the quota is used.

    The list is never walked: the next to be infected is the first susceptible or the next
    recovered person who does not resist, whichever stands further in front.
    """
    places, city = world.places, world.people.city[person]
    num_susceptible = places.population[city, SUSCEPTIBLE]
    num_recovered = places.population[city, RECOVERED]
    if num_susceptible + num_recovered == 0:
        return
    key, draws = bits(contact, person), 2
    rank = count_resisting(world, num_recovered, uniform(key, draws))
    if num_susceptible == 0 and rank == num_recovered:
        return
    # Before the quota, so that this person arrives from memory meanwhile.
    nobody = places.end[city]
    recovered = nth_recovered(places, city, rank) if rank < num_recovered else nobody
    quota = transmission_rate(world, person) * abs(
        standard_normal(uniform(key, 0), uniform(key, 1))
    )
    while quota > 0 and (num_susceptible or rank < num_recovered):
        susceptible = first_susceptible(places, city) if num_susceptible else nobody
        infect(world, city, min(susceptible, recovered))
        quota -= 1
        if susceptible < recovered:
            num_susceptible -= 1
        else:
            num_recovered -= 1
            draws += 1
            rank += count_resisting(world, num_recovered - rank, uniform(key, draws))
            goes_on = quota > 0 and rank < num_recovered
            recovered = nth_recovered(places, city, rank) if goes_on else nobody


@rule
def count_resisting(world: World, among: int, chance: float) -> int:
    """How many recovered people in a row escape reinfection: a geometric number, up to `among`."""
    probability = world.disease.reinfection_probability
    if chance >= among * probability:  # A bound that usually spares the logarithms.
        return among
    return int(min(math.log1p(-chance) / math.log1p(-probability), among))


@rule
def standard_normal(first: float, second: float) -> float:
    return math.sqrt(-2 * math.log1p(-first)) * math.cos(2 * math.pi * second)


@rule
def transmit_poisson(world: World, person: int, contact: np.uint64) -> None:
    """Meet a Poisson number of people, of whom only those who get infected are drawn.

    The meetings are a Poisson process, and so are those that infect, at the rate of all meetings
    times the share of the city that a meeting would infect.
    """
    city, population = world.people.city[person], world.places.population
    living = (
        population[city, SUSCEPTIBLE] + population[city, INFECTED] + population[city, RECOVERED]
    ) + population[city, IMMUNE]
    meetings_each = transmission_rate(world, person) / living
    chance = uniform(contact, person)
    if chance >= meetings_each * count_at_risk(world, city):  # As 1 - exp(-x) <= x.
        return
    key, draws = bits(contact, person), 0
    while count_at_risk(world, city) > 0:
        at_risk = count_at_risk(world, city)
        meetings_each += math.log1p(-chance) / at_risk
        if meetings_each <= 0:
            return
        first_time = uniform(key, draws) < population[city, SUSCEPTIBLE] / at_risk
        place = random_place(
            world.places, city, SUSCEPTIBLE if first_time else RECOVERED, key, draws
        )
        infect(world, city, place)
        chance = uniform(key, draws + 2)
        draws += 3


@rule
def count_at_risk(world: World, city: int) -> float:
    population = world.places.population
    reinfectable = world.disease.reinfection_probability * population[city, RECOVERED]
    return population[city, SUSCEPTIBLE] + reinfectable


@rule
def random_place(places: Places, city: int, kind: int, key: np.uint64, draws: int) -> int:
    """Try places until one holds that kind. The rarer it is, the more rarely this is asked."""
    start, length = places.start[city], places.end[city] - places.start[city]
    tries, count = bits(key, draws + 1), 0
    while True:
        place = start + np.int64(uniform(tries, count) * length)
        prefetch(places.person, place)
        if places.held_by[np.uint64(place)] == kind:
            return place
        count += 1


@rule
def infect(world: World, city: int, place: int) -> None:
    kind = world.places.held_by[place]
    world.counts[INFECTIONS if kind == SUSCEPTIBLE else REINFECTIONS] += 1
    become(world, world.places.person[place], city, place, kind, INFECTED)


@rule
def progress(people: People, person: int, detection_time: int, day_passes: bool) -> bool:
    """Count a day of infection. Says whether it brings detection."""
    people.days_infected[person] += day_passes
    due = day_passes & (people.days_infected[person] >= detection_time)
    newly = due > people.detected[person]
    people.detected[person] |= due
    return newly


@rule
def recover_or_die(world: World, person: int, fate: np.uint64) -> None:
    people = world.people
    dies = uniform(fate, person) < world.disease.death_rate
    world.counts[DEATHS if dies else RECOVERIES] += 1
    people.days_infected[person], people.detected[person] = 0, False
    city, place = people.city[person], people.place[person]
    become(world, person, city, place, INFECTED, DEAD if dies else RECOVERED)


@rule
def become(world: World, person: int, city: int, place: int, old: int, new: int) -> None:
    places = world.places
    world.people.kind[person] = places.held_by[place] = new
    places.population[city, old] -= 1
    places.population[city, new] += 1
    if world.disease.by_quota and (old == RECOVERED or new == RECOVERED):
        note_recovered(places, city, place, 1 if new == RECOVERED else -1)
