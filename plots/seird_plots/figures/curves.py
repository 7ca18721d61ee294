"""Curves over time: of one run, or the mean and the band over the seeds of a sweep."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from dantro.plot import is_plot_func
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import FillBetweenPolyCollection

from seird import Run
from seird_plots.figures import panels
from seird_plots.figures.labels import LEGEND_ROWS, legend, literal
from seird_plots.figures.spread import Spread, describe_spread, spread
from seird_plots.figures.timeline import Hue
from seird_plots.runs import SEED, has_regions_apart

MAX_BANDS = 8  # More hide each other.
MOST_NAMED = 12  # Of very many curves.
OVERRIDDEN = "0.25"


@is_plot_func(use_dag=True, required_dag_tags=("data",))
def curves(
    *,
    data: dict[str, xr.DataArray],
    hlpr: Any,
    x: str = "time",
    hue: str | None = None,
    hide: Sequence[Any] = (),
    hide_absent: bool = False,
    col: str | None = None,
    col_wrap: int | None = None,
    sharey: bool = True,
    stacked: bool = False,
    band: float = 0.9,
    explain_band: bool = True,
    max_panels: int = panels.MAX_PANELS,
    note: str = "",
) -> None:
    """Draw a curve for each `hue`, in a panel for each point of the other dimensions but `seed`."""
    values = data["data"]
    fewer_curves = ""
    if hue == "auto":
        panels.require_dims(values, x=x)
        values, hue, fewer_curves = choose_hue(values, (x, col, SEED), most_curves(hlpr.run))
    panels.require_dims(values, x=x, hue=hue, col=col)
    if hue and hide:
        values = values.isel({hue: ~values[hue].isin(np.ravel(hide)).values})
    if hide_absent:
        values = _without_absent(values.compute(), hue or col)
    others = [dim for dim in values.dims if dim not in (x, hue, SEED) or dim == col]
    pooled = SEED in values.dims and SEED not in (x, hue, col)
    values, dropped = panels.thin_out(values, others, max_panels)
    values = values.compute()

    names = values[hue].values.tolist() if hue else [None]
    band = band_for(hlpr, values, hue, band)
    colors = hlpr.colors(names)
    hlpr.hue = Hue(hue, colors) if hue else None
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
        part = part.transpose(hue or "curve", x, ...)
        handles = draw_curves(hlpr, ax, part, colors, band if pooled else None, stacked) or handles
        ax.margins(x=0)
        if not (values if sharey else part).fillna(0).any():
            ax.set_ylim(0, 1)

    # With `set_legend`, a single panel has its legend inside, as in Utopia.
    if hue and handles and (others or "set_legend" not in hlpr.base_cfg):
        shown = named_among(names)[:: -1 if stacked else 1]  # In the order of the layers.
        title = None if hue in ("kind", "label", "scenario") else literal(hue)
        labels = [literal(names[n], among=names) for n in shown]
        handles, labels, given = hlpr.as_configured([handles[n] for n in shown], labels)
        if handles:
            legend(hlpr.fig, handles, labels, **{"title": title} | given)
    panels.label_outer(hlpr, "Time" if x == "time" else literal(x), literal(values.name or ""))
    hlpr.headline(
        describe_spread(values, 0 if stacked else band) if pooled and explain_band else "",
        fewer_curves,
        dropped,
        note,
    )


def _without_absent(values: xr.DataArray, dim: str | None) -> xr.DataArray:
    """Without the kinds or events that never occur, unless none does."""
    if dim not in ("kind", "label"):
        return values
    occurs = (values.fillna(0) != 0).any([each for each in values.dims if each != dim]).values
    return values.isel({dim: occurs}) if occurs.any() else values


def named_among(names: Sequence[Any]) -> np.ndarray:
    """The positions of the curves that a legend names. The colours of many form a scale."""
    return panels.evenly(len(names), LEGEND_ROWS if len(names) <= LEGEND_ROWS else MOST_NAMED)


def band_for(hlpr: Any, values: xr.DataArray, hue: str | None, band: float) -> float:
    """The band as asked for, or none among the curves of many swept values."""
    return (
        0
        if hue in hlpr.run.dims and hue != "scenario" and values.sizes.get(hue, 0) > MAX_BANDS
        else band
    )


def draw_curves(
    hlpr: Any,
    ax: Axes,
    part: xr.DataArray,
    colors: list[Any],
    band: float | None,
    stacked: bool = False,
) -> list[Artist]:
    """Draw a curve for each entry of the first dimension, and return those for the legend."""
    overridden = part.dims[0] in hlpr.overridden(part)
    if overridden:  # None of the legend's values ran here.
        part, colors = panels.as_it_ran(hlpr, part), [OVERRIDDEN]
    statistics = Spread(part, part, part) if band is None else spread(part, band)
    handles = (_stack if stacked else _lines)(ax, statistics, colors)
    return [] if overridden else handles


def choose_hue(
    values: xr.DataArray, taken: tuple[str | None, ...], most: int | None = MAX_BANDS
) -> tuple[xr.DataArray, str | None, str]:
    """Pick the dimension for the curves: the scenarios, or else the longest, with `most` values.

    It returns the values that remain, that dimension, and a note on what was dropped.
    """
    free = [str(dim) for dim in values.dims if dim not in taken]
    if not free or "scenario" in free:
        return values, "scenario" if free else None, ""
    hue = max(free, key=lambda dim: values.sizes[dim])
    values, note = panels.thin_out(values, [hue], most or values.sizes[hue])
    return values, hue, note


def most_curves(run: Run) -> int | None:
    """No limit, but for regions that were fitted apart: no scale of colours stands for those."""
    return MAX_BANDS if has_regions_apart(run) else None


def first_on_top(ax: Axes) -> float:
    """The `zorder` of the next curve. What scenarios share then has the colour of the first."""
    return 2 + 0.5 / (1 + len(ax.lines))


def _lines(ax: Axes, part: Spread, colors: list[Any]) -> list[Artist]:
    names, positions = (part.mean[dim].values for dim in part.mean.dims)
    lines: list[Artist] = []
    statistics = (statistic.values for statistic in part)
    for name, color, mean, low, high in zip(names, colors, *statistics, strict=True):
        known = _written(mean)
        at = positions[known]
        marker = "o" if len(at) == 1 else None
        looks = {"color": color, "marker": marker, "zorder": first_on_top(ax)}
        lines += ax.plot(at, mean[known], label=literal(name), **looks)
        if (high > low).any():
            _add_band(ax, at, low[known], high[known], color)
    return lines


def _add_band(ax: Axes, at: np.ndarray, low: np.ndarray, high: np.ndarray, color: Any) -> None:
    """As `fill_between`, which would scale all the panels that share an axis anew for each band."""
    if at.dtype.kind not in "iuf":  # Names or dates, which only the axes can place.
        at = np.asarray(ax.convert_xunits(at))
    known = np.isfinite(low) & np.isfinite(high)  # Unlike `fill_between`, it must be told of gaps.
    looks = {"color": color, "alpha": 0.22, "linewidth": 0}
    band = FillBetweenPolyCollection("x", at, low, high, where=known, **looks)
    ax.add_collection(band, autolim=False)
    ax.update_datalim(np.column_stack([np.tile(at, 2), np.concatenate([low, high])]))


def _written(curve: np.ndarray) -> np.ndarray:
    """The frames to draw: not those that only other universes wrote. A true gap keeps one NaN."""
    known = ~np.isnan(curve)
    if known.all():
        return known
    at = np.flatnonzero(known)
    strides = np.diff(at)
    if strides.size:
        known[at[:-1][strides > 2 * np.median(strides)] + 1] = True
    return known


def _stack(ax: Axes, part: Spread, colors: list[Any]) -> list[Artist]:
    mean = part.mean.dropna(part.mean.dims[1], how="all")
    names, positions = (mean[dim].values for dim in mean.dims)
    labels = [literal(name) for name in names]
    return [*ax.stackplot(positions, mean.fillna(0), colors=colors, labels=labels, linewidth=0)]
