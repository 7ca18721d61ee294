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
from seird.errors import ParameterError, describe, notice, suggest
from seird.files.caching import cached, file_stamp
from seird.space.graphs import generators
from seird.space.graphs.graph import MAX_NODES, Graph

Size = Annotated[PositiveCount, Field(le=MAX_NODES)]
BYTES_PER_EDGE_IN_A_FILE = 10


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
GraphSpec = Generator | Thinned | Path | list[list[float]]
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
        raise ValueError(f"needs a file name, or a `generator`: {', '.join(GENERATORS)}")
    name = spec["generator"]
    if not isinstance(name, str) or name not in GENERATORS:
        problem = f"there is no generator {describe(name)}. {suggest(str(name), GENERATORS)}"
        raise ParameterError("generator", problem)
    return validate(GENERATORS[name], spec)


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


def estimated_size(spec: GraphSpec) -> tuple[float, float]:
    """Nodes and edges, without reading or building anything."""
    spec = origin(spec)
    if isinstance(spec, Path):
        edges = spec.stat().st_size / BYTES_PER_EDGE_IN_A_FILE
        return edges / 5, edges
    if isinstance(spec, list):
        return len(spec), len(spec) ** 2 / 2
    return (spec.n, spec.num_edges()) if isinstance(spec, Generator) else (0, 0)


def describe_contacts(spec: GraphSpec, seed: int, size: int) -> str:
    """Of a bound spec. A file is read, but nothing is generated."""
    source = origin(spec)
    if isinstance(source, Generator):
        edges = source.num_edges()
    else:
        edges = len(build(Recipe(source, seed)).indices) / 2
    about = "about " * isinstance(spec, Thinned | ErdosRenyi)
    while isinstance(spec, Thinned):
        edges, spec = edges * spec.keep, spec.of
    return f"{about}{edges:,.0f}, mean degree {2 * edges / size:,.1f}"


class Recipe:
    """A bound spec as a key to a cache. A sweep over seeds builds each graph once."""

    def __init__(self, spec: GraphSpec, seed: int) -> None:
        self.spec, self.seed = spec, seed
        source = origin(spec)
        stamp = file_stamp(source) if isinstance(source, Path) else None
        self._key = repr(spec), stamp, seed if isinstance(spec, Block) else None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Recipe) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def labels(self) -> np.ndarray:
        source = origin(self.spec)
        if isinstance(source, WattsStrogatz) and source.k % 2:
            notice(f"`k` is odd, so the ring has {source.k - 1} neighbours to a node")
        if isinstance(source, Generator):
            return np.arange(source.n)
        return build(Recipe(source, self.seed)).labels


@cached(6)
def build(recipe: Recipe) -> Graph:
    spec, seed = recipe.spec, recipe.seed
    if isinstance(spec, Path):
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
