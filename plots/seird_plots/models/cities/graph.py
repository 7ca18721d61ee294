"""The cities and the travel between them: one picture, or one for each frame."""

from collections.abc import Iterator
from typing import Any

import matplotlib
import numpy as np
import xarray as xr
from dantro.plot import is_plot_func
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

from seird import ConfigError
from seird_plots.figures.labels import literal
from seird_plots.figures.panels import make_axes
from seird_plots.models.cities.graph_key import KINDS, ROUTE_COLOR, draw_key
from seird_plots.models.cities.places import draw_frame, locate
from seird_plots.wording import moment, start_date

UNTOUCHED = "#f2f0e6"  # Pale, so that the first infected show.
MANY_PLACES = 100
SIDES = [(0, 1), (0, -1), (1, 0), (-1, 0), (0.7, -0.7), (-0.7, -0.7)]  # Where a name may go.
MAP_SHARE = 0.77  # Of the figure's width.
MOST_DRAWN = 100_000
# In points:
LARGEST_NODE, SMALLEST_NODE = 52, 2.5
WIDEST_ROUTE, THINNEST_ROUTE = 6, 0.4


@is_plot_func(use_dag=True, required_dag_tags=("population", "rates"), supports_animation=True)
def city_graph(
    *,
    data: dict[str, xr.DataArray],
    hlpr: Any,
    time_idx: int | None = None,
    max_routes: int = 150,
    max_labels: int = 30,
) -> None:
    """Draw the cities as circles, and the routes between them as lines.

    Area is population, colour the mix of kinds, and width the travellers a day at the start. A
    picture shows the frame `time_idx`, by default the first with half of the peak's infected.
    """
    population = data["population"].transpose("time", "city", "kind").sel(kind=KINDS)
    people, times = population.values, population.time.values
    living = people.sum(axis=2)
    if time_idx is None:
        totals = people[:, :, 1].sum(axis=1)
        time_idx = int(np.argmax(totals >= totals.max() / 2))
    _require_whole("time_idx", time_idx, -len(times), len(times) - 1)
    _require_whole("max_routes", max_routes, 0, MOST_DRAWN)
    _require_whole("max_labels", max_labels, 0, MOST_DRAWN)

    places = locate(hlpr, living.shape[1])
    points, on_map = places.points, not places.on_circle
    # A map of many places gets more room, beside a key of the same size.
    zoom = 1.6 if on_map and len(points) > MANY_PLACES else 1
    palette = to_rgba_array([UNTOUCHED, *hlpr.colors(KINDS[1:])])[:, :3]
    colors = (people / np.maximum(living, 1)[..., np.newaxis]) @ palette
    colors[living == 0] = 1
    # The cities share the rim of a circle, or the area of a map.
    areas = living.max(axis=0) / max(living.max(), 1)
    room = 80 * zoom / np.sqrt(areas.sum() or 1) if on_map else 700 / len(points)
    largest = np.clip(room, 7, LARGEST_NODE / zoom)
    diameters = np.maximum(largest * np.sqrt(living / max(living.max(), 1)), SMALLEST_NODE * zoom)

    width, height = matplotlib.rcParams["figure.figsize"]
    size = (width * (1 + MAP_SHARE * (zoom - 1)), height * (1 + (zoom - 1) / 2))
    ratios = [zoom * MAP_SHARE, 1 - MAP_SHARE]
    ax, key_ax = make_axes(hlpr, 1, 2, width_ratios=ratios, figsize=size).ravel()
    draw_frame(ax, places)
    busiest = _draw_routes(ax, points, living[0], data["rates"].values, max_routes)
    # The small lie on top of the large.
    order = np.argsort(-living.max(axis=0), kind="stable")
    moving = hlpr.animation_enabled
    nodes = ax.scatter(
        *points[order].T, edgecolors="0.2", linewidths=0.6 / zoom**2, animated=moving, zorder=3
    )
    clock = ax.set_title("Day", loc="left", animated=moving)
    draw_key(key_ax, palette, living.max(), largest, *busiest)
    hlpr.fig.draw_without_rendering()  # Settles the layout, in which the names are measured.
    names, widest = population.city.values[order], diameters.max(axis=0)[order]
    _label(ax, names[:max_labels], points[order], widest, outward=not on_map)

    start = start_date(hlpr.run)

    def show(frame: int) -> None:
        nodes.set(sizes=diameters[frame, order] ** 2, facecolor=colors[frame, order].clip(0, 1))
        infected = people[frame, :, 1].sum()
        clock.set_text(f"{moment(times[frame], start, 'Day')}: {infected:,.0f} infected")

    def update() -> Iterator[None]:
        for frame in range(len(times)):
            show(frame)
            yield

    show(time_idx)
    hlpr.register_animation_update(update)


def _require_whole(key: str, value: Any, low: int, high: int) -> None:
    if isinstance(value, bool) or not isinstance(value, int) or not low <= value <= high:
        raise ConfigError(f"`{key}` needs a whole number from {low} to {high}, not `{value}`")


def _draw_routes(
    ax: Axes, points: np.ndarray, sizes: np.ndarray, rates: np.ndarray, limit: int
) -> tuple[float, float]:
    """Draw the busiest routes. Returns the first one's travellers a day, both ways, and width."""
    flows = sizes[:, np.newaxis] * rates
    flows = np.triu(flows + flows.T, 1)
    num_routes = int(np.count_nonzero(flows))
    shown = min(num_routes, limit)
    if shown <= 0:
        return 0, 0
    busiest = np.argpartition(flows, -shown, axis=None)[-shown:]
    ends = np.column_stack(np.unravel_index(busiest, flows.shape))
    shares = flows.flat[busiest] / flows.max()
    # Many routes of like width would cover each other.
    widest = float(np.clip(12 * WIDEST_ROUTE / shares.sum(), 0.8, WIDEST_ROUTE))
    widths = np.maximum(widest * shares, THINNEST_ROUTE)
    ax.add_collection(LineCollection(list(points[ends]), lw=widths, color=ROUTE_COLOR, alpha=0.6))
    if shown < num_routes:
        note = f"The busiest {shown} of {num_routes:,} routes"
        ax.set_title(note, loc="right", fontsize="small", color="0.4")
    return float(flows.max()), widest


def _label(
    ax: Axes, names: np.ndarray, points: np.ndarray, diameters: np.ndarray, outward: bool
) -> None:
    """Name the cities, largest first, as long as a name covers no other, and no city of note."""
    radii = diameters[:, np.newaxis] * ax.figure.dpi / 72 / 2
    centres = ax.transData.transform(points)
    squares = np.stack([centres - 0.7 * radii, centres + 0.7 * radii], axis=1)
    taken = [] if outward else [Bbox(square) for square in squares[: len(names)]]
    for name, point, diameter in zip(names, points, diameters, strict=False):
        for side in [point] if outward else SIDES:
            label = _name(ax, name, point, diameter / 2 + 3, *side)
            box = label.get_window_extent().padded(2)
            inside = outward or (ax.bbox.contains(*box.min) and ax.bbox.contains(*box.max))
            if inside and not box.count_overlaps(taken):
                taken.append(box)
                break
            label.remove()


def _name(ax: Axes, name: Any, point: Any, distance: float, x: float, y: float) -> Annotation:
    return ax.annotate(
        literal(name, 14),
        point,
        xytext=(x * distance, y * distance),
        textcoords="offset points",
        ha="left" if x > 0.3 else "right" if x < -0.3 else "center",
        va="bottom" if y > 0.3 else "top" if y < -0.3 else "center",
        fontsize="small",
        bbox={"color": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.6},
        zorder=4,
    )
