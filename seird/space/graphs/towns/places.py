"""Who goes to which class and workplace, and who meets whom elsewhere.

`meetings` is a setting's matrix in single years: the contacts between two ages, per head of all.
"""

import numpy as np

from seird.ages.bands import YEARS
from seird.space.graphs.csr import Edges
from seird.space.graphs.layers import NO_GROUP

NURSERY_AGE = 3  # Younger children stay at home.
SCHOOL_AGES = (YEARS >= 5) & (YEARS < 18)
TEACHING_AGE, SENIORITY = 20, 5  # Teachers are so old, and so much older than those they meet.
CLASS_SIZE = 20  # Pupils.
SCHOOL_SIZE = 400  # Pupils.
AGE_SPREAD = 1.5  # The standard deviation of the ages in a class, in years.
WORKPLACE_SIZE = 10  # The mean. Sizes are geometric.


def _attendance(ages: np.ndarray, meetings: np.ndarray) -> np.ndarray:
    """The share of each age that goes there: in proportion to its contacts, up to all."""
    totals, people = meetings.sum(axis=1), np.bincount(ages, minlength=len(YEARS))
    contacts = totals / np.where(people, people, np.inf)
    typical = contacts @ totals / totals.sum() if contacts.any() else 1
    return np.minimum(contacts / typical, 1)


def _school_attendance(ages: np.ndarray, meetings: np.ndarray) -> np.ndarray:
    """The same for a school, which has all children of school age who have contacts there.

    A matrix spreads a nursery's contacts over a band that has the infants too.
    """
    shares = _attendance(ages, meetings)
    if shares[NURSERY_AGE:].any():
        shares[:NURSERY_AGE] = 0
    return np.where(SCHOOL_AGES & (shares > 0), 1, shares)


def _attending(ages: np.ndarray, shares: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Draw who attends, in random order.

    It is a systematic sample, so that a small town has each age's share too.
    """
    chosen = np.diff(np.floor(shares[ages].cumsum() + random.random()), prepend=0)
    return random.permutation(np.flatnonzero(chosen))


def form_classes(ages: np.ndarray, meetings: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Assign each person a class, or `NO_GROUP`: pupils of about one age, and their teachers."""
    people = _attending(ages, _school_attendance(ages, meetings), random)
    senior = meetings @ YEARS < (YEARS - SENIORITY) * meetings.sum(axis=1)
    teaches = (senior & (YEARS >= TEACHING_AGE))[ages[people]]
    pupils, teachers = people[~teaches], people[teaches]
    if len(teachers) > len(pupils):  # A school for adults.
        pupils, teachers = people, people[:0]
    pupils = pupils[np.argsort(ages[pupils] + random.normal(0, AGE_SPREAD, len(pupils)))]
    number = max(1, round(len(pupils) / CLASS_SIZE))
    classes = np.full(len(ages), NO_GROUP, np.int32)
    classes[pupils] = np.arange(len(pupils)) * number // max(len(pupils), 1)
    classes[teachers] = random.permutation(number)[np.arange(len(teachers)) % number]
    return classes


def form_workplaces(
    ages: np.ndarray, meetings: np.ndarray, random: np.random.Generator
) -> np.ndarray:
    """Assign each person a workplace, or `NO_GROUP`. Workers are mixed at random."""
    workers = _attending(ages, _attendance(ages, meetings), random)
    workplaces = np.full(len(ages), NO_GROUP, np.int32)
    workplaces[workers] = np.cumsum(random.random(len(workers)) < 1 / WORKPLACE_SIZE)
    return workplaces


def join_by_age(
    people: np.ndarray, meetings: np.ndarray, edges: int, random: np.random.Generator
) -> Edges:
    """Draw random pairs, whose ages meet in proportion to `meetings`.

    `people` counts each age, and the nodes are in order of age.
    """
    chances = meetings * np.outer(people > 0, people > 0)
    if not chances.any():
        return Edges(*np.zeros((2, 0), np.int32))
    possible = np.flatnonzero(chances)
    counts = np.zeros(chances.shape, np.int64)
    counts.flat[possible] = random.multinomial(edges, chances.flat[possible] / chances.sum())
    firsts, ends = people.cumsum() - people, np.empty((2, edges), np.int32)
    for age, row in enumerate(counts):
        start, number = counts[:age].sum(), row.sum()
        one, other = random.random((2, number))
        ends[0, start : start + number] = firsts[age] + (one * people[age]).astype(np.int32)
        other = (other * people.repeat(row)).astype(np.int32)
        ends[1, start : start + number] = firsts.repeat(row) + other
    return Edges(*ends)


def form_schools(classes: np.ndarray, size: int) -> list[np.ndarray]:
    """The members of each school of about `size` pupils, with their teachers.

    The classes are dealt out in order of age, so that each school has all grades.
    """
    members, number = np.flatnonzero(classes != NO_GROUP), int(classes.max()) + 1
    schools = classes[members] % max(1, min(number, round(number * CLASS_SIZE / size)))
    ends = np.bincount(schools).cumsum()
    return np.split(members[np.argsort(schools, kind="stable")], ends)[:-1]
