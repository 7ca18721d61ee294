"""How a config gives a graph: as a file, a generator, an adjacency matrix, or by setting."""

import functools
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from seird.ages.keys import MAX_SETTINGS
from seird.config.schema import (
    Block,
    Count,
    Name,
    PositiveCount,
    Probability,
    Rate,
    find_file,
    read_number,
)
from seird.config.table_file import TableFile
from seird.config.validation import validate
from seird.errors import ParameterError, blamed_on, describe, suggest
from seird.files.caching import cached, cached_by_identity, file_stamp
from seird.space.graphs import generators
from seird.space.graphs.csr import edges_of
from seird.space.graphs.graph import MAX_NODES, Graph, union_of_labels
from seird.space.graphs.graph_file import GraphFile
from seird.space.graphs.lattice import Lattice
from seird.space.graphs.layers import LayeredGraph
from seird.space.graphs.people_table import PeopleTable, Traits
from seird.space.graphs.towns.town import Town

Size = Annotated[PositiveCount, Field(le=MAX_NODES)]


class BarabasiAlbert(Block):
    """The keys of the generator `barabasi_albert`: `n` nodes, each new one with `m` edges."""

    generator: Literal["barabasi_albert"]
    n: Size
    m: PositiveCount

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if self.m >= self.n:
            raise ParameterError("m", f"must be less than `n`, {self.n}, but is {self.m}")
        return self

    def num_edges(self) -> float:
        """The exact number of edges."""
        return self.m * (self.n - self.m)

    def build(self, seed: int) -> Graph:
        """Generate the graph for a seed."""
        return generators.barabasi_albert(self.n, self.m, seed)


class ErdosRenyi(Block):
    """The keys of the generator `erdos_renyi`: `n` nodes, joined at random to a mean degree."""

    generator: Literal["erdos_renyi"]
    n: Size
    mean_degree: Rate

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if self.mean_degree > self.n - 1:
            raise ParameterError("mean_degree", f"can be at most `n` - 1, which is {self.n - 1}")
        return self

    def num_edges(self) -> float:
        """The expected number of edges."""
        return self.n * self.mean_degree / 2

    def build(self, seed: int) -> Graph:
        """Generate the graph for a seed."""
        return generators.erdos_renyi(self.n, self.mean_degree, seed)


class WattsStrogatz(Block):
    """The keys of the generator `watts_strogatz`: a ring of degree `k`, rewired by `p`."""

    generator: Literal["watts_strogatz"]
    n: Size
    k: Count = Field(le=1000)  # Moving an edge takes time in proportion to k.
    p: Probability

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if self.k >= self.n:
            raise ParameterError("k", f"must be less than `n`, {self.n}, but is {self.k}")
        return self

    def num_edges(self) -> float:
        """The exact number of edges, which rewiring does not change."""
        return self.n * (self.k // 2)

    def build(self, seed: int) -> Graph:
        """Generate the graph for a seed."""
        return generators.watts_strogatz(self.n, self.k, self.p, seed)


class Thinned(Block):
    """The keys of the generator `thinned`: another graph, whose edges each stay by `keep`."""

    generator: Literal["thinned"]
    of: Annotated[Any, BeforeValidator(lambda of: "G" if of == "G" else read_graph_spec(of))] = "G"
    keep: Probability


def _read_layer(spec: Any) -> "GraphSpec":
    layer = read_graph_spec(spec)
    if isinstance(origin(layer), Town | Layers | str):
        raise ValueError("a layer is one setting, so it cannot be a town or come from `G`")
    return layer


class Layers(PeopleTable):
    """A graph by setting: from the groups in a table of people, from a graph for each, or both."""

    layers: Annotated[
        dict[Name, Annotated[Any, BeforeValidator(_read_layer)]], Field(max_length=MAX_SETTINGS)
    ] = {}  # noqa: RUF012

    @model_validator(mode="after")
    def _has_contacts(self) -> Self:
        if not (self.people or self.layers):
            raise ValueError("needs `people`, or a graph for each setting under `layers`")
        return self

    def settings(self) -> tuple[str, ...]:
        """The names of the settings: first the table's, then those under `layers`."""
        groups = self.read().groups if self.people else {}
        for name in groups.keys() & self.layers.keys():
            problem = "is a column of `people` too. Rename one, or leave it out of `columns`"
            raise ParameterError(("layers", name), problem)
        return (*groups, *self.layers)

    def build(self, seed: int) -> LayeredGraph:
        """Build the graph. Each setting has random numbers of its own."""
        graphs = {}
        for name, spec in self.layers.items():
            with blamed_on("layers", name):
                own_seed = int(generators.rng_of_setting(name, seed).integers(2**63))
                graphs[name] = build(Recipe(spec, own_seed))
        if self.people:
            labels, edges = self.read().labels, self.join(seed)
        else:
            labels, edges = (
                functools.reduce(union_of_labels, (each.labels for each in graphs.values())),
                {},
            )
        for name, graph in graphs.items():
            with blamed_on("layers", name):
                self.check_listed(graph.labels)
            edges[name] = edges_of(graph.with_nodes(labels))
        return LayeredGraph.from_settings(labels, edges, self.read().groups if self.people else {})


class LayersWithTraits(Layers):
    """Such a graph for a model with traits, whose columns in the table are no settings."""

    traits: Traits = Field(exclude=True)

    def trait_columns(self) -> Traits:
        return self.traits


Generator = BarabasiAlbert | ErdosRenyi | WattsStrogatz | Lattice | Town
GraphSpec = Generator | Thinned | Layers | Path | GraphFile | list[list[float]]
GENERATORS: dict[str, type[Generator | Thinned]] = {
    "barabasi_albert": BarabasiAlbert,
    "erdos_renyi": ErdosRenyi,
    "watts_strogatz": WattsStrogatz,
    "lattice": Lattice,
    "town": Town,
    "thinned": Thinned,
}
_BY_SETTING = {"people", "layers"}


def read_graph_spec(spec: Any) -> GraphSpec:
    """Check what a config gives as a graph, and return it as the spec of its form."""
    if isinstance(spec, str | Path):
        return find_file(spec, beside=spec)
    if isinstance(spec, list) and spec and all(isinstance(row, list) for row in spec):
        return [list(map(read_number, row)) for row in spec]
    if not isinstance(spec, dict):
        raise ValueError(f"needs a file name, or a `generator` with its keys, not {describe(spec)}")
    if "generator" not in spec:
        if "file" in spec:
            return validate(GraphFile, spec)
        if spec.keys() & _BY_SETTING:
            return validate(Layers, spec)
        names = ", ".join(GENERATORS)
        raise ValueError(f"needs a `file`, `people`, `layers`, or a `generator`: {names}")
    name = spec["generator"]
    if not isinstance(name, str) or name not in GENERATORS:
        problem = f"there is no generator {describe(name)}. {suggest(str(name), GENERATORS)}"
        raise ParameterError("generator", problem)
    return validate(GENERATORS[name], spec)


def names_settings(spec: Any) -> bool:
    """Whether a spec that is not checked yet is that of a graph with settings."""
    if not isinstance(spec, dict):
        return False
    by_setting = spec.get("generator") == "town" or bool(spec.keys() & _BY_SETTING)
    return by_setting or names_settings(spec.get("of"))


def is_another_form(old: dict[str, Any], new: dict[str, Any], name: str = "") -> bool:
    """Whether a new mapping replaces the old one. It merges only with one of its own form."""
    if name in ("ages", "by_age", "household_size"):  # Each is one value.
        return True
    if name != "layers" and any(
        new.keys() & form and not old.keys() & form for form in ({"file"}, {"by_age"}, _BY_SETTING)
    ):
        return True
    return any(new[form] != old.get(form) for form in ("generator", "distribution") if form in new)


def resolved(spec: GraphSpec, meaning_of_g: GraphSpec | None) -> GraphSpec:
    """The spec with `of: G` replaced by the spec that `G` stands for."""
    if not isinstance(spec, Thinned):
        return spec
    if spec.of == "G" and meaning_of_g is None:
        raise ParameterError(
            "G.of", "the first `G` cannot come from itself. Name a file or a generator"
        )
    of = meaning_of_g if spec.of == "G" else resolved(spec.of, meaning_of_g)
    return spec.model_copy(update={"of": of})


def with_traits(spec: GraphSpec, traits: Mapping[str, Sequence[str]]) -> GraphSpec:
    """The spec, whose table of people may have a column for each of these traits."""
    if isinstance(spec, Thinned) and (of := with_traits(spec.of, traits)) is not spec.of:
        return spec.model_copy(update={"of": of})
    wanted = tuple((trait, tuple(values)) for trait, values in traits.items())
    if isinstance(spec, Layers) and spec.people and spec.trait_columns() != wanted:
        return LayersWithTraits.model_construct(None, **vars(spec) | {"traits": wanted})
    return spec


def origin(spec: GraphSpec) -> Any:
    """The spec that a graph is thinned from in the end, or its own if it is not thinned."""
    return origin(spec.of) if isinstance(spec, Thinned) else spec


def file_of(spec: GraphSpec) -> Path | None:
    """The file of contacts that a graph is read or thinned from, if there is one."""
    source = origin(spec)
    return (
        source.file
        if isinstance(source, GraphFile)
        else source
        if isinstance(source, Path)
        else None
    )


def settings_of(spec: GraphSpec) -> tuple[str, ...]:
    """The names of a graph's contact settings. Files are read, but nothing is generated."""
    return source.settings() if isinstance(source := origin(spec), Town | Layers) else ()


def lists_people(spec: GraphSpec) -> bool:
    """Whether the spec says who there is, and not only who meets."""
    source = origin(spec)
    return isinstance(source, Town) or (isinstance(source, Layers) and bool(source.people))


def _files_in(spec: Any) -> list[Path]:
    if isinstance(spec, Town | Layers | Thinned | TableFile | dict):
        parts = (spec if isinstance(spec, dict) else vars(spec)).values()
        return [path for part in parts for path in _files_in(part)]
    return [spec] if isinstance(spec, Path) else []


@cached_by_identity(16)
def _identify(spec: GraphSpec) -> tuple[str, list[Path], bool]:
    """A spec's text, its files, and whether it depends on the seed."""
    return repr(spec), _files_in(spec), isinstance(spec, Generator | Thinned | Layers)


class Recipe:
    """A resolved spec and a seed, as a cache key: a sweep over seeds builds each graph once."""

    def __init__(self, spec: GraphSpec, seed: int) -> None:
        self.spec, self.seed = spec, seed
        text, files, is_drawn = _identify(spec)
        self._key = text, tuple(map(file_stamp, files)), seed if is_drawn else None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Recipe) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def labels(self) -> np.ndarray:
        """The labels of the graph's nodes. A generator is not run for them."""
        source = origin(self.spec)
        if isinstance(source, Generator):
            return np.arange(source.n)
        return build(Recipe(source, self.seed)).labels


@cached(6)
def build(recipe: Recipe) -> Graph:
    """Read or generate a recipe's graph, or take it from the cache."""
    spec, seed = recipe.spec, recipe.seed
    if isinstance(spec, Path | GraphFile):
        from seird.space.graphs.files import read_graph

        return read_graph(spec)
    if isinstance(spec, list):
        from seird.space.graphs.convert import from_matrix

        return from_matrix(spec)
    if isinstance(spec, Thinned):
        return generators.thinned(build(Recipe(spec.of, seed)), spec.keep, seed, _depth(spec.of))
    return spec.build(seed)


def _depth(spec: GraphSpec) -> int:
    return 1 + _depth(spec.of) if isinstance(spec, Thinned) else 0
