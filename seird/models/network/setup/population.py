"""From a config's specs to the nodes, graphs and arrays of one population."""

import functools
import zlib
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from seird.ages.keys import ByAge
from seird.errors import ParameterError, blamed_on
from seird.files.caching import cached, cached_by_identity
from seird.kernels.random import generator
from seird.models.network.engine.packing import Values, connectivity, effective
from seird.models.network.engine.quantities import GRAPHS, PAIRWISE
from seird.models.network.parameters import NetworkParameters, uneven_keys
from seird.models.network.setup.keys import INITIAL
from seird.models.network.setup.limits import check_mean_degree, checked_array
from seird.models.network.setup.networks import NetworkPair
from seird.models.network.setup.node_tables import column_by_node, matrix_by_node, read_nodes
from seird.models.network.setup.value_specs import (
    Distribution,
    FromFile,
    Scaled,
    checked_draws,
    checked_product,
)
from seird.models.on_graph.first_states import AmongParts, Initial, among_ages, count_nodes
from seird.models.on_graph.groups import NEEDS_AGES, Strata, stratify
from seird.models.on_graph.people import People
from seird.space.graphs.graph import positions, union_of_labels
from seird.space.graphs.specs import Recipe, lists_people, resolved

DRAWN_VALUES = 100  # Keeps their random numbers apart from those of the graphs.


class Population(People):
    """The nodes of a run: those of its first G, and any that a table's `node` column adds."""

    networks: NetworkPair

    def __init__(
        self, first: Recipe, tables: Iterable[tuple[str, FromFile]], age_bands: tuple[int, ...]
    ) -> None:
        with blamed_on("G"):
            labels = first.labels()
        for name, table in tables:
            with blamed_on(name):
                if (nodes := read_nodes(table)) is not None and lists_people(first.spec):
                    positions(nodes, labels)
                elif nodes is not None:
                    labels = union_of_labels(labels, nodes)
        super().__init__(labels, NetworkPair(first, labels), age_bands)
        self._array = functools.lru_cache(128)(self._make_array)
        self._listed = cached_by_identity(128)(self._array_of_list)
        self._named = cached_by_identity(len(INITIAL))(self.find_nodes)
        self.strata = cached_by_identity(2)(self._stratify)

    @staticmethod
    @cached_by_identity(1)
    def of(first: NetworkParameters) -> "Population":
        """The population of a run with these first parameters. Runs that agree in it share it."""
        tables = tuple((name, table, table.stamp()) for name, table in first.tables())
        recipe = Recipe(resolved(first.G, None), first.population_seed)
        return _population(recipe, tables, first.population_seed, tuple(first.age_bands or ()))

    def values(self, params: NetworkParameters) -> Values:
        """All graphs and parameters, as the engine takes them."""
        divisor = {"local_divisor": self.networks.divisor(params)}
        return self.all_quantities(params) | self.networks.graphs(params) | divisor

    def all_quantities(self, params: NetworkParameters) -> dict[str, Any]:
        """All keys of the config, of which the quantities are as the engine takes them."""
        uneven = uneven_keys(params)
        return vars(params) | (self.quantities(params, (*uneven, "delta_Q")) if uneven else {})

    def quantities(self, params: NetworkParameters, names: Sequence[str]) -> dict[str, Any]:
        """Some parameters as the engine takes them, none of which is a graph or `settings`."""
        values = dict(zip(names, map(vars(params).get, names), strict=True))
        for name, spec in values.items():
            if not isinstance(spec, float | str | None):
                values[name] = self._resolve(name, spec, params)
        if "delta_Q" in values and params.delta_Q is None and _is_scaled_default(params.delta):
            values["delta_Q"] = self._resolve("delta_Q", params.delta, params)  # On its own graph.
        return values

    def _resolve(self, name: str, spec: Any, params: NetworkParameters) -> Any:
        if isinstance(spec, Scaled):
            plain = self._resolve(name if spec.spec is None else spec.owner, spec.spec, params)
            return checked_product(name, plain, spec.factor)
        if spec is None:
            graph = effective(self.networks.graphs(params), GRAPHS[PAIRWISE[name]])
            check_mean_degree(name, graph)
            return connectivity(graph)
        if isinstance(spec, list):
            return self._listed(name, spec)
        version = spec.stamp() if isinstance(spec, FromFile) else params.population_seed
        return self._array(name, spec, version)

    def _array_of_list(self, name: str, spec: list[Any]) -> Any:
        return checked_array(name, np.array(spec), len(self))

    def _make_array(self, name: str, spec: FromFile | Distribution | ByAge, version: Any) -> Any:
        if isinstance(spec, Distribution):
            random = generator(version, DRAWN_VALUES, zlib.crc32(name.encode()))
            return checked_draws(name, spec, random, len(self))
        with blamed_on(name):
            if isinstance(spec, ByAge):
                array = self.ages.values(spec)
            elif spec.column:
                array = column_by_node(spec, self.labels)
            else:
                array = matrix_by_node(spec, self.labels)
        return checked_array(name, array, len(self), self.labels)

    def initial(self, params: NetworkParameters) -> Initial:
        """Who starts in each state. With no key given, 1% are exposed."""
        specs = vars(params)
        given = {
            name: self._start(specs[name], name) for name in INITIAL if specs[name] is not None
        }
        return given or {"initE": max(1, len(self) // 100)}

    def _start(self, spec: Any, name: str) -> int | AmongParts | np.ndarray:
        if isinstance(spec, list):
            return self._named(spec, name)
        if not isinstance(spec, dict):
            return count_nodes(spec, len(self))
        if self.ages.years is None:
            raise ParameterError((name, "by_age"), NEEDS_AGES)
        with blamed_on(name):
            return among_ages(spec["by_age"], self.ages.years)

    def _stratify(self, node_groups: dict[str, list[str]] | None) -> Strata:
        return stratify(self.find_groups(node_groups), len(self))


def _is_scaled_default(spec: Any) -> bool:
    return isinstance(spec, Scaled) and spec.spec is None


@cached(2)
def _population(first: Recipe, tables: Any, _seed: int, age_bands: tuple[int, ...]) -> Population:
    return Population(first, [(name, table) for name, table, _stamp in tables], age_bands)
