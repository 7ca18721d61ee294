"""Curves over time: of one run, or the mean and the band over the seeds of a sweep."""

from typing import Any

import numpy as np
import xarray as xr
from dantro.plot import is_plot_func
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from seird_plots.figures import panels
from seird_plots.figures.spread import SEED, describe_spread, spread
from seird_plots.figures.text import LEGEND_ROWS, headline, legend, literal


@is_plot_func(use_dag=True, required_dag_tags=("data",))
def curves(
    *,
    data: dict[str, xr.DataArray],
    hlpr: Any,
    x: str = "time",
    hue: str | None = None,
    col: str | None = None,
    col_wrap: int | None = None,
    sharey: bool = True,
    stacked: bool = False,
    band: float = 0.9,
) -> None:
    """A curve for each `hue`, and a panel for each point of the other dimensions but `seed`."""
    values = data["data"]
    panels.require_dims(values, x=x, hue=hue, col=col)
    if SEED in (x, hue, col):  # Then each seed is to be seen by itself.
        values = values.rename({SEED: "seed "})
        x, hue, col = (f"{dim} " if dim == SEED else dim for dim in (x, hue, col))
    others = [dim for dim in values.dims if dim not in (x, hue, SEED)]
    values, dropped = panels.thin_out(values, others)
    values = values.compute()

    names = list(values[hue].values) if hue else [None]
    colors = hlpr.colors(names)
    handles: list[Artist] = []
    for ax, part in panels.facets(hlpr, values, others, col, col_wrap, sharey):
        hlpr.shown[ax] = part
        if part.isnull().all():
            panels.mark_missing(ax)
            continue
        if not hue:
            # A panel's only curve takes the colour of its name, if it has one.
            colors = hlpr.colors([part[col].item() if col else None])
            part = part.expand_dims("curve")
        draw = _stack if stacked else _lines
        handles = draw(ax, part.transpose(hue or "curve", x, ...), colors, band)
        ax.margins(x=0)
        if not (values if sharey else part).fillna(0).any():
            ax.set_ylim(0, 1)

    if hue and handles and "set_legend" not in hlpr.base_cfg:
        shown = panels.evenly(len(names), LEGEND_ROWS if len(names) <= LEGEND_ROWS else 12)
        title = None if hue in ("kind", "label", "scenario") else literal(hue)
        labels = [literal(names[n]) for n in shown]
        legend(hlpr.fig, [handles[n] for n in shown], labels, title=title)
    panels.label_outer(hlpr, "Time" if x == "time" else literal(x), literal(values.name or ""))
    headline(hlpr.fig, describe_spread(values, 0 if stacked else band), dropped)


def _lines(ax: Axes, part: xr.DataArray, colors: list[Any], band: float) -> list[Artist]:
    names, positions = (part[dim].values for dim in part.dims[:2])
    marker = "o" if len(positions) == 1 else None
    lines: list[Artist] = []
    statistics = (statistic.values for statistic in spread(part, band))
    for name, color, mean, low, high in zip(names, colors, *statistics, strict=True):
        known = ~np.isnan(mean)  # The universes of a sweep may write at different times.
        at = positions[known]
        lines += ax.plot(at, mean[known], color=color, marker=marker, label=literal(name))
        if band and part.sizes.get(SEED, 1) > 1:
            ax.fill_between(at, low[known], high[known], color=color, alpha=0.22, linewidth=0)
    return lines


def _stack(ax: Axes, part: xr.DataArray, colors: list[Any], band: float) -> list[Artist]:
    mean = (part.mean(SEED) if SEED in part.dims else part).dropna(part.dims[1], how="all")
    names, positions = (mean[dim].values for dim in mean.dims)
    labels = [literal(name) for name in names]
    return [*ax.stackplot(positions, mean.fillna(0), colors=colors, labels=labels, linewidth=0)]
