"""The figures that every model gives alike: people, prevalence, new cases, Rt and so on."""

import numpy as np

from seird.models.people import Vocabulary

_RUNNING_TOTALS = ("transmissions", "case_time", "doses")
_COUNTED = (
    "infections",
    "deaths",
    "admissions",
    "imported",
    "tests",
    "positives",
    "isolations",
    "releases",
)
_FLOWS = {f"new_{name}": name for name in _COUNTED}
_SUMS = ("people", "contagious", "infected", "hospital", "isolated", *_COUNTED, *_RUNNING_TOTALS)
_ROW_OF = {name: row for row, name in enumerate((*_SUMS, "prevalence"))}

Rows = slice | np.ndarray


class Tallies:
    """What is counted of a model at some times: all that its series and outcomes are made from.

    The named parts are views of one array with a row for each time, which is how snapshots keep it.
    """

    def __init__(self, rows: np.ndarray, num_kinds: int) -> None:
        self.rows, self._num_kinds = rows, num_kinds

    @property
    def population(self) -> np.ndarray:
        """(time, kind)"""
        return self.rows[:, : self._num_kinds]

    @property
    def counts(self) -> np.ndarray:
        """(time, label)"""
        return self.rows[:, self._num_kinds : -len(_RUNNING_TOTALS)]

    @property
    def transmissions(self) -> np.ndarray:
        """The infections by other people so far."""
        return self.rows[:, -3]

    @property
    def case_time(self) -> np.ndarray:
        """What Rt divides those by."""
        return self.rows[:, -2]

    @property
    def doses(self) -> np.ndarray:
        """The doses given so far."""
        return self.rows[:, -1]

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, times: slice) -> "Tallies":
        return Tallies(self.rows[times], self._num_kinds)


class Levels:
    """The sums that the indicators are made of, by name, each at the same times."""

    def __init__(self, rows: np.ndarray) -> None:
        self.rows = rows  # (level, time)

    def __getitem__(self, name: str) -> np.ndarray:
        return self.rows[_ROW_OF[name]]

    def at(self, times: Rows) -> "Levels":
        """The same at some of the times."""
        return Levels(self.rows[:, times])


class Indicators:
    """Works out the indicators that a model has from its tallies, for many times at once."""

    def __init__(self, vocabulary: Vocabulary, with_rt: bool, with_doses: bool) -> None:
        kinds, labels, outcomes = self.vocabulary = vocabulary
        self._num_kinds = len(kinds)
        self.width = len(kinds) + len(labels) + len(_RUNNING_TOTALS)
        people = (
            outcomes.living or kinds,
            outcomes.prevalence,
            outcomes.infected or outcomes.prevalence,
            outcomes.hospital,
            outcomes.isolated,
        )
        events = [getattr(outcomes, name) for name in _COUNTED]
        columns = [[kinds.index(kind) for kind in group] for group in people]
        columns += [[len(kinds) + labels.index(label) for label in group] for group in events]
        columns += [[column] for column in range(self.width - len(_RUNNING_TOTALS), self.width)]
        sizes = np.array([len(part) for part in columns])
        single, summed = np.flatnonzero(sizes == 1), np.flatnonzero(sizes > 1)
        self._columns = np.array([columns[row][0] for row in single])
        self._terms = np.array([column for row in summed for column in columns[row]], int)
        self._starts = np.cumsum([0, *sizes[summed]])[:-1]
        # Where each level is among the single columns, the sums, and a last column of zeros.
        self._places = np.full(len(_ROW_OF), -1)
        self._places[np.append(single, summed)] = range(len(single) + len(summed))
        present = {
            "people": True,
            "contagious": outcomes.prevalence,
            "prevalence": outcomes.prevalence,
            "new_infections": outcomes.infections,
            "new_deaths": outcomes.deaths,
            "total_infections": outcomes.infections,
            "total_deaths": outcomes.deaths,
            "Rt": with_rt,
            "hospital": outcomes.hospital,
            "new_admissions": outcomes.admissions,
            "isolated": outcomes.isolated or outcomes.isolations,
            "new_tests": outcomes.tests,
            "new_positives": outcomes.positives,
            "doses": with_doses,
        }
        self.names = tuple(name for name, has in present.items() if has)
        self._sources = np.array([_source_of(name) for name in self.names])

    def blank(self, times: int) -> Tallies:
        """Tallies of zeros for so many times."""
        return Tallies(np.zeros((times, self.width)), self._num_kinds)

    def tallies(self, *rows: np.ndarray) -> Tallies:
        """The tallies in some rows, one after the other."""
        return Tallies(np.concatenate(rows, axis=None).reshape(-1, self.width), self._num_kinds)

    def levels(self, tallies: Tallies) -> Levels:
        """The levels at each time of some tallies. What the model does not count is 0."""
        rows = tallies.rows
        # Not a product of matrices, whose rounding depends on the number of rows.
        sums = np.add.reduceat(rows.take(self._terms, 1), self._starts, 1)
        parts = rows.take(self._columns, 1), sums, np.zeros((len(rows), 1))
        levels = Levels(np.concatenate(parts, 1).T.take(self._places, 0))
        if self.vocabulary.outcomes.isolations or self.vocabulary.outcomes.releases:
            levels["isolated"][:] += levels["isolations"] - levels["releases"]
        people = levels["people"]
        np.divide(levels["contagious"], people, out=levels["prevalence"], where=people > 0)
        return levels

    def weights_of(self, level: str) -> tuple[bool, np.ndarray]:
        """Whether a level counts events, and its weights as (1, label or kind)."""
        unit = self.levels(Tallies(np.eye(self.width), self._num_kinds))[level][np.newaxis]
        kinds, labels = np.split(unit[:, : -len(_RUNNING_TOTALS)], [self._num_kinds], axis=1)
        return (True, labels) if level in _COUNTED else (False, kinds)

    def since(self, tallies: Tallies) -> np.ndarray:
        """The indicators at each time but the first, with what is new since the one before it."""
        return self.from_levels(self.levels(tallies))

    def from_levels(self, levels: Levels) -> np.ndarray:
        """The same, from the levels at those times."""
        return self._compare(levels.rows[:, :-1], levels.rows[:, 1:])

    def between(self, before: Tallies, now: Tallies) -> np.ndarray:
        """The indicators of each row, with what is new since the same row of earlier tallies."""
        return self._compare(self.levels(before).rows, self.levels(now).rows)

    def _compare(self, before: np.ndarray, now: np.ndarray) -> np.ndarray:
        table = np.empty((2 * len(now) + 1, now.shape[1]))
        table[: len(now)], table[-1] = now, np.nan
        rises = Levels(np.subtract(now, before, out=table[len(now) : -1]))
        case_time = rises["case_time"]
        np.divide(rises["transmissions"], case_time, out=table[-1], where=case_time > 0)
        return table.take(self._sources, 0).T


def _source_of(indicator: str) -> int:
    """Its row among the levels, which are followed by their rises, and those by Rt."""
    if indicator == "Rt":
        return 2 * len(_ROW_OF)
    if indicator in _FLOWS:
        return len(_ROW_OF) + _ROW_OF[_FLOWS[indicator]]
    return _ROW_OF[indicator.removeprefix("total_")]
