"""The declared model as the runner sees it."""

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from seird.config.tree import Tree
from seird.disease.declaration import declare
from seird.disease.transfers import Transfer, by_dose, by_infection, by_protection
from seird.disease.wiring import wire
from seird.errors import Key, ParameterError, RunError
from seird.models.capabilities import (
    EventsByGroup,
    Filterable,
    FollowsTimetable,
    GivesNotices,
    HasRegions,
    Lanes,
    MayBeDeterministic,
    Particles,
    Pools,
    RunsInLanes,
    Stretch,
    TracksTransmission,
    WeightedSum,
)
from seird.models.compartments import lanes, notices, reproduction, transfers
from seird.models.compartments.alone import alone
from seird.models.compartments.engine.state import (
    MAX_HEADCOUNT,
    Chain,
    State,
    make_workspace,
)
from seird.models.compartments.engine.stepping import KERNELS
from seird.models.compartments.engine.sums import collect
from seird.models.compartments.engine.timetable import NO_HISTORY, NO_TIMETABLE, History, Timetable
from seird.models.compartments.layout import lay_out, shape_of, sum_by_variant
from seird.models.compartments.parameters import CompartmentParameters
from seird.models.compartments.particles import CompartmentParticles
from seird.models.compartments.setup.census import estimate_needs, pace_of, take_census
from seird.models.compartments.setup.chain import (
    MAX_CELLS,
    build_chain,
    chain_of,
    count_cells,
    empty_totals,
    start_state,
)
from seird.models.compartments.setup.initial import count_first_cases, place_people
from seird.models.compartments.setup.people import people_of
from seird.models.compartments.stretch import CompartmentStretch, draw_up_timetable
from seird.models.declared.model import DeclaredModel
from seird.models.declared.scaling import scales_transmission
from seird.models.indicators import Tallies
from seird.models.parameters import Regimes
from seird.models.people import Census
from seird.models.protocol import Layout, Needs

_CELL_STEPS_AT_ONCE = 2**20  # Ctrl-C is not heard within a kernel.
_STEPS_AT_ONCE = 256
_BY_STEP = ("transmissibility", "parameters", "settings")  # These take a factor for each step.


class Compartments(
    DeclaredModel,
    HasRegions,
    TracksTransmission,
    GivesNotices,
    EventsByGroup,
    Filterable,
    FollowsTimetable,
    MayBeDeterministic,
    RunsInLanes,
):
    """People counted by compartment, variant, traits, region and age."""

    Parameters = CompartmentParameters

    def __init__(self, params: CompartmentParameters, seed: int, threads: int = 1) -> None:
        super().__init__(params, seed, threads)
        self._declaration, self._people = declare(params), people_of(params)
        self._wiring, self._first_settings = wire(self._declaration), params.settings
        self.chain = chain_of(params, self._people)
        self.work = make_workspace(self.chain)
        people = place_people(params, self._people, seed)
        self.state = start_state(self._declaration, self.chain, people)
        dtype = np.int64 if params.stochastic else np.float64
        self._totals = empty_totals(self._declaration, 1, people.shape[1], dtype)
        self.counts, self._by_compartment = self._totals.counts[0], self._totals.by_compartment[0]
        self._population = self._totals.by_stratum.reshape(
            shape_of(self._declaration, self._people)
        )
        self._run = KERNELS[params.stochastic, self.chain.strata_form]
        self.most_steps = min(_CELL_STEPS_AT_ONCE // self.chain.rates.size + 1, _STEPS_AT_ONCE)
        self._add_up()

    @classmethod
    def needs(cls, params: CompartmentParameters, num_steps: int) -> Needs:
        return estimate_needs(params, num_steps)

    @classmethod
    def check(cls, params: CompartmentParameters, num_steps: int) -> None:
        declaration, people = declare(params), people_of(params)
        if (cells := count_cells(declaration, people)) > MAX_CELLS:
            raise ParameterError(
                "regions" if people.places else "traits" if params.traits else "variants",
                f"regions, age bands and ways between states make {cells:,} combinations, and the "
                f"limit is {MAX_CELLS:,}. Take fewer of these, or fewer variants, values or stages",
            )
        pace_of(params)
        count_first_cases(params, people)

    @classmethod
    def check_change(
        cls, first: CompartmentParameters, params: CompartmentParameters, num_steps: int
    ) -> None:
        super().check_change(first, params, num_steps)
        pace_of(params)

    @classmethod
    def why_inert(cls, key: Key, regimes: Regimes) -> str | None:
        return notices.why_inert(key, regimes)

    @classmethod
    def find_surprises(cls, regimes: Regimes) -> Iterable[tuple[Key, str]]:
        return list(notices.find_surprises(regimes))

    @classmethod
    def is_deterministic(cls, params: CompartmentParameters) -> bool:
        return not params.stochastic

    @classmethod
    def take_census(cls, params: CompartmentParameters) -> Census:
        return take_census(params)

    @classmethod
    def reproduction_number(cls, params: CompartmentParameters) -> float:
        return reproduction.reproduction_number(params)

    @classmethod
    def reproduction_numbers_by_variant(cls, params: CompartmentParameters) -> dict[str, float]:
        return {name: reproduction.reproduction_number(params, name) for name in params.variants}

    @classmethod
    def scales_transmission(cls, key: Key, params: CompartmentParameters) -> bool:
        strata = people_of(params).strata
        if key[0] == "settings":
            return len(strata.demography.settings) == 1 and not key[2:]
        return scales_transmission(key, params, strata)

    def advance(self, until: float) -> None:
        while until > self.time + self.most_steps:
            self.advance(self.time + self.most_steps)
        self._step_to(math.ceil(until), self.chain, NO_TIMETABLE, NO_HISTORY)

    def _step_to(self, until: int, chain: Chain, table: Timetable, history: History) -> None:
        arrays = chain, self.state, self.work, self._totals, table, history
        self.time = self._run(*arrays, self.seed, self.time, until)
        if self.time < until:
            raise RunError(
                f"Births have raised the population beyond {MAX_HEADCOUNT:g} by time {self.time}. "
                "Their rate is per living person: lower it, or let people leave"
            )

    def takes_stretches(self, keys: Iterable[Key]) -> bool:
        return self.chain.regions is None and all(key[0] in _BY_STEP for key in keys)

    def step_through(self, steps: int, by_step: CompartmentParameters | None) -> Stretch:
        chain, table = self.chain, NO_TIMETABLE._replace(start=self.time)
        if by_step:
            chain, table = draw_up_timetable(by_step, self._people, chain, self.time, steps)
        rows = np.arange(len(self.state.people) + len(self.state.counters))
        values = np.empty((steps, len(rows), self.state.people.shape[1]))
        history = History(rows, values, np.empty((steps, 2)))
        self._step_to(self.time + steps, chain, table, history)
        return CompartmentStretch(history, self._declaration, self._population)

    @classmethod
    def takes_lanes(
        cls, params: CompartmentParameters, values: Sequence[Key], factors: Sequence[Key]
    ) -> bool:
        return lanes.takes_lanes(params, values) and all(key[0] in _BY_STEP for key in factors)

    @classmethod
    def reproduction_numbers(
        cls, params: CompartmentParameters, values: Mapping[Key, np.ndarray], width: int
    ) -> np.ndarray:
        return lanes.reproduction_numbers(params, values, width)

    @classmethod
    def run_lanes(
        cls, params: CompartmentParameters, runs: Lanes, sums: Sequence[WeightedSum]
    ) -> np.ndarray:
        return lanes.run_lanes(params, runs, sums)

    def change(self, params: CompartmentParameters) -> None:
        self._take(params, chain_of(params, self._people))

    def change_by_region(
        self,
        params: CompartmentParameters,
        others: Sequence[tuple[np.ndarray, CompartmentParameters]],
    ) -> None:
        self._take(params, build_chain([(None, params), *others], self._people))

    def _take(self, params: CompartmentParameters, chain: Chain) -> None:
        self.params, self.chain = params, chain
        if len(self.chain.flows) != len(self.work.sums):
            self.work = make_workspace(self.chain)

    def population(self) -> np.ndarray:
        return self._by_compartment

    def living_by_stratum(self) -> np.ndarray:
        wiring = self._wiring
        if not self._declaration.traits:
            return wiring.alive @ self.state.people
        return self._by_profile(self.state.people, wiring.cohort_of, wiring.alive.astype(int), 2)[
            :, 1
        ]

    def population_by_stratum(self) -> np.ndarray:
        wiring, num_kinds = self._wiring, len(self._declaration.compartments)
        if wiring.num_cohorts == 1:
            return self._totals.by_stratum[0]
        return self._by_profile(
            self.state.people, wiring.cohort_of, wiring.compartment_of, num_kinds
        )

    def counts_by_stratum(self) -> np.ndarray:
        if self._wiring.num_cohorts == 1:
            return self.state.counters.T
        labels, cohorts = divmod(np.arange(len(self.state.counters)), self._wiring.num_cohorts)
        return self._by_profile(self.state.counters, cohorts, labels, len(self.counts))

    def _by_profile(
        self, values: np.ndarray, cohorts: np.ndarray, columns: np.ndarray, width: int
    ) -> np.ndarray:
        """Rows of the state, each with a cohort and a column, by the census's strata."""
        sums = np.zeros((len(self._declaration.profiles), values.shape[1], width))
        collect(values, cohorts % len(sums), columns, sums)
        return sums.reshape(-1, width)

    @classmethod
    def are_apart(cls, params: CompartmentParameters) -> bool:
        return params.regions is not None and params.commuting is None

    @classmethod
    def alone(cls, given: Tree, params: CompartmentParameters, region: str) -> Tree:
        return alone(given, params, region)

    def tally_regions(self, tallies: Tallies) -> None:
        labels = np.arange(len(self.state.counters)) // self._wiring.num_cohorts
        for values, columns, part in (
            (self.state.people, self._wiring.compartment_of, tallies.population),
            (self.state.counters, labels, tallies.counts),
        ):
            collect(values, np.zeros_like(columns), columns, sums := np.zeros((1, *part.shape)))
            part[:] = sums[0]
        assert self.state.by_region is not None
        tallies.transmissions[:], tallies.case_time[:] = self.state.by_region.T

    def particles(self, number: int) -> Particles | None:
        if not self.params.stochastic:
            return None
        return CompartmentParticles(self, number, self._declaration)

    def infect(
        self, pools: Pools, variant: str | None, into: str | None, rng: np.random.Generator
    ) -> None:
        self._move(by_infection(self._declaration, variant, into), pools, rng)

    def move_people(self, pools: Pools, to: str, rng: np.random.Generator) -> None:
        self._move(by_dose(self._declaration, to), pools, rng)

    def _move(self, transfer: Transfer, pools: Pools, rng: np.random.Generator) -> None:
        transfers.move_from_pools(
            transfer, self.state, pools, rng if self.params.stochastic else None
        )
        self._add_up()

    def protect_people(self, chances: np.ndarray, rng: np.random.Generator) -> None:
        transfer = by_protection(self._declaration)
        people = self.state.people[transfer.sources]
        chances = chances.reshape(-1, people.shape[1])[transfer.profiles]
        whole = self.params.stochastic
        moved = rng.binomial(people.astype(np.int64), chances) if whole else people * chances
        transfers.carry_out(transfer, self.state, moved)
        self._add_up()

    def transmission_totals(self) -> tuple[float, float]:
        return tuple(self.state.transmission.tolist())

    def layout(self, num_steps: int) -> Layout:
        return lay_out(self._declaration, self._people, self._first_settings, self.counts.dtype)

    def frame(self, name: str) -> np.ndarray:
        if name == "population":
            return self._population
        infections = self._totals.infections[0]
        if name == "infections_by_age":
            return (
                infections.reshape(self._people.shape).sum(axis=0)
                if self._people.places
                else infections
            )
        counters = self.state.counters[self._totals.infecting]
        return sum_by_variant(counters, self._declaration).astype(infections.dtype)

    def save(self) -> dict[str, np.ndarray]:
        arrays = {name: each for name, each in self.state._asdict().items() if each is not None}
        return {"time": np.asarray(self.time), **arrays}

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        self.time = int(state["time"])
        arrays = {
            name: np.array(state[name], float, order="C") for name in State._fields if name in state
        }
        self.state = self.state._replace(**arrays)
        self._add_up()

    def _add_up(self) -> None:
        self.advance(self.time)
