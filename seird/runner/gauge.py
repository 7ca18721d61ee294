"""Weighted sums of a model's people or events, taken down at every time."""

from collections.abc import Sequence

import numpy as np

from seird.models.capabilities import Particles, Stretch
from seird.models.protocol import Model
from seird.plan.matching import Counted, Observable


class Gauge:
    """Follows some observables through a run. `rows` has them as (time, observable, copy)."""

    def __init__(
        self, model: Model | Particles, observables: Sequence[Observable], num_steps: int
    ) -> None:
        self._model = model
        self._weights: dict[Counted, np.ndarray] = {}
        for row, (counted, weights) in enumerate(observables):
            blank = np.zeros((len(observables), len(weights)))
            self._weights.setdefault(counted, blank)[row] = weights
        copies = np.shape(model.population())[1:] or (1,)
        self.rows = np.zeros((num_steps + 1, len(observables), *copies))
        self.note(0)

    def note(self, time: int) -> None:
        """Take down the model as it is now."""
        if time < len(self.rows):
            row = self.rows[time]
            for counted, weights in self._weights.items():
                row += weights.dot(np.reshape(counted.of(self._model), (weights.shape[1], -1)))

    def note_each(self, first_time: int, stretch: Stretch) -> None:
        """Take down the model at each time of a stretch."""
        rows = self.rows[first_time : first_time + len(stretch), :, 0]
        for counted, weights in self._weights.items():
            values = np.reshape(counted.of(stretch), (weights.shape[1], -1))[:, : len(rows)]
            for which, entry in zip(*weights.nonzero(), strict=True):
                rows[:, which] += weights[which, entry] * values[entry]
