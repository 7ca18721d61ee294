"""The rules of a day: each person in turn migrates, transmits, and recovers or dies."""

import math

import numpy as np

from seird.kernels.hints import prefetch
from seird.kernels.jit import fixed_kernel, rule
from seird.kernels.random import bits, fill_with_bits, stream, uniform
from seird.models.cities.engine.batches import BATCH, Batch, list_marked
from seird.models.cities.engine.case_weights import weigh_cases, weigh_cases_by_city
from seird.models.cities.engine.journeys import LOOKAHEAD, Journeys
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
    World,
    become,
    first_susceptible,
    note_recovered,
    nth_recovered,
    random_place,
)

LABELS = ("infections", "reinfections", "detections", "recoveries", "deaths", "migrations")
INFECTIONS, REINFECTIONS, DETECTIONS, RECOVERIES, DEATHS, MIGRATIONS = range(len(LABELS))
_MAX_DAYS = 2**31 - 1


@fixed_kernel
def simulate_day(
    world: World, seed: int, day: int, journeys: Journeys, agenda: np.ndarray, batch: Batch
) -> float:
    """Give everyone a turn. `agenda` lists all people, and may be cut down to those who act.

    Under `poisson`, returns the weight of the day's cases, which is what Rt divides by.
    """
    people, disease = world.people, world.disease
    contact, fate = stream(seed, day, CONTACT), stream(seed, day, FATE)
    num_turns, cases = len(agenda), 0.0
    if not disease.by_quota:
        cases = 0.0 if disease.weights_alike else weigh_cases_by_city(world)
        num_turns, undetected = shorten_agenda(world, contact, agenda, batch)
        cases = weigh_cases(world, undetected) if disease.weights_alike else cases
    journey = np.uint64(0)
    for turn in range(num_turns):
        person = agenda[turn]
        journey = migrate_until(world, journeys, journey, person)
        if not disease.by_quota:
            prefetch_person(people, agenda[min(turn + 8, num_turns - 1)])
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
def prefetch_person(people: People, person: int) -> None:
    """Fetch a person's entries early, as the processor cannot foresee a short agenda's jumps."""
    prefetch(people.kind, person)
    prefetch(people.days_infected, person)
    prefetch(people.detected, person)
    prefetch(people.city, person)
    prefetch(people.place, person)


@rule
def shorten_agenda(
    world: World, contact: np.uint64, agenda: np.ndarray, batch: Batch
) -> tuple[int, int]:
    """Cut the agenda down to the infected who may infect, recover or die today, under `poisson`.

    Only those infected at dawn act, and most of them infect nobody. The order does not matter to
    these, so their day passes here, in a loop that vectorises. Returns how many act, and how many
    of the infected were undetected at dawn.
    """
    people, disease = world.people, world.disease
    most_undetected = most_detected = 0.0
    for city in range(len(disease.beta)):
        most_undetected = max(most_undetected, disease.beta[city, 0])
        most_detected = max(most_detected, disease.beta[city, 1])
    # In narrow types, a vector holds more people. A few too many on the agenda do no harm.
    bound_undetected, bound_detected = _leading_bits(most_undetected), _leading_bits(most_detected)
    detection_time = np.int32(min(disease.detection_time, _MAX_DAYS))
    last_day = np.int32(min(disease.infection_period - 1, _MAX_DAYS))
    count = undetected = 0
    for first in range(0, len(agenda), BATCH):
        size, early_cases, detections = min(BATCH, len(agenda) - first), np.int32(0), np.int32(0)
        fill_with_bits(contact, first, batch.draws[:size])
        for i in range(size):
            batch.choices[i] = batch.draws[i] >> np.uint64(48)
        for i in range(size):
            person = np.uint64(first + i)
            infected, days = people.kind[person] == INFECTED, people.days_infected[person]
            early = days < detection_time
            may_infect = batch.choices[i] <= (bound_undetected if early else bound_detected)
            acts = may_infect | (days >= last_day)
            detected = progress(people, person, detection_time, infected & ~acts)
            early_cases = np.int32(early_cases + (infected & early))
            detections = np.int32(detections + detected)
            batch.marks[i] = infected & acts
        world.counts[DETECTIONS] += detections
        undetected += int(early_cases)
        count += list_marked(batch, first, size, agenda[count:])
    return count, undetected


@rule
def _leading_bits(bound: float) -> np.uint16:
    """The first 16 bits of a uniform number below the bound are at most these."""
    return np.uint16(min(bound * 2**16, 2**16 - 1))


@rule
def migrate_until(world: World, journeys: Journeys, journey: np.uint64, person: int) -> np.uint64:
    """Make the journeys up to this person's own. Returns the next one."""
    while journeys.person[journey] <= person:
        migrate(world, journeys.person[journey], journeys.destination[journey])
        journey += np.uint64(1)
        soon = min(journeys.person[journey + np.uint64(LOOKAHEAD)], len(world.people.place) - 1)
        prefetch(world.places.held_by, world.people.place[np.uint64(soon)])  # Its gap.
    return journey


@rule
def migrate(world: World, person: int, destination: int) -> None:
    """Move a person to the end of another city's list, and leave a gap behind."""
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
    # What the next journeys to this city will write to.
    prefetch(places.person, new + 16)
    prefetch(places.held_by, new + 64)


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
    quota = draw_quota(transmission_rate(world, person), key)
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
def draw_quota(rate: float, key: np.uint64) -> float:
    """The rate times the size of a normal variate, rounded up."""
    first = uniform(key, 0)
    if 0 < 2.001 * rate * rate * first < 1 - first:  # A bound that usually spares the logarithm.
        return 1.0
    return np.ceil(rate * abs(standard_normal(first, uniform(key, 1))))


@rule
def count_resisting(world: World, among: int, variate: float) -> int:
    """How many recovered people in a row escape reinfection: a geometric number, up to `among`."""
    probability = world.disease.reinfection_probability
    if variate >= among * probability:  # A bound that usually spares the logarithms.
        return among
    return int(min(math.log1p(-variate) / math.log1p(-probability), among))


@rule
def standard_normal(first: float, second: float) -> float:
    """A normal variate from two uniform ones, by the Box-Muller transform."""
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
    variate = uniform(contact, person)
    if variate >= meetings_each * count_at_risk(world, city):  # As 1 - exp(-x) <= x.
        return
    key, draws = bits(contact, person), 0
    while count_at_risk(world, city) > 0:
        at_risk = count_at_risk(world, city)
        meetings_each += math.log1p(-variate) / at_risk
        if meetings_each <= 0:
            return
        first_time = uniform(key, draws) < population[city, SUSCEPTIBLE] / at_risk
        place = random_place(
            world.places, city, SUSCEPTIBLE if first_time else RECOVERED, key, draws
        )
        infect(world, city, place)
        variate = uniform(key, draws + 2)
        draws += 3


@rule
def count_at_risk(world: World, city: int) -> float:
    """A city's susceptible, plus its recovered times the probability of reinfection."""
    population = world.places.population
    reinfectable = world.disease.reinfection_probability * population[city, RECOVERED]
    return population[city, SUSCEPTIBLE] + reinfectable


@rule
def infect(world: World, city: int, place: int) -> None:
    kind = world.places.held_by[place]
    world.counts[INFECTIONS if kind == SUSCEPTIBLE else REINFECTIONS] += 1
    become(world, world.places.person[place], city, place, kind, INFECTED)


@rule
def progress(
    people: People, person: int | np.uint64, detection_time: int | np.int32, day_passes: bool
) -> bool:
    """Count a day of infection if `day_passes`, and say whether it brings detection."""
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
