"""From a config's specs to the nodes, graphs and arrays of one population."""

import functools
import unicodedata
import zlib
from collections.abc import Iterable
from typing import Any

import numpy as np

from seird.errors import ParameterError, blamed_on
from seird.files.caching import cached, cached_by_identity
from seird.kernels.random import generator
from seird.models.network.engine.packing import Values, connectivity, current
from seird.models.network.engine.quantities import GRAPHS, PAIRWISE
from seird.models.network.parameters import NetworkParameters
from seird.models.network.setup.first_cases import Initial
from seird.models.network.setup.keys import CHANGEABLE, INITIAL
from seird.models.network.setup.limits import check_mean_degree, fitted
from seird.models.network.setup.node_tables import column_by_node, matrix_by_node, read_nodes
from seird.models.network.setup.scaling import Scaled, checked_product
from seird.models.network.setup.strata import Strata, stratify
from seird.models.network.setup.value_specs import Distribution, FromFile
from seird.space.graphs.graph import Graph, joined, positions, read_labels
from seird.space.graphs.specs import (
    Generator,
    GraphSpec,
    Recipe,
    bound,
    build,
    origin,
)

DRAWN_VALUES = 100  # Keeps their random numbers apart from those of the graphs.
_NOT_GRAPHS = tuple(name for name in CHANGEABLE if name not in GRAPHS)


class Population:
    """The nodes of a run: those of its first G, and any that a table's `node` column adds."""

    def __init__(self, first: Recipe, tables: Iterable[tuple[str, FromFile]]) -> None:
        self._first = first
        with blamed_on("G"):
            self.labels = first.labels()
        for name, table in tables:
            with blamed_on(name):
                nodes = read_nodes(table)
            self.labels = self.labels if nodes is None else joined(self.labels, nodes)
        self._graph = functools.lru_cache(8)(lambda recipe: build(recipe).over(self.labels))
        self._array = functools.lru_cache(128)(self._make_array)
        self._listed = cached_by_identity(128)(self._array_of_list)
        self._named = cached_by_identity(len(INITIAL))(self._find_nodes)
        self.strata = cached_by_identity(2)(self._stratify)

    @staticmethod
    def of(first: NetworkParameters) -> "Population":
        tables = tuple((name, table, table.stamp()) for name, table in first.tables())
        recipe = Recipe(bound(first.G, None), first.population_seed)
        return _population(recipe, tables, first.population_seed)

    def __len__(self) -> int:
        return len(self.labels)

    def values(self, params: NetworkParameters) -> Values:
        """All that the engine takes."""
        return self.graphs(params) | self.quantities(params)

    def graph_specs(self, params: NetworkParameters) -> dict[str, GraphSpec]:
        """In G, `of: G` is the first G. In G_Q it is the current one."""
        specs = {"G": bound(params.G, self._first.spec)}
        return specs if params.G_Q is None else specs | {"G_Q": bound(params.G_Q, specs["G"])}

    def check_graphs(self, params: NetworkParameters) -> None:
        """Files are read, but nothing is generated."""
        first = origin(self._first.spec)
        for name, spec in self.graph_specs(params).items():
            if (source := origin(spec)) is first or source == first:
                continue
            # Before its nodes are listed, as `needs` has not seen what an intervention sets.
            if isinstance(source, Generator) and source.n > len(self):
                problem = f"has {source.n} nodes, but the first `G` has {len(self)}"
                raise ParameterError(name, f"{problem}: the others are unknown")
            with blamed_on(name):
                _check_known(Recipe(source, params.population_seed), self)

    def graphs(self, params: NetworkParameters) -> dict[str, Graph | None]:
        specs, seed = self.graph_specs(params), params.population_seed
        return {"G_Q": None} | {
            name: self._graph(Recipe(spec, seed)) for name, spec in specs.items()
        }

    def quantities(
        self, params: NetworkParameters, names: Iterable[str] = _NOT_GRAPHS
    ) -> dict[str, Any]:
        """Parameters other than graphs, as the engine takes them. By default, all."""
        specs = vars(params)
        values = {name: specs[name] for name in names}
        for name, spec in values.items():
            if type(spec) is not float and not isinstance(spec, str | None):
                values[name] = self._resolve(name, spec, params)
        if "delta_Q" in values and params.delta_Q is None and _is_scaled_default(params.delta):
            values["delta_Q"] = self._resolve("delta_Q", params.delta, params)  # On its own graph.
        return values

    def _resolve(self, name: str, spec: Any, params: NetworkParameters) -> Any:
        if isinstance(spec, Scaled):
            plain = self._resolve(name if spec.spec is None else spec.owner, spec.spec, params)
            return checked_product(name, plain, spec.factor)
        if spec is None:
            check_mean_degree(name, graph := current(self.graphs(params), GRAPHS[PAIRWISE[name]]))
            return connectivity(graph)
        if isinstance(spec, list):
            return self._listed(name, spec)
        version = spec.stamp() if isinstance(spec, FromFile) else params.population_seed
        return self._array(name, spec, version)

    def _array_of_list(self, name: str, spec: list[Any]) -> Any:
        return fitted(name, np.array(spec), len(self))

    def _make_array(self, name: str, spec: FromFile | Distribution, version: Any) -> Any:
        with blamed_on(name):
            if not isinstance(spec, FromFile):
                random = generator(version, DRAWN_VALUES, zlib.crc32(name.encode()))
                array = spec.draw(random, len(self))
            elif spec.column:
                array = column_by_node(spec, self.labels)
            else:
                array = matrix_by_node(spec, self.labels)
        return fitted(name, array, len(self))

    def initial(self, params: NetworkParameters) -> Initial:
        """Who starts in each state. With no key given, 1% are exposed."""
        specs = vars(params)
        given = {
            name: self._named(start, name) if isinstance(start, list) else start
            for name in INITIAL
            if (start := specs[name]) is not None
        }
        return given or {"initE": max(1, len(self) // 100)}

    def _stratify(self, node_groups: dict[str, list[str]] | None) -> Strata:
        groups = {
            name: np.unique(self._find_nodes(texts, "node_groups", name))
            for name, texts in (node_groups or {}).items()
        }
        return stratify(groups, len(self))

    def _find_nodes(self, texts: list[str], *key: str) -> np.ndarray:
        nodes = read_labels([unicodedata.normalize("NFC", text) for text in texts])
        with blamed_on(*key):
            return positions(nodes, self.labels)


def _is_scaled_default(spec: Any) -> bool:
    return isinstance(spec, Scaled) and spec.spec is None


@cached(2)
def _population(first: Recipe, tables: Any, _seed: int) -> Population:
    return Population(first, [(name, table) for name, table, _stamp in tables])


@cached(8)
def _check_known(recipe: Recipe, population: Population) -> None:
    positions(recipe.labels(), population.labels)
