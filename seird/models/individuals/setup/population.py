"""The people of a run: their groups, the strata that these make, and who shares which rates."""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np

from seird.ages.bands import YEARS, band_of_years, read_band
from seird.ages.demography import Demography
from seird.disease.rates import list_terms
from seird.disease.stratified import AGE, DEFAULT, GROUP, GroupStrata, Stratified
from seird.errors import Key, ParameterError, blamed_on, describe, suggest
from seird.files.caching import cached, cached_by_identity
from seird.models.individuals.engine.driver import Partition
from seird.models.individuals.parameters import IndividualParameters
from seird.models.on_graph.groups import NEEDS_AGES, stratify
from seird.models.on_graph.networks import Networks
from seird.models.on_graph.people import People
from seird.space.graphs.graph import Graph
from seird.space.graphs.specs import Recipe, origin, resolved
from seird.space.graphs.towns.town import Town

_NO_GROUPS = "Groups come with ages, with the schools of a town, and from `node_groups`."


def walk_parts(value: Any, key: Key) -> Iterator[tuple[Key, Stratified]]:
    """Each stratified value within a value, with its key."""
    if isinstance(value, Stratified):
        yield (*key, value.key), value
        for label, part in value.values.items():
            yield from walk_parts(part, (*key, value.key, label))


def list_stratified(params: IndividualParameters) -> list[tuple[Key, Stratified]]:
    """Each stratified value among the rates, weights and parameters, with its key."""
    values = list_terms(params.transitions)
    values += [(("parameters", name), value) for name, value in params.parameters.items()]
    for label, variant in params.variants.items():
        values += [(("variants", label, "parameters", n), v) for n, v in variant.parameters.items()]
    return [found for key, value in values for found in walk_parts(value, key)]


class Population(People):
    """The nodes of the first G. Its groups are the age bands, `node_groups`, and any schools."""

    def __init__(
        self, first: Recipe, age_bands: tuple[int, ...], node_groups: dict[str, list[str]]
    ) -> None:
        with blamed_on("G"):
            labels = first.labels()
        super().__init__(labels, Networks(first, labels), age_bands)
        town = origin(first.spec)
        self.schools = town.schools(first.seed) if isinstance(town, Town) else {}
        for name in node_groups.keys() & {*self.schools, DEFAULT}:
            raise ParameterError(("node_groups", name), "is a name that is taken. Rename the group")
        self.strata = stratify(self.find_groups(node_groups) | self.schools, len(self))
        self._classes = functools.lru_cache(4)(self._classify)

    @staticmethod
    @cached_by_identity(1)
    def of(first: IndividualParameters) -> "Population":
        """The population of a run with these first parameters. Runs that agree in it share it."""
        groups = tuple((name, *nodes) for name, nodes in (first.node_groups or {}).items())
        recipe = Recipe(resolved(first.G, None), first.population_seed)
        return _population(recipe, first.population_seed, tuple(first.age_bands or ()), groups)

    @functools.cached_property
    def partition(self) -> Partition:
        """The strata, as the engine takes them."""
        of_node, bands = self.strata.of_node, np.zeros(self.strata.number, np.int64)
        for band, label in enumerate(self.ages.labels):
            bands[list(self.strata.of_group[label])] = band
        members = np.argsort(of_node, kind="stable").astype(np.int32)
        return Partition(
            of_node.astype(np.int32), bands, members, np.append(0, self.strata.sizes.cumsum())
        )

    def graph(self, params: IndividualParameters) -> Graph:
        """The graph in force, with its settings scaled."""
        spec = resolved(params.G, self.networks.first.spec)
        return self.networks.scaled(Recipe(spec, params.population_seed), params.settings)

    def check_stratified(self, key: Key, value: Stratified) -> None:
        """Refuse a value by age among people without ages, and one for a group that is none."""
        if value.by == AGE and self.ages.years is None:
            raise ParameterError(key, NEEDS_AGES)
        groups = self.strata.members
        for name in value.values if value.by == GROUP else ():
            if name != DEFAULT and name not in groups:
                hint = suggest(name, groups) if groups else _NO_GROUPS
                raise ParameterError((*key, name), f"{describe(name)} is no group. {hint}")

    def rate_classes(self, params: IndividualParameters) -> tuple[GroupStrata, np.ndarray]:
        """The ages and groups that these parameters tell apart, and each person's class."""
        edges, groups = set[int](), dict[str, Any]()
        for key, value in list_stratified(params):
            self.check_stratified(key, value)
            edges |= {read_band(label).low for label in value.values if value.by == AGE}
            groups |= value.values if value.by == GROUP else {}
        return self._classes(tuple(sorted(edges)) or (0,), tuple(n for n in groups if n != DEFAULT))

    def _classify(
        self, edges: tuple[int, ...], names: tuple[str, ...]
    ) -> tuple[GroupStrata, np.ndarray]:
        years = np.zeros(len(self), np.uint8) if self.ages.years is None else self.ages.years
        shares = np.bincount(years, minlength=len(YEARS)) / len(self)
        demography = Demography(
            edges, shares, (), np.zeros(0), len(self), self.ages.years is not None
        )
        parts = stratify({name: self.strata.members[name] for name in names}, len(self))
        sets = [
            [name for name in names if at in parts.of_group[name]] for at in range(parts.number)
        ]
        classes = parts.of_node * len(edges) + band_of_years(edges)[years]
        return GroupStrata.of(demography, sets), classes.astype(np.uint32)


@cached(2)
def _population(
    first: Recipe, _seed: int, age_bands: tuple[int, ...], groups: tuple[tuple[str, ...], ...]
) -> Population:
    return Population(first, age_bands, {name: nodes for name, *nodes in groups})
