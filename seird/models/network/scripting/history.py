"""Series with an entry for each event, worked out from the engine's log when they are asked for.

Each series goes on from where it was last read, so reading one after every event stays cheap.
"""

from typing import Any

import numpy as np

from seird.models.network.engine.driver import Engine
from seird.models.network.engine.states import (
    INFECTED_KINDS,
    KIND,
    KINDS,
    NUM_STATUSES,
    POSITIVE,
    TESTED,
    among,
)
from seird.models.network.engine.system import BY_HAND, NO_ROUTE

_STATUSES = np.arange(NUM_STATUSES)


def _in(*kinds: str) -> np.ndarray:
    return np.isin(_STATUSES & KIND, np.flatnonzero(among(*kinds))).astype(np.int8)


# For each series, which statuses it counts.
_COUNTED = {
    **{kind: _in(kind) for kind in KINDS},
    "living": 1 - _in("F"),
    "susceptible": _in("S", "Q_S"),
    "infected": _in(*INFECTED_KINDS),
    "isolated": _in(*(kind for kind in KINDS if kind.startswith("Q_"))),
    "recovered": _in("R", "Q_R"),
    "tested": (_STATUSES & TESTED != 0).astype(np.int8),
    "positive": (_STATUSES & POSITIVE != 0).astype(np.int8),
}


class _Series:
    """A growing array, with its last entry and the number of log rows that it has seen."""

    def __init__(self, first: Any, dtype: type) -> None:
        self._buffer: np.ndarray = np.array([first], dtype)
        self._length = 1
        self.last, self.rows = first, 0

    def extend(self, count: int) -> np.ndarray:
        """Room for that many more entries, to fill."""
        start, self._length = self._length, self._length + count
        if self._length > len(self._buffer):
            old, size = self._buffer, max(self._length, 2 * start)
            self._buffer = np.empty((size, *old.shape[1:]), old.dtype)
            self._buffer[:start] = old[:start]
        return self._buffer[start : self._length]

    def values(self) -> np.ndarray:
        return self._buffer[: self._length]


class History:
    """The time series of an epidemic, with an entry for the start and one for each event.

    A change by hand is no entry of its own: it shows in that of the next event.
    """

    def __init__(self, engine: Engine) -> None:
        self._engine, self._first = engine, engine.system.status.copy()
        self._series: dict[Any, _Series] = {}
        self._groups: list[np.ndarray] = []
        self._rows = 0  # Of the log, up to the last entry.

    def catch_up(self) -> None:
        """Let the series reach the present. Changes by hand that no event followed get an entry."""
        log = self._engine.log
        self._rows = len(log)
        if self._rows and log["route"][-1] == BY_HAND:
            log["route"][-1] = NO_ROUTE

    def add_group(self, mask: np.ndarray) -> int:
        """Note a group of nodes, and return the number by which `count` knows it."""
        self._groups.append(mask)
        return len(self._groups) - 1

    def _unseen(self, series: _Series) -> np.ndarray:
        rows, series.rows = self._engine.system.log[series.rows : self._rows], self._rows
        return rows

    def times(self) -> np.ndarray:
        """The time of each entry."""
        series = self._series.get("t") or self._series.setdefault("t", _Series(0.0, float))
        if series.rows < self._rows:
            rows = self._unseen(series)
            times = rows["time"][rows["route"] != BY_HAND]
            series.extend(len(times))[:] = times
        return series.values()

    def count(self, name: str, group: int | None = None) -> np.ndarray:
        """How many nodes, of all or of a group, a series counts at each entry.

        `name` is a state, or "living", "susceptible", "infected", "isolated", "recovered", "tested"
        or "positive".
        """
        counted, key = _COUNTED[name], (name, group)
        if key not in self._series:
            first = self._first if group is None else self._first[self._groups[group]]
            self._series[key] = _Series(float(counted[first].sum()), float)
        series = self._series[key]
        if series.rows < self._rows:
            rows = self._unseen(series)
            steps = counted[rows["after"]] - counted[rows["before"]]
            if group is not None:
                steps = steps * self._groups[group][rows["node"]]
            totals = (series.last + steps.cumsum())[rows["route"] != BY_HAND]
            series.extend(len(totals))[:], series.last = totals, totals[-1]
        return series.values()

    def states(self, codes: np.ndarray) -> np.ndarray:
        """Every node's state at each entry, as `codes[kind]`. Always pass the same `codes`."""
        if "X" not in self._series:
            self._series["X"] = _Series(codes[self._first & KIND].astype(np.uint8), np.uint8)
        series = self._series["X"]
        rows = self._unseen(series)
        entries = iter(series.extend(int(np.sum(rows["route"] != BY_HAND))))
        for node, after, route in rows[["node", "after", "route"]].tolist():
            series.last[node] = codes[after & KIND]
            if route != BY_HAND:
                next(entries)[:] = series.last
        return series.values()
