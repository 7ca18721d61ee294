"""Each agent's time of birth, exposed time and number of recoveries.

Moving these with the agents is much of a step, so they are kept as small as they can be.

Nothing here counts up at each step. An age is the time less `BORN`, and while an agent is exposed
or infected, `EXPOSED_TIME` is stored less the time.

A long history has a word for each column. A short one has a single word, with the last two columns
in its halves. That serves while nobody is born, and no value can reach 2**16.
"""

import numpy as np

from seird.kernels.hints import int64
from seird.kernels.jit import rule
from seird.models.grid.engine.state import AGENTS, EXPOSED, INFECTED, Grid, is_any

BORN, EXPOSED_TIME, NUM_RECOVERIES = COLUMNS = range(3)
LAST_SHORT_TIME = 2**16 - 1
CASES = EXPOSED | INFECTED


def blank_history(num_cells: int) -> np.ndarray:
    """A short history in which nothing has happened yet."""
    return np.zeros((num_cells, 1), np.uint32)


def long_history(grid: Grid, time: int) -> np.ndarray:
    """The grid's history in the long form. It is not copied if it has that form, or is empty."""
    if grid.history.shape[1] > 1 or not len(grid.history):
        return grid.history
    words, pending = grid.history[:, 0], (grid.cells & CASES != 0) * np.uint32(time)
    history = np.zeros((len(words), len(COLUMNS)), np.uint32)
    history[:, EXPOSED_TIME] = ((words + pending) & 0xFFFF) - pending
    history[:, NUM_RECOVERIES] = words >> 16
    return history


def shortest_history(history: np.ndarray, time: int) -> np.ndarray:
    """A copy of a long history, in the short form if that can hold it."""
    if time > LAST_SHORT_TIME or history[:, BORN].any():
        return history.copy()
    return (history[:, EXPOSED_TIME] & 0xFFFF | history[:, NUM_RECOVERIES] << 16)[:, np.newaxis]


def begin_exposure(history: np.ndarray, cells: np.ndarray, time: int) -> None:
    """Start the clock of exposed time for agents who are exposed between two steps."""
    if len(history):
        is_long = history.shape[1] > 1
        column = history[:, EXPOSED_TIME] if is_long else history.view(np.uint16)[:, 0]
        column[cells] -= time


@rule
def _place(history: np.ndarray, column: int) -> tuple[int, np.uint32, np.uint32]:
    """The word that holds a column, the bit that it begins at, and its largest value."""
    if history.shape[1] > 1:
        return column, np.uint32(0), np.uint32(2**32 - 1)
    return 0, np.uint32(16 * (column == NUM_RECOVERIES)), np.uint32(0xFFFF * (column != BORN))


@rule
def add_to(history: np.ndarray, cell: np.uint32, column: int, amount: int) -> None:
    """Add to one column of an agent's history, in either form, if a history is kept."""
    if len(history):
        word, shift, mask = _place(history, column)
        old = history[cell, word]
        history[cell, word] = old ^ ((old ^ (old + (int64(amount) << shift))) & (mask << shift))


@rule
def begin_life(history: np.ndarray, cell: np.uint32, now: int) -> None:
    """Reset a cell's history for a newborn. If a history is kept, it must be a long one."""
    if len(history):
        history[cell, BORN] = now
        history[cell, EXPOSED_TIME] = history[cell, NUM_RECOVERIES] = 0


@rule
def read_column(
    cells: np.ndarray, history: np.ndarray, column: int, time: int, out: np.ndarray
) -> None:
    """Unpack a column as its field shows it: the age for `BORN`, and 0 where there is no agent."""
    word, shift, mask = _place(history, column)
    pending = np.uint32(time * (column == EXPOSED_TIME))
    for i in range(len(cells)):
        stored = np.uint32(history[i, word] >> shift)
        value = np.int32(np.uint32(stored + (pending if is_any(cells[i], CASES) else 0)) & mask)
        value = np.int32(time - value) if column == BORN else value
        out[i] = value if is_any(cells[i], AGENTS) else 0
