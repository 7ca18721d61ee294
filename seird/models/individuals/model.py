"""The model of individuals, as the runner sees it."""

import dataclasses
import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from seird.disease.declaration import declare
from seird.disease.transfers import Transfer, by_dose, by_infection, by_protection
from seird.disease.wiring import wire
from seird.errors import Key
from seird.models.capabilities import (
    NO_POOL,
    Column,
    EventsByGroup,
    GivesNotices,
    HasCensus,
    HasR0,
    ListsPopulation,
    LogsEvents,
    Pools,
    TracksTransmission,
)
from seird.models.declared.model import DeclaredModel
from seird.models.declared.scaling import scales_transmission
from seird.models.individuals import notices
from seird.models.individuals.engine.driver import Engine
from seird.models.individuals.engine.system import SERVICE_LABELS
from seird.models.individuals.layout import empty_totals, lay_out, list_settings
from seird.models.individuals.parameters import IndividualParameters
from seird.models.individuals.reproduction import reproduction_number
from seird.models.individuals.service import IndividualService
from seird.models.individuals.setup.census import estimate_needs, take_census
from seird.models.individuals.setup.chain import DYNAMIC_KEYS, describe_dynamics
from seird.models.individuals.setup.checks import check_dynamics, check_start
from seird.models.individuals.setup.initial import place_people
from seird.models.individuals.setup.population import Population
from seird.models.on_graph.population_summary import population_table
from seird.models.on_graph.testing.policy import check_started
from seird.models.parameters import Regimes
from seird.models.people import Census, Vocabulary
from seird.models.protocol import Layout, Needs


class Individuals(
    DeclaredModel,
    HasCensus,
    HasR0,
    TracksTransmission,
    GivesNotices,
    EventsByGroup,
    LogsEvents,
    ListsPopulation,
):
    """People on a contact graph, each with a compartment, a variant and traits."""

    Parameters = IndividualParameters

    def __init__(self, params: IndividualParameters, seed: int, threads: int = 1) -> None:
        super().__init__(params, seed, threads)
        self._declaration, self._people = declare(params), Population.of(params)
        self._layout = lay_out(params, self._people)
        self._totals = empty_totals(self._declaration, self._people, len(self.counts))
        self._engine = Engine(
            describe_dynamics(params, self._people),
            params.transmissibility,
            place_people(params, self._people, seed),
            self._people.partition,
            self._totals,
            seed,
            params.store_infections,
        )
        self._slots, self.counts = self._engine.system.chain.slots, self._totals.counts
        self._is_living = self.vocabulary_of(params).is_living
        self._service = (
            IndividualService(self._engine, params, seed) if params.has_service else None
        )

    @classmethod
    def vocabulary_of(cls, params: IndividualParameters) -> Vocabulary:
        kinds, labels, outcomes = vocabulary = super().vocabulary_of(params)
        if not params.has_service:
            return vocabulary
        roles: dict[str, Any] = {name: (name,) for name in SERVICE_LABELS}
        return Vocabulary(kinds, (*labels, *SERVICE_LABELS), dataclasses.replace(outcomes, **roles))

    @classmethod
    def needs(cls, params: IndividualParameters, num_steps: int) -> Needs:
        return estimate_needs(params, num_steps)

    @classmethod
    def check(cls, params: IndividualParameters, num_steps: int) -> None:
        check_start(params)
        check_dynamics(params, Population.of(params))

    @classmethod
    def check_change(
        cls, first: IndividualParameters, params: IndividualParameters, num_steps: int
    ) -> None:
        super().check_change(first, params, num_steps)
        check_started(first, params)
        check_dynamics(params, Population.of(first))

    @classmethod
    def why_inert(cls, key: Key, regimes: Regimes) -> str | None:
        return notices.why_inert(key, regimes)

    @classmethod
    def find_surprises(cls, regimes: Regimes) -> Iterable[tuple[Key, str]]:
        return list(notices.find_surprises(regimes))

    @classmethod
    def take_census(cls, params: IndividualParameters) -> Census:
        return take_census(params)

    @classmethod
    def tabulate_population(cls, params: IndividualParameters, name: str) -> dict[str, np.ndarray]:
        return population_table(Population.of(params), name)

    @classmethod
    def reproduction_number(cls, params: IndividualParameters) -> float:
        return reproduction_number(params)

    @classmethod
    def reproduction_numbers_by_variant(cls, params: IndividualParameters) -> dict[str, float]:
        return {name: reproduction_number(params, name) for name in params.variants}

    @classmethod
    def scales_transmission(cls, key: Key, params: IndividualParameters) -> bool:
        people = Population.of(params)
        if key[0] == "settings":
            return len(people.networks.settings) == 1
        return scales_transmission(key, params, people.rate_classes(params)[0])

    def advance(self, until: float) -> None:
        while self.time < until:
            self.time = min(until, math.floor(self.time) + 1) if self._service else until
            self._engine.advance(self.time)
            if self._service and self.time % 1 == 0:
                self._service.end_step(int(self.time))

    def change(self, params: IndividualParameters) -> None:
        # By value: the two ways round otherwise, so no cache may decide between them.
        old, new = ([getattr(each, key) for key in DYNAMIC_KEYS] for each in (self.params, params))
        self.params = params
        if old == new:
            self._engine.set_transmissibility(params.transmissibility)
        else:
            self._engine.change(describe_dynamics(params, self._people), params.transmissibility)
        if self._service:
            self._service.change(params, int(self.time))

    def infect(
        self, pools: Pools, variant: str | None, into: str | None, rng: np.random.Generator
    ) -> None:
        self._move_from_pool(by_infection(self._declaration, variant, into), pools, rng)

    def move_people(self, pools: Pools, to: str, rng: np.random.Generator) -> None:
        self._move_from_pool(by_dose(self._declaration, to), pools, rng)

    def _move_from_pool(self, transfer: Transfer, pools: Pools, rng: np.random.Generator) -> None:
        """Without regions, there is only one pool."""
        people = self._totals.population_by_stratum
        can_move = np.bincount(transfer.compartments, minlength=people.shape[2]) > 0
        pool = people * ((pools.of != NO_POOL) & can_move).reshape(people.shape)
        nodes = self._engine.draw_people(pool, int(pools.numbers[0]), int(rng.integers(2**63)))
        self._move(transfer, nodes)

    def protect_people(self, chances: np.ndarray, rng: np.random.Generator) -> None:
        slots = self._engine.slots_of(slice(None))
        strata = (
            self._slots["profile"][slots] * self._people.strata.number + self._people.strata.of_node
        )
        hit = (rng.random(len(slots)) < chances[strata]) & (self._slots["kind"][slots] == 0)
        self._move(by_protection(self._declaration), np.flatnonzero(hit))

    def _move(self, transfer: Transfer, nodes: np.ndarray) -> None:
        way_of = np.zeros(len(self._slots), np.intp)
        way_of[transfer.sources] = np.arange(len(transfer.sources))
        ways = way_of[self._engine.slots_of(nodes)]
        labels = transfer.counters[ways] // wire(self._declaration).num_cohorts  # It keeps `NONE`.
        self._engine.move(nodes, transfer.targets[ways], labels)

    def population(self) -> np.ndarray:
        return self._totals.population.sum(axis=(0, 1, 2))

    def population_by_stratum(self) -> np.ndarray:
        people = self._totals.population_by_stratum
        return people.reshape(-1, people.shape[2]).copy()

    def living_by_stratum(self) -> np.ndarray:
        return self._totals.population_by_stratum[..., self._is_living].sum(axis=2).ravel()

    def counts_by_stratum(self) -> np.ndarray:
        return self._totals.counts_by_stratum.reshape(-1, len(self.counts)).copy()

    def transmission_totals(self) -> tuple[float, float]:
        time, transmissions, person_time, accrued, infectiousness, *_ = self._engine.tally.item()
        return transmissions, person_time + infectiousness * (time - accrued)

    def layout(self, num_steps: int) -> Layout:
        return self._layout

    def frame(self, name: str) -> np.ndarray:
        shape = [
            len(self._layout.coords.get(dim, self.params.compartments))
            for dim in self._layout.fields[name].dims
        ]
        if name == "kind":
            return (
                self._slots["kind"]
                .astype(np.uint8)
                .take(self._engine.slots_of(slice(None)))
                .reshape(shape)
            )
        if name == "group_population":
            by_age = self._totals.population.sum(axis=(1, 2))[: len(self._people.ages.labels)]
            others = (
                list(self._people.strata.of_group[group])
                for group in self._layout.coords["group"][len(by_age) :]
            )
            people = self._totals.population_by_stratum
            return np.vstack([by_age, *(people[:, strata].sum(axis=(0, 1)) for strata in others)])
        return getattr(self._totals, name).reshape(shape)

    def tables(self) -> dict[str, dict[str, Column]]:
        if not self.params.store_infections:
            return {}
        log, coordinates = self._engine.log, {"time": None, "node": "node", "infector": "node"}
        coordinates |= {"variant": "variant"} if self._declaration.variants else {}
        columns = {name: Column(log[name].copy(), at) for name, at in coordinates.items()}
        if settings := list_settings(self._people):
            columns["setting"] = Column(log["setting"] % len(settings), "setting")
        return {"infections": columns}

    def save(self) -> dict[str, np.ndarray]:
        return self._engine.save() | (self._service.save() if self._service else {})

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        self._engine.restore(state)
        if self._service:
            self._service.restore(state)
        self.time = float(self._engine.tally["time"])
