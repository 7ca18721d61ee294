"""How a config gives a graph: as a file, a generator with its keys, or an adjacency matrix."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from seird.config.schema import (
    Block,
    Count,
    PositiveCount,
    Probability,
    Rate,
    find_file,
    read_number,
)
from seird.config.validation import validate
from seird.errors import ParameterError, describe, suggest
from seird.files.caching import cached, cached_by_identity, file_stamp
from seird.space.graphs import generators
from seird.space.graphs.graph import MAX_NODES, Graph
from seird.space.graphs.graph_file import GraphFile

Size = Annotated[PositiveCount, Field(le=MAX_NODES)]


class BarabasiAlbert(Block):
    generator: Literal["barabasi_albert"]
    n: Size
    m: PositiveCount

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if self.m >= self.n:
            raise ParameterError("m", f"must be less than `n`, {self.n}, but is {self.m}")
        return self

    def num_edges(self) -> float:
        return self.m * (self.n - self.m)

    def build(self, seed: int) -> Graph:
        return generators.barabasi_albert(self.n, self.m, seed)


class ErdosRenyi(Block):
    generator: Literal["erdos_renyi"]
    n: Size
    mean_degree: Rate

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if self.mean_degree > self.n - 1:
            raise ParameterError("mean_degree", f"can be at most `n` - 1, which is {self.n - 1}")
        return self

    def num_edges(self) -> float:
        return self.n * self.mean_degree / 2

    def build(self, seed: int) -> Graph:
        return generators.erdos_renyi(self.n, self.mean_degree, seed)


class WattsStrogatz(Block):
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
        return self.n * (self.k // 2)

    def build(self, seed: int) -> Graph:
        return generators.watts_strogatz(self.n, self.k, self.p, seed)


class Thinned(Block):
    generator: Literal["thinned"]
    of: Annotated[Any, BeforeValidator(lambda of: "G" if of == "G" else read_graph_spec(of))] = "G"
    keep: Probability


Generator = BarabasiAlbert | ErdosRenyi | WattsStrogatz
GraphSpec = Generator | Thinned | Path | GraphFile | list[list[float]]
GENERATORS: dict[str, type[Generator | Thinned]] = {
    "barabasi_albert": BarabasiAlbert,
    "erdos_renyi": ErdosRenyi,
    "watts_strogatz": WattsStrogatz,
    "thinned": Thinned,
}


def read_graph_spec(spec: Any) -> GraphSpec:
    if isinstance(spec, str | Path):
        return find_file(spec, beside=spec)
    if isinstance(spec, list) and spec and all(isinstance(row, list) for row in spec):
        return [list(map(read_number, row)) for row in spec]
    if not isinstance(spec, dict):
        raise ValueError(f"needs a file name, or a `generator` with its keys, not {describe(spec)}")
    if "generator" not in spec:
        if "file" in spec:
            return validate(GraphFile, spec)
        raise ValueError(f"needs a `file`, or a `generator`: {', '.join(GENERATORS)}")
    name = spec["generator"]
    if not isinstance(name, str) or name not in GENERATORS:
        problem = f"there is no generator {describe(name)}. {suggest(str(name), GENERATORS)}"
        raise ParameterError("generator", problem)
    return validate(GENERATORS[name], spec)


def is_another_form(old: dict[str, Any], new: dict[str, Any]) -> bool:
    """A mapping merges with one of its own form, and replaces one of another."""
    if "file" in new and "file" not in old:
        return True
    return any(new[form] != old.get(form) for form in ("generator", "distribution") if form in new)


def bound(spec: GraphSpec, meaning_of_g: GraphSpec | None) -> GraphSpec:
    """The spec with `of: G` written out."""
    if not isinstance(spec, Thinned):
        return spec
    if spec.of == "G" and meaning_of_g is None:
        raise ParameterError(
            "G.of", "the first `G` cannot come from itself. Name a file or a generator"
        )
    of = meaning_of_g if spec.of == "G" else bound(spec.of, meaning_of_g)
    return spec.model_copy(update={"of": of})


def origin(spec: GraphSpec) -> Any:
    """What a graph is thinned from, in the end."""
    return origin(spec.of) if isinstance(spec, Thinned) else spec


def file_of(spec: GraphSpec) -> Path | None:
    source = origin(spec)
    return (
        source.file
        if isinstance(source, GraphFile)
        else source
        if isinstance(source, Path)
        else None
    )


_spelled = cached_by_identity(16)(repr)


class Recipe:
    """A bound spec as a key to a cache. A sweep over seeds builds each graph once."""

    def __init__(self, spec: GraphSpec, seed: int) -> None:
        self.spec, self.seed = spec, seed
        stamp = file_stamp(path) if (path := file_of(spec)) else None
        self._key = _spelled(spec), stamp, seed if isinstance(spec, Generator | Thinned) else None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Recipe) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def labels(self) -> np.ndarray:
        source = origin(self.spec)
        if isinstance(source, Generator):
            return np.arange(source.n)
        return build(Recipe(source, self.seed)).labels


@cached(6)
def build(recipe: Recipe) -> Graph:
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
