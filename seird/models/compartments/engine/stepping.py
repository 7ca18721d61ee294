"""Whole steps. A kernel in this folder can call the rules; Python calls the kernels."""

import math

import numpy as np

from seird.kernels.jit import fixed_kernel, rule
from seird.kernels.random import bits, stream
from seird.models.compartments.engine.events import run_events
from seird.models.compartments.engine.hazards import find_hazards
from seird.models.compartments.engine.leaps import begin_leap, finish_leap
from seird.models.compartments.engine.mean_field import expect
from seird.models.compartments.engine.moves import move_all
from seird.models.compartments.engine.state import (
    CASE_TIME,
    INFECTIONS,
    MAX_HEADCOUNT,
    Chain,
    State,
    Totals,
    Workspace,
    add_up,
    clear,
)

# The length of a leap, and of a deterministic substep, in units of 1 / pace.
LEAP = 0.25
SUBSTEP = 0.15
ALWAYS_EXACT = 2000  # Up to so many people, nothing is leapt.
# A flow is leapt in a band if it expects so many events, shared out among the bands.
_FREQUENT, _FREQUENT_AT_LEAST = 32, 8
_EVENTS_BETWEEN_LOOKS = 128
_NO_LIMIT = 2**60
_RESOLUTION = 1e-11


@rule
def count_parts(chain: Chain, span: float, length: float) -> int:
    return max(1, math.ceil(span * chain.pace / length - 1e-9))


@rule
def is_busy(work: Workspace, span: float, frequent: float) -> bool:
    busy = False
    for at in range(work.hazards.size):
        busy |= work.hazards.flat[at] * span >= frequent
    return busy and work.living[-1] > ALWAYS_EXACT


@rule
def close_step(state: State, work: Workspace) -> None:
    """Differences of the totals give Rt, so they leave out a step that would drown in rounding."""
    largest = max(state.transmission[INFECTIONS], state.transmission[CASE_TIME])
    if work.transmission[CASE_TIME] > _RESOLUTION * largest:
        state.transmission[INFECTIONS] += work.transmission[INFECTIONS]
        state.transmission[CASE_TIME] += work.transmission[CASE_TIME]


@rule
def step_by_chance(chain: Chain, state: State, work: Workspace, key: np.uint64) -> bool:
    """One step of the Markov chain, with the numbers of the stream `key`.

    Returns False, without finishing, if births have made the people too many to count.
    """
    frequent = max(_FREQUENT / len(chain.contacts), _FREQUENT_AT_LEAST)
    clear(work.transmission)
    left, turn = 1.0, 0
    while left > 0:
        find_hazards(chain, state.people, work)
        if not work.living[-1] < MAX_HEADCOUNT:
            return False
        span = left / count_parts(chain, left, LEAP)
        leaping = is_busy(work, span, frequent)
        if leaping:
            begin_leap(chain, state, work, span, frequent, bits(key, 3 * turn))
            most = _NO_LIMIT
        else:
            for at in range(work.rare.size):
                work.rare.flat[at] = 1
            span, most = left, _EVENTS_BETWEEN_LOOKS
        unused = run_events(chain, state, work, span, most, bits(key, 3 * turn + 1))
        if leaping:
            finish_leap(chain, state, work, span, bits(key, 3 * turn + 2))
        left, turn = left - span + unused, turn + 1
    close_step(state, work)
    return True


@rule
def step_by_means(chain: Chain, state: State, work: Workspace) -> bool:
    """One step of the mean-field equations. Returns as `step_by_chance` does."""
    clear(work.transmission)
    parts = count_parts(chain, 1.0, SUBSTEP)
    for _ in range(parts):
        find_hazards(chain, state.people, work)
        if not work.living[-1] < MAX_HEADCOUNT:
            return False
        work.transmission[CASE_TIME] += expect(chain, state.people, work, 1 / parts)
        move_all(chain, state, work, work.expected)
    close_step(state, work)
    return True


@fixed_kernel
def run_by_chance(
    chain: Chain, state: State, work: Workspace, totals: Totals, seed: int, start: int, end: int
) -> int:
    """Step from `start` to `end`, and add up. Returns the time reached."""
    while start < end and step_by_chance(chain, state, work, stream(seed, start, 0)):
        start += 1
    add_up(state, totals)
    return start


@fixed_kernel
def run_by_means(
    chain: Chain, state: State, work: Workspace, totals: Totals, seed: int, start: int, end: int
) -> int:
    """The same for a deterministic run, which ignores the seed."""
    while start < end and step_by_means(chain, state, work):
        start += 1
    add_up(state, totals)
    return start
