"""For how long a case is contagious, by following courses of the disease one at a time.

The courses take their random numbers from a lattice rule, whose means are far closer than those of
as many independent draws. The multipliers are Korobov's kind, from L'Ecuyer and Lemieux (2000).
"""

import functools
import math

import numpy as np

from seird.kernels.hints import int64
from seird.kernels.jit import rule
from seird.kernels.random import uniform
from seird.models.network.engine.progression import (
    CHANCE,
    ISOLATION_TIME,
    NEXT_STATE,
    NONE,
    RATE,
    testing_rate,
    vital_rate,
)
from seird.models.network.engine.states import (
    FREE,
    I_ASYM,
    I_PRE,
    I_SYM,
    IN_ISOLATION,
    ISOLATED,
    SILENT,
    SOURCE,
    SYMPTOMATIC,
    E,
)
from seird.models.network.engine.world import World, value

FEW_COURSES, MANY_COURSES = 1021, 16381
_MULTIPLIERS = {FEW_COURSES: 76, MANY_COURSES: 665}

# The columns of a lattice: two uniform numbers for the fates, then amounts of hazard.
SYMPTOMS, HOSPITAL, LATENCY, PRODROME, ILLNESS, FIRST_TEST, LIFE, NUM_COLUMNS = range(8)
MOST_TESTS = 1000  # Ends the course of one who never recovers and is isolated again and again.


@functools.cache
def lattice(courses: int) -> np.ndarray:
    """A row for each course. Its number serves as one more coordinate, to pick a node by."""
    steps = [pow(_MULTIPLIERS[courses], power + 1, courses) for power in range(NUM_COLUMNS)]
    points = (np.outer(np.arange(courses), steps) % courses + 0.5) / courses
    points[:, LATENCY:] = -np.log1p(-points[:, LATENCY:])
    return points


@rule
def _fate(world: World, i: int, kind: int, draws: np.ndarray, row: int) -> int:
    chance, column = CHANCE[kind], SYMPTOMS if FREE[kind] == I_PRE else HOSPITAL
    return int(chance != NONE and draws[row, column] < value(world, chance, i))


@rule
def contagious_times(
    world: World, i: int, draws: np.ndarray, row: int
) -> tuple[float, float, float]:
    """How long node i is each source, from its exposure on. Tracing goes by `tally.mean_traced`."""
    symptomatic = silent = isolated = now = entered = 0.0
    kind, tests, release = int64(E), 0, math.inf
    stage, test = draws[row, LATENCY], draws[row, FIRST_TEST]  # The hazards that are left.
    end = draws[row, LIFE] / vital_rate(world, i, kind)
    while FREE[kind] <= I_ASYM:
        struck = _fate(world, i, kind, draws, row)
        rate = value(world, RATE[kind, struck], i)
        onward = max(entered + 1 / rate, now) if world.settings[0].timed else now + stage / rate
        traced = world.tally[0].mean_traced[FREE[kind]]
        testing = testing_rate(world, i, kind, traced) + world.tally[0].isolating[kind]
        testing = testing if tests < MOST_TESTS else 0.0
        then = min(onward, release, now + test / testing, end)
        span, now = then - now, then
        symptomatic += span if SOURCE[kind] == SYMPTOMATIC else 0.0
        silent += span if SOURCE[kind] == SILENT else 0.0
        isolated += span if SOURCE[kind] == IN_ISOLATION else 0.0
        if now == end:
            break
        stage, test = stage - rate * span, test - testing * span
        if now == onward:
            kind, entered = NEXT_STATE[kind, struck], now
            stage = draws[row, ILLNESS if FREE[kind] >= I_SYM else PRODROME]
        elif now == release:
            kind, release = FREE[kind], math.inf
        else:
            kind, release, tests = ISOLATED[kind], now + value(world, ISOLATION_TIME, i), tests + 1
            test = draws[int(uniform(np.uint64(row), tests) * len(draws)), FIRST_TEST]
    return symptomatic, silent, isolated
