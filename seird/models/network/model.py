"""The network model, as the framework runs it."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from seird.errors import ParameterError, notice
from seird.models.network.engine.epidemic import BYTES_PER_NODE, Engine, check_initial
from seird.models.network.engine.packing import Values, check_connectivity, mention_surprises
from seird.models.network.engine.quantities import GRAPHS, QUANTITIES, TESTABLE
from seird.models.network.engine.states import INFECTIOUS, KIND, KINDS, LABELS, ROUTES
from seird.models.network.engine.world import LOG_EXPOSURES, LOG_NOTHING
from seird.models.network.parameters import NetworkParameters
from seird.models.network.setup.graph_specs import (
    Generator,
    describe_contacts,
    estimated_size,
    origin,
)
from seird.models.network.setup.population import Population
from seird.models.network.setup.strata import stratify
from seird.models.people import Census, Outcomes
from seird.models.protocol import Column, Field, Layout, Model, Needs

BYTES_PER_EDGE = 8
BYTES_PER_EDGE_WHILE_BUILDING = 60
SECONDS_PER_NODE, SECONDS_PER_EDGE, SECONDS_PER_STEP = 1e-6, 2e-7, 5e-6
MOST_ROUNDS = 1e4  # How often in a step a node may pass through a loop of states.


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
        self._people = Population.of(params)
        self._groups = self._people.groups(params)
        self._engine = Engine(
            self._values(params),
            params.initial(len(self._people)),
            seed,
            LOG_EXPOSURES if params.store_infections else LOG_NOTHING,
            with_infectors=params.store_infections,
        )
        self.counts = self._engine.world.tally["counts"][0]
        self._population = self._engine.world.tally["population"][0]

    def _values(self, params: NetworkParameters) -> Values:
        return self._people.graphs(params) | self._people.quantities(params)

    @classmethod
    def needs(cls, params: NetworkParameters, num_steps: int) -> Needs:
        specs = {repr(spec): spec for spec in params.specs(*GRAPHS) if spec is not None}
        nodes, edges = zip(*map(estimated_size, specs.values()), strict=True)
        arrays = sum(not isinstance(getattr(params, name), float | None) for name in QUANTITIES)
        per_node = BYTES_PER_NODE + 50 + 16 * arrays + 100 * params.store_infections
        memory = max(nodes) * per_node + max(edges) * BYTES_PER_EDGE_WHILE_BUILDING
        memory += BYTES_PER_EDGE * sum(sorted(edges)[-8:])
        largest = max(GRAPHS, key=lambda name: estimated_size(getattr(params, name)))
        key = f"{largest}.n" if isinstance(getattr(params, largest), Generator) else largest
        disk = nodes[0] * params.store_Xseries + 8 * len(KINDS) * len(params.node_groups or ())
        seconds = SECONDS_PER_EDGE * sum(edges) + SECONDS_PER_NODE * max(nodes)
        return Needs(memory, disk, key, seconds + SECONDS_PER_STEP * num_steps)

    @classmethod
    def take_census(cls, params: NetworkParameters) -> Census:
        people = Population.of(params)
        size, strata = len(people), stratify(people.groups(params), len(people))
        return Census(
            people=size - (params.initF or 0),
            size=size,
            place="on a contact network",
            facts={"Contacts": describe_contacts(params.G, params.population_seed, size)},
            num_strata=strata.number,
            groups=strata.of_group,
        )

    @classmethod
    def check(cls, params: NetworkParameters, num_steps: int) -> None:
        people = Population.of(params)
        check_initial(params.initial(len(people)), len(people))
        people.groups(params)
        if params.checkpoints and (last := max(params.checkpoints["t"], default=0)) > num_steps:
            notice(f"the checkpoint at {last:g} lies past the end of the run, at {num_steps}")
        cls.check_change(params, params, num_steps)

    @classmethod
    def check_change(cls, first: Any, params: Any, num_steps: int) -> None:
        people = Population.of(first)
        _check_no_larger(params, len(people))
        people.check_graphs(params)
        values = people.quantities(params)
        if params.delta_pairwise_mode and params.delta is None:
            check_connectivity(people.graphs(params) | values)
        _check_loops(values)
        mention_surprises(values)

    def advance(self, until: float) -> None:
        self._engine.advance(until)
        self.time = max(self.time, until)

    def change(self, params: NetworkParameters) -> None:
        self._engine.change(self._values(params))
        self.params = params

    def population(self) -> np.ndarray:
        return self._population.copy()

    def layout(self, num_steps: int) -> Layout:
        layout = Layout()
        if self._groups:
            layout.fields["group_population"] = Field(("group", "kind"), np.int64)
            layout.coords["group"] = list(self._groups)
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
            kinds = (status[nodes] & KIND for nodes in self._groups.values())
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


def _check_no_larger(params: NetworkParameters, size: int) -> None:
    """Before its nodes are listed, as `needs` has not seen a graph that an intervention sets."""
    for name in GRAPHS:
        source = origin(getattr(params, name))
        if isinstance(source, Generator) and source.n > size:
            raise ParameterError(
                name, f"has {source.n} nodes, but the first `G` has {size}: the others are unknown"
            )


def _check_loops(values: Values) -> None:
    """Refuse rates that send nodes round and round so fast that a run would never end."""

    def top(name: str) -> float:
        return values[name] if isinstance(values[name], float) else values[name].max()

    loops = {"nu": top("nu"), "xi": min(map(top, ("xi", "sigma", "lamda", "gamma")))}
    if np.min(values["isolation_time"]) * MOST_ROUNDS < 1:
        tests = ((top(f"theta_{x}") + top(f"phi_{x}")) * top(f"psi_{x}") for x in TESTABLE)
        loops["isolation_time"] = max(tests)
    for name, rounds in loops.items():
        if rounds > MOST_ROUNDS:
            raise ParameterError(
                name,
                f"with these rates a node would pass through the same states {rounds:g} times "
                f"in a step, and the limit is {MOST_ROUNDS:g}. Lower them",
            )
