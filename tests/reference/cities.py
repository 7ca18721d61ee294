"""The city model's rules, word for word and without regard to speed."""

import math
import random
from dataclasses import dataclass

import numpy as np

SUSCEPTIBLE, INFECTED, RECOVERED, DEAD = range(4)
LABELS = ("infections", "reinfections", "detections", "recoveries", "deaths", "migrations")


@dataclass(eq=False)
class Person:
    city: int
    kind: int = SUSCEPTIBLE
    days_infected: int = 0
    infected_on: int = -1


class PlainCities:
    """Takes a config in which every per-city value is a list, and travel is a matrix."""

    def __init__(self, config, seed):
        vars(self).update(config)
        self.random = random.Random(seed)
        self.day = 0
        self.counts = dict.fromkeys(LABELS, 0)
        self.residents = [[Person(city) for _ in range(size)] for city, size in enumerate(self.Ns)]
        for residents, cases in zip(self.residents, self.Is, strict=True):
            for person in residents[:cases]:
                person.kind, person.days_infected = INFECTED, 1
        self.order = [person for residents in self.residents for person in residents]
        self.random.shuffle(self.order)

    def step(self):
        for person in self.order:
            if person.kind == DEAD:
                continue
            self.migrate(person)
            if self.transmission == "quota":
                self.transmit_quota(person)
            elif person.infected_on == self.day:
                continue
            else:
                self.transmit_poisson(person)
            self.progress(person)
        self.day += 1

    def migrate(self, person):
        (city,) = self.random.choices(range(len(self.Ns)), self.migration_rates[person.city])
        if city != person.city:
            self.residents[person.city].remove(person)
            self.residents[city].append(person)
            person.city = city
            self.counts["migrations"] += 1

    def rate(self, person):
        undetected = person.days_infected < self.detection_time
        return (self.beta_und if undetected else self.beta_det)[person.city]

    def transmit_quota(self, person):
        if person.kind == SUSCEPTIBLE:
            return
        quota = math.ceil(self.rate(person) * abs(self.random.gauss(0, 1)))
        for other in self.residents[person.city]:
            if quota == 0:
                break
            quota -= self.infect(other)

    def transmit_poisson(self, person):
        if person.kind != INFECTED:
            return
        waited = self.random.expovariate(1)
        while waited < self.rate(person):
            self.infect(self.random.choice(self.residents[person.city]))
            waited += self.random.expovariate(1)

    def infect(self, person):
        again = person.kind == RECOVERED and self.random.random() < self.reinfection_probability
        if person.kind != SUSCEPTIBLE and not again:
            return False
        person.kind, person.days_infected, person.infected_on = INFECTED, 0, self.day
        self.counts["reinfections" if again else "infections"] += 1
        return True

    def progress(self, person):
        if person.kind != INFECTED:
            return
        person.days_infected += 1
        self.counts["detections"] += person.days_infected == self.detection_time
        if person.days_infected >= self.infection_period:
            dies = self.random.random() < self.death_rate
            person.kind, person.days_infected = DEAD if dies else RECOVERED, 0
            self.counts["deaths" if dies else "recoveries"] += 1
            if dies:
                self.residents[person.city].remove(person)

    def observe(self):
        """The population by city and kind, and then the counters, in one flat list."""
        population = [0] * (4 * len(self.Ns))
        for person in self.order:
            population[4 * person.city + person.kind] += 1
        return [*population, *self.counts.values()]


def plain_history(config, seed, num_days):
    model = PlainCities(config, seed)
    days = [model.observe()]
    for _ in range(num_days):
        model.step()
        days.append(model.observe())
    return days


def count_one_case(config, num_cases):
    """How many a case infects under `poisson` if nobody else transmits, for many cases at once."""
    rng, cases = np.random.default_rng(0), np.arange(num_cases)
    rates = np.array(config["migration_rates"], float)
    limits = (rates / rates.sum(axis=1, keepdims=True)).cumsum(axis=1)[:, :-1]
    city = np.tile(np.repeat(np.arange(len(rates)), config["Ns"]), (num_cases, 1))
    case, met = rng.integers(city.shape[1], size=num_cases), np.zeros(city.shape, bool)
    for day in range(config["infection_period"]):
        city = (rng.random((*city.shape, 1)) > limits[city]).sum(axis=2)
        here = city == city[cases, case][:, np.newaxis]
        beta = np.array(config["beta_und" if day < config["detection_time"] else "beta_det"])
        met |= here & (rng.poisson(beta[city] / here.sum(axis=1, keepdims=True)) > 0)
    met[cases, case] = False
    return met.sum(axis=1)
