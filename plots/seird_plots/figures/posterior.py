"""A fit's marginal posteriors, and its pair plot."""

import itertools
import math
from typing import Any

import numpy as np
import xarray as xr
from dantro.exceptions import SkipPlot
from dantro.plot import is_plot_func
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from seird import ConfigError
from seird_plots.figures import forest, panels
from seird_plots.figures.dates import show_dates
from seird_plots.figures.labels import font_size, literal
from seird_plots.runs import has_regions_apart
from seird_plots.wording import start_date

MAX_PAIRED = 9
PRIOR_COLOR = "0.55"
_BINS = 24


def _edges(draws: np.ndarray, before: np.ndarray | None) -> np.ndarray:
    """The edges of bins over the posterior, and up to as much again of the prior on each side."""
    low, high = np.quantile(draws, [0.002, 0.998])
    width = high - low or abs(high) / 10 or 1
    if before is not None:
        start, end = np.quantile(before, [0.0, 1.0])
        low, high = min(low, max(low - width, start)), max(high, min(high + width, end))
    if draws.dtype.kind == "i" and high - low <= 3 * _BINS:
        return np.arange(math.floor(low) - 0.5, math.ceil(high) + 1)
    high = max(high, low + width)
    return np.linspace(low, high, round(_BINS * (high - low) / width) + 1)


def _density(draws: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """The density in each bin. For real values it is from the interpolated empirical CDF.

    The prior's draws are spread evenly, and a narrow view may hold only a few.
    """
    if draws.dtype.kind == "i":
        return np.histogram(draws, edges)[0] / draws.size / np.diff(edges)
    return np.diff(np.interp(edges, np.sort(draws), np.linspace(0, 1, draws.size))) / np.diff(edges)


def _tick(hlpr: Any, axis: Axis, draws: xr.DataArray) -> None:
    if draws.attrs.get("role") == "date" and (start := start_date(hlpr.run)):
        show_dates(axis, start)
    else:
        axis.set_major_locator(MaxNLocator(4, integer=draws.dtype.kind == "i", min_n_ticks=1))


def _label(name: str) -> str:
    return literal(name.replace(".", ": "), 16)


def _histogram(ax: Axes, draws: np.ndarray, before: np.ndarray | None, color: Any) -> None:
    edges = _edges(draws, before)
    ax.hist(draws, edges.tolist(), density=True, color=color, alpha=0.85)
    if before is not None:
        ax.stairs(_density(before, edges), edges, color=PRIOR_COLOR, alpha=0.5, fill=True, zorder=2)
    ax.set(xlim=edges[[0, -1]], yticks=[])
    ax.spines["left"].set_visible(False)


@is_plot_func(use_dag=True)
def posterior(*, data: Any, hlpr: Any, col_wrap: int = 3) -> None:
    """Draw each variable's posterior over its prior: a histogram, or intervals by region."""
    if has_regions_apart(hlpr.run):
        _intervals_by_region(hlpr, col_wrap)
    else:
        _histograms(hlpr, col_wrap)


def _intervals_by_region(hlpr: Any, col_wrap: int) -> None:
    draws, before, table = hlpr.run.posterior, hlpr.run.prior, hlpr.run.estimates().dropna()
    if table.empty:
        raise SkipPlot("the fit gives no estimates")
    regions, names = (table[column].unique().tolist() for column in ("region", "parameter"))
    rows, (color,) = math.ceil(len(names) / (col_wrap + 1)), hlpr.colors([None])
    columns = math.ceil(len(names) / rows)
    size = (max(2 * columns + 0.8, 4.5), rows * forest.height_of(len(regions)) + 0.4)
    axes = panels.make_axes(hlpr, rows, columns, figsize=size, sharey=True).ravel()
    for ax, name in zip(axes, names, strict=False):
        own = table[table["parameter"] == name].set_index("region").reindex(regions)
        hlpr.key["median and 95% interval"] = forest.draw_intervals(ax, own, color)
        forest.name_rows(ax, regions)
        ax.set_title(literal(name, 20), loc="left")
        _tick(hlpr, ax.xaxis, draws[name])
        if name in before:
            limits = ax.get_xlim()  # A vague prior would leave the intervals no room.
            ends = np.nanquantile(before[name], [0.025, 0.975])
            ax.axvspan(*ends, color=PRIOR_COLOR, alpha=0.2, linewidth=0, zorder=0)
            ax.set_xlim(limits)
    for ax in axes[len(names) :]:
        ax.set_visible(False)
    hlpr.key["95% of the prior"] = Patch(color=PRIOR_COLOR, alpha=0.2, linewidth=0)


def _histograms(hlpr: Any, col_wrap: int) -> None:
    draws, before, (color,) = hlpr.run.posterior, hlpr.run.prior, hlpr.colors([None])
    columns = min(len(draws), 2 if len(draws) == 4 else col_wrap)
    rows = math.ceil(len(draws) / columns)
    size = (max(2.6 * columns, 4.5), 1.7 * rows + 0.6)
    axes = panels.make_axes(hlpr, rows, columns, figsize=size).ravel()
    for ax, name in zip(axes, draws, strict=False):
        own = before[name].values.ravel() if name in before else None
        _histogram(ax, draws[name].values.ravel(), own, color)
        ax.set_title(literal(name, 28), loc="left")
        _tick(hlpr, ax.xaxis, draws[name])
    for ax in axes[len(draws) :]:
        ax.set_visible(False)
    hlpr.key["posterior"] = Patch(color=color, alpha=0.85, linewidth=0)
    hlpr.key["prior"] = Patch(color=PRIOR_COLOR, alpha=0.5, linewidth=0)


@is_plot_func(use_dag=True)
def pairs(*, data: Any, hlpr: Any, region: str | None = None) -> None:
    """Draw the posterior's draws for each pair of priors. Of regions apart, it shows one `region`.

    A narrow, slanted cloud means that the data tell of two values only in combination.
    """
    draws, where = hlpr.run.posterior, ""
    if has_regions_apart(hlpr.run):
        regions = draws["region"].values.tolist()
        if (region := regions[0] if region is None else str(region)) not in regions:
            raise ConfigError(f"`region`: the run has no region `{region}`")
        draws, where = (
            draws.sel(region=region),
            f"In {literal(region)}, one of {len(regions):,} regions",
        )
    names = [name for name in hlpr.run.priors if draws[name].attrs.get("role") != "weekday"]
    if len(names) < 2:
        raise SkipPlot("it takes two priors")
    shown, rng = names[:MAX_PAIRED], np.random.default_rng(0)
    size, (color,) = len(shown) - 1, hlpr.colors([None])
    inches = max(1.35 * size + 0.6, 4.2)
    axes = panels.make_axes(hlpr, size, size, figsize=(inches, inches), sharex="col", sharey="row")
    # Whole numbers are spread a little, or they would hide each other.
    values = [
        each + rng.uniform(-0.3, 0.3, each.size) if each.dtype.kind == "i" else each
        for each in (draws[name].values.ravel() for name in shown)
    ]
    for row, column in itertools.product(range(size), repeat=2):
        ax, across, up = axes[row, column], shown[column], shown[row + 1]
        if column > row:
            ax.set_visible(False)
            continue
        ax.plot(values[column], values[row + 1], ".", color=color, markersize=2, alpha=0.25)
        ax.tick_params(labelsize=font_size(7))
        ax.tick_params("x", labelrotation=45)
        if row == size - 1:
            ax.set_xlabel(_label(across), fontsize="small")
            _tick(hlpr, ax.xaxis, draws[across])
        if column == 0:
            ax.set_ylabel(_label(up), fontsize="small")
            _tick(hlpr, ax.yaxis, draws[up])
    fewer = f"The first {len(shown)} of {len(names)} priors" if len(shown) < len(names) else ""
    hlpr.headline(where, fewer)
