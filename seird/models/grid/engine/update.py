"""The update: a random sequential sweep over the cells, computed row by row without a shuffle.

Only exposure by contact depends on the order. It is settled by comparing the priorities of the two
cells in contact: the one that comes later sees the other's new state.
"""

import numpy as np

from seird.kernels.hints import int64, prefetch
from seird.kernels.jit import fixed_kernel, rule
from seird.kernels.word_rules import words_for
from seird.kernels.words import ALL_BITS, LANES, lanes_with
from seird.models.grid.engine.bands import Bands
from seird.models.grid.engine.bitmaps import dilate, list_cells, list_marked, map_kinds
from seird.models.grid.engine.lattice import CHUNK, Lattice, neighbor_offsets
from seird.models.grid.engine.state import (
    CONTACT_EXPOSURES,
    CONTAGIOUS,
    EXPOSED,
    IMMUNE,
    PART_STEPS,
    POPULATION,
    SOURCE,
    SOURCE_EXPOSURES,
    SUSCEPTIBLE,
    Grid,
    kind_number,
)
from seird.models.grid.engine.streams import (
    Key,
    Streams,
    draw,
    draw_leading_bytes,
    further_draw,
    priority,
    streams_for,
    ticks_left,
)
from seird.models.grid.engine.transitions import (
    Thresholds,
    expose,
    mark_changing,
    may_change,
    newborn_p_transmit,
    stays_contagious,
    transition,
)
from seird.models.grid.engine.workspace import Workspace


def updated(
    grid: Grid,
    lattice: Lattice,
    bands: Bands,
    thresholds: Thresholds,
    key: Key,
    untouched: bool = False,
) -> Grid:
    """Run the update, and return the grid with `cells` and `spare` swapped.

    `untouched` says that the grid and the thresholds are as the last update left them, so that idle
    bands can be skipped.
    """
    to_update = bands.to_update() if untouched else bands.with_flags
    bands.run(update_band, to_update, grid, lattice, thresholds, key)
    if replaces_p_transmit(grid, thresholds):
        bands.run(replace_p_transmit, bands.all, grid, thresholds, key)
    elif (len(bands.seams) and not thresholds.synchronous) and cross_seams(
        bands.workspaces[0], bands.seams, grid, lattice, thresholds, key
    ):
        bands.active[:] = True  # A chain may have run through any of them.
    return grid.swapped()


def replaces_p_transmit(grid: Grid, thresholds: Thresholds) -> bool:
    """Whether a newborn may take the cell of an agent whose `p_transmit` the update still needs."""
    reborn = thresholds.synchronous and thresholds.vanishing and thresholds.birth
    return bool(reborn) and len(grid.p_transmit) > 1


@fixed_kernel
def update_band(
    work: Workspace,
    start: int,
    stop: int,
    active: np.ndarray,
    grid: Grid,
    lattice: Lattice,
    thresholds: Thresholds,
    key: Key,
) -> None:
    """Write the new states of a band to `grid.spare`. Chains of exposure end at its border."""
    streams, now = streams_for(key), key[1] + 1
    any_carrier = map_kinds(lattice, grid.cells, CONTAGIOUS, start, stop, work.maps[0])
    exposed, active[0] = 0, any_carrier
    for low in range(start, stop, CHUNK):
        high = min(low + CHUNK, stop)
        before, after, kinds = grid.cells[low:high], grid.spare[low:high], np.uint8(0)
        for i in range(len(before)):
            after[i] = state = before[i]
            kinds = np.uint8(kinds | state)

        if may_change(kinds, thresholds):
            active[0] = True
            leading = work.bytes[draw_leading_bytes(streams, low, high, work.words) :]
            mark_changing(before, leading, thresholds, work.marks)
            changing = work.found[: list_marked(work, low, high)]
            prefetch_history(grid, changing)
            for cell in changing:
                transition(grid, thresholds, streams, now, cell, work.tally)
                work.queue[np.uint64(exposed)] = cell
                exposed += newly_exposed(grid, cell)

        if any_carrier:
            at_risk = work.found[: list_at_risk(work, start, low, high, grid, lattice)]
            prefetch_history(grid, at_risk)
            for cell in at_risk:
                if not still_susceptible(grid, cell):
                    continue
                around = neighbor_offsets(lattice, cell, work.offsets)
                carrier = infector_state(grid, thresholds, streams, cell, around)
                if carrier:
                    expose_by_contact(grid, streams, now, cell, work.tally)
                    work.tally[SOURCE_EXPOSURES] += carrier == SOURCE
                    work.queue[np.uint64(exposed)] = cell
                    exposed += 1

    if not thresholds.synchronous:
        follow_chains(work, exposed, start, stop, grid, lattice, thresholds, streams, now)


@fixed_kernel
def cross_seams(
    work: Workspace,
    seams: np.ndarray,
    grid: Grid,
    lattice: Lattice,
    thresholds: Thresholds,
    key: Key,
) -> bool:
    """Carry on the chains of exposure that ended at a band's border, and say if any went on."""
    streams, now, so_far = streams_for(key), key[1] + 1, work.tally[CONTACT_EXPOSURES]
    for seam in range(len(seams)):
        for low in range(seams[seam, 0], seams[seam, 1], CHUNK):
            high = min(low + CHUNK, seams[seam, 1])
            before, after = grid.cells[low:high], grid.spare[low:high]
            for i in range(len(before)):
                work.marks[i] = (before[i] == SUSCEPTIBLE) & (after[i] == EXPOSED)
            found = work.found[: list_marked(work, low, high)]
            for i in range(len(found)):
                work.queue[i] = found[i]
            follow_chains(
                work, len(found), 0, len(grid.cells), grid, lattice, thresholds, streams, now
            )
    return work.tally[CONTACT_EXPOSURES] > so_far


@fixed_kernel
def replace_p_transmit(
    work: Workspace, start: int, stop: int, grid: Grid, thresholds: Thresholds, key: Key
) -> None:
    """Give their own p_transmit to those born where a contagious agent vanished in this step."""
    streams = streams_for(key)
    for low in range(start, stop, CHUNK):
        high = min(low + CHUNK, stop)
        before, after = grid.cells[low:high], grid.spare[low:high]
        for i in range(len(before)):
            work.marks[i] = (before[i] & CONTAGIOUS != 0) & (after[i] & SUSCEPTIBLE != 0)
        for cell in work.found[: list_marked(work, low, high)]:
            grid.p_transmit[cell] = newborn_p_transmit(thresholds, streams, cell)


@rule
def list_at_risk(
    work: Workspace, start: int, low: int, high: int, grid: Grid, lattice: Lattice
) -> int:
    """List in `work.found` the cells of a chunk that may be exposed by contact, and say how many.

    They may be beside a carrier on `work.maps[0]`, and those of whole words are now susceptible.
    """
    at_risk, whole = work.bitmap[: words_for(high - low)], (high - low) // LANES
    dilate(lattice, work.maps[0], start, low, at_risk)
    for i in range(whole):
        first = low + i * LANES
        immune = lanes_with(grid.spare, first, IMMUNE)
        at_risk[i] &= lanes_with(grid.spare, first, SUSCEPTIBLE) & ~immune
    if whole < len(at_risk):
        at_risk[whole] &= ~(ALL_BITS << np.uint64((high - low) % LANES))
    return list_cells(work, at_risk, low)


@rule
def prefetch_history(grid: Grid, cells: np.ndarray) -> None:
    if len(grid.history):
        for cell in cells:
            prefetch(grid.history, cell)


@rule
def newly_exposed(grid: Grid, cell: np.uint32) -> bool:
    return (grid.cells[cell] == SUSCEPTIBLE) & (grid.spare[cell] == EXPOSED)


@rule
def still_susceptible(grid: Grid, cell: np.uint32) -> bool:
    return grid.spare[cell] == SUSCEPTIBLE and grid.cells[cell] == SUSCEPTIBLE


@rule
def transmits(
    grid: Grid, thresholds: Thresholds, streams: Streams, carrier: np.uint32, cell: np.uint32
) -> bool:
    p_transmit = grid.p_transmit[carrier if len(grid.p_transmit) > 1 else np.uint32(0)]
    return further_draw(streams, cell, int64(carrier)) < p_transmit * thresholds.contact


@rule
def infector_state(
    grid: Grid, thresholds: Thresholds, streams: Streams, cell: np.uint32, around: np.ndarray
) -> int:
    """The state of a neighbour that began the step contagious and exposes this cell, or 0."""
    if thresholds.synchronous and draw(streams, cell) < thresholds.vanishing:
        return 0  # This is a newborn, in the place of one who has vanished.
    for offset in around:
        neighbor = np.uint32(cell + offset)
        state = grid.cells[neighbor]
        if state & CONTAGIOUS:
            yet_to_come = thresholds.synchronous | (
                priority(streams, cell) < priority(streams, neighbor)
            )
            contagious = yet_to_come | stays_contagious(state, thresholds, streams, neighbor)
            if contagious and transmits(grid, thresholds, streams, neighbor, cell):
                return state
    return 0


@rule
def follow_chains(
    work: Workspace,
    waiting: int,
    start: int,
    stop: int,
    grid: Grid,
    lattice: Lattice,
    thresholds: Thresholds,
    streams: Streams,
    now: int,
) -> None:
    """Let the newly exposed in the queue expose neighbours whose turn is later, and so on.

    The search is depth first, so the queue grows by one chain only. Priorities rise along a chain,
    which keeps it short.
    """
    while waiting:
        carrier = np.uint32(work.queue[waiting - 1])
        for offset in neighbor_offsets(lattice, carrier, work.offsets):
            cell = np.uint32(carrier + offset)
            if (
                start <= cell < stop
                and still_susceptible(grid, cell)
                and priority(streams, carrier) < priority(streams, cell)
                and transmits(grid, thresholds, streams, carrier, cell)
            ):
                expose_by_contact(grid, streams, now, cell, work.tally)
                work.queue[waiting] = cell
                waiting += 1
                break
        else:
            waiting -= 1


@rule
def expose_by_contact(
    grid: Grid, streams: Streams, now: int, cell: np.uint32, tally: np.ndarray
) -> None:
    expose(grid, now, cell)
    tally[CONTACT_EXPOSURES] += 1
    tally[PART_STEPS] += ticks_left(streams, cell)
    tally[POPULATION + kind_number(np.uint8(SUSCEPTIBLE))] -= 1
    tally[POPULATION + kind_number(np.uint8(EXPOSED))] += 1
