"""Rows of curves that each have a scale and a legend of their own, for each point of a sweep."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from seird_plots.figures import panels
from seird_plots.figures.curves import draw_curves
from seird_plots.figures.labels import as_percent, literal, set_labels
from seird_plots.figures.spread import describe_spread
from seird_plots.figures.strata import swept_dims
from seird_plots.runs import SEED

MAX_COLUMNS, MAX_POINTS = 4, 8
MAX_IN_LEGEND = 10
PANEL_INCHES = (3.4, 2.4)


class Row(NamedTuple):
    """Values over the sweep, the time and `label`, which tells the curves apart."""

    title: str
    values: xr.DataArray
    are_shares: bool


def draw_rows(hlpr: Any, rows: Sequence[Row], band: float, notes: Sequence[str]) -> None:
    """Draw the rows below each other, and the points of a sweep side by side."""
    first = rows[0].values
    swept = swept_dims(first, hlpr.run)
    points = panels.points_of(first, swept)
    blocks = math.ceil(len(points) / MAX_COLUMNS)
    columns = math.ceil(len(points) / blocks)
    axes = panels.make_axes(hlpr, blocks * len(rows), columns, PANEL_INCHES)
    for number, row in enumerate(rows):
        own, names = axes[number :: len(rows)].ravel(), row.values["label"].values.tolist()
        colors = hlpr.colors(names)
        for ax, point in zip(own, points, strict=False):
            part = hlpr.shown[ax] = row.values.isel(point).transpose("label", "time", ...)
            where = "" if number else panels.caption(hlpr, part, swept)
            ax.set_title(f"{where}\n{row.title}".strip(), loc="left", fontsize="medium")
            if part.isnull().all():
                panels.mark_missing(ax)
            else:
                draw_curves(hlpr, ax, part, colors, band if SEED in part.dims else None)
            ax.set_xlim(*first["time"].values[[0, -1]])
        for ax in own[len(points) :]:
            ax.set_visible(False)
        _scale([*own[: len(points)]], row.are_shares)
        if not number or names != rows[number - 1].values["label"].values.tolist():
            _add_legend(hlpr, axes[number, -1], names, colors)
    panels.label_outer(hlpr, "Time", "")
    hlpr.headline(describe_spread(first, band), *notes)


def _scale(axes: Sequence[Axes], are_shares: bool) -> None:
    top = 1 if are_shares else max(0, *(ax.dataLim.y1 for ax in axes)) or 1
    for ax in axes:
        ax.set_ylim(-0.02 * top, 1.06 * top)  # A curve along zero is not lost in the axis.
        ax.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=top > 2))
        ax.yaxis.set_major_formatter(as_percent if are_shares else "{x:,.12g}")


def _add_legend(hlpr: Any, ax: Axes, names: list[str], colors: list[Any]) -> None:
    shown = panels.evenly(len(names), MAX_IN_LEGEND)
    lines = [Line2D([], [], color=colors[at], linewidth=2) for at in shown]
    labels = [literal(names[at], 20, lines=2) for at in shown]
    lines, labels, given = hlpr.as_configured(lines, labels)
    beside = {} if "loc" in given else {"loc": "upper left", "bbox_to_anchor": (1, 1)}
    if lines:
        set_labels(ax.legend(lines, ["-"] * len(lines), **beside | given), labels)
