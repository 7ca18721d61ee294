"""From a config's specs to the nodes, graphs and arrays of one population."""

import functools
import unicodedata
import zlib
from typing import Any

import numpy as np

from seird.errors import blamed_on
from seird.files.caching import cached, file_stamp
from seird.kernels.random import generator
from seird.models.network.engine.quantities import MODES, QUANTITIES, fitted
from seird.models.network.parameters import NetworkParameters
from seird.models.network.setup.graph_specs import GraphSpec, Recipe, bound, build, origin
from seird.models.network.setup.node_tables import column_by_node, matrix_by_node, read_column
from seird.models.network.setup.value_specs import Distribution, FromFile
from seird.space.graphs.graph import Graph, joined, positions, read_labels

DRAWN_VALUES = 100  # Keeps their random numbers apart from those of the graphs.


class Population:
    """The nodes of a run: those of its first G, and any that a table's `node` column adds."""

    def __init__(self, first: Recipe, tables: tuple[tuple[str, Any, str], ...]) -> None:
        self._first = first
        with blamed_on("G"):
            self.labels = first.labels()
        for name, (path, *_), column in tables:
            with blamed_on(name):
                nodes = read_column(path, column).nodes
            self.labels = self.labels if nodes is None else joined(self.labels, nodes)
        self._graph = functools.lru_cache(8)(lambda recipe: build(recipe).over(self.labels))
        self._array = functools.lru_cache(64)(self._make_array)

    @staticmethod
    def of(first: NetworkParameters) -> "Population":
        tables = tuple(
            (name, file_stamp(spec.file), spec.column)
            for name in QUANTITIES
            for spec in first.specs(name)
            if isinstance(spec, FromFile) and spec.column
        )
        recipe = Recipe(bound(first.G, None), first.population_seed)
        return _population(recipe, tables, first.population_seed)

    def __len__(self) -> int:
        return len(self.labels)

    def graph_specs(self, params: NetworkParameters) -> dict[str, GraphSpec]:
        """In G, `of: G` is the first G. In G_Q it is the current one."""
        specs = {"G": bound(params.G, self._first.spec)}
        return specs if params.G_Q is None else specs | {"G_Q": bound(params.G_Q, specs["G"])}

    def check_graphs(self, params: NetworkParameters) -> None:
        """Files are read, but nothing is generated."""
        for name, spec in self.graph_specs(params).items():
            if origin(spec) != origin(self._first.spec):
                with blamed_on(name):
                    _check_known(Recipe(origin(spec), params.population_seed), self)

    def graphs(self, params: NetworkParameters) -> dict[str, Graph | None]:
        specs, seed = self.graph_specs(params), params.population_seed
        return {"G_Q": None} | {
            name: self._graph(Recipe(spec, seed)) for name, spec in specs.items()
        }

    def quantities(self, params: NetworkParameters) -> dict[str, Any]:
        """All parameters of the dynamics but the graphs, as the engine takes them."""
        values = {name: getattr(params, name) for name in (*QUANTITIES, *MODES, "transmissibility")}
        for name, spec in values.items():
            if isinstance(spec, list):
                values[name] = fitted(name, np.array(spec), len(self))
            elif isinstance(spec, FromFile):
                values[name] = self._array(name, spec, file_stamp(spec.file))
            elif isinstance(spec, Distribution):
                values[name] = self._array(name, spec, params.population_seed)
        return values

    def _make_array(self, name: str, spec: FromFile | Distribution, version: Any) -> Any:
        with blamed_on(name):
            if not isinstance(spec, FromFile):
                random = generator(version, DRAWN_VALUES, zlib.crc32(name.encode()))
                array = spec.draw(random, len(self))
            elif spec.column:
                array = column_by_node(spec.file, spec.column, self.labels)
            else:
                array = matrix_by_node(spec.file, self.labels)
        return fitted(name, array, len(self))

    def groups(self, params: NetworkParameters) -> dict[str, np.ndarray]:
        """The positions of each group's nodes."""
        groups = {}
        for name, texts in (params.node_groups or {}).items():
            nodes = read_labels([unicodedata.normalize("NFC", text) for text in texts])
            with blamed_on("node_groups", name):
                groups[name] = np.unique(positions(nodes, self.labels))
        return groups


@cached(2)
def _population(first: Recipe, tables: Any, _seed: int) -> Population:
    return Population(first, tables)


@cached(8)
def _check_known(recipe: Recipe, population: Population) -> None:
    positions(recipe.labels(), population.labels)
