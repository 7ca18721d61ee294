"""Moving an agent: its state at once, and its other properties a batch of moves at a time.

No turn looks at those, and in a loop of their own their cache misses overlap. In `turns` and
`targets`, the lower half of a word is the cell.
"""

import numpy as np

from seird.kernels.jit import rule
from seird.models.grid.engine.state import AGENTS, EMPTY, Grid


@rule
def is_agent(state: np.uint8) -> bool:
    """Whether a cell holds an agent, living or dead.

    Only under Utopia's rules does anything but a living agent get a turn.
    """
    return state & AGENTS != 0


@rule
def step_to(cells: np.ndarray, cell: np.uint32, target: np.uint32) -> None:
    """Move an agent's state. The rest is left to `carry_along`."""
    state = cells[cell]
    cells[cell] = EMPTY
    cells[target] = state


@rule
def carry_along(grid: Grid, turns: np.ndarray, targets: np.ndarray) -> int:
    """Let the agents' other properties follow them, and say how many have gone anywhere."""
    _, _, history, p_transmit = grid
    if len(history) and history.shape[1] == 1:
        for i in range(len(turns)):
            history.flat[np.uint32(targets[i])] = history.flat[np.uint32(turns[i])]
    elif len(history):
        for i in range(len(turns)):
            for column in range(3):
                history[np.uint32(targets[i]), column] = history[np.uint32(turns[i]), column]
    if len(p_transmit) > 1:
        for i in range(len(turns)):
            p_transmit[np.uint32(targets[i])] = p_transmit[np.uint32(turns[i])]
    moves = 0
    for i in range(len(turns)):
        moves += np.uint32(targets[i]) != np.uint32(turns[i])
    return moves
