"""Choosing where a mover goes: to one of its empty neighbours, uniformly at random.

It tries any neighbour first, and if that is taken, draws among the empty ones. A processor cannot
predict which. So where the neighbours lie in the *box* of the eight cells around, the choice
takes no branch. A *place* is a position in that box.
"""

import numpy as np

from seird.kernels.hints import either, int64
from seird.kernels.jit import rule
from seird.kernels.words import BOX, count_ones, zeros_around
from seird.models.grid.engine.lattice import Lattice, row_of
from seird.models.grid.engine.state import EMPTY
from seird.models.grid.engine.streams import (
    Streams,
    choice_by,
    draw_further_words,
    further_choice,
    further_draw,
)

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
def draw_first_tries(
    lattice: Lattice, streams: Streams, cells: np.ndarray, tries: np.ndarray
) -> None:
    """Fill `tries` with the number of the neighbour that each mover with a box tries first."""
    draw_further_words(streams, cells, _FIRST_TRY, tries)
    for i in range(len(cells)):
        tries[i] = choice_by(tries[i], lattice.offsets.shape[1])


@rule
def neighbor_in_box(
    lattice: Lattice, cell: np.uint32, number: np.uint64
) -> tuple[np.uint32, np.uint64]:
    """A cell's neighbour of that number, and a bit for its place."""
    places = np.uint64(lattice.places[1] if row_of(lattice, cell) & 1 else lattice.places[0])
    place, width = np.uint8(places >> (number << np.uint64(3))), np.uint32(lattice.width)
    offset = np.uint32(place >> 5) * width + (place >> 3 & 3) - width - 1
    return np.uint32(cell + offset), np.uint64(1) << np.uint64(place & 7)


@rule
def neighbors_in_box(lattice: Lattice, cell: np.uint32) -> np.uint8:
    """A bit for each place in a cell's box that is a neighbour's."""
    return np.uint8(either(row_of(lattice, cell) & 1, lattice.in_box[1], lattice.in_box[0]))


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
    cells: np.ndarray, lattice: Lattice, streams: Streams, cell: np.uint32
) -> np.uint32:
    """Pick the cell that `empty_neighbor` would, without a branch, from the box."""
    number = further_choice(streams, cell, _FIRST_TRY, lattice.offsets.shape[1])
    first, tried = neighbor_in_box(lattice, cell, np.uint64(number))
    vacant = vacant_in_box(cells, lattice, cell, neighbors_in_box(lattice, cell))
    second = at_place(lattice, cell, second_try(streams, cell, vacant))
    return np.uint32(either(vacant & tried, int64(first), int64(second)))
