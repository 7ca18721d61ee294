"""Where the boxes of a diagram go, and how its arrows get round them."""

from collections.abc import Iterable, Sequence

import networkx as nx
import numpy as np

BENDS = (0, 0.2, -0.2, 0.35, -0.35, 0.5, -0.5, 0.7, -0.7)
_ALONG = np.linspace(0, 1, 41)


def arrange(names: Sequence[str], links: Iterable[tuple[str, str]]) -> dict[str, tuple[int, float]]:
    """Each box's column and row, in layers by topological order.

    Arrows run to the right, but for those that close a cycle.
    """
    graph = nx.DiGraph()
    graph.add_nodes_from(names)
    for source, target in sorted(
        links, key=lambda link: names.index(link[1]) < names.index(link[0])
    ):
        if not nx.has_path(graph, target, source):
            graph.add_edge(source, target)
    places: dict[str, tuple[int, float]] = {}

    def height_of_sources(name: str) -> float:
        return float(np.mean([places[source][1] for source in graph.predecessors(name)] or [0]))

    for column, layer in enumerate(nx.topological_generations(graph)):
        ordered = sorted(layer, key=lambda name: (height_of_sources(name), names.index(name)))
        places |= {name: (column, row - (len(layer) - 1) / 2) for row, name in enumerate(ordered)}
    return places


def curve(start: np.ndarray, end: np.ndarray, bend: float) -> np.ndarray:
    """Points along the quadratic Bézier curve that matplotlib draws as `arc3`."""
    control = (start + end) / 2 + bend * (end - start)[::-1] * (1, -1)
    along = _ALONG[:, np.newaxis]
    return (1 - along) ** 2 * start + 2 * along * (1 - along) * control + along**2 * end


def count_hits(points: np.ndarray, centres: np.ndarray, reach: Sequence[float] | np.ndarray) -> int:
    """How many of the points lie in a rectangle around one of the centres."""
    offsets = np.abs(points[:, np.newaxis] - np.reshape(centres, (-1, 2)))
    return int((offsets < reach).all(axis=2).any(axis=1).sum())
