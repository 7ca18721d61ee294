"""A graph as a user's model sees it."""

import numpy as np
import scipy.sparse

from seird.space.graphs.graph import Graph


class Nodes:
    """The people of a graph, numbered from 0 in the order of their `labels`."""

    def __init__(self, graph: Graph) -> None:
        self.labels, self.size, self.degrees = graph.labels, len(graph), graph.degrees
        self._contacts = scipy.sparse.csr_array(
            (graph.all_weights(), graph.indices, graph.indptr), (self.size, self.size)
        )

    def count_neighbors(self, mask: np.ndarray) -> np.ndarray:
        """For each node, the summed weight of its edges to those that are true in `mask`."""
        return self._contacts @ np.asarray(mask, float)

    def neighbors(self, node: int) -> np.ndarray:
        """The numbers of a node's neighbours, each once, in ascending order."""
        start, stop = self._contacts.indptr[node : node + 2]
        return np.unique(self._contacts.indices[start:stop])
