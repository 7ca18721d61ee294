"""The spontaneous transitions of a cell: every rule of the update but exposure by contact.

The rules read `grid.cells` and write `grid.spare`. `now` is the time that the step ends at.
"""

from typing import NamedTuple

import numpy as np

from seird.kernels.jit import rule
from seird.models.grid.engine.history import EXPOSED_TIME, NUM_RECOVERIES, add_to, begin_life
from seird.models.grid.engine.state import (
    BIRTHS,
    CONTAGIOUS,
    DEATHS,
    DECEASED,
    EMPTY,
    EXPOSED,
    IMMUNE,
    IMMUNITY_LOSSES,
    INFECTED,
    LIVING,
    ONSETS,
    PART_STEPS,
    POPULATION,
    RANDOM_EXPOSURES,
    RECOVERED,
    RECOVERIES,
    SOURCE,
    SUSCEPTIBLE,
    VANISHINGS,
    Grid,
    is_any,
    kind_number,
)
from seird.models.grid.engine.streams import (
    Streams,
    draw,
    further_draw,
    ticks_left,
)

# Purposes of further draws. Those of contacts are the numbers of cells, and lie below.
REBIRTH, NEWBORN_IMMUNE, NEWBORN_TRANSMIT = range(2**31, 2**31 + 3)


class Thresholds(NamedTuple):
    """The probabilities of the dynamics, in the form that kernels compare uniform draws with.

    The first six are cumulative, as one draw decides an agent's step. Below `vanishing` the agent
    dies of other causes. If not, it takes the first transition of its kind whose threshold the draw
    is below.
    """

    vanishing: float
    exposure: float
    onset: float
    recovery: float
    death: float
    immunity_loss: float

    birth: float
    newborn_immune: float
    newborn_transmit_low: float
    newborn_transmit_high: float
    contact: float  # Times the neighbour's p_transmit.
    synchronous: bool  # Utopia's rules: every cell sees its neighbours' old states.


@rule
def may_change(kinds: np.uint8, thresholds: Thresholds) -> bool:
    """Whether any transition can happen in a chunk that holds only these kinds."""
    return (
        (thresholds.birth > 0)
        | is_any(kinds, DECEASED)
        | (is_any(kinds, SUSCEPTIBLE) & (thresholds.exposure > 0))
        | (is_any(kinds, EXPOSED) & (thresholds.onset > 0))
        | (is_any(kinds, INFECTED) & (thresholds.death > 0))
        | (is_any(kinds, RECOVERED) & (thresholds.immunity_loss > 0))
    )


@rule
def mark_changing(
    cells: np.ndarray, leading: np.ndarray, thresholds: Thresholds, marks: np.ndarray
) -> None:
    """Mark the cells whose draw may be low enough for a transition, by its leading byte."""
    birth = _byte_bound(thresholds.birth)
    exposure, onset = _byte_bound(thresholds.exposure), _byte_bound(thresholds.onset)
    death, immunity_loss = _byte_bound(thresholds.death), _byte_bound(thresholds.immunity_loss)
    for i in range(len(cells)):
        state = cells[i]
        bound = np.uint8(255) if state == DECEASED else birth
        bound = exposure if is_any(state, SUSCEPTIBLE) else bound
        bound = onset if is_any(state, EXPOSED) else bound
        bound = death if is_any(state, INFECTED) else bound
        bound = immunity_loss if is_any(state, RECOVERED) else bound
        marks[i] = min(leading[i], np.uint8(254)) < bound


@rule
def _byte_bound(probability: float) -> np.uint8:
    """A draw below the probability has a leading byte below this, if 255 counts as 254."""
    return np.uint8(min(int(probability * 256) + (probability > 0), 255))


@rule
def transition(
    grid: Grid,
    thresholds: Thresholds,
    streams: Streams,
    now: int,
    cell: np.uint32,
    tally: np.ndarray,
) -> None:
    """Apply the transition that a cell's draw picks, if any, and count it in the tally."""
    state, variate = grid.cells[cell], draw(streams, cell)
    if state & LIVING and variate < thresholds.vanishing:
        vanish(grid, cell, tally)
        if thresholds.synchronous and further_draw(streams, cell, REBIRTH) < thresholds.birth:
            be_born(grid, thresholds, streams, now, cell, tally)
    elif state & EXPOSED and variate < thresholds.onset:
        fall_ill(grid, cell, tally)
    elif state & INFECTED and variate < thresholds.recovery:
        recover(grid, now, cell, tally)
    elif state & INFECTED and variate < thresholds.death:
        die(grid, now, cell, tally)
    elif state & RECOVERED and variate < thresholds.immunity_loss:
        lose_immunity(grid, cell, tally)
    elif state == SUSCEPTIBLE and variate < thresholds.exposure:
        expose(grid, now, cell)
        tally[RANDOM_EXPOSURES] += 1
    elif state == DECEASED:
        grid.spare[cell] = EMPTY
    elif state == EMPTY and variate < thresholds.birth:
        be_born(grid, thresholds, streams, now, cell, tally)
    tally[POPULATION + kind_number(state)] -= 1
    tally[POPULATION + kind_number(grid.spare[cell])] += 1
    more_contagious = int(is_any(grid.spare[cell], CONTAGIOUS)) - int(is_any(state, CONTAGIOUS))
    tally[PART_STEPS] += more_contagious * ticks_left(streams, cell)


@rule
def stays_contagious(
    state: np.uint8, thresholds: Thresholds, streams: Streams, cell: np.uint32
) -> bool:
    """Whether a contagious cell is still so after its `transition`, even one that is yet to run."""
    bound = thresholds.death if state & INFECTED else thresholds.vanishing
    return (state == SOURCE) | (draw(streams, cell) >= bound)


@rule
def vanish(grid: Grid, cell: np.uint32, tally: np.ndarray) -> None:
    grid.spare[cell] = EMPTY
    tally[VANISHINGS] += 1


@rule
def be_born(
    grid: Grid,
    thresholds: Thresholds,
    streams: Streams,
    now: int,
    cell: np.uint32,
    tally: np.ndarray,
) -> None:
    immune = further_draw(streams, cell, NEWBORN_IMMUNE) < thresholds.newborn_immune
    grid.spare[cell] = SUSCEPTIBLE | (IMMUNE if immune else 0)
    tally[BIRTHS] += 1
    begin_life(grid.history, cell, now)
    # Neighbours still need the p_transmit of a contagious predecessor: see `replace_p_transmit`.
    if len(grid.p_transmit) > 1 and not grid.cells[cell] & CONTAGIOUS:
        grid.p_transmit[cell] = newborn_p_transmit(thresholds, streams, cell)


@rule
def newborn_p_transmit(thresholds: Thresholds, streams: Streams, cell: np.uint32) -> float:
    """Draw a newborn's `p_transmit`, uniformly from its range."""
    low, high = thresholds.newborn_transmit_low, thresholds.newborn_transmit_high
    return low + (high - low) * further_draw(streams, cell, NEWBORN_TRANSMIT)


@rule
def expose(grid: Grid, now: int, cell: np.uint32) -> None:
    """Make a susceptible agent exposed, and start its exposed time. The caller counts it."""
    grid.spare[cell] = EXPOSED
    add_to(grid.history, cell, EXPOSED_TIME, -now)


@rule
def fall_ill(grid: Grid, cell: np.uint32, tally: np.ndarray) -> None:
    grid.spare[cell] = INFECTED | (grid.cells[cell] & IMMUNE)
    tally[ONSETS] += 1


@rule
def recover(grid: Grid, now: int, cell: np.uint32, tally: np.ndarray) -> None:
    grid.spare[cell] = RECOVERED | IMMUNE
    tally[RECOVERIES] += 1
    add_to(grid.history, cell, EXPOSED_TIME, now)
    add_to(grid.history, cell, NUM_RECOVERIES, 1)


@rule
def die(grid: Grid, now: int, cell: np.uint32, tally: np.ndarray) -> None:
    grid.spare[cell] = DECEASED
    tally[DEATHS] += 1
    add_to(grid.history, cell, EXPOSED_TIME, now)


@rule
def lose_immunity(grid: Grid, cell: np.uint32, tally: np.ndarray) -> None:
    grid.spare[cell] = SUSCEPTIBLE
    tally[IMMUNITY_LOSSES] += 1
