"""A universe's outcomes, followed at every step so that they do not depend on what is written."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from seird.models.indicators import Indicators, Tallies
from seird.models.people import Outcomes, Vocabulary


class Result(NamedTuple):
    outcomes: Mapping[str, float] = {}
    still_infected: float = 0.0  # At the end. While there are any, the totals are not final.


def definitions(outcomes: Outcomes) -> dict[str, str]:
    """The outcomes that a model has, each with its meaning."""
    meanings = {}
    if outcomes.prevalence:
        contagious = " + ".join(outcomes.prevalence)
        meanings["peak_prevalence"] = (
            f"the highest share of the living who are {contagious}"
            if outcomes.living
            else f"the highest density of {contagious}"
        )
        meanings["peak_time"] = "the first time of that peak"
    for name, labels in (("total_infections", outcomes.infections), ("deaths", outcomes.deaths)):
        if labels:
            meanings[name] = f"the final count of {' + '.join(labels)}"
    for name, kinds in outcomes.peaks.items():
        meanings[name] = f"the highest number in {' + '.join(kinds)}"
    if outcomes.tests:
        meanings["tests"] = f"the final count of {' + '.join(outcomes.tests)}"
    if outcomes.tests and outcomes.isolated:
        isolated = " + ".join(outcomes.isolated)
        meanings["isolation_days"] = f"the number in {isolated}, summed over all steps"
    return meanings


class OutcomeTracker:
    def __init__(self, vocabulary: Vocabulary, indicators: Indicators) -> None:
        self._outcomes, self._indicators = vocabulary.outcomes, indicators
        groups = self._outcomes.peaks.values()
        self._others = [[vocabulary.kinds.index(kind) for kind in group] for group in groups]
        self._peaks = [-1.0] * (1 + len(groups))
        self._peak_time, self._isolated = 0, 0.0
        self._levels: dict[str, np.ndarray] = {}  # They end with the latest.

    def note(self, first_time: int, tallies: Tallies) -> None:
        """Take in the tallies of each step from `first_time` on."""
        levels = self._levels = self._indicators.levels(tallies)
        prevalence = levels["prevalence"]
        self._isolated += levels["isolated"].sum()
        if prevalence[at := int(prevalence.argmax())] > self._peaks[0]:
            self._peaks[0], self._peak_time = prevalence[at], first_time + at
        for number, kinds in enumerate(self._others, 1):
            people = sum(tallies.population[:, kind] for kind in kinds)
            self._peaks[number] = max(self._peaks[number], np.max(people))

    def result(self) -> Result:
        levels = self._levels
        values = {
            "peak_prevalence": self._peaks[0],
            "peak_time": self._peak_time,
            "total_infections": levels["infections"][-1],
            "deaths": levels["deaths"][-1],
            "tests": levels["tests"][-1],
            "isolation_days": self._isolated - levels["isolated"][-1],  # No step follows the last.
            **dict(zip(self._outcomes.peaks, self._peaks[1:], strict=True)),
        }
        outcomes = {name: float(values[name]) for name in definitions(self._outcomes)}
        return Result(outcomes, float(levels["infected"][-1]))

    def save(self) -> dict[str, np.ndarray]:
        state = {"peaks": self._peaks, "peak_time": self._peak_time, "isolated": self._isolated}
        return {name: np.array(value) for name, value in state.items()}

    def restore(self, state: Mapping[str, np.ndarray], latest: Tallies) -> None:
        self._levels = self._indicators.levels(latest)
        self._peaks, self._peak_time = state["peaks"].tolist(), int(state["peak_time"])
        self._isolated = float(state["isolated"])
