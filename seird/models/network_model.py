"""A base for a user's own model on a graph of contacts."""

from typing import Annotated, Any, ClassVar

from pydantic import BeforeValidator

from seird.config.schema import Count
from seird.errors import blamed_on
from seird.models import protocol
from seird.models.capabilities import HasCensus
from seird.models.kind_model import KindModel
from seird.models.people import Census
from seird.models.protocol import Layout, Needs
from seird.space.graphs.graph import Graph
from seird.space.graphs.nodes import Nodes
from seird.space.graphs.sizes import (
    BYTES_PER_EDGE_WHILE_BUILDING,
    describe_contacts,
    estimated_size,
    size_key,
)
from seird.space.graphs.specs import (
    Recipe,
    build,
    is_another_form,
    read_graph_spec,
    resolved,
)

_BYTES_PER_NODE = 60  # The arrays that a step written with numpy holds at once.


def _graph(params: Any) -> Graph:
    spec = resolved(params.G, None)
    with blamed_on("G"):
        return build(Recipe(spec, params.population_seed))


class NetworkModel(KindModel, HasCensus):
    """A model with `nodes`, the people of a graph, and `kind`, each one's position in `kinds`.

    A subclass names its `kinds`, fills `kind` at the start, and defines `step`.
    """

    class Parameters(protocol.Parameters):
        """The graph `G`, and the seed that it is drawn with."""

        fixed: ClassVar[tuple[str, ...]] = ("G", "population_seed")

        G: Annotated[Any, BeforeValidator(read_graph_spec)] = {  # noqa: RUF012
            "generator": "barabasi_albert",
            "n": 1000,
            "m": 4,
        }
        population_seed: Count = 0

        @classmethod
        def replaces(cls, key: tuple[str, ...], old: dict[str, Any], new: dict[str, Any]) -> bool:
            return key[0] == "G" and is_another_form(old, new, key[-1])

    def __init__(self, params: Any, seed: int, threads: int = 1) -> None:
        super().__init__(params, seed, threads)
        self.nodes = Nodes(_graph(params))
        self.kind = self._first_kinds((self.nodes.size,))

    @classmethod
    def needs(cls, params: Any, num_steps: int) -> Needs:
        nodes, edges = estimated_size(params.G)
        memory = _BYTES_PER_NODE * nodes + BYTES_PER_EDGE_WHILE_BUILDING * edges
        return Needs(memory, nodes / 3, size_key("G", params.G))

    @classmethod
    def check(cls, params: Any, num_steps: int) -> None:
        _graph(params)

    @classmethod
    def take_census(cls, params: Any) -> Census:
        size = len(_graph(params))
        contacts = describe_contacts(params.G, params.population_seed, size)
        return Census(size, size, "on a contact network", {"Contacts": contacts})

    def layout(self, num_steps: int) -> Layout:
        labels = self.nodes.labels
        nodes = labels.astype(str) if labels.dtype == object else labels
        return Layout({"kind": self._kind_field("node")}, {"node": nodes})

    def unchanging(self) -> set[str]:
        return super().unchanging() | {"nodes"}
