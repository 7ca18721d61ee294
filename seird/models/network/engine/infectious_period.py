"""How long a case is infectious, by quasi-Monte Carlo simulation of single case histories.

The histories take their random numbers from a lattice rule, whose means are far more accurate than
those of as many independent draws. The multipliers are Korobov's kind, from L'Ecuyer and Lemieux
(2000).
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
    SOURCE,
    SUBCLINICAL,
    SYMPTOMATIC,
    E,
)
from seird.models.network.engine.system import System, value

FEW_POINTS, MANY_POINTS = 1021, 16381
_MULTIPLIERS = {FEW_POINTS: 76, MANY_POINTS: 665}

# The columns of a lattice: two uniform numbers for the branches, then amounts of hazard.
SYMPTOMS, HOSPITAL, LATENCY, PRODROME, ILLNESS, FIRST_TEST, LIFE, NUM_COLUMNS = range(8)
MOST_TESTS = 1000  # Ends the history of one who never recovers and is isolated again and again.


@functools.cache
def lattice(size: int) -> np.ndarray:
    """The points of a Korobov lattice: a row of random numbers for each case history.

    The number of a row serves as one more coordinate, to pick a node by.
    """
    steps = [pow(_MULTIPLIERS[size], power + 1, size) for power in range(NUM_COLUMNS)]
    points = (np.outer(np.arange(size), steps) % size + 0.5) / size
    points[:, LATENCY:] = -np.log1p(-points[:, LATENCY:])
    return points


@rule
def _branch(system: System, i: int, kind: int, draws: np.ndarray, row: int) -> int:
    chance, column = CHANCE[kind], SYMPTOMS if FREE[kind] == I_PRE else HOSPITAL
    return int(chance != NONE and draws[row, column] < value(system, chance, i))


@rule
def infectious_periods(
    system: System, i: int, draws: np.ndarray, row: int
) -> tuple[float, float, float]:
    """Simulate node i from its exposure on, and return the time that it spends as each source.

    The random numbers are a row of the lattice `draws`. Tracing goes by `tally.mean_traced`.
    """
    symptomatic = subclinical = isolated = now = entered = 0.0
    kind, tests, release = int64(E), 0, math.inf
    stage, test = draws[row, LATENCY], draws[row, FIRST_TEST]  # The hazards that are left.
    end = draws[row, LIFE] / vital_rate(system, i, kind)
    while FREE[kind] <= I_ASYM:
        branch = _branch(system, i, kind, draws, row)
        rate = value(system, RATE[kind, branch], i)
        onward = max(entered + 1 / rate, now) if system.options[0].timed else now + stage / rate
        traced = system.tally[0].mean_traced[FREE[kind]]
        testing = testing_rate(system, i, kind, traced) + system.tally[0].isolating[kind]
        testing = testing if tests < MOST_TESTS else 0.0
        then = min(onward, release, now + test / testing, end)
        span, now = then - now, then
        symptomatic += span if SOURCE[kind] == SYMPTOMATIC else 0.0
        subclinical += span if SOURCE[kind] == SUBCLINICAL else 0.0
        isolated += span if SOURCE[kind] == IN_ISOLATION else 0.0
        if now == end:
            break
        stage, test = stage - rate * span, test - testing * span
        if now == onward:
            kind, entered = NEXT_STATE[kind, branch], now
            stage = draws[row, ILLNESS if FREE[kind] >= I_SYM else PRODROME]
        elif now == release:
            kind, release = FREE[kind], math.inf
        else:
            kind, release, tests = ISOLATED[kind], now + value(system, ISOLATION_TIME, i), tests + 1
            test = draws[int(uniform(np.uint64(row), tests) * len(draws)), FIRST_TEST]
    return symptomatic, subclinical, isolated
