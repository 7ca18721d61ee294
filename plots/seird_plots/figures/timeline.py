"""Shade the interventions and mark the checkpoints along a time axis."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from seird import Run
from seird_plots.figures.labels import legend
from seird_plots.figures.spread import SEED

SHADES = ("#4c78a8", "#b279a2", "#e0a800", "#2a9d8f", "#e45756", "#79706e")
OPACITY = 0.18
STRIP_HEIGHT = 0.025
MAX_STRIPS = 10
CHECKPOINT: dict[str, Any] = {"color": "0.35", "linestyle": ":", "linewidth": 0.9}

Coords = Mapping[str, Any]


class Hue(NamedTuple):
    """The dimension that tells a panel's curves apart, and their colours."""

    dim: str
    colors: list[Any]


def mark_time(run: Run, panels: Mapping[Axes, Coords], hue: Hue | None = None) -> None:
    """Mark each panel for the universes at its coordinates, and add a key below."""
    key: dict[str, Artist] = {}
    for ax, coords in panels.items():
        shown = {dim: np.atleast_1d(coords[dim]).tolist() for dim in run.dims if dim in coords}
        examples = _one_for_each_point(run, shown)
        if any("interventions" in each for each in examples):
            in_force = run["interventions"].sel(shown).compute()
            if hue and hue.dim in run.dims and len(hue.colors) <= MAX_STRIPS:
                key |= _strips(ax, in_force, hue)
            else:
                key |= _shades(ax, in_force)
        times = {time for each in examples for time in np.ravel(each.attrs.get("checkpoints", []))}
        if _mark(ax, sorted(times)):
            key["checkpoint"] = Line2D([], [], **CHECKPOINT)
    if key:
        figure = next(iter(panels)).get_figure(root=True)
        assert isinstance(figure, Figure)
        columns = min(len(key), 2 if run.dims else 4)
        legend(figure, [*key.values()], [*key], loc="outside lower center", ncols=columns)


def _shades(ax: Axes, in_force: xr.DataArray) -> dict[str, Artist]:
    """Each intervention over the whole height, in a colour of its own."""
    key: dict[str, Artist] = {}
    for position in range(in_force.sizes["intervention"]):
        own = in_force.isel(intervention=position)
        color = SHADES[position % len(SHADES)]
        if _shade(ax, own, color, OPACITY, (0, 1)):
            label = f"intervention {position + 1}{_explanation(own)}"
            key[label] = Patch(color=color, alpha=OPACITY, linewidth=0)
    return key


def _strips(ax: Axes, in_force: xr.DataArray, hue: Hue) -> dict[str, Artist]:
    """Where curves are different runs, each gets a strip along the top, in its colour."""
    drawn = 0
    key: dict[str, Artist] = {}
    for own, color in zip(
        in_force.max("intervention").transpose(hue.dim, ...), hue.colors, strict=True
    ):
        top = 1 - drawn * STRIP_HEIGHT
        if _shade(ax, own, color, 0.8, (top - STRIP_HEIGHT, top)):
            drawn += 1
            key[f"strips: intervention in force{_explanation(own)}"] = Patch(
                color="0.6", linewidth=0
            )
    if drawn:
        ax.set_ymargin(0.05 + 1.3 * drawn * STRIP_HEIGHT)
    return key


def _explanation(in_force: xr.DataArray) -> str:
    return " (darker: in more runs)" if in_force.size > in_force.sizes["step"] else ""


def _shade(
    ax: Axes, in_force: xr.DataArray, color: Any, opacity: float, heights: tuple[float, float]
) -> bool:
    """As strong as the share of the universes in which it was in force. False if in none."""
    share = in_force.mean([dim for dim in in_force.dims if dim != "step"]).fillna(0).values
    if not share.any():
        return False
    steps = in_force["step"].values
    starts = np.flatnonzero(np.diff(share, prepend=np.nan))
    ends = np.append(steps[starts[1:]], steps[-1] + 1)
    on = share[starts] > 0
    low, high = heights
    spans = zip(steps[starts][on], ends[on], strict=True)
    shade = PolyCollection(
        [[(start, low), (start, high), (end, high), (end, low)] for start, end in spans],
        facecolors=to_rgba_array([color] * on.sum(), opacity * share[starts][on]),
        linewidths=0,
        antialiaseds=False,
        transform=ax.get_xaxis_transform(),
        zorder=0,
        gid="intervention",
    )
    ax.add_collection(shade, autolim=False)
    return True


def _one_for_each_point(run: Run, shown: Coords) -> list[Run]:
    """Seeds share their config, so a large sweep need not have all its files opened."""
    points: dict[tuple[Any, ...], Run] = {
        tuple(value for dim, value in each.coords.items() if dim != SEED): each
        for each in run.universes
        if all(each.coords[dim] in values for dim, values in shown.items())
    }
    return list(points.values())


def _mark(ax: Axes, times: list[float]) -> bool:
    first, last = ax.dataLim.intervalx
    lines = [[(time, 0), (time, 1)] for time in times if first <= time <= last]
    if lines:
        marks = LineCollection(
            lines, transform=ax.get_xaxis_transform(), zorder=1, gid="checkpoint", **CHECKPOINT
        )
        ax.add_collection(marks, autolim=False)
    return bool(lines)
