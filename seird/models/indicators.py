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
_LEVELS = ("people", "contagious", "infected", "hospital", "isolated", *_COUNTED, *_RUNNING_TOTALS)

Rows = slice | np.ndarray


class Tallies:
    """What is counted of a model at some times: all that its series and outcomes are made from.

    The named parts are views of one array with a row for each time, which is how snapshots keep it.
    """

    def __init__(self, rows: np.ndarray, num_kinds: int) -> None:
        self.rows, self._num_kinds = rows, num_kinds
        self.population = rows[:, :num_kinds]  # (time, kind)
        self.counts = rows[:, num_kinds : -len(_RUNNING_TOTALS)]  # (time, label)
        # The infections by other people, the case time that Rt divides them by, and the doses.
        self.transmissions, self.case_time, self.doses = rows.T[-len(_RUNNING_TOTALS) :]

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, times: slice) -> "Tallies":
        return Tallies(self.rows[times], self._num_kinds)


class Indicators:
    """Works out the indicators that a model has from its tallies, for many times at once."""

    def __init__(self, vocabulary: Vocabulary, with_rt: bool, with_doses: bool) -> None:
        kinds, labels, outcomes = vocabulary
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
        self._columns = np.array([column for part in columns for column in part or [0]])
        self._starts = np.cumsum([0, *(len(part) or 1 for part in columns[:-1])])
        self._counted = np.array([[bool(part)] for part in columns])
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

    def blank(self, times: int) -> Tallies:
        """Tallies of zeros for so many times."""
        return Tallies(np.zeros((times, self.width)), self._num_kinds)

    def tallies(self, *rows: np.ndarray) -> Tallies:
        """The tallies in some rows, one after the other."""
        return Tallies(np.concatenate(rows, axis=None).reshape(-1, self.width), self._num_kinds)

    def levels(self, tallies: Tallies) -> dict[str, np.ndarray]:
        """The sums that the indicators are made of, for each time."""
        # Not a product of matrices, whose rounding depends on the number of rows.
        sums = np.add.reduceat(tallies.rows.T[self._columns], self._starts) * self._counted
        levels = dict(zip(_LEVELS, sums, strict=True))
        levels["isolated"] += levels["isolations"] - levels["releases"]
        levels["prevalence"] = _ratio(levels["contagious"], levels["people"], otherwise=0)
        return levels

    def weights_of(self, level: str) -> tuple[bool, np.ndarray]:
        """Whether a level counts events, and its weights as (1, label or kind)."""
        unit = self.levels(Tallies(np.eye(self.width), self._num_kinds))[level][np.newaxis]
        kinds, labels = np.split(unit[:, : -len(_RUNNING_TOTALS)], [self._num_kinds], axis=1)
        return (True, labels) if level in _COUNTED else (False, kinds)

    def since(self, tallies: Tallies) -> np.ndarray:
        """The indicators at each time but the first, with what is new since the one before it."""
        return self.compare(self.levels(tallies), slice(None, -1), slice(1, None))

    def between(self, before: Tallies, now: Tallies) -> np.ndarray:
        """The indicators of each row, with what is new since the same row of earlier tallies."""
        both = self.levels(self.tallies(before.rows, now.rows))
        return self.compare(both, slice(None, len(now)), slice(len(now), None))

    def compare(self, levels: dict[str, np.ndarray], before: Rows, now: Rows) -> np.ndarray:
        """The indicators at some times of the levels, with what is new since as many others."""
        values = np.empty((len(self.names), len(levels["people"][now])))

        def rise(name: str) -> np.ndarray:
            return levels[name][now] - levels[name][before]

        for row, name in zip(values, self.names, strict=True):
            if name == "Rt":
                row[:] = _ratio(rise("transmissions"), rise("case_time"), np.nan)
            elif name in _FLOWS:
                row[:] = rise(_FLOWS[name])
            else:
                row[:] = levels[name.removeprefix("total_")][now]
        return values.T


def _ratio(above: np.ndarray, below: np.ndarray, otherwise: float) -> np.ndarray:
    return np.divide(above, below, out=np.full(len(above), otherwise, float), where=below > 0)
