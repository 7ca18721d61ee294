"""A heat map of the prevalence in every place over time, which stays legible for thousands."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from seird_plots.figures import panels
from seird_plots.figures.labels import font_size, literal
from seird_plots.places.shares import ShareScale

MAX_NAMED = 60  # Up to so many places, each row has its name.
MAX_LABELS = 20
ROW_INCHES, PANEL_WIDTH = 0.135, 4.2
MAX_COLUMNS = 3
HARDLY_SHOWS = 0.03  # Of the colour scale.
MARGIN = 0.05  # Above the rows, where the shade of an intervention shows.


def draw_heat_maps(
    hlpr: Any,
    parts: Sequence[xr.DataArray],
    captions: Sequence[str],
    cmap: Any,
    labels: tuple[str, str, str],
) -> None:
    """Draw a panel for each array of shares over (place, time), on one colour scale.

    The places run from the first to reach half of its peak to the last. Panels with the same places
    keep the order of the first. `labels` are those of the time, the places and the colour bar.
    """
    count = max(len(part) for part in parts)
    columns = min(2 if len(parts) == 4 else len(parts), MAX_COLUMNS)
    rows = math.ceil(len(parts) / columns)
    inches = PANEL_WIDTH, max(2, ROW_INCHES * (count if count <= MAX_NAMED else 30))
    axes = panels.make_axes(hlpr, rows, columns, inches).ravel()
    scale = ShareScale(np.concatenate([part.fillna(0).values.max(axis=1) for part in parts]), cmap)
    orders: dict[tuple[Any, ...], np.ndarray] = {}
    before: tuple[Any, ...] = ()
    for number, (ax, part, caption) in enumerate(zip(axes, parts, captions, strict=False)):
        names = tuple(part[part.dims[0]].values)
        order = orders.setdefault(names, _by_onset(part.fillna(0).values, scale))
        _draw_rows(ax, part[order], scale, room_above="interventions" in hlpr.run)
        ax.set_title(caption, fontsize="small")
        ax.tick_params(labelleft=names != before or number % columns == 0)
        hlpr.shown[ax], before = part.isel({part.dims[0]: 0}, drop=True), names
    for ax in axes[len(parts) :]:
        ax.set_visible(False)
    panels.label_outer(hlpr, *labels[:2])
    scale.draw_bar(hlpr.fig, labels[2], ax=list(axes), aspect=30)


def _by_onset(shares: np.ndarray, scale: ShareScale) -> np.ndarray:
    """Places whose few cases hardly show had no outbreak, and come last."""
    peaks = shares.max(axis=1)
    onset = (shares >= peaks[:, np.newaxis] / 2).argmax(axis=1)
    return np.lexsort((-peaks, np.where(peaks > HARDLY_SHOWS * scale.top, onset, np.inf)))


def _draw_rows(ax: Axes, shares: xr.DataArray, scale: ShareScale, room_above: bool) -> None:
    names, times = (shares[dim].values for dim in shares.dims)
    half = np.ptp(times) / max(len(times) - 1, 1) / 2 or 0.5
    ax.imshow(
        shares.values,
        cmap=scale.cmap,
        vmin=0,
        vmax=scale.top,
        aspect="auto",
        zorder=0.5,  # Above the shade of an intervention, which would falsify the colours.
        interpolation="nearest",
        extent=(times[0] - half, times[-1] + half, len(names) - 0.5, -0.5),
    )
    if room_above:
        ax.set_ylim(top=-0.5 - MARGIN * len(names))
    rows = panels.evenly(len(names), MAX_NAMED if len(names) <= MAX_NAMED else MAX_LABELS)
    ax.set_yticks(rows, [literal(name, 30, lines=1) for name in names[rows]])
    ax.tick_params(axis="y", labelsize=font_size(8))
    ax.grid(False)
