"""Computing a universe's outcomes from every step, whichever steps are written."""

import functools
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from seird.files.caching import cached_by_identity
from seird.models.indicators import Levels, Tallies
from seird.models.outcomes import Outcome, outcomes_of
from seird.models.people import Vocabulary


class Result(NamedTuple):
    """What a finished universe comes to."""

    outcomes: Mapping[str, float] = {}
    still_infected: float = 0.0  # At the end. While there are any, the totals are not final.


@cached_by_identity(1)
def _list_curves(vocabulary: Vocabulary) -> tuple[list[Outcome], list[list[int]], list[float]]:
    """The outcomes, the columns of each one's kinds, and what its statistic starts from."""
    outcomes = list(outcomes_of(vocabulary.outcomes).values())
    columns = [[vocabulary.kinds.index(kind) for kind in each.kinds] for each in outcomes]
    return outcomes, columns, [-1.0 if each.is_peak else 0.0 for each in outcomes]


class OutcomeTracker:
    """Keeps the running statistic of each outcome's curve, as the outcome's record asks."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self._outcomes, self._columns, starts = _list_curves(vocabulary)
        # For each outcome: the peak or the sum so far, the time of that peak, and the last value.
        self._running = list(starts)
        self._peak_times = [0] * len(self._outcomes)
        self._last = [0.0] * len(self._outcomes)
        self._infected = 0.0

    def note(self, first_time: int, tallies: Tallies, levels: Levels) -> None:
        """Take in the tallies of each step from `first_time` on, and the levels that they give."""
        self._infected = levels["infected"][-1]
        for number, outcome in enumerate(self._outcomes):
            curve = levels[outcome.level] if outcome.level else self._people_in(number, tallies)
            self._last[number] = curve.item(-1)
            if outcome.statistic == "sum":
                self._running[number] += curve.sum()
            elif outcome.is_peak and curve[at := int(curve.argmax())] > self._running[number]:
                self._running[number], self._peak_times[number] = curve[at], first_time + at

    def _people_in(self, number: int, tallies: Tallies) -> np.ndarray:
        curves = [tallies.population[:, column] for column in self._columns[number]]
        return functools.reduce(np.add, curves) if curves else np.zeros(len(tallies))

    def _value(self, number: int) -> float:
        match self._outcomes[number].statistic:
            case "peak":
                return self._running[number]
            case "peak_time":
                return self._peak_times[number]
            case "final":
                return self._last[number]
            case _:
                return self._running[number] - self._last[number]  # No step follows the last.

    def result(self) -> Result:
        """The outcomes up to the last step that was taken in."""
        values = {each.name: float(self._value(at)) for at, each in enumerate(self._outcomes)}
        return Result(values, float(self._infected))

    def save(self) -> dict[str, np.ndarray]:
        """Its state, for a snapshot."""
        return {
            "running": np.array(self._running),
            "peak_times": np.array(self._peak_times),
            "last": np.array(self._last),
            "infected": np.array(self._infected),
        }

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        """Take up what `save` gave."""
        self._running, self._peak_times = state["running"].tolist(), state["peak_times"].tolist()
        self._last, self._infected = state["last"].tolist(), float(state["infected"])


def sum_up(outcome: Outcome, curves: np.ndarray) -> np.ndarray:
    """An outcome of whole runs, from their curves as (time, run)."""
    match outcome.statistic:
        case "peak":
            return curves.max(axis=0)
        case "peak_time":
            return np.where(np.isnan(curves[-1]), np.nan, curves.argmax(axis=0))
        case "final":
            return curves[-1]
        case _:
            return curves.cumsum(axis=0)[-1] - curves[-1]
