"""The graphs that a run may go through, with their contact settings scaled."""

import functools
from collections.abc import Iterable, Mapping

import numpy as np

from seird.errors import ParameterError, blamed_on, suggest
from seird.files.caching import cached
from seird.models.on_graph.edges import NO_SETTINGS
from seird.models.on_graph.testing.policy import Tracing
from seird.space.graphs.graph import Graph, positions
from seird.space.graphs.layers import HOME, LayeredGraph
from seird.space.graphs.specs import (
    Generator,
    GraphSpec,
    Recipe,
    build,
    origin,
    settings_of,
)
from seird.space.graphs.towns.town import Town

_NONE = "Settings come with a town, `people` or `layers` under `G`"


class Networks:
    """Builds and keeps the graphs of one population. Its `settings` are those of the first G."""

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

    def check_graph(self, name: str, spec: GraphSpec, seed: int) -> None:
        """Refuse nodes and settings that the first G lacks. It generates no graph."""
        first, size = origin(self.first.spec), len(self._labels)
        if (source := origin(spec)) is first or source == first:
            return
        # Before its nodes are listed, as `needs` has not seen what an intervention sets.
        if isinstance(source, Generator) and source.n > size:
            problem = f"has {source.n} nodes, but the first `G` has {size}"
            raise ParameterError(name, f"{problem}: the others are unknown")
        with blamed_on(name):
            _check_known(Recipe(source, seed), self)
            _check_households(source)
            for setting in set(settings_of(source)) - set(self.settings):
                raise ValueError(f"has the setting `{setting}`, which the first `G` lacks")

    def check_keys(self, settings: Mapping[str, float], tracing: Tracing | None) -> None:
        """Refuse a setting under `settings` or `tracing.reach` that the first G lacks."""
        self.check_settings(settings, "settings")
        if tracing and isinstance(tracing.reach, dict):
            self.check_settings(tracing.reach, "tracing", "reach")

    def check_settings(self, names: Iterable[str], *key: str) -> None:
        """Refuse names that are no contact settings of the first G, and blame them under `key`."""
        for name in names:
            if name not in self.settings:
                hint = suggest(name, self.settings) if self.settings else _NONE
                raise ParameterError((*key, name), f"`G` has no such setting. {hint}")

    def scaled(self, recipe: Recipe, settings: Mapping[str, float]) -> Graph:
        """A graph with a factor on each setting, by default 1."""
        return self._scaled(recipe, tuple(settings.get(name, 1.0) for name in self.settings))

    def _scale(self, recipe: Recipe, factors: tuple[float, ...]) -> Graph:
        graph = self._built(recipe)
        return graph.scaled(self.settings, factors) if isinstance(graph, LayeredGraph) else graph

    def first_graph(self) -> Graph:
        """The first G, with the factor 1 on all settings."""
        return self.scaled(self.first, {})


def _check_households(spec: GraphSpec) -> None:
    if isinstance(town := origin(spec), Town) and HOME in town.settings():
        town.household_sizes()


@cached(8)
def _check_known(recipe: Recipe, networks: Networks) -> None:
    positions(recipe.labels(), networks._labels)
