"""The network model, as the framework runs it."""

import dataclasses
import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from seird.errors import Key
from seird.files.caching import cached_by_identity
from seird.models.capabilities import (
    Column,
    Exposable,
    FollowsTimetable,
    GivesNotices,
    HasCensus,
    HasR0,
    ListsPopulation,
    LogsEvents,
    PeopleByGroup,
    Protectable,
    Stretch,
    TracksTransmission,
)
from seird.models.network import inert, notices
from seird.models.network.engine.driver import Breakdown, Engine
from seird.models.network.engine.quantities import GRAPHS
from seird.models.network.engine.states import (
    INFECTED_KINDS,
    INFECTIOUS,
    KIND,
    KINDS,
    LABELS,
    OUTSIDE,
    PROTECTED,
    Q_S,
    ROUTES,
    TESTING_LABELS,
    F,
    S,
)
from seird.models.network.engine.system import LOG_EXPOSURES, LOG_NOTHING, TALLY
from seird.models.network.parameters import NetworkParameters
from seird.models.network.reproduction import Transmissions, reproduction_number
from seird.models.network.service import NetworkService
from seird.models.network.setup.keys import CHANGEABLE, INITIAL
from seird.models.network.setup.limits import check_connectivity, check_loops
from seird.models.network.setup.population import Population
from seird.models.network.setup.reachability import Reachability
from seird.models.network.setup.resources import estimate_needs
from seird.models.network.stretch import NetworkStretch
from seird.models.on_graph.edges import NO_SETTINGS
from seird.models.on_graph.first_states import check_initial, draw_first_states, head_count
from seird.models.on_graph.groups import Strata
from seird.models.on_graph.population_summary import (
    census_facts,
    demographic_layout,
    name_place,
    population_table,
)
from seird.models.on_graph.testing.policy import check_started
from seird.models.parameters import Regimes, differing_keys
from seird.models.people import Census, Outcomes, Vocabulary
from seird.models.protocol import HEAD_COUNTS, Field, Layout, Needs

_reachability = cached_by_identity(1)(Reachability)  # The frame asks about one key after another.


class ExtSEIRS(
    HasCensus,
    Exposable,
    Protectable,
    HasR0,
    TracksTransmission,
    GivesNotices,
    PeopleByGroup,
    LogsEvents,
    ListsPopulation,
    FollowsTimetable,
):
    """The extended SEIRS model of SEIRS+. One step is one unit of time."""

    Parameters = NetworkParameters
    kinds = KINDS
    labels = LABELS
    most_steps = 256
    outcomes = Outcomes(
        prevalence=INFECTIOUS,
        infections=("S_to_E", "Q_S_to_Q_E"),
        deaths=("H_to_F",),
        peaks={"peak_hospital": ("H",)},
        living=tuple(kind for kind in KINDS if kind != "F"),
        infected=INFECTED_KINDS,
        hospital=("H",),
        admissions=("I_sym_to_H", "Q_sym_to_H"),
        isolated=tuple(kind for kind in KINDS if kind.startswith("Q_")),
    )

    def __init__(self, params: NetworkParameters, seed: int, threads: int = 1) -> None:
        super().__init__(params, seed, threads)
        self._people = people = Population.of(params)
        self._strata = people.strata(params.node_groups)
        self._settings = _list_settings(people)
        self._engine = Engine(
            people.values(params),
            draw_first_states(people.initial(params), INITIAL, len(people), seed),
            seed,
            LOG_EXPOSURES if params.store_infections else LOG_NOTHING,
            with_infectors=params.store_infections,
            by=Breakdown(people.ages.of_node, len(people.ages.labels), len(self._settings)),
        )
        self._service = NetworkService(self._engine, seed) if params.has_service else None
        self._transmissions = Transmissions(self._engine)
        self.counts = self._engine.arrays.tally["counts"][0][: len(self.counts)]
        self._population = self._engine.arrays.tally["population"][0]

    @classmethod
    def vocabulary_of(cls, params: NetworkParameters) -> Vocabulary:
        if not params.has_service:
            return super().vocabulary_of(params)
        outcomes = dataclasses.replace(cls.outcomes, tests=("tests",), positives=("positives",))
        return Vocabulary(cls.kinds, (*cls.labels, *TESTING_LABELS), outcomes)

    @classmethod
    def needs(cls, params: NetworkParameters, num_steps: int) -> Needs:
        return estimate_needs(params, num_steps)

    @classmethod
    def check(cls, params: NetworkParameters, num_steps: int) -> None:
        people = Population.of(params)
        check_initial(people.initial(params), people.labels)
        people.strata(params.node_groups)
        _check_dynamics(people, params)

    @classmethod
    def check_change(cls, first: Any, params: Any, num_steps: int) -> None:
        check_started(first, params)
        _check_dynamics(Population.of(first), params)

    @classmethod
    def why_inert(cls, key: Key, regimes: Regimes) -> str | None:
        return inert.why_inert(key, _reachability(regimes))

    @classmethod
    def find_surprises(cls, regimes: Regimes) -> Iterable[tuple[Key, str]]:
        return notices.find_surprises(_reachability(regimes))

    @classmethod
    def take_census(cls, params: NetworkParameters) -> Census:
        people = Population.of(params)
        size, strata = len(people), people.strata(params.node_groups)
        return Census(
            people=size - head_count(people.initial(params).get("initF")),
            size=size,
            place=name_place(people),
            facts=census_facts(people),
            num_strata=strata.number,
            groups=strata.of_group,
            age_bands=people.ages.labels,
            years=people.ages.by_year,
        )

    @classmethod
    def tabulate_population(cls, params: NetworkParameters, name: str) -> dict[str, np.ndarray]:
        return population_table(Population.of(params), name)

    @classmethod
    def reproduction_number(cls, params: NetworkParameters) -> float:
        return reproduction_number(Population.of(params).values(params))

    @classmethod
    def scales_transmission(cls, key: Key, params: NetworkParameters) -> bool:
        return inert.scales_transmission(key, Reachability(Regimes([params], 0)))

    def advance(self, until: float) -> None:
        while self.time < until:
            self.time = min(until, math.floor(self.time) + 1) if self._service else until
            self._engine.advance(self.time)
            if self.time % 1 == 0:  # So that a pause within a step changes nothing.
                self._end_step(int(self.time))

    def takes_stretches(self, keys: Iterable[Key]) -> bool:
        return not any(keys) and len(self.layout(0).fields) == 1  # Only `population`.

    def step_through(self, steps: int, by_step: None) -> Stretch:
        if self._service or self._transmissions.follows_tracing:  # These act after each step.
            ends = np.empty(steps, TALLY)
            for step in range(steps):
                self.advance(self.time + 1)
                ends[step] = self._engine.system.tally[0]
        else:
            ends, self.time = self._engine.take_steps(steps), self.time + steps
        return NetworkStretch(ends, len(self.counts))

    def _end_step(self, step: int) -> None:
        if self._service and self._service.has_work(self.params.testing):
            rates = self._service.follow_round(step, self.params.testing, self.params.tracing)
            self._transmissions.follow_isolation(rates)
        self._transmissions.follow_tracing()

    def change(self, params: NetworkParameters) -> None:
        names = [name for name in differing_keys(self.params, params) if name in CHANGEABLE]
        numbers = [name for name in names if name != "settings"]
        names = numbers if params.settings == self.params.settings else names
        self.params = params
        rewiring = [*GRAPHS, "delta"]
        if params.delta_pairwise_mode:
            rewiring.append("settings")
        if any(name in rewiring for name in names):  # Other values may hang on these.
            self._engine.change(self._people.values(params))
        elif names:
            if "settings" in names:
                self._engine.reweigh(self._people.networks.graphs(params))
            if numbers:
                self._engine.update(self._people.quantities(params, numbers))
        if names:
            self._transmissions.follow_change(names)

    def transmission_totals(self) -> tuple[float, float]:
        return self._transmissions.totals()

    def living_by_stratum(self) -> np.ndarray:
        dead = self._strata.of_node[self._engine.system.status & KIND == F]
        return self._strata.sizes - np.bincount(dead, minlength=self._strata.number)

    def population_by_stratum(self) -> np.ndarray:
        cells = self._strata.of_node * len(KINDS) + (self._engine.system.status & KIND)
        counts = np.bincount(cells, minlength=self._strata.number * len(KINDS))
        return counts.reshape(-1, len(KINDS))

    def expose_people(self, number: int, strata: np.ndarray, rng: np.random.Generator) -> None:
        if number:
            nodes = np.flatnonzero(self._unprotected() & strata[self._strata.of_node])
            nodes = rng.choice(nodes, min(number, len(nodes)), replace=False)
            # E follows S among the states, and Q_E follows Q_S.
            self._engine.set_statuses(nodes, self._engine.system.status[nodes] + 1, OUTSIDE)

    def protect_people(self, chances: np.ndarray, rng: np.random.Generator) -> None:
        hit = rng.random(len(self._people)) < chances[self._strata.of_node]
        nodes = np.flatnonzero(hit & self._unprotected())
        self._engine.set_statuses(nodes, self._engine.system.status[nodes] | PROTECTED)

    def unprotected_by_stratum(self) -> np.ndarray:
        return np.bincount(self._strata.of_node[self._unprotected()], minlength=self._strata.number)

    @classmethod
    def why_doses_stray(cls, regimes: Regimes) -> str | None:
        causes = {"xi": "immunity wanes (`xi`)", "nu": "people are born (`nu`)"}
        return next(
            (cause for name, cause in causes.items() if _reachability(regimes).has(name)), None
        )

    def _unprotected(self) -> np.ndarray:
        """Which nodes are susceptible, and not protected by a vaccine."""
        status = self._engine.system.status & (KIND | PROTECTED)
        return (status == S) | (status == Q_S)

    def population(self) -> np.ndarray:
        return self._population.copy()

    def layout(self, num_steps: int) -> Layout:
        stores = self.params.store_Xseries, self.params.store_infections
        return _lay_out(self._people, self._strata, *stores)

    def frame(self, name: str) -> np.ndarray:
        if name == "population":
            return self._population
        status = self._engine.system.status
        if name == "kind":
            return status & KIND
        if name == "group_population":
            by_age = self._engine.system.population_by_age
            others = list(self._strata.members.values())[len(by_age) :]
            kinds = (status[nodes] & KIND for nodes in others)
            return np.vstack([by_age, *(np.bincount(each, minlength=len(KINDS)) for each in kinds)])
        return getattr(self._engine.system, name)

    def tables(self) -> dict[str, dict[str, Column]]:
        if not self.params.store_infections:
            return {}
        log = self._engine.log
        coordinates = {"time": None, "node": "node", "route": "route", "infector": "node"}
        columns = {name: Column(log[name].copy(), at) for name, at in coordinates.items()}
        if self._settings:
            columns["setting"] = Column(log["setting"] % len(self._settings), "setting")
        return {"infections": columns}

    def save(self) -> dict[str, np.ndarray]:
        return self._engine.save() | (self._service.save() if self._service else {})

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        self._engine.restore(state)
        if self._service:
            self._service.restore(state)
        self.time = self._engine.time


def _list_settings(people: Population) -> tuple[str, ...]:
    return (*settings, *NO_SETTINGS) if (settings := people.networks.settings) else ()


@cached_by_identity(1)  # The runner makes one header for the universes that have one layout.
def _lay_out(people: Population, strata: Strata, with_kinds: bool, with_log: bool) -> Layout:
    demography = demographic_layout(people)
    layout = Layout(coords=dict(demography.coords), constants=dict(demography.constants))
    for dim, names in (("age", people.ages.labels), ("setting", _list_settings(people))):
        if names:
            layout.coords[dim] = names
            layout.fields[f"infections_by_{dim}"] = Field((dim,), np.int64)
    if strata.members:
        layout.fields["group_population"] = Field(("group", "kind"), np.int64)
        layout.coords["group"] = list(strata.members)
    if with_kinds:
        layout.fields["kind"] = Field(("node",), np.uint8)
    if with_kinds or with_log:
        layout.coords["node"] = people.coordinate
    if with_log:
        layout.coords["route"] = ROUTES
    layout.fields["population"] = HEAD_COUNTS
    return layout


def _check_dynamics(people: Population, params: NetworkParameters) -> None:
    people.networks.check(params)
    values = people.all_quantities(params)
    if params.delta_pairwise_mode and params.delta is None:
        check_connectivity(values | people.networks.graphs(params))
    check_loops(values)
