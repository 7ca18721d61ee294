"""The picture beside the curves: the first of these that a model's layout has the data for."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from seird.models.protocol import Layout
from seird.plan.settings import Settings
from seird.runner.universe import Universe, shares
from seird.space.graphs.graph import Graph, as_labels
from seird.space.graphs.specs import Recipe, build, resolved
from seird.viewer import springs

MAX_LINKED_NODES, MAX_EDGES = 4000, 30_000
MAX_DOTS = 50_000
MAX_ROUTES = 300
MAX_BARS = 120
CROWD_ROWS, CROWD_COLUMNS = 25, 40


class Place(NamedTuple):
    scenery: dict[str, Any]  # All that stays as it is. Its `painter` names the page's.
    read: Callable[[Universe], np.ndarray]


def _kinds(universe: Universe) -> np.ndarray:
    count = len(universe.settings.vocabulary.kinds)
    return universe.frame("kind").astype(np.min_scalar_type(count))


def _dims_of_kind(layout: Layout) -> tuple[str, ...]:
    return layout.fields["kind"].dims if "kind" in layout.fields else ()


def _grid(layout: Layout, settings: Settings) -> Place | None:
    if _dims_of_kind(layout) != ("y", "x"):
        return None
    scenery = {"painter": "grid", "rows": len(layout.coords["y"])}
    scenery |= {"columns": len(layout.coords["x"]), "caption": ""}
    return Place(scenery | {"hexagonal": layout.attrs.get("structure") == "hexagonal"}, _kinds)


def _num_nodes(layout: Layout) -> float:
    return len(layout.coords["node"]) if _dims_of_kind(layout) == ("node",) else np.inf


def _first_graph(layout: Layout, params: Any) -> Graph:
    """That of the keys that all models on a graph share. Without them, nobody meets anybody."""
    labels = layout.coords["node"]
    if not {"G", "population_seed"} <= vars(params).keys():
        return Graph.from_edges(np.arange(len(labels)), *np.empty((2, 0), np.int64))
    graph = build(Recipe(resolved(params.G, None), params.population_seed))
    if len(graph) == len(labels):
        return graph
    return graph.with_nodes(labels if isinstance(labels, np.ndarray) else as_labels(labels))


def _dots(points: np.ndarray, radius: float, caption: str) -> dict[str, Any]:
    positions = {"x": points.real.astype(np.float32), "y": points.imag.astype(np.float32)}
    return {"painter": "dots", "radius": radius, "caption": caption} | positions


def _small_graph(layout: Layout, settings: Settings) -> Place | None:
    if _num_nodes(layout) > MAX_LINKED_NODES:
        return None
    graph = _first_graph(layout, settings.params)
    edges = np.column_stack([graph.rows(), graph.indices]).astype(np.uint32)
    edges = edges[edges[:, 0] < edges[:, 1]]
    caption = "The lines are the contacts at the start."
    if len(edges) > MAX_EDGES:
        caption = f"The lines are {MAX_EDGES:,} of the {len(edges):,} contacts at the start."
        edges = np.random.default_rng(0).choice(edges, MAX_EDGES, replace=False)
    radius = min(0.42 / np.sqrt(len(graph)), 0.05)
    scenery = _dots(springs.by_contacts(len(graph), edges), radius, caption)
    return Place(scenery | {"edges": edges, "names": [*map(str, layout.coords["node"])]}, _kinds)


def _large_graph(layout: Layout, settings: Settings) -> Place | None:
    if _num_nodes(layout) > MAX_DOTS:
        return None
    degrees = _first_graph(layout, settings.params).degrees
    rank = np.argsort(-degrees, kind="stable").argsort()
    caption = "A dot for each person." + " The best connected are in the middle." * bool(
        np.ptp(degrees)
    )
    return Place(
        _dots(springs.sunflower(len(rank))[rank], 0.72 / len(rank) ** 0.5, caption), _kinds
    )


def _by_group(layout: Layout) -> tuple[str, Callable[[Universe], np.ndarray]] | None:
    """The first dimension by which a field counts the kinds, and the way to read those counts."""
    for name, field in layout.fields.items():
        if field.dims[1:] and field.dims[-1] == "kind":
            between = tuple(range(1, len(field.dims) - 1))
            return field.dims[0], lambda universe: universe.frame(name).sum(between, float)  # noqa: B023
    return None


def _on_map(layout: Layout, count: int) -> np.ndarray:
    if "city_x" not in layout.constants:
        return 1j * np.exp(-2j * np.pi * np.arange(count) / count) * (count > 1)
    x, y = (layout.constants[f"city_{axis}"].values.astype(float) for axis in "xy")
    if layout.attrs.get("geographic"):
        x = min(x, x % 360, key=np.ptp)  # A country may lie across the date line.
        x = x * max(np.cos(np.radians(y.min() / 2 + y.max() / 2)), 0.05)
    points = (x - x.min() / 2 - x.max() / 2) + 1j * (y - y.min() / 2 - y.max() / 2)
    return points / (max(points.real.max(), points.imag.max()) or 1)


def _cities(layout: Layout, settings: Settings) -> Place | None:
    if not (found := _by_group(layout)) or found[0] != "city":
        return None
    names = [*map(str, layout.coords["city"])]
    scenery = _dots(_on_map(layout, len(names)), 0, "A circle's area is its population.")
    scenery |= {"painter": "cities", "names": names, "routes": []}
    if "migration_rates" in layout.constants:
        rates = layout.constants["migration_rates"].values
        rates = np.triu(rates + rates.T, 1)
        one, other = np.nonzero(rates)
        busiest = np.argsort(-rates[one, other], kind="stable")[:MAX_ROUTES]
        weights = rates[one, other][busiest] / (rates.max() or 1)
        scenery["routes"] = np.column_stack([one[busiest], other[busiest], weights]).tolist()
        if len(one):
            which = "The lines are the busiest" if len(one) > MAX_ROUTES else "The lines are the"
            scenery["caption"] += f" {which} routes at the start."
    return Place(scenery, found[1])


def _groups(layout: Layout, settings: Settings) -> Place | None:
    if not (found := _by_group(layout)) or not 1 < len(layout.coords[found[0]]) <= MAX_BARS:
        return None
    names = [*map(str, layout.coords[found[0]])]
    caption = f"By {found[0]}. A bar shows shares, and its people stand beside it."
    return Place({"painter": "bars", "names": names, "caption": caption}, found[1])


def _crowd(layout: Layout, settings: Settings) -> Place:
    count = CROWD_ROWS * CROWD_COLUMNS
    rows, columns = np.divmod(np.arange(count), CROWD_COLUMNS)
    points = columns - (CROWD_COLUMNS - 1) / 2 - 1j * (rows - (CROWD_ROWS - 1) / 2)

    def read(universe: Universe) -> np.ndarray:
        ends = np.cumsum(shares(np.asarray(universe.model.population())))[:-1]
        return np.searchsorted(ends, (np.arange(count) + 0.5) / count).astype(np.uint16)

    return Place(_dots(points, 0.42, f"The people as {count:,} dots, sorted by state."), read)


def find_place(layout: Layout, settings: Settings) -> Place:
    pictures = (_grid, _small_graph, _cities, _groups, _large_graph)
    found = (picture(layout, settings) for picture in pictures)
    return next(filter(None, found), None) or _crowd(layout, settings)
