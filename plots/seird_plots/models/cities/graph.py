"""The cities and the travel between them: one picture, or one for each frame."""

import functools
from typing import Any

import numpy as np
import xarray as xr
from dantro.plot import is_plot_func
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array

from seird_plots.places.maps import Scene, draw_maps, require_whole
from seird_plots.places.positions import around_circle, locate
from seird_plots.wording import moment, start_date

KINDS = ["susceptible", "infected", "recovered"]
UNTOUCHED = "#f2f0e6"  # Pale, so that the first infected show.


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
    living, infected = people.sum(axis=2), people[:, :, 1].sum(axis=1)
    if time_idx is None:
        time_idx = int(np.argmax(infected >= infected.max() / 2))
    require_whole("time_idx", time_idx, -len(times), len(times) - 1)

    positions = around_circle(living.shape[1])
    if "city_x" in hlpr.run:
        x, y = (hlpr.dataset(f"city_{axis}").values for axis in "xy")
        positions = locate(x, y, bool(hlpr.run.attrs.get("geographic")))
    palette = to_rgba_array([UNTOUCHED, *hlpr.colors(KINDS[1:])])[:, :3]
    colors = (people / np.maximum(living, 1)[..., np.newaxis]) @ palette
    colors[living == 0] = 1
    start = start_date(hlpr.run)
    clocks = [
        f"{moment(time, start, 'Day')}: {count:,.0f} infected"
        for time, count in zip(times, infected, strict=True)
    ]
    flows = living[0, :, np.newaxis] * data["rates"].values
    scene = Scene(population.city.values, positions, living, colors.clip(0, 1), clocks, flows)
    explain = functools.partial(_draw_triangle, palette=palette)
    draw_maps(hlpr, [scene], [time_idx], explain, max_labels, max_routes)


def _draw_triangle(ax: Axes, palette: np.ndarray) -> None:
    """Draw a triangle that mixes the three kinds' colours."""
    triangle = ax.inset_axes((0.1, 0.66, 0.8, 0.28), aspect="equal")
    triangle.set_axis_off()
    corners = np.array([[0, 0], [0.5, np.sqrt(0.75)], [1, 0]])
    x, y = np.meshgrid(np.linspace(0, 1, 100), np.linspace(0, 1, 100))
    shares = np.stack([1 - x - y / 2, y, x - y / 2], axis=-1)
    mixed = (shares @ palette).clip(0, 1)
    image = triangle.imshow(mixed, origin="lower", extent=(0, 1, 0, corners[1, 1]))
    (outline,) = triangle.fill(*corners.T, fill=False, edgecolor="0.2", lw=0.6, clip_on=False)
    image.set_clip_path(outline)
    for kind, (at, height) in zip(KINDS, corners, strict=True):
        side, gap = ("bottom", 0.04) if height else ("top", -0.04)
        triangle.text(at, height + gap, kind, ha="center", va=side, fontsize="small")
