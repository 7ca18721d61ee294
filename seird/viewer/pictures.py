"""The picture beside the curves: a grid, a graph, a map, bars or dots, as the layout allows."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from seird.models.protocol import Field, Layout
from seird.plan.spec import UniverseSpec
from seird.runner.universe import Universe, shares
from seird.space.graphs.graph import Graph, as_labels
from seird.space.graphs.specs import Recipe, build, resolved
from seird.viewer import graph_layout

MAX_LINKED_NODES, MAX_EDGES = 4000, 30_000
MAX_DOTS = 50_000
MAX_ROUTES = 300
MAX_BARS = 120
MAX_CROWD = 1000


class Picture(NamedTuple):
    """What the page needs to paint the people: the fixed part, and a way to read each frame."""

    scenery: dict[str, Any]  # All that stays as it is. Its `painter` names the page's.
    read: Callable[[Universe], np.ndarray]


def _kinds(universe: Universe) -> np.ndarray:
    count = len(universe.settings.vocabulary.kinds)
    return universe.frame("kind").astype(np.min_scalar_type(count))


def _dims_of_kind(layout: Layout) -> tuple[str, ...]:
    return layout.fields["kind"].dims if "kind" in layout.fields else ()


def _grid(layout: Layout, settings: UniverseSpec) -> Picture | None:
    if _dims_of_kind(layout) != ("y", "x"):
        return None
    scenery = {"painter": "grid", "rows": len(layout.coords["y"])}
    scenery |= {"columns": len(layout.coords["x"]), "caption": ""}
    return Picture(scenery | {"hexagonal": layout.attrs.get("structure") == "hexagonal"}, _kinds)


def _num_nodes(layout: Layout) -> float:
    return len(layout.coords["node"]) if _dims_of_kind(layout) == ("node",) else np.inf


def _first_graph(layout: Layout, params: Any) -> Graph:
    """The graph at the start, from the keys that all models on a graph share. Else no edges."""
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


def _small_graph(layout: Layout, settings: UniverseSpec) -> Picture | None:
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
    scenery = _dots(graph_layout.by_contacts(len(graph), edges), radius, caption)
    return Picture(scenery | {"edges": edges, "names": [*map(str, layout.coords["node"])]}, _kinds)


def _large_graph(layout: Layout, settings: UniverseSpec) -> Picture | None:
    if _num_nodes(layout) > MAX_DOTS:
        return None
    degrees = _first_graph(layout, settings.params).degrees
    rank = np.argsort(-degrees, kind="stable").argsort()
    caption = "A dot for each person."
    if np.ptp(degrees):
        caption += " The best connected are in the middle."
    return Picture(
        _dots(graph_layout.sunflower(len(rank))[rank], 0.72 / len(rank) ** 0.5, caption), _kinds
    )


class _Groups(NamedTuple):
    """A field that counts the kinds by group. Its first dimension names the groups."""

    name: str
    field: Field
    dim: str

    def read(self, universe: Universe) -> np.ndarray:
        between = tuple(range(1, len(self.field.dims) - 1))
        return universe.frame(self.name).sum(between, float)


def _by_group(layout: Layout) -> _Groups | None:
    """The layout's first field over `(…, kind)`."""
    for name, field in layout.fields.items():
        if field.dims[1:] and field.dims[-1] == "kind":
            return _Groups(name, field, field.dims[0])
    return None


def _positions(layout: Layout, groups: _Groups) -> np.ndarray:
    """The groups on a circle, or where their field's `positions` put them (equirectangular)."""
    if "positions" not in groups.field.attrs:
        count = len(layout.coords[groups.dim])
        radius = 1 if count > 1 else 0
        return radius * 1j * np.exp(-2j * np.pi * np.arange(count) / count)
    names = groups.field.attrs["positions"].split()
    x, y = (layout.constants[name].values.astype(float) for name in names)
    if layout.attrs.get("geographic"):
        x = min(x, x % 360, key=np.ptp)  # A country may lie across the date line.
        x = x * max(np.cos(np.radians(y.min() / 2 + y.max() / 2)), 0.05)
    points = (x - x.min() / 2 - x.max() / 2) + 1j * (y - y.min() / 2 - y.max() / 2)
    return points / (max(points.real.max(), points.imag.max()) or 1)


def _explain_pies(settings: UniverseSpec) -> str:
    glow = ", and glow the share contagious" if settings.vocabulary.outcomes.prevalence else ""
    return f"Area is population{glow}."


def _map(layout: Layout, settings: UniverseSpec) -> Picture | None:
    """A pie for each group, if their field names constants with their `positions` or `routes`."""
    groups = _by_group(layout)
    if not groups or not {"positions", "routes"} & groups.field.attrs.keys():
        return None
    scenery = _dots(_positions(layout, groups), 0, _explain_pies(settings))
    scenery |= {"painter": "map", "names": [*map(str, layout.coords[groups.dim])], "routes": []}
    if "routes" in groups.field.attrs:
        rates = layout.constants[groups.field.attrs["routes"]].values
        rates = np.triu(rates + rates.T, 1)
        one, other = np.nonzero(rates)
        busiest = np.argsort(-rates[one, other], kind="stable")[:MAX_ROUTES]
        weights = rates[one, other][busiest] / (rates.max() or 1)
        scenery["routes"] = np.column_stack([one[busiest], other[busiest], weights]).tolist()
        if len(one):
            which = "The lines are the busiest" if len(one) > MAX_ROUTES else "The lines are the"
            scenery["caption"] += f" {which} routes at the start."
    return Picture(scenery, groups.read)


def _bars(layout: Layout, settings: UniverseSpec) -> Picture | None:
    groups = _by_group(layout)
    if not groups or not 1 < len(layout.coords[groups.dim]) <= MAX_BARS:
        return None
    names = [*map(str, layout.coords[groups.dim])]
    caption = f"By {groups.dim}. A bar shows shares, and its people stand beside it."
    return Picture({"painter": "bars", "names": names, "caption": caption}, groups.read)


def _pies_in_rows(layout: Layout, settings: UniverseSpec) -> Picture | None:
    """For regions that have no positions, and are too many for bars."""
    if not (groups := _by_group(layout)) or len(settings.regions) <= MAX_BARS:
        return None
    count = len(settings.regions)
    rows, columns = np.divmod(np.arange(count), width := math.ceil(math.sqrt(1.4 * count)))
    points = (columns - (width - 1) / 2 - 1j * (rows - rows[-1] / 2)) * 2 / width
    caption = f"Not a map: the regions in their order. {_explain_pies(settings)}"
    scenery = _dots(points, 0, caption) | {"painter": "map", "names": [*settings.regions]}
    return Picture(scenery | {"routes": []}, groups.read)


def _crowd(people: float) -> Picture:
    """A dot for each person at the start, up to a limit. A population of 1 is one of shares."""
    count = round(people) if 2 <= people < MAX_CROWD else MAX_CROWD
    rows, columns = np.divmod(np.arange(count), width := math.ceil(math.sqrt(1.6 * count)))
    points = columns - (width - 1) / 2 - 1j * (rows - rows[-1] / 2)

    def read(universe: Universe) -> np.ndarray:
        ends = np.cumsum(shares(np.asarray(universe.model.population())))[:-1]
        return np.searchsorted(ends, (np.arange(count) + 0.5) / count).astype(np.uint16)

    return Picture(_dots(points, 0.42, f"The people as {count:,} dots, sorted by state."), read)


def choose_picture(layout: Layout, settings: UniverseSpec, people: float) -> Picture:
    """The first picture that a model's layout has the data for, or else a crowd of dots."""
    pictures = (_grid, _small_graph, _map, _bars, _pies_in_rows, _large_graph)
    found = (picture(layout, settings) for picture in pictures)
    return next(filter(None, found), None) or _crowd(people)
