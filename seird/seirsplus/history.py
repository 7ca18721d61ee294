"""Series with an entry for each event, worked out from the engine's log when they are asked for.

Each series goes on from where it was last read, so reading one after every event stays cheap.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from seird.models.network.engine.driver import Engine
from seird.models.network.engine.states import KIND, KINDS, NUM_STATUSES, POSITIVE, TESTED
from seird.models.network.engine.system import BY_HAND, NO_ROUTE
from seird.seirsplus.naming import Naming

_STATUSES = np.arange(NUM_STATUSES)


def _in(*kinds: str) -> np.ndarray:
    return np.isin(_STATUSES & KIND, [KINDS.index(kind) for kind in kinds]).astype(np.int8)


def series_of(naming: Naming) -> dict[str, str]:
    """The series that a class shows, each with the engine's name for it."""
    names = {name: kind for name, (kind, _) in naming.states.items()}
    names |= {alias: names[name] for alias, name in naming.aliases.items() if name in names}
    others = {name: name for name in ("N", "numTested", "numPositive")}
    return {f"num{name}": f"num{kind}" for name, kind in names.items()} | others


# For each series, which statuses it counts.
_COUNTED = {
    **{f"num{kind}": _in(kind) for kind in KINDS},
    "N": 1 - _in("F"),
    "numTested": (_STATUSES & TESTED != 0).astype(np.int8),
    "numPositive": (_STATUSES & POSITIVE != 0).astype(np.int8),
    "susceptible": _in("S", "Q_S"),
    "infected": _in("E", "I_pre", "I_sym", "I_asym", "H", "Q_E", "Q_pre", "Q_sym", "Q_asym"),
    "isolated": _in(*(kind for kind in KINDS if kind.startswith("Q_"))),
    "recovered": _in("R", "Q_R"),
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
    """A change by hand is no entry of its own: it shows in that of the next event."""

    def __init__(self, engine: Engine, naming: Naming) -> None:
        self.names, self._codes = series_of(naming), naming.codes
        self._engine, self._first = engine, engine.system.status.copy()
        self._series: dict[Any, _Series] = {}
        self._rows = 0  # Of the log, up to the last entry.

    def close(self) -> None:
        """After a stretch of simulation. Changes by hand that no event followed get an entry."""
        log = self._engine.log
        self._rows = len(log)
        if self._rows and log["route"][-1] == BY_HAND:
            log["route"][-1] = NO_ROUTE

    def _unseen(self, series: _Series) -> np.ndarray:
        rows, series.rows = self._engine.system.log[series.rows : self._rows], self._rows
        return rows

    def times(self) -> np.ndarray:
        series = self._series.get("t") or self._series.setdefault("t", _Series(0.0, float))
        if series.rows < self._rows:
            rows = self._unseen(series)
            times = rows["time"][rows["route"] != BY_HAND]
            series.extend(len(times))[:] = times
        return series.values()

    def count(self, name: str, group: "GroupData | None" = None) -> np.ndarray:
        counted, key = _COUNTED[name], (name, group and group.number)
        if key not in self._series:
            first = self._first[group.mask] if group else self._first
            self._series[key] = _Series(float(counted[first].sum()), float)
        series = self._series[key]
        if series.rows < self._rows:
            rows = self._unseen(series)
            steps = counted[rows["after"]] - counted[rows["before"]]
            totals = series.last + (steps * group.mask[rows["node"]] if group else steps).cumsum()
            totals = totals[rows["route"] != BY_HAND]
            series.extend(len(totals))[:], series.last = totals, totals[-1]
        return series.values()

    def states(self) -> np.ndarray:
        if "X" not in self._series:
            self._series["X"] = _Series(self._codes[self._first & KIND].astype(np.uint8), np.uint8)
        series = self._series["X"]
        rows = self._unseen(series)
        entries = iter(series.extend(int(np.sum(rows["route"] != BY_HAND))))
        for node, after, route in rows[["node", "after", "route"]].tolist():
            series.last[node] = self._codes[after & KIND]
            if route != BY_HAND:
                next(entries)[:] = series.last
        return series.values()


class GroupData(Mapping[str, np.ndarray]):
    """A group's series by name, with its `nodes` and its `mask`."""

    def __init__(self, history: History, number: int, nodes: np.ndarray, size: int) -> None:
        self._history, self.number = history, number
        self.mask = np.isin(np.arange(size), nodes)
        self._members = {"nodes": nodes, "mask": self.mask[:, None].copy()}

    def __getitem__(self, name: str) -> np.ndarray:
        series = self._history.names.get(name)
        return self._history.count(series, self) if series else self._members[name]

    def __iter__(self) -> Iterator[str]:
        return iter((*self._members, *self._history.names))

    def __len__(self) -> int:
        return len(self._members) + len(self._history.names)
