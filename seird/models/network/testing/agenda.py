"""What falls due in later steps."""

import numpy as np


class DelayQueue:
    """Rows of whole numbers, each under the step in which it is due."""

    def __init__(self, width: int) -> None:
        self._nothing = np.zeros((0, width), np.int64)
        self._due: dict[int, np.ndarray] = {}

    def add(self, step: int, *columns: np.ndarray) -> None:
        if len(columns[0]):
            self._due[step] = np.concatenate([self.take(step).T, np.column_stack(columns)])

    def take(self, step: int) -> np.ndarray:
        """The columns of the rows that are due."""
        return self._due.pop(step, self._nothing).T

    def save(self) -> np.ndarray:
        steps = np.repeat(np.array([*self._due], np.int64), [*map(len, self._due.values())] or 0)
        return np.column_stack([steps, np.concatenate([self._nothing, *self._due.values()])])

    def restore(self, rows: np.ndarray) -> None:
        self._due = {step: rows[rows[:, 0] == step, 1:] for step in set(rows[:, 0].tolist())}
