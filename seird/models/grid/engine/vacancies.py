"""Where a mover goes: to an empty neighbour, each of which is as likely.

It tries any neighbour first, and if that is taken, draws among the empty ones. Whether it is
taken is a toss-up. So where the neighbours lie in the box of the eight cells around, the first draw
is made ahead, in vectors, and the choice takes no branch.
"""

import numpy as np

from seird.kernels.hints import either, int64
from seird.kernels.jit import rule
from seird.kernels.words import BOX, count_ones, zeros_around
from seird.models.grid.engine.dice import Dice, further_choice, further_draw
from seird.models.grid.engine.lattice import Lattice, is_inner, row_of
from seird.models.grid.engine.state import EMPTY

_FIRST_TRY, _SECOND_TRY = range(2)
_CENTRE = len(BOX)


def _tabulate_places() -> np.ndarray:
    places = np.full((2 ** len(BOX), len(BOX)), _CENTRE, np.uint8)
    for bits, row in enumerate(places):
        row[: bits.bit_count()] = [place for place in range(len(BOX)) if bits >> place & 1]
    return places


_PLACES = _tabulate_places()  # Of the first, second, … bit that is set in a byte; then the centre.


@rule
def empty_neighbor(
    cells: np.ndarray, dice: Dice, cell: np.uint32, around: np.ndarray, room: np.ndarray
) -> np.uint32:
    """Or the cell itself, if there is none."""
    if not len(around):
        return cell
    target = np.uint32(cell + around[np.uint32(further_draw(dice, cell, _FIRST_TRY) * len(around))])
    if cells[target] == EMPTY:
        return target
    vacancies = np.uint64(0)
    for offset in around:
        room[vacancies] = np.uint32(cell + offset)
        vacancies += np.uint64(cells[np.uint32(cell + offset)] == EMPTY)
    room[vacancies] = cell
    return room[np.uint32(further_draw(dice, cell, _SECOND_TRY) * int64(vacancies))]


@rule
def foresee(lattice: Lattice, dice: Dice, cell: np.uint32) -> np.uint32:
    """A byte for the neighbours in the box, and one for the place of the first try.

    At the edge, and for a wider neighbourhood, there are none, and the place is the centre.
    """
    odd = row_of(lattice, cell) & 1
    neighbors = lattice.in_box[1] if odd else lattice.in_box[0]
    places = lattice.places[1] if odd else lattice.places[0]
    first = further_choice(dice, cell, _FIRST_TRY, lattice.offsets.shape[1])
    foreseen = neighbors | (places >> 4 * (first & 7) & 7) << 8
    return np.uint32(foreseen if is_inner(lattice, cell) & (neighbors != 0) else _CENTRE << 8)


@rule
def vacant_in_box(
    cells: np.ndarray, lattice: Lattice, cell: np.uint32, among: np.uint8
) -> np.uint8:
    """Those of some bits whose cells are empty."""
    return np.uint8(zeros_around(cells, cell, lattice.width) & among)


@rule
def second_try(dice: Dice, cell: np.uint32, vacant: np.uint8) -> int:
    """The place of an empty neighbour, or the centre."""
    rank = further_choice(dice, cell, _SECOND_TRY, count_ones(np.uint64(vacant)))
    return _PLACES[vacant, np.uint64(rank)]


@rule
def at_place(lattice: Lattice, cell: np.uint32, place: int | np.uint32) -> np.uint32:
    return np.uint32(cell + lattice.box[np.uint64(place)])


@rule
def empty_in_box(
    cells: np.ndarray, lattice: Lattice, dice: Dice, cell: np.uint32, foreseen: np.uint32
) -> np.uint32:
    """The same as `empty_neighbor`."""
    vacant, tried = vacant_in_box(cells, lattice, cell, np.uint8(foreseen)), int64(foreseen >> 8)
    place = either(vacant >> tried & 1, tried, second_try(dice, cell, vacant))
    return at_place(lattice, cell, place)
