"""A universe's outcomes, followed at every step so that they do not depend on what is written."""

from collections.abc import Mapping

import numpy as np

from seird.models.protocol import Model


def definitions(model: type[Model]) -> dict[str, str]:
    """The outcomes that a model has, each with its meaning."""
    outcomes, meanings = model.outcomes, {}
    if outcomes.prevalence:
        meanings["peak_prevalence"] = f"the highest density of {' + '.join(outcomes.prevalence)}"
        meanings["peak_time"] = "the first time of that peak"
    for name, labels in (("total_infections", outcomes.infections), ("deaths", outcomes.deaths)):
        if labels:
            meanings[name] = f"the final count of {' + '.join(labels)}"
    for name, kinds in outcomes.peaks.items():
        meanings[name] = f"the highest number in {' + '.join(kinds)}"
    return meanings


class OutcomeTracker:
    def __init__(self, model: Model) -> None:
        self._model = model
        groups = (model.outcomes.prevalence, *model.outcomes.peaks.values())
        self._prevalent, *self._others = ([model.kinds.index(k) for k in g] for g in groups)
        self._peaks = [-1.0] * len(groups)
        self._peak_time = 0

    def note(self, first_time: int, population: np.ndarray) -> None:
        """Take in a row for each step from `first_time` on."""
        total = population.sum(axis=1)
        prevalence = population[:, self._prevalent].sum(axis=1) / np.where(total, total, 1)
        if prevalence.max() > self._peaks[0]:
            self._peaks[0], self._peak_time = (
                prevalence.max(),
                first_time + int(prevalence.argmax()),
            )
        for number, kinds in enumerate(self._others, 1):
            self._peaks[number] = max(self._peaks[number], population[:, kinds].sum(axis=1).max())

    def values(self) -> dict[str, float]:
        outcomes = self._model.outcomes
        counts = dict(zip(self._model.labels, self._model.counts, strict=True))
        values = {
            "peak_prevalence": self._peaks[0],
            "peak_time": self._peak_time,
            "total_infections": sum(counts[label] for label in outcomes.infections),
            "deaths": sum(counts[label] for label in outcomes.deaths),
        } | dict(zip(outcomes.peaks, self._peaks[1:], strict=True))
        return {name: float(values[name]) for name in definitions(type(self._model))}

    def save(self) -> dict[str, np.ndarray]:
        return {"peaks": np.array(self._peaks), "peak_time": np.array(self._peak_time)}

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        self._peaks, self._peak_time = state["peaks"].tolist(), int(state["peak_time"])
