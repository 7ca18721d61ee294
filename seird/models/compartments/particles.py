"""Many copies of a stochastic model, for a particle filter."""

from typing import Protocol

import numpy as np

from seird.errors import RunError
from seird.models.compartments.engine.particles import step_each
from seird.models.compartments.engine.state import Chain, State, make_workspace
from seird.models.compartments.parameters import CompartmentParameters


class _Original(Protocol):
    """What the particles need of the model that they copy."""

    params: CompartmentParameters
    seed: int
    chain: Chain
    state: State

    def change(self, params: CompartmentParameters) -> None: ...
    def expose_people(self, number: int, strata: np.ndarray, rng: np.random.Generator) -> None: ...


class CompartmentParticles:
    """One model does the work for all. Its own state is that of whichever copy came last."""

    def __init__(self, one: _Original, size: int, compartment_of: np.ndarray) -> None:
        self._one, self.seed, self.time = one, one.seed, 0
        self._work, self._shape = make_workspace(one.chain), one.state.people.shape
        self._members = np.equal.outer(range(len(one.params.compartments)), compartment_of) * 1.0
        self._copies = np.tile(self._as_row(), (size, 1))
        self.numbers_each = self._copies.shape[1]

    def _as_row(self) -> np.ndarray:
        return np.append(self._one.state.people, self._one.state.counters)

    def _by_band(self) -> np.ndarray:
        """(slot and then counter, band, copy)"""
        return self._copies.T.reshape(-1, self._shape[1], len(self._copies))

    def advance(self, until: float) -> None:
        while self.time < until:
            arrays = self._one.chain, self._one.state, self._work, self._copies
            if not step_each(*arrays, self.seed, self.time):
                raise RunError("Births have raised the population beyond what can be counted")
            self.time += 1

    def change(self, params: CompartmentParameters) -> None:
        self._one.change(params)

    def resample(self, parents: np.ndarray) -> None:
        self._copies = self._copies[parents]

    def population(self) -> np.ndarray:
        return self._members @ self._by_band()[: self._shape[0]].sum(axis=1)

    def population_by_stratum(self) -> np.ndarray:
        return np.einsum("ks,sbc->bkc", self._members, self._by_band()[: self._shape[0]])

    @property
    def counts(self) -> np.ndarray:
        return self._by_band()[self._shape[0] :].sum(axis=1)

    def counts_by_stratum(self) -> np.ndarray:
        return self._by_band()[self._shape[0] :].swapaxes(0, 1)

    def expose_people(self, number: int, strata: np.ndarray, rng: np.random.Generator) -> None:
        """Each copy gets the random numbers that a single run would."""
        (people, counters, _), unused = self._one.state, rng.bit_generator.state
        for row in self._copies:
            people.flat[:], counters.flat[:] = row[: people.size], row[people.size :]
            rng.bit_generator.state = unused
            self._one.expose_people(number, strata, rng)
            row[:] = self._as_row()
