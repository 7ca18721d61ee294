"""How fast the health service has lately isolated the infected, for `Rt`."""

from collections.abc import Mapping

import numpy as np

from seird.models.network.engine.states import COUNTER, I_ASYM, KINDS, Q_E, Q_S, E

DISCOUNT = 0.7  # What a step counts beside the next.
INFECTED = slice(E, I_ASYM + 1)


class IsolationRates:
    """By state: those taken out of it, over the time that people spent in it."""

    def __init__(self, tally: np.ndarray) -> None:
        self._population, self._counts = tally["population"][0], tally["counts"][0]
        self._state = np.zeros((4, len(KINDS)))
        self._taken, self._time, self._at_start, self._caught = self._state

    def after_round(self, isolated: np.ndarray) -> np.ndarray:
        caught = self._counts[COUNTER[Q_S, Q_E]]
        if not self._at_start.any():  # The first round.
            self._at_start[:], self._caught[E] = self._population + isolated, caught
        self._taken[:] = DISCOUNT * self._taken + isolated
        self._time[:] = DISCOUNT * self._time + (self._at_start + self._population + isolated) / 2
        # Who is infected in isolation counts as one who was isolated at once.
        self._taken[E] += caught - self._caught[E]
        self._at_start[:], self._caught[E] = self._population, caught
        rates = np.zeros(len(KINDS))
        rates[INFECTED] = self._taken[INFECTED] / np.maximum(self._time[INFECTED], 1)
        return rates

    def save(self) -> dict[str, np.ndarray]:
        return {"isolation_rates": self._state.copy()}

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        self._state[:] = state["isolation_rates"]
