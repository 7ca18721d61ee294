"""The basic SEIRS model on the engine of the extended one, led past the states that it lacks.

After each event, a node that has entered such a state moves on at once, and the log shows the two
moves as one. Huge rates would not do: the engine has one chance of death for the free and the
isolated, draws it once in a life, and keeps those who recover in isolation.
"""

from typing import Any, NamedTuple

import numpy as np

from seird.kernels.random import generator
from seird.models.network.engine.driver import Engine
from seird.models.network.engine.packing import Values, effective, highest
from seird.models.network.engine.states import (
    I_PRE,
    I_SYM,
    KIND,
    POSITIVE,
    Q_PRE,
    Q_R,
    Q_S,
    Q_SYM,
    F,
    H,
    R,
)

DEATHS = 3  # The random stream that decides who dies.
_ONWARD = {I_PRE: I_SYM, Q_PRE: Q_SYM, Q_R: R, H: F}
_RECOVERY_AND_DEATH = {I_SYM: ("gamma", "eta"), Q_SYM: ("gamma_Q_sym", "eta_Q")}
_ENDINGS = ("h", *_RECOVERY_AND_DEATH[I_SYM], *_RECOVERY_AND_DEATH[Q_SYM])


class BasicRules(NamedTuple):
    """Which variant of the basic SEIRS model to simulate."""

    f_decides: bool  # `f` says who dies. Otherwise death competes with recovery.
    older: bool  # The rules of seirsplus's older interface hold.


class BasicEngine(Engine):
    """An engine whose nodes never stay in `I_pre`, `Q_pre`, `Q_R` or `H`."""

    def __init__(
        self, values: Values, status: np.ndarray, seed: int, *more: Any, rules: BasicRules
    ) -> None:
        self._f_decides, self._older, self._size = rules.f_decides, rules.older, len(status)
        self._random = generator(seed, DEATHS)
        if rules.older:  # There, tracing starts from whoever is isolated.
            status[status >= Q_S] += POSITIVE
        super().__init__(self._translate(values), status, seed, *more)

    def change(self, values: Values) -> None:
        super().change(self._translate(values))

    def set_values(self, name: str, nodes: np.ndarray, numbers: np.ndarray) -> bool:
        return name not in _ENDINGS and super().set_values(name, nodes, numbers)

    def _translate(self, values: Values) -> Values:
        self._f_decides = self._f_decides or highest(values["h"]) > 0
        values = values if self._f_decides else self._let_compete(values)
        return _divide_by_free_degree(values) if self._older else values

    def _let_compete(self, values: Values) -> Values:
        """Make recovery and death competing risks.

        Every illness ends at the sum of the two rates, by way of `H`, where chance decides.
        """
        changes: dict[str, Any] = {"h": 1.0}
        self._fatality = {}
        for kind, (recovery, death) in _RECOVERY_AND_DEATH.items():
            changes[death] = total = effective(values, recovery) + effective(values, death)
            chance = effective(values, death) / np.where(total > 0, total, 1)
            self._fatality[kind] = np.broadcast_to(chance, self._size)
        return {**values, **changes}

    def run(self, until: float, most: int) -> float:
        logged = self.system.tally["logged"]
        for row in range(first := logged.item(), first + most):
            super().run(until, 1)
            if logged.item() == row:
                break
            if (kind := self.system.log["after"].item(row) & KIND) in _ONWARD:
                self._move_on(row, kind)
                logged[0] = row + 1
        return super().run(until, 0)

    def _move_on(self, row: int, kind: int) -> None:
        node, before = self.system.log["node"].item(row), self.system.log["before"].item(row)
        onward, marks = _ONWARD[kind], before & ~KIND
        if kind == H and not self._f_decides:
            onward = F if self._random.random() < self._fatality[before & KIND][node] else R
        if self._older and onward in (R, F):
            marks &= ~POSITIVE
        self.set_statuses(np.array([node]), np.array([onward + marks]))
        self.system.log["after"][row] = onward + marks


def _divide_by_free_degree(values: Values) -> Values:
    """Set `delta_Q` so that isolated neighbours count against the degree in `G`, not in `G_Q`."""
    if values["delta_pairwise_mode"]:
        return values
    free, isolated = (effective(values, name).degrees for name in ("G", "G_Q"))
    factors = np.divide(isolated, free, out=np.zeros(len(free)), where=free > 0)
    return {**values, "delta_pairwise_mode": "infectee", "delta": 1.0, "delta_Q": factors}
