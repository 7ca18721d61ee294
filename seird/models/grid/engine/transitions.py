"""What a cell does in the update whatever its neighbours do: every rule but exposure by contact.

The rules read `grid.cells` and write `grid.spare`. `now` is the time that the step ends at.
"""

import numpy as np

from seird.kernels.jit import rule
from seird.models.grid.engine.dice import (
    Dice,
    draw,
    further_draw,
    ticks_left,
)
from seird.models.grid.engine.history import EXPOSED_TIME, NUM_RECOVERIES, add_to, begin_life
from seird.models.grid.engine.odds import Odds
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

# Purposes of further draws. Those of contacts are the numbers of cells, and lie below.
REBIRTH, NEWBORN_IMMUNE, NEWBORN_TRANSMIT = range(2**31, 2**31 + 3)


@rule
def may_change(kinds: np.uint8, odds: Odds) -> bool:
    """Whether a transition can happen at all, where there are no other kinds than these."""
    return (
        (odds.birth > 0)
        | is_any(kinds, DECEASED)
        | (is_any(kinds, SUSCEPTIBLE) & (odds.exposure > 0))
        | (is_any(kinds, EXPOSED) & (odds.onset > 0))
        | (is_any(kinds, INFECTED) & (odds.death > 0))
        | (is_any(kinds, RECOVERED) & (odds.immunity_loss > 0))
    )


@rule
def mark_changing(cells: np.ndarray, leading: np.ndarray, odds: Odds, marks: np.ndarray) -> None:
    """Mark the cells whose draw may be low enough for a transition."""
    birth, vanishing = _byte_bound(odds.birth), _byte_bound(odds.vanishing)
    exposure, onset = _byte_bound(odds.exposure), _byte_bound(odds.onset)
    death, immunity_loss = _byte_bound(odds.death), _byte_bound(odds.immunity_loss)
    for i in range(len(cells)):
        state = cells[i]
        bound = birth if state == EMPTY else np.uint8(0)
        bound = vanishing if is_any(state, SUSCEPTIBLE) else bound
        bound = exposure if state == SUSCEPTIBLE else bound
        bound = onset if is_any(state, EXPOSED) else bound
        bound = death if is_any(state, INFECTED) else bound
        bound = immunity_loss if is_any(state, RECOVERED) else bound
        bound = np.uint8(255) if state == DECEASED else bound
        marks[i] = min(leading[i], np.uint8(254)) < bound


@rule
def _byte_bound(probability: float) -> np.uint8:
    """A draw below the probability has a leading byte below this, if 255 counts as 254."""
    return np.uint8(min(int(probability * 256) + (probability > 0), 255))


@rule
def transition(
    grid: Grid, odds: Odds, dice: Dice, now: int, cell: np.uint32, tally: np.ndarray
) -> None:
    state, chance = grid.cells[cell], draw(dice, cell)
    if state & LIVING and chance < odds.vanishing:
        vanish(grid, cell, tally)
        if odds.synchronous and further_draw(dice, cell, REBIRTH) < odds.birth:
            be_born(grid, odds, dice, now, cell, tally)
    elif state & EXPOSED and chance < odds.onset:
        fall_ill(grid, cell, tally)
    elif state & INFECTED and chance < odds.recovery:
        recover(grid, now, cell, tally)
    elif state & INFECTED and chance < odds.death:
        die(grid, now, cell, tally)
    elif state & RECOVERED and chance < odds.immunity_loss:
        lose_immunity(grid, cell, tally)
    elif state == SUSCEPTIBLE and chance < odds.exposure:
        expose(grid, now, cell)
        tally[RANDOM_EXPOSURES] += 1
    elif state == DECEASED:
        grid.spare[cell] = EMPTY
    elif state == EMPTY and chance < odds.birth:
        be_born(grid, odds, dice, now, cell, tally)
    tally[POPULATION + kind_number(state)] -= 1
    tally[POPULATION + kind_number(grid.spare[cell])] += 1
    more_contagious = int(is_any(grid.spare[cell], CONTAGIOUS)) - int(is_any(state, CONTAGIOUS))
    tally[PART_STEPS] += more_contagious * ticks_left(dice, cell)


@rule
def stays_contagious(state: np.uint8, odds: Odds, dice: Dice, cell: np.uint32) -> bool:
    """Whether `transition` leaves a contagious cell so, even if it has not been there yet."""
    bound = odds.death if state & INFECTED else odds.vanishing
    return (state == SOURCE) | (draw(dice, cell) >= bound)


@rule
def vanish(grid: Grid, cell: np.uint32, tally: np.ndarray) -> None:
    grid.spare[cell] = EMPTY
    tally[VANISHINGS] += 1


@rule
def be_born(
    grid: Grid, odds: Odds, dice: Dice, now: int, cell: np.uint32, tally: np.ndarray
) -> None:
    immune = further_draw(dice, cell, NEWBORN_IMMUNE) < odds.newborn_immune
    grid.spare[cell] = SUSCEPTIBLE | (IMMUNE if immune else 0)
    tally[BIRTHS] += 1
    begin_life(grid.history, cell, now)
    # Neighbours still need the p_transmit of a contagious predecessor: see `replace_p_transmit`.
    if len(grid.p_transmit) > 1 and not grid.cells[cell] & CONTAGIOUS:
        grid.p_transmit[cell] = newborn_p_transmit(odds, dice, cell)


@rule
def newborn_p_transmit(odds: Odds, dice: Dice, cell: np.uint32) -> float:
    low, high = odds.newborn_transmit_low, odds.newborn_transmit_high
    return low + (high - low) * further_draw(dice, cell, NEWBORN_TRANSMIT)


@rule
def expose(grid: Grid, now: int, cell: np.uint32) -> None:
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
