"""The people on a graph: their labels, ages, groups and contacts."""

import unicodedata
from collections.abc import Mapping

import numpy as np

from seird.errors import ParameterError, blamed_on
from seird.models.on_graph.groups import AgeGroups
from seird.models.on_graph.networks import Networks
from seird.space.graphs.graph import positions, read_labels


class People:
    """The nodes of a run. Runs that agree in them share one such object."""

    def __init__(self, labels: np.ndarray, networks: Networks, age_bands: tuple[int, ...]) -> None:
        self.labels, self.networks = labels, networks
        self.ages = AgeGroups(networks.first.spec, age_bands)

    def __len__(self) -> int:
        return len(self.labels)

    @property
    def coordinate(self) -> list[object] | np.ndarray:
        """The labels, as the output takes them."""
        return self.labels.tolist() if self.labels.dtype == object else self.labels

    def find_nodes(self, texts: list[str], *key: str) -> np.ndarray:
        """The positions of the nodes that a config names under `key`."""
        nodes = read_labels([unicodedata.normalize("NFC", text) for text in texts])
        with blamed_on(*key):
            return positions(nodes, self.labels)

    def find_groups(self, node_groups: Mapping[str, list[str]] | None) -> dict[str, np.ndarray]:
        """The members of each age band, and then of each of the `node_groups`."""
        groups = {
            name: np.unique(self.find_nodes(texts, "node_groups", name))
            for name, texts in (node_groups or {}).items()
        }
        for name in groups.keys() & set(self.ages.labels):
            raise ParameterError(("node_groups", name), "is an age band already. Rename the group")
        return self.ages.members() | groups
