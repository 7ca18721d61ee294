"""The graphs of a run: with their settings scaled, and who meets whom in isolation."""

import functools
from collections.abc import Iterable

import numpy as np

from seird.errors import ParameterError, blamed_on, suggest
from seird.files.caching import cached
from seird.models.network.engine.states import NO_SETTINGS
from seird.models.network.parameters import NetworkParameters
from seird.space.graphs.graph import Graph, positions
from seird.space.graphs.layers import HOME, LayeredGraph
from seird.space.graphs.specs import (
    Generator,
    GraphSpec,
    Recipe,
    build,
    origin,
    resolved,
    settings_of,
)
from seird.space.graphs.towns.town import Town

_NONE = "Settings come with a town, `people` or `layers` under `G`"


class Networks:
    """Builds and keeps G and G_Q for one population. Its `settings` are those of the first G."""

    def __init__(self, first: Recipe, labels: np.ndarray) -> None:
        self.first, self._labels = first, labels
        with blamed_on("G"):
            self.settings = settings_of(first.spec)
            _check_households(first.spec)
        for name in set(self.settings) & set(NO_SETTINGS):
            problem = f"`{name}` stands for infections in no setting. Give the setting another name"
            raise ParameterError("G", problem)
        self._built = functools.lru_cache(8)(lambda recipe: build(recipe).with_nodes(labels))
        self._scaled = functools.lru_cache(8)(self._scale)

    def _specs(self, params: NetworkParameters) -> dict[str, GraphSpec]:
        """The graphs' specs. In G, `of: G` is the first G, and in G_Q it is the current one."""
        specs = {"G": resolved(params.G, self.first.spec)}
        return specs if params.G_Q is None else specs | {"G_Q": resolved(params.G_Q, specs["G"])}

    def check(self, params: NetworkParameters) -> None:
        """Refuse nodes and settings that the first G lacks. It generates no graph."""
        self.check_settings(params.settings, "settings")
        if params.tracing and isinstance(params.tracing.reach, dict):
            self.check_settings(params.tracing.reach, "tracing", "reach")
        first, size = origin(self.first.spec), len(self._labels)
        for name, spec in self._specs(params).items():
            if (source := origin(spec)) is first or source == first:
                continue
            # Before its nodes are listed, as `needs` has not seen what an intervention sets.
            if isinstance(source, Generator) and source.n > size:
                problem = f"has {source.n} nodes, but the first `G` has {size}"
                raise ParameterError(name, f"{problem}: the others are unknown")
            with blamed_on(name):
                _check_known(Recipe(source, params.population_seed), self)
                _check_households(source)
                for setting in set(settings_of(source)) - set(self.settings):
                    raise ValueError(f"has the setting `{setting}`, which the first `G` lacks")

    def check_settings(self, names: Iterable[str], *key: str) -> None:
        """Refuse names that are no contact settings of the first G, and blame them under `key`."""
        for name in names:
            if name not in self.settings:
                hint = suggest(name, self.settings) if self.settings else _NONE
                raise ParameterError((*key, name), f"`G` has no such setting. {hint}")

    def graphs(self, params: NetworkParameters) -> dict[str, Graph | None]:
        """G and G_Q with their settings scaled. G_Q defaults to the setting `home`, if any."""
        seed, specs = params.population_seed, self._specs(params)
        factors = tuple(params.settings.get(name, 1.0) for name in self.settings)
        graphs = {name: self._scaled(Recipe(spec, seed), factors) for name, spec in specs.items()}
        if "G_Q" not in graphs and HOME in self.settings:
            source = Recipe(specs["G"], seed) if HOME in settings_of(specs["G"]) else self.first
            at_home = (
                factor if name == HOME else 0.0
                for name, factor in zip(self.settings, factors, strict=True)
            )
            graphs["G_Q"] = self._scaled(source, tuple(at_home))
        return {"G_Q": None, **graphs}

    def _scale(self, recipe: Recipe, factors: tuple[float, ...]) -> Graph:
        graph = self._built(recipe)
        return graph.scaled(self.settings, factors) if isinstance(graph, LayeredGraph) else graph

    def first_graph(self) -> Graph:
        """The first G, with the factor 1 on all settings."""
        return self._scaled(self.first, (1.0,) * len(self.settings))

    def local_scale(self, params: NetworkParameters) -> str:
        """The `local_scale` in force. Its default depends on whether G has settings."""
        return params.local_scale or ("mean_degree" if self.settings else "own_degree")

    def divisor(self, params: NetworkParameters) -> float:
        """What exposure by neighbours is divided by. 0 stands for each node's own degree."""
        if (scale := self.local_scale(params)) == "mean_degree":
            return float(self.first_graph().degrees.mean()) or 1.0
        return float(scale == "none")


def _check_households(spec: GraphSpec) -> None:
    if isinstance(town := origin(spec), Town) and HOME in town.settings():
        town.household_sizes()


@cached(8)
def _check_known(recipe: Recipe, networks: Networks) -> None:
    positions(recipe.labels(), networks._labels)
