"""Shade the interventions and mark the checkpoints along a time axis."""

from collections.abc import Mapping
from itertools import islice
from typing import Any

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
from seird_plots.figures.text import legend, literal

SHADES = ("#4c78a8", "#b279a2", "#e0a800", "#2a9d8f", "#e45756", "#79706e")
OPACITY = 0.18
CHECKPOINT: dict[str, Any] = {"color": "0.35", "linestyle": ":", "linewidth": 0.9}
# A panel that sums up more universes than this takes its checkpoints from the first ones.
MAX_CHECKPOINT_SOURCES = 25

Coords = Mapping[str, Any]


def mark_time(run: Run, panels: Mapping[Axes, Coords]) -> None:
    """Mark each panel for the universes at its coordinates, and add a key below."""
    key: dict[str, Artist] = {}
    for ax, coords in panels.items():
        shown = {dim: np.atleast_1d(coords[dim]).tolist() for dim in run.dims if dim in coords}
        if "interventions" in run:
            key |= _shade(ax, run["interventions"].sel(shown))
        if _mark(ax, _checkpoints(run, shown)):
            key["checkpoint"] = Line2D([], [], **CHECKPOINT)
    if key:
        figure = next(iter(panels)).get_figure(root=True)
        assert isinstance(figure, Figure)
        columns = min(len(key), 2 if run.dims else 4)
        legend(figure, [*key.values()], [*key], loc="outside lower center", ncols=columns)


def _shade(ax: Axes, in_force: xr.DataArray) -> dict[str, Artist]:
    """The shade is as strong as the share of the universes in which it was in force."""
    universes = [dim for dim in in_force.dims if dim not in ("step", "intervention")]
    ran = in_force.notnull().any("intervention").sum(universes)
    shares = (in_force.sum(universes) / ran.clip(min=1)).transpose("intervention", "step")
    steps = in_force["step"].values
    key: dict[str, Artist] = {}
    for position, share in enumerate(shares.values):
        if not share.any():
            continue
        starts = np.flatnonzero(np.diff(share, prepend=np.nan))
        ends = np.append(steps[starts[1:]], steps[-1] + 1)
        on = share[starts] > 0
        spans = zip(steps[starts][on], ends[on], strict=True)
        color = SHADES[position % len(SHADES)]
        shade = PolyCollection(
            [[(start, 0), (start, 1), (end, 1), (end, 0)] for start, end in spans],
            facecolors=to_rgba_array([color] * on.sum(), OPACITY * share[starts][on]),
            linewidths=0,
            antialiaseds=False,
            transform=ax.get_xaxis_transform(),
            zorder=0,
            gid="intervention",
        )
        ax.add_collection(shade, autolim=False)
        label = _name(in_force["intervention"].values[position], position)
        if ran.max() > 1:
            label += " (darker: in more runs)"
        key[label] = Patch(color=color, alpha=OPACITY, linewidth=0)
    return key


def _name(coordinate: Any, position: int) -> str:
    return literal(coordinate) if isinstance(coordinate, str) else f"intervention {position + 1}"


def _checkpoints(run: Run, shown: Coords) -> list[float]:
    sources = [run]
    if run.dims:
        # Seeds share their checkpoints, so one universe of each other point will do.
        points = {
            tuple(value for dim, value in each.coords.items() if dim != "seed"): each
            for each in run.universes
            if all(each.coords[dim] in values for dim, values in shown.items())
        }
        sources = list(islice(points.values(), MAX_CHECKPOINT_SOURCES))
    return sorted({t for each in sources for t in np.ravel(each.attrs.get("checkpoints", []))})


def _mark(ax: Axes, times: list[float]) -> bool:
    first, last = ax.dataLim.intervalx
    lines = [[(time, 0), (time, 1)] for time in times if first <= time <= last]
    if lines:
        marks = LineCollection(
            lines, transform=ax.get_xaxis_transform(), zorder=1, gid="checkpoint", **CHECKPOINT
        )
        ax.add_collection(marks, autolim=False)
    return bool(lines)
