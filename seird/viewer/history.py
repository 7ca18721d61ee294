"""The curves so far, in a memory that does not grow."""

import numpy as np

MAX_POINTS = 1024


class History:
    """A row for each step. Once it is full, it keeps every second one, and so on."""

    def __init__(self, first: np.ndarray) -> None:
        self._rows = np.empty((MAX_POINTS + 1, *first.shape), np.float32)
        self._rows[0] = first
        self._time, self._stride = 0, 1

    def note(self, row: np.ndarray) -> None:
        """That of the next step. The latest always has a place, behind those that stay."""
        self._time += 1
        if self._time > MAX_POINTS * self._stride:
            self._rows[: MAX_POINTS // 2 + 1] = self._rows[::2].copy()
            self._stride *= 2
        self._rows[-(-self._time // self._stride)] = row

    @property
    def times(self) -> np.ndarray:
        return np.append(np.arange(0, self._time, self._stride), self._time).astype(np.uint32)

    @property
    def rows(self) -> np.ndarray:
        return self._rows[: -(-self._time // self._stride) + 1].copy()
