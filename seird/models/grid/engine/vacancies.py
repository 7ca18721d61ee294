"""Where a mover goes: to an empty neighbour, each of which is as likely.

It tries any neighbour first, and if that is taken, draws among the empty ones. Whether it is
taken is a toss-up. So where the neighbours lie in the box of the eight cells around, both draws
are made ahead, in vectors, and the choice takes no branch.
"""

import numpy as np

from seird.kernels.hints import either, int64
from seird.kernels.jit import rule
from seird.kernels.words import BOX, count_ones, zeros_around
from seird.models.grid.engine.dice import Dice, further_choice, further_draw
from seird.models.grid.engine.lattice import Lattice, is_inner, row_of
from seird.models.grid.engine.state import EMPTY

_FIRST_TRY, _SECOND_TRY = range(2)
# Any number of vacancies up to 8 divides the number of shares, so a share decides the draw.
_SHARES = 840
_SHARE_BITS = 16


def _tabulate_places() -> np.ndarray:
    places = np.full((2 ** len(BOX), len(BOX)), len(BOX), np.uint8)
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
    """A byte for the neighbours in the box, one for the first try, and two for the second.

    It is 0 at the edge, and for a wider neighbourhood.
    """
    odd = row_of(lattice, cell) & 1
    neighbors = lattice.in_box[1] if odd else lattice.in_box[0]
    places = lattice.places[1] if odd else lattice.places[0]
    first = further_choice(dice, cell, _FIRST_TRY, lattice.offsets.shape[1])
    share = further_choice(dice, cell, _SECOND_TRY, _SHARES)
    second = (share + 1) * (2**_SHARE_BITS // _SHARES)  # A fraction just below the share's end.
    foreseen = neighbors | (places >> 4 * (first & 7) & 7) << 8 | second << 16
    return np.uint32(foreseen if is_inner(lattice, cell) & (neighbors != 0) else 0)


@rule
def vacant_in_box(
    cells: np.ndarray, lattice: Lattice, cell: np.uint32, foreseen: np.uint32
) -> np.uint8:
    """A bit for each empty neighbour."""
    return np.uint8(zeros_around(cells, cell, lattice.width) & np.uint8(foreseen))


@rule
def empty_in_box(
    vacant: np.uint8, lattice: Lattice, cell: np.uint32, foreseen: np.uint32
) -> np.uint32:
    """The same as `empty_neighbor`."""
    bits, tried = np.uint64(vacant), np.uint64(np.uint8(foreseen >> 8))
    drawn = _PLACES[bits, np.uint64(count_ones(bits) * int64(foreseen >> 16) >> _SHARE_BITS)]
    place = either(bits >> tried & np.uint64(1), int64(tried), drawn)
    return np.uint32(cell + lattice.box[np.uint64(place)])
