"""The network model, as the framework runs it."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from seird.errors import Key
from seird.files.caching import cached_by_identity
from seird.models.network import inert, notices
from seird.models.network.engine.epidemic import Engine
from seird.models.network.engine.quantities import GRAPHS
from seird.models.network.engine.states import (
    INFECTIOUS,
    KIND,
    KINDS,
    LABELS,
    OUTSIDE,
    PROTECTED,
    Q_S,
    ROUTES,
    F,
    S,
)
from seird.models.network.engine.world import LOG_EXPOSURES, LOG_NOTHING
from seird.models.network.parameters import NetworkParameters
from seird.models.network.reproduction import Transmissions, reproduction_number
from seird.models.network.setup.first_cases import check_initial, first_statuses, head_count
from seird.models.network.setup.keys import CHANGEABLE
from seird.models.network.setup.limits import check_connectivity, check_loops
from seird.models.network.setup.population import Population
from seird.models.network.setup.prospects import Prospects
from seird.models.network.setup.sizes import estimate_needs
from seird.models.parameters import Stages, differing_keys
from seird.models.people import Census, Outcomes
from seird.models.protocol import Column, Field, Layout, Model, Needs
from seird.space.graphs.sizes import describe_contacts

_prospects = cached_by_identity(1)(Prospects)  # The frame asks about one key after another.


class ExtSEIRS(Model):
    """The extended SEIRS model of SEIRS+. One step is one unit of time."""

    Parameters = NetworkParameters
    kinds = KINDS
    labels = LABELS
    outcomes = Outcomes(
        prevalence=INFECTIOUS,
        infections=("S_to_E", "Q_S_to_Q_E"),
        deaths=("H_to_F",),
        peaks={"peak_hospital": ("H",)},
        living=tuple(kind for kind in KINDS if kind != "F"),
        infected=("E", "Q_E", *INFECTIOUS, "H"),
        hospital=("H",),
        admissions=("I_sym_to_H", "Q_sym_to_H"),
        isolated=tuple(kind for kind in KINDS if kind.startswith("Q_")),
    )

    def __init__(self, params: NetworkParameters, seed: int, threads: int = 1) -> None:
        super().__init__(params, seed, threads)
        self._people = people = Population.of(params)
        self._strata = people.strata(params.node_groups)
        self._engine = Engine(
            people.values(params),
            first_statuses(people.initial(params), len(people), seed),
            seed,
            LOG_EXPOSURES if params.store_infections else LOG_NOTHING,
            with_infectors=params.store_infections,
        )
        self._transmissions = Transmissions(self._engine)
        self.counts = self._engine.world.tally["counts"][0]
        self._population = self._engine.world.tally["population"][0]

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
        _check_dynamics(Population.of(first), params)

    @classmethod
    def why_inert(cls, key: Key, stages: Stages) -> str | None:
        return inert.why_inert(key, _prospects(stages))

    @classmethod
    def find_surprises(cls, stages: Stages) -> Iterable[tuple[Key, str]]:
        return notices.find_surprises(_prospects(stages))

    @classmethod
    def take_census(cls, params: NetworkParameters) -> Census:
        people = Population.of(params)
        size, strata = len(people), people.strata(params.node_groups)
        return Census(
            people=size - head_count(params.initF),
            size=size,
            place="on a contact network",
            facts={"Contacts": describe_contacts(params.G, params.population_seed, size)},
            num_strata=strata.number,
            groups=strata.of_group,
        )

    @classmethod
    def reproduction_number(cls, params: NetworkParameters) -> float:
        return reproduction_number(Population.of(params).values(params))

    @classmethod
    def scales_transmission(cls, key: Key, params: NetworkParameters) -> bool:
        return inert.scales_transmission(key, Prospects(Stages([params], 0)))

    def advance(self, until: float) -> None:
        if until > self.time:
            self._engine.advance(until)
            self.time = until
            if until % 1 == 0:  # So that a pause within a step changes nothing.
                self._transmissions.follow_tracing()

    def change(self, params: NetworkParameters) -> None:
        names = [name for name in differing_keys(self.params, params) if name in CHANGEABLE]
        self.params = params
        if any(name in (*GRAPHS, "delta") for name in names):  # Other values may hang on these.
            self._engine.change(self._people.values(params))
        elif names:
            self._engine.update(self._people.quantities(params, names))
        if names:
            self._transmissions.follow_change(names)

    def transmission_totals(self) -> tuple[float, float]:
        return self._transmissions.totals()

    def living_by_stratum(self) -> np.ndarray:
        living = self._engine.world.status & KIND != F
        return np.bincount(self._strata.of_node[living], minlength=self._strata.number)

    def expose_people(self, number: int, strata: np.ndarray, rng: np.random.Generator) -> None:
        if number:
            nodes = np.flatnonzero(self._unprotected() & strata[self._strata.of_node])
            nodes = rng.choice(nodes, min(number, len(nodes)), replace=False)
            # E follows S among the states, and Q_E follows Q_S.
            self._engine.set_statuses(nodes, self._engine.world.status[nodes] + 1, OUTSIDE)

    def protect_people(self, chances: np.ndarray, rng: np.random.Generator) -> None:
        hit = rng.random(len(self._people)) < chances[self._strata.of_node]
        nodes = np.flatnonzero(hit & self._unprotected())
        self._engine.set_statuses(nodes, self._engine.world.status[nodes] | PROTECTED)

    def unprotected_by_stratum(self) -> np.ndarray:
        return np.bincount(self._strata.of_node[self._unprotected()], minlength=self._strata.number)

    @classmethod
    def why_doses_stray(cls, stages: Stages) -> str | None:
        causes = {"xi": "immunity wanes (`xi`)", "nu": "people are born (`nu`)"}
        return next((cause for name, cause in causes.items() if _prospects(stages).has(name)), None)

    def _unprotected(self) -> np.ndarray:
        """Which nodes are susceptible."""
        status = self._engine.world.status & (KIND | PROTECTED)
        return (status == S) | (status == Q_S)

    def population(self) -> np.ndarray:
        return self._population.copy()

    def layout(self, num_steps: int) -> Layout:
        layout = Layout()
        if self._strata.members:
            layout.fields["group_population"] = Field(("group", "kind"), np.int64)
            layout.coords["group"] = list(self._strata.members)
        if self.params.store_Xseries:
            layout.fields["kind"] = Field(("node",), np.uint8)
        if self.params.store_Xseries or self.params.store_infections:
            labels = self._people.labels
            layout.coords["node"] = labels.tolist() if labels.dtype == object else labels
        if self.params.store_infections:
            layout.coords["route"] = ROUTES
        layout.fields["population"] = Field(("kind",), np.int64)
        return layout

    def frame(self, name: str) -> np.ndarray:
        status = self._engine.world.status
        if name == "kind":
            return status & KIND
        if name == "group_population":
            kinds = (status[nodes] & KIND for nodes in self._strata.members.values())
            return np.array([np.bincount(members, minlength=len(KINDS)) for members in kinds])
        return self._population

    def tables(self) -> dict[str, dict[str, Column]]:
        if not self.params.store_infections:
            return {}
        log = self._engine.log
        coordinates = {"time": None, "node": "node", "route": "route", "infector": "node"}
        return {
            "infections": {name: Column(log[name].copy(), at) for name, at in coordinates.items()}
        }

    def save(self) -> dict[str, np.ndarray]:
        return self._engine.save()

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        self._engine.restore(state)
        self.time = self._engine.time


def _check_dynamics(people: Population, params: NetworkParameters) -> None:
    people.check_graphs(params)
    values = people.quantities(params)
    if params.delta_pairwise_mode and params.delta is None:
        check_connectivity(people.graphs(params) | values)
    check_loops(values)
