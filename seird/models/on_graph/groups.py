"""The groups of nodes: age bands, and the strata into which overlapping groups divide."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from seird.ages.bands import YEARS, band_of_years, label_bands, read_band
from seird.ages.demography import check_covers
from seird.ages.keys import ByAge
from seird.errors import ParameterError, blamed_on
from seird.space.graphs.specs import GraphSpec, Layers, origin
from seird.space.graphs.towns.town import Town

NEEDS_AGES = (
    "needs people with ages. Give `G` as a town, `{generator: town, …}`, or as a table with the "
    "column `age`, `{people: people.csv}`"
)


class AgeGroups:
    """The nodes' ages and age bands. Without ages there are no bands, and `of_node` is empty."""

    def __init__(self, first: GraphSpec, edges: tuple[int, ...]) -> None:
        source = origin(first)
        with blamed_on("G"):
            self.years = source.ages_of_nodes() if isinstance(source, Town | Layers) else None
        self.labels: tuple[str, ...] = ()
        self.of_node = np.zeros(0, np.uint8)
        self.by_year: np.ndarray | None = None  # How many nodes have each age.
        if self.years is not None:
            self.edges = edges or _default_edges(source)
            self.by_year = np.bincount(self.years, minlength=len(YEARS))
            check_covers(self.edges, self.by_year, "age_bands")
            self.labels = label_bands(self.edges)
            self.of_node = band_of_years(self.edges).astype(np.uint8)[self.years]
        elif edges:
            raise ParameterError("age_bands", NEEDS_AGES)

    def members(self) -> dict[str, np.ndarray]:
        """The positions of the nodes in each band."""
        return {name: np.flatnonzero(self.of_node == at) for at, name in enumerate(self.labels)}

    def values(self, value: ByAge) -> np.ndarray:
        """Each node's number, for a parameter that is given `by_age`."""
        if self.years is None:
            raise ParameterError("by_age", NEEDS_AGES)
        edges = [read_band(label).low for label in value.by_age]
        check_covers(edges, np.bincount(self.years), "by_age")
        return np.array(list(value.by_age.values()))[band_of_years(edges)][self.years]


def _default_edges(source: Town | Layers) -> tuple[int, ...]:
    from seird.ages.sources import DEFAULT_EDGES

    return source.demography().edges if isinstance(source, Town) else DEFAULT_EDGES


class Strata(NamedTuple):
    """A partition of the nodes: two are in one stratum if they are in the same groups."""

    members: Mapping[str, np.ndarray]  # The positions of each group's nodes.
    of_node: np.ndarray
    number: int
    sizes: np.ndarray
    of_group: dict[str, tuple[int, ...]]


def stratify(groups: Mapping[str, np.ndarray], size: int) -> Strata:
    """Divide `size` nodes into strata by groups that may overlap."""
    of_node, number = np.zeros(size, np.int64), 1
    for nodes in groups.values():
        split, part = np.unique(of_node[nodes], return_inverse=True)
        of_node[nodes] = number + part
        number += len(split)
    used = np.bincount(of_node) > 0
    of_node = (np.cumsum(used) - 1)[of_node]
    of_group = {name: tuple(np.unique(of_node[at]).tolist()) for name, at in groups.items()}
    return Strata(groups, of_node, int(used.sum()), np.bincount(of_node), of_group)
