"""Who goes to which class and workplace, and who meets whom elsewhere.

`meetings` is a setting's matrix in single years: the contacts between two ages, per head of all.
"""

import numpy as np

from seird.ages.bands import YEARS
from seird.space.graphs.csr import Edges
from seird.space.graphs.layers import NO_GROUP

TEACHING_AGE, SENIORITY = 20, 5  # Teachers are so old, and so much older than those they meet.
CLASS_SIZE = 20  # Pupils.
AGE_SPREAD = 1.5  # The standard deviation of the ages in a class, in years.
WORKPLACE_SIZE = 10  # The mean. Sizes are geometric.


def _attendance(meetings: np.ndarray, people: np.ndarray) -> np.ndarray:
    """The share of each age that goes there: in proportion to its contacts, up to all."""
    totals = meetings.sum(axis=1)
    contacts = totals / np.where(people, people, np.inf)
    typical = contacts @ totals / totals.sum() if contacts.any() else 1
    return np.minimum(contacts / typical, 1)


def _attending(ages: np.ndarray, meetings: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Draw who attends, in random order.

    It is a systematic sample, so that a small town has each age's share too.
    """
    shares = _attendance(meetings, np.bincount(ages, minlength=len(YEARS)))
    chosen = np.diff(np.floor(shares[ages].cumsum() + random.random()), prepend=0)
    return random.permutation(np.flatnonzero(chosen))


def form_classes(ages: np.ndarray, meetings: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Assign each person a class, or `NO_GROUP`: pupils of about one age, and their teachers."""
    people = _attending(ages, meetings, random)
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
    workers = _attending(ages, meetings, random)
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
