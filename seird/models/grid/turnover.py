"""How fast an agent's neighbours change, from the Green function of two random walks."""

import functools

import numpy as np

from seird.models.grid.parameters import GridParameters
from seird.space import CellManager

_SIDE = 32  # Of a torus that few cases cross, in the widths of a move.

Offsets = tuple[tuple[int, int], ...]


@functools.lru_cache(8)
def _spectrum(offsets: Offsets) -> np.ndarray:
    """The Fourier transform of a move to a random neighbour."""
    moves = np.zeros((_SIDE * np.abs(offsets).max(),) * 2)
    moves[tuple(np.transpose(offsets))] = 1 / len(offsets)
    return np.fft.fft2(moves).real.ravel()


@functools.lru_cache(256)
def _steps_together(offsets: Offsets, moves: float, survival: float) -> float:
    """How many later steps two neighbours spend side by side, while one of them survives."""
    move = _spectrum(offsets)
    lasting = survival * (1 - moves + moves * move) ** 2
    return float(np.mean(move * (len(offsets) * move + 1) * lasting / (1 - lasting)))


def moves_per_step(params: GridParameters) -> float:
    """About how often an agent near a case moves. Flight adds a move in every fourth step."""
    return params.p_move_randomly + params.move_away_from_infected / 4


def turnover_of(params: GridParameters, manager: CellManager, period: float) -> float:
    """The chance in a step that a neighbour gives way to a stranger, over a `period` of steps.

    Those who part often meet again. So it is the chance to part for good that leaves two agents as
    much time together as their random walks do.
    """
    moves = min(moves_per_step(params), 1)
    staying = 1 - params.p_empty
    if moves and manager.distance and period > 1:
        sheared = manager.structure == "hexagonal"  # Then all rows have the same offsets.
        offsets = tuple((dy, dx - (sheared and dy > 0)) for dy, dx in manager.offsets[0].tolist())
        together = _steps_together(offsets, moves, survival := 1 - 1 / period)
        staying *= together / (1 + together) / survival
    return 1 - staying
