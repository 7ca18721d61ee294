"""Choosing where a mover goes: to one of its empty neighbours, uniformly at random.

It tries any neighbour first, and if that is taken, draws among the empty ones. A processor cannot
predict which. So where the neighbours lie in the *box* of the eight cells around, the first draw is
made ahead, in vectors, and the choice takes no branch. A *place* is a position in that box.

Random moves are planned speculatively, a batch at a time, from the grid as it stands. Taken one by
one, each would wait for the one before it, although they seldom meet. A *plan* is one word: the
target, then a byte for the places that it depends on, and one for those of them that were empty.
"""

import numpy as np

from seird.kernels.hints import either, int64, prefetch
from seird.kernels.jit import rule
from seird.kernels.word_rules import halves, joined
from seird.kernels.words import BOX, count_ones, zeros_around
from seird.models.grid.engine.lattice import Lattice, is_inner, row_of
from seird.models.grid.engine.state import EMPTY, Grid
from seird.models.grid.engine.streams import Streams, further_choice, further_draw
from seird.models.grid.engine.workspace import Workspace

_FIRST_TRY, _SECOND_TRY = range(2)
_CENTRE = len(BOX)
BATCH = 32  # Random moves that are planned at once.


def _tabulate_places() -> np.ndarray:
    places = np.full((2 ** len(BOX), len(BOX)), _CENTRE, np.uint8)
    for bits, row in enumerate(places):
        row[: bits.bit_count()] = [place for place in range(len(BOX)) if bits >> place & 1]
    return places


_PLACES = _tabulate_places()  # Of the first, second, … bit that is set in a byte; then the centre.


@rule
def empty_neighbor(
    cells: np.ndarray, streams: Streams, cell: np.uint32, around: np.ndarray, room: np.ndarray
) -> np.uint32:
    """Pick an empty neighbour at random. With none, return the cell itself."""
    if not len(around):
        return cell
    target = np.uint32(
        cell + around[np.uint32(further_draw(streams, cell, _FIRST_TRY) * len(around))]
    )
    if cells[target] == EMPTY:
        return target
    vacancies = np.uint64(0)
    for offset in around:
        room[vacancies] = np.uint32(cell + offset)
        vacancies += np.uint64(cells[np.uint32(cell + offset)] == EMPTY)
    room[vacancies] = cell
    return room[np.uint32(further_draw(streams, cell, _SECOND_TRY) * int64(vacancies))]


@rule
def draw_first_try(lattice: Lattice, streams: Streams, cell: np.uint32) -> np.uint32:
    """Draw a mover's first try. Return a byte for its neighbours' places, and one for the try's.

    At the edge, and for a wider neighbourhood, the first byte is 0, and the try is the centre.
    """
    odd = row_of(lattice, cell) & 1
    neighbors = lattice.in_box[1] if odd else lattice.in_box[0]
    places = lattice.places[1] if odd else lattice.places[0]
    first = further_choice(streams, cell, _FIRST_TRY, lattice.offsets.shape[1])
    first_try = neighbors | (places >> 4 * (first & 7) & 7) << 8
    return np.uint32(first_try if is_inner(lattice, cell) & (neighbors != 0) else _CENTRE << 8)


@rule
def vacant_in_box(
    cells: np.ndarray, lattice: Lattice, cell: np.uint32, among: np.uint8
) -> np.uint8:
    """A bit for each of the places in `among` whose cell is empty."""
    return np.uint8(zeros_around(cells, cell, lattice.width) & among)


@rule
def second_try(streams: Streams, cell: np.uint32, vacant: np.uint8) -> int:
    """Pick one of the vacant places at random. With none, return the centre."""
    rank = further_choice(streams, cell, _SECOND_TRY, count_ones(np.uint64(vacant)))
    return _PLACES[vacant, np.uint64(rank)]


@rule
def at_place(lattice: Lattice, cell: np.uint32, place: int | np.uint32) -> np.uint32:
    """The cell at a place in the box around `cell`."""
    return np.uint32(cell + lattice.box[np.uint64(place)])


@rule
def empty_in_box(
    cells: np.ndarray, lattice: Lattice, streams: Streams, cell: np.uint32, first_try: np.uint32
) -> np.uint32:
    """Pick the cell that `empty_neighbor` would, without a branch, from the box."""
    vacant, tried = vacant_in_box(cells, lattice, cell, np.uint8(first_try)), int64(first_try >> 8)
    place = either(vacant >> tried & 1, tried, second_try(streams, cell, vacant))
    return at_place(lattice, cell, place)


@rule
def plan_moves(
    work: Workspace, grid: Grid, lattice: Lattice, streams: Streams, turns: np.ndarray
) -> None:
    """Put a plan for each turn into `work.words`. Most get their first try, and need no second."""
    plans, blocked = work.words, np.uint64(0)
    for i in range(len(turns)):
        cell, first_try = halves(turns[i])
        target, tried = at_place(lattice, cell, first_try >> 8), np.uint8(1 << (first_try >> 8))
        plans[i] = _plan(target, tried, tried)
        work.found[blocked] = i
        blocked += np.uint64((grid.cells[target] != EMPTY) & (tried != 0))
        prefetch(grid.history, cell)
        prefetch(grid.history, target)
    for at in work.found[:blocked]:
        cell, first_try = halves(turns[at])
        vacant = vacant_in_box(grid.cells, lattice, cell, np.uint8(first_try))
        target = at_place(lattice, cell, second_try(streams, cell, vacant))
        plans[at] = _plan(target, np.uint8(first_try), vacant)
        prefetch(grid.history, target)


@rule
def _plan(target: np.uint32, places: np.uint8, vacant: np.uint8) -> np.uint64:
    return joined(target, np.uint32(np.uint32(vacant) << 8 | places))


@rule
def plan_holds(plan: np.uint64, cells: np.ndarray, lattice: Lattice, cell: np.uint32) -> bool:
    """Whether the places that a plan depends on are as empty or taken as they were.

    It never holds at the edge, where a plan has no places.
    """
    seen = halves(plan)[1]
    return seen != 0 and np.uint8(seen >> 8) == vacant_in_box(cells, lattice, cell, np.uint8(seen))
