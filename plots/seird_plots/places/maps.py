"""Places as circles on maps: at some times side by side, or as a film."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes

from seird import ConfigError
from seird_plots.figures.panels import make_axes
from seird_plots.places.key import draw_samples
from seird_plots.places.names import MANY_PLACES, name_places
from seird_plots.places.positions import Positions, draw_frame
from seird_plots.places.routes import draw_routes

MOST_DRAWN = 100_000
COVERED = 0.1  # About the share of a map that the circles take.
KEY_INCHES = (1.85, 5.2)
LARGEST_CIRCLE, SMALLEST_CIRCLE = 52, 2.5  # In points.


class Scene(NamedTuple):
    """The places of one run, or of one point of a sweep, in some frames."""

    names: np.ndarray
    positions: Positions
    people: np.ndarray  # (frame, place)
    colors: np.ndarray  # (frame, place, channel)
    clocks: list[str]  # The title of each frame.
    flows: np.ndarray | None = None  # (place, destination): travellers a day
    caption: str = ""


def require_whole(key: str, value: Any, low: int, high: int = MOST_DRAWN) -> None:
    """Raise `ConfigError` unless a plot's key has a whole number within bounds."""
    if isinstance(value, bool) or not isinstance(value, int) or not low <= value <= high:
        raise ConfigError(f"`{key}` needs a whole number from {low} to {high}, not `{value}`")


def draw_maps(
    hlpr: Any,
    scenes: Sequence[Scene],
    frames: Sequence[int],
    explain_colors: Callable[[Axes], None],
    max_labels: int,
    max_routes: int = 0,
    notes: Sequence[str] = (),
) -> None:
    """Draw a map for each scene and each of `frames`. A film runs through all their frames.

    `explain_colors` draws into the upper third of the key. All maps share one scale of sizes.
    """
    require_whole("max_routes", max_routes, 0)
    require_whole("max_labels", max_labels, 0)
    grid, key, inches = _lay_out(hlpr, scenes[0], len(scenes), len(frames))
    most = max(1, *(scene.people.max() for scene in scenes))
    largest = min(_largest_circle(scene, most, inches) for scene in scenes)
    maps = []  # The first of each scene.
    for scene, axes in zip(scenes, grid, strict=True):
        own = [_Map(ax, scene, largest / math.sqrt(most), hlpr.animation_enabled) for ax in axes]
        for each, frame in zip(own, frames, strict=True):
            each.show(frame)
            busiest = each.draw_routes(max_routes)
        own[0].draw_caption()
        maps.append(own[0])
    explain_colors(key)
    draw_samples(key, most, largest, *busiest)
    hlpr.headline(*notes)
    hlpr.fig.draw_without_rendering()  # Settles the layout, in which the names are measured.
    for each in maps:
        each.draw_names(max_labels)

    def update() -> Iterator[None]:
        for frame in range(len(scenes[0].clocks)):
            for each in maps:
                each.show(frame)
            yield

    hlpr.register_animation_update(update)


def _lay_out(
    hlpr: Any, scene: Scene, num_scenes: int, num_frames: int
) -> tuple[np.ndarray, Axes, float]:
    """The axes by scene and frame, those of the key, and the side of a square as large as a map."""
    usual, count = matplotlib.rcParams["figure.figsize"], num_scenes * num_frames
    area = (usual[0] - KEY_INCHES[0]) * usual[1] * 0.85 / count**0.6
    if len(scene.names) > MANY_PLACES and not scene.positions.on_circle:
        area *= 1.7
    shape = float(np.clip(np.divide(*scene.positions.reach), 0.55, 2.5))
    # Wide maps go below each other, and tall ones side by side.
    is_table, is_wide = min(num_scenes, num_frames) > 1, shape > 1.3
    columns = math.isqrt(count) if is_wide else math.ceil(math.sqrt(count))
    if is_table:
        columns = num_scenes if is_wide else num_frames
    rows, width, height = math.ceil(count / columns), (area * shape) ** 0.5, (area / shape) ** 0.5
    height += 0.6 + 0.3 * len(scene.caption.splitlines())
    size = columns * (width + 0.4) + KEY_INCHES[0], max(rows * height, KEY_INCHES[1]) + 0.3
    ratios = [width] * columns + [KEY_INCHES[0]]
    grid = make_axes(hlpr, rows, columns + 1, figsize=size, width_ratios=ratios)
    axes = (grid[:, :-1].T if is_table and is_wide else grid[:, :-1]).ravel()
    for ax in [*axes[count:], *grid[:, -1]]:
        ax.set_visible(False)
    given = hlpr.fig.get_size_inches()  # A plot's style may have overruled the size.
    margin = hlpr.fig.add_subplot(grid[0, 0].get_gridspec()[:, -1])
    share = min(1, KEY_INCHES[1] / given[1])
    key = margin.inset_axes((0, (1 - share) / 2, 1, share))
    margin.set_axis_off()
    key.set_axis_off()
    return axes[:count].reshape(num_scenes, -1), key, math.sqrt(area) * min(given / size)


def _largest_circle(scene: Scene, most: float, inches: float) -> float:
    """The diameter for `most` people. The places share the rim of a circle, or a map's area."""
    side = 72 * inches
    if scene.positions.on_circle:
        return float(np.clip(1.8 * side / len(scene.names), 7, LARGEST_CIRCLE))
    room = side * math.sqrt(COVERED * most / (scene.people.max(axis=0).sum() or 1))
    return float(np.clip(room, SMALLEST_CIRCLE, min(LARGEST_CIRCLE, side / 7)))


class _Map:
    """A scene in one panel. The small places lie on top of the large."""

    def __init__(self, ax: Axes, scene: Scene, points_per_root: float, moving: bool) -> None:
        self._ax, self._scene = ax, scene
        self._order = np.argsort(-scene.people.max(axis=0), kind="stable")
        self._points = scene.positions.points[self._order]
        diameters = points_per_root * np.sqrt(scene.people[:, self._order])
        self._diameters = np.maximum(diameters, SMALLEST_CIRCLE)
        draw_frame(ax, scene.positions)
        width, grey = (0.6, "0.2") if len(scene.names) <= MANY_PLACES else (0.15, "0.35")
        self._circles = ax.scatter(
            *self._points.T, edgecolors=grey, linewidths=width, animated=moving, zorder=3
        )
        self._clock = ax.set_title("", loc="left", fontsize="medium", animated=moving)

    def show(self, frame: int) -> None:
        colors = self._scene.colors[frame, self._order]
        self._circles.set(sizes=self._diameters[frame] ** 2, facecolor=colors)
        self._clock.set_text(self._scene.clocks[frame])

    def draw_routes(self, limit: int) -> tuple[float, float]:
        if (flows := self._scene.flows) is None:
            return 0, 0
        return draw_routes(self._ax, self._scene.positions.points, flows, limit)

    def draw_caption(self) -> None:
        if caption := self._scene.caption:
            place: dict[str, Any] = {"xycoords": "axes fraction", "textcoords": "offset points"}
            self._ax.annotate(caption, (0, 1), (0, 20), va="bottom", weight="bold", **place)

    def draw_names(self, limit: int) -> None:
        names, widest = self._scene.names[self._order[:limit]], self._diameters.max(axis=0)
        ax = self._ax
        if self._circles.get_animated():  # A film draws what moves over all that stands still.
            ax = ax.inset_axes((0, 0, 1, 1), animated=True, xlim=ax.get_xlim(), ylim=ax.get_ylim())
            ax.set_axis_off()
        name_places(ax, names, self._points, widest, self._scene.positions.on_circle)
