"""Many copies of a stochastic model, for a particle filter."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np

from seird.disease.declaration import Declaration
from seird.disease.transfers import by_infection
from seird.disease.wiring import wire
from seird.errors import RunError
from seird.models.capabilities import Pools
from seird.models.compartments import transfers
from seird.models.compartments.engine.particles import KERNELS
from seird.models.compartments.engine.state import Chain, State, Workspace


class _Original(Protocol):
    """What the particles need of the model that they copy."""

    seed: int
    chain: Chain
    state: State
    work: Workspace

    def change_by_region(self, params: Any, others: Sequence[tuple[np.ndarray, Any]]) -> None: ...


class CompartmentParticles:
    """One model does the work for all. Its own state is that of whichever copy came last."""

    def __init__(self, one: _Original, size: int, declaration: Declaration) -> None:
        self._one, self.seed, self.time = one, one.seed, 0
        self._declaration, self._shape = declaration, one.state.people.shape
        self._step_each = KERNELS[one.chain.strata_form]
        wiring, num_profiles = wire(declaration), len(declaration.profiles)
        kinds = np.equal.outer(range(len(declaration.compartments)), wiring.compartment_of)
        profiles = np.equal.outer(range(num_profiles), wiring.cohort_of % num_profiles)
        self._kinds = kinds * 1.0  # (kind, slot)
        self._members = profiles[:, np.newaxis] * self._kinds  # (profile, kind, slot)
        self._copies = np.tile(self._as_row(), (size, 1))
        self.numbers_each = self._copies.shape[1]

    def _as_row(self) -> np.ndarray:
        return np.append(self._one.state.people, self._one.state.counters)

    def _by_stratum(self) -> np.ndarray:
        """(slot and then counter, stratum, copy)"""
        return self._copies.T.reshape(-1, self._shape[1], len(self._copies))

    def _counters(self) -> np.ndarray:
        """(label, variant, profile and stratum, copy)"""
        shape = len(self._members) * self._shape[1], len(self._copies)
        return self._by_stratum()[self._shape[0] :].reshape(
            len(self._declaration.labels), -1, *shape
        )

    def advance(self, until: float) -> None:
        while self.time < until:
            arrays = self._one.chain, self._one.state, self._one.work, self._copies
            if not self._step_each(*arrays, self.seed, self.time):
                raise RunError("Births have raised the population beyond what can be counted")
            self.time += 1

    def change(self, params: Any) -> None:
        self._one.change_by_region(params, ())

    def change_by_region(self, params: Any, others: Sequence[tuple[np.ndarray, Any]]) -> None:
        self._one.change_by_region(params, others)

    def resample(self, parents: np.ndarray) -> None:
        self._copies = self._copies[parents]

    def population(self) -> np.ndarray:
        return self._kinds @ self._by_stratum()[: self._shape[0]].sum(axis=1)

    def population_by_stratum(self) -> np.ndarray:
        people = np.einsum("pks,sbc->pbkc", self._members, self._by_stratum()[: self._shape[0]])
        return people.reshape(-1, *people.shape[2:])

    @property
    def counts(self) -> np.ndarray:
        return self._counters().sum(axis=(1, 2))

    def counts_by_stratum(self) -> np.ndarray:
        return self._counters().sum(axis=1).swapaxes(0, 1)

    def infect(
        self, pools: Pools, variant: str | None, into: str | None, rng: np.random.Generator
    ) -> None:
        """Each copy gets the random numbers that a single run would."""
        state, unused = self._one.state, rng.bit_generator.state
        transfer, size = by_infection(self._declaration, variant, into), state.people.size
        for row in self._copies:
            state.people.flat[:], state.counters.flat[:] = row[:size], row[size:]
            rng.bit_generator.state = unused
            transfers.move_from_pools(transfer, state, pools, rng)
            row[:] = self._as_row()
