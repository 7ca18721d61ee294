"""Whole steps. A kernel in this folder can call the rules; Python calls the kernels."""

import math

import numpy as np

from seird.kernels.jit import fixed_kernel, rule
from seird.kernels.random import bits, stream
from seird.models.compartments.engine.crowds import is_crowded, walk_the_few
from seird.models.compartments.engine.events import run_events
from seird.models.compartments.engine.hazards import find_hazards
from seird.models.compartments.engine.leaps import begin_leap, finish_leap
from seird.models.compartments.engine.mean_field import expect
from seird.models.compartments.engine.moves import move_all
from seird.models.compartments.engine.state import (
    MAX_HEADCOUNT,
    STRATA_FORMS,
    Chain,
    Regions,
    State,
    Workspace,
    assume_strata,
)
from seird.models.compartments.engine.sums import Totals, add_up, clear_totals
from seird.models.compartments.engine.timetable import History, Timetable, follow_timetable, record
from seird.models.compartments.engine.transmission import close_step

ALWAYS_EXACT = 2000  # Up to so many people, nothing is leapt.
# A flow is leapt in a stratum if it expects so many events, shared out among the strata.
_FREQUENT, _FREQUENT_AT_LEAST = 32, 8
_EVENTS_BETWEEN_LOOKS = 128
_NO_LIMIT = 2**60


@rule
def count_parts(chain: Chain, pace: float, span: float) -> int:
    """Into how many leaps or substeps a span is cut."""
    return max(1, math.ceil(span * pace / chain.stride - 1e-9))


@rule
def is_busy(work: Workspace, span: float, frequent: float) -> bool:
    """Whether any flow is frequent enough to be leapt."""
    busy = False
    for at in range(work.hazards.size):
        busy |= work.hazards.flat[at] * span >= frequent
    return busy


@rule
def step_by_chance(
    chain: Chain, state: State, work: Workspace, pace: float, key: np.uint64
) -> bool:
    """One step of the Markov chain, with the numbers of the stream `key`.

    Returns False, without finishing, if births have made the people too many to count.
    """
    assume_strata(chain.one_stratum, chain, state, work)
    frequent = max(_FREQUENT / state.people.shape[1], _FREQUENT_AT_LEAST)
    left, turn = 1.0, 0
    while left > 0:
        find_hazards(chain, state.people, work)
        if not work.living[-1] < MAX_HEADCOUNT:
            return False
        span, many = left / count_parts(chain, pace, left), work.living[-1] > ALWAYS_EXACT
        crowded = many and is_crowded(chain.regions, work, span, frequent)
        leaping = crowded or (many and is_busy(work, span, frequent))
        if leaping:
            begin_leap(chain, state, work, span, frequent, crowded, bits(key, 3 * turn))
            most = _NO_LIMIT
        else:
            for at in range(work.rare.size):
                work.rare.flat[at] = 1
            span, most = left, _EVENTS_BETWEEN_LOOKS
        unused = run_rare(
            chain, chain.regions, state, work, span, most, crowded, bits(key, 3 * turn + 1)
        )
        if leaping:
            finish_leap(chain, state, work, span, bits(key, 3 * turn + 2))
        left, turn = left - span + unused, turn + 1
    close_step(state, work, work.regional)
    return True


@rule
def run_rare(
    chain: Chain,
    regions: Regions | None,
    state: State,
    work: Workspace,
    span: float,
    most: int,
    crowded: bool,
    key: np.uint64,
) -> float:
    """The rare events of a span, by the method that suits their number. Returns as `run_events`."""
    if regions is not None and crowded:
        walk_the_few(chain, state, work, work.regional, span, key)  # type: ignore[arg-type]
        find_hazards(chain, state.people, work)
        return 0.0
    return run_events(chain, state, work, span, most, key)


@rule
def step_by_means(chain: Chain, state: State, work: Workspace, pace: float) -> bool:
    """One step of the mean-field equations. Returns as `step_by_chance` does."""
    assume_strata(chain.one_stratum, chain, state, work)
    parts = count_parts(chain, pace, 1.0)
    for _ in range(parts):
        find_hazards(chain, state.people, work)
        if not work.living[-1] < MAX_HEADCOUNT:
            return False
        expect(chain, state.people, work, 1 / parts, False)
        move_all(chain, state, work, work.expected)
    close_step(state, work, work.regional)
    return True


@rule
def begin_step(chain: Chain, table: Timetable, time: int, first: int) -> float:
    """Take up the timetable, if there is one. Returns the pace."""
    if not len(table.paces):
        return chain.pace
    follow_timetable(chain, chain.regions, table, time - table.start, time == first)
    return table.paces[time - table.start]


@rule
def end_steps(state: State, totals: Totals) -> None:
    """Bring the totals up to date, if there are any."""
    if len(totals.counts):
        clear_totals(totals)
        add_up(state.people, state.counters, totals, 0)


def run_by_chance(
    chain: Chain,
    state: State,
    work: Workspace,
    totals: Totals,
    table: Timetable,
    history: History,
    seed: int,
    start: int,
    end: int,
) -> int:
    """Step from `start` to `end`, and add up. Returns the time reached."""
    time = start
    while time < end:
        pace = begin_step(chain, table, time, start)
        if not step_by_chance(chain, state, work, pace, stream(seed, time, 0)):
            break
        if len(history.values):
            record(state, history, time - table.start)
        time += 1
    end_steps(state, totals)
    return time


def run_by_means(
    chain: Chain,
    state: State,
    work: Workspace,
    totals: Totals,
    table: Timetable,
    history: History,
    seed: int,
    start: int,
    end: int,
) -> int:
    """The same for a deterministic run, which ignores the seed."""
    time = start
    while time < end and step_by_means(chain, state, work, begin_step(chain, table, time, start)):
        if len(history.values):
            record(state, history, time - table.start)
        time += 1
    end_steps(state, totals)
    return time


# By whether the run is stochastic, and by its strata: a fixed kernel takes one form of arguments.
KERNELS = {
    (stochastic, form): fixed_kernel(run_by_chance if stochastic else run_by_means)
    for stochastic in (False, True)
    for form in STRATA_FORMS
}
