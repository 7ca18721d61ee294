"""The grid's state: the kinds of cell and their bits, the tally of events, and the arrays."""

from typing import Literal, NamedTuple, get_args

import numpy as np

from seird.kernels.jit import rule
from seird.kernels.words import leading_zeros

Kind = Literal[
    "empty", "susceptible", "exposed", "infected", "recovered", "deceased", "source", "inert"
]
KINDS: tuple[str, ...] = get_args(Kind)
LABELS = (
    "empty_to_susceptible",
    "living_to_empty",
    "susceptible_to_exposed_contact",
    "susceptible_to_exposed_random",
    "susceptible_to_exposed_controlled",
    "exposed_to_infected",
    "infected_to_recovered",
    "infected_to_deceased",
    "recovered_to_susceptible",
    "move_randomly",
    "move_away_from_infected",
)

# A cell's state is a byte with a bit for each kind, so that a set of kinds is a mask.
EMPTY = 0
SUSCEPTIBLE, EXPOSED, INFECTED, RECOVERED, DECEASED, SOURCE, INERT, IMMUNE = (
    1 << bit for bit in range(8)
)
KIND_BITS = IMMUNE - 1
LIVING = SUSCEPTIBLE | EXPOSED | INFECTED | RECOVERED
AGENTS = LIVING | DECEASED
CONTAGIOUS = EXPOSED | INFECTED | SOURCE
STATE_OF = {kind: (1 << number) >> 1 for number, kind in enumerate(KINDS)}

# A tally holds the counters, in the order of their labels, two for Rt, and the cells of each kind.
(
    BIRTHS,
    VANISHINGS,
    CONTACT_EXPOSURES,
    RANDOM_EXPOSURES,
    CONTROLLED_EXPOSURES,
    ONSETS,
    RECOVERIES,
    DEATHS,
    IMMUNITY_LOSSES,
    RANDOM_MOVES,
    FLIGHTS,
    SOURCE_EXPOSURES,  # Those among the contacts.
    PART_STEPS,  # Contagious time that began in the last update, less that which ended, in ticks.
    POPULATION,
) = range(len(LABELS) + 3)
TALLY_SIZE = POPULATION + len(KINDS)

MAX_TIME = MAX_CELLS = 2**31 - 1


class Grid(NamedTuple):
    """The arrays that hold the state. They are flat, and cells are numbered row by row."""

    cells: np.ndarray  # The state of each cell.
    spare: np.ndarray  # As many bytes: the update writes the new states here, movement its marks.
    history: np.ndarray  # [cell, word]. Of length 0 if no field shows it.
    p_transmit: np.ndarray  # Of length 1 while all agents have the same.

    def swapped(self) -> "Grid":
        """The grid after an update: `cells` and `spare` have changed roles."""
        return Grid(self.spare, self.cells, self.history, self.p_transmit)


@rule
def is_any(state: np.uint8, kinds: int) -> bool:
    """Whether a cell's state is one of the kinds in a mask."""
    # In bytes, a vector holds eight times as many cells as in numba's usual integers.
    return np.uint8(state & kinds) != np.uint8(0)


@rule
def kind_number(state: np.uint8) -> int:
    """The position of a state's kind in `KINDS`."""
    return 8 - leading_zeros(np.uint8(state & KIND_BITS))


def aligned_zeros(length: int, dtype: type[np.generic]) -> np.ndarray:
    """Zeros that begin a cache line, so that no vector of them lies across two."""
    size = length * np.dtype(dtype).itemsize
    memory = np.zeros(size + 64, np.uint8)
    return memory[-memory.ctypes.data % 64 :][:size].view(dtype)
