"""How outcomes, such as the peak and the deaths, depend on what was swept."""

import itertools
import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from dantro.exceptions import SkipPlot
from dantro.plot import is_plot_func
from matplotlib.axes import Axes
from matplotlib.colors import Normalize

from seird import ConfigError, Run
from seird_plots.figures import panels
from seird_plots.figures.labels import as_percent, literal, outcome_label, under_way_note
from seird_plots.figures.spread import (
    count_seeds,
    describe_spread,
    like_with_like,
    replicate_noun,
    spread,
)
from seird_plots.runs import SEED

MAX_ROWS = 6
MAX_TICKS = 8
MAX_CELLS_WITH_NUMBERS = 36
_LETTERS_IN_A_ROW = 36  # Of a heat map.


@is_plot_func(use_dag=True, required_dag_tags=("data",))
def outcomes(
    *,
    data: dict[str, xr.DataArray],
    hlpr: Any,
    show: Sequence[str] | None = None,
    x: str | None = None,
    y: str | None = None,
    band: float = 0.9,
    cmap: Any = "viridis",
) -> None:
    """Draw outcomes against one swept parameter, or as heat maps against two.

    Further parameters get rows. Where only the seed is swept, it is a histogram over the seeds.
    """
    values = _pick(hlpr.run, data["data"], show)
    panels.require_dims(values, x=x, y=y)
    swept = [dim for dim in values.dims if dim not in (SEED, "outcome")]
    varied = sorted((dim for dim in swept if values.sizes[dim] > 1), key=lambda d: -values.sizes[d])
    free = iter(dim for dim in varied if dim not in (x, y))
    across = x or next(free, None) or (None if SEED in values.dims else swept[0])
    up = y or next(free, None)
    others = [dim for dim in swept if dim not in (across, up)]
    values, dropped = panels.thin_out(values, others, MAX_ROWS)

    rows = list(itertools.product(*(range(values.sizes[dim]) for dim in others)))
    columns = values.sizes["outcome"]
    size = (4.2 * columns, 3.0 * len(rows) + 0.6)
    axes = panels.make_axes(hlpr, len(rows), columns, figsize=size, sharey=False if up else "col")
    hlpr.fig.set_layout_engine("constrained", wspace=0.07)
    for column, outcome in zip(axes.T, values.transpose("outcome", ...), strict=True):
        name = outcome_label(hlpr.run, outcome["outcome"].item())
        means = spread(outcome, 0).mean
        least, most = float(means.min()), float(means.max())
        scale = Normalize(least, most if most > least else least + 1)
        for ax, row in zip(column, rows, strict=True):
            part = outcome.isel(dict(zip(others, row, strict=True)))
            ax.set_title(panels.caption(hlpr, part, others), fontsize="small")
            hlpr.shown[ax], part = part, panels.as_it_ran(hlpr, part)
            if part.isnull().all():
                panels.mark_missing(ax)
            elif across and up:
                _heat_map(ax, spread(part, 0).mean.transpose(up, across), name, scale, cmap)
            elif across:
                _response(ax, part, across, name, band)
            else:
                _over_seeds(ax, part, name)
        if across and not up and outcome.min() >= 0:
            column[0].set_ylim(0, 1.08 * max(ax.dataLim.y1 for ax in column) or 1)
    summary = (
        describe_spread(values, 0 if up else band)
        if across
        else f"{count_seeds(values)} {replicate_noun(values)}"
    )
    hlpr.headline(summary, dropped, _on_finality(hlpr.run, values["outcome"].values.tolist()))


def _on_finality(run: Run, names: Sequence[str]) -> str:
    records = [run.outcomes[name] for name in names if name in run.outcomes]
    if not all(record.is_peak for record in records):
        return under_way_note(run)
    is_open = any(run.caveats.on_mean(record.name, {}) for record in records)
    return "Some peaks may be yet to come" if is_open else ""


@is_plot_func(use_dag=True, required_dag_tags=("data",))
def effects(
    *,
    data: dict[str, xr.DataArray],
    hlpr: Any,
    show: str | None = None,
    names: Mapping[str, str] | None = None,
    shares: Sequence[str] = (),
    band: float = 0.9,
) -> None:
    """Draw one outcome against each swept parameter in turn, in the first scenario.

    All else that varies is pooled. `names` gives the parameters' order and their words, and
    `shares` those that are in per cent.
    """
    values = _pick(hlpr.run, data["data"], [show] if show else None).isel(outcome=0)
    values = values.isel(scenario=0, missing_dims="ignore")
    swept = {str(dim): str(dim) for dim in values.dims if dim != SEED}
    for dim in names or ():
        panels.require_dims(values, names=dim)
    if not (shown := {d: text for d, text in (names or swept).items() if values.sizes[d] > 1}):
        raise SkipPlot("no parameter is swept")
    columns = min(len(shown), 2 if len(shown) == 4 else 3)
    rows = math.ceil(len(shown) / columns)
    size = (max(2.7 * columns + 0.5, 4.6), 2.9 * rows)
    axes = panels.make_axes(hlpr, rows, columns, figsize=size, sharey=True).ravel()
    name = values["outcome"].item()
    for number, (ax, dim) in enumerate(zip(axes, shown, strict=False)):
        part, _ = panels.pool(
            _balanced(values, dim), [each for each in swept if each != dim], limit=0
        )
        _response(ax, part, dim, "", 0 if hlpr.run.caveats.is_exact else band)
        ax.set_xlabel(literal(shown[dim], 28))
        ax.set_ylabel("" if number % columns else outcome_label(hlpr.run, name))
        if dim in shares and _is_numeric(values, dim):
            ax.xaxis.set_major_formatter(as_percent)
    for ax in axes[len(shown) :]:
        ax.set_visible(False)
    is_share = name in hlpr.run.outcomes and hlpr.run.outcomes[name].is_share
    axes[0].yaxis.set_major_formatter(as_percent if is_share else "{x:,.12g}")
    if values.min() >= 0:
        axes[0].set_ylim(0, 1.08 * max(ax.dataLim.y1 for ax in axes[: len(shown)]) or 1)


def _balanced(values: xr.DataArray, dim: str) -> xr.DataArray:
    """Only those points at which all values of a dimension have run, if they have anywhere."""
    runs = values.transpose(..., SEED, missing_dims="ignore")
    by_seed = runs.values.reshape(*runs.shape, *[1] * (SEED not in runs.dims))
    return runs.copy(data=like_with_like(by_seed, runs.dims.index(dim)).reshape(runs.shape))


def _pick(run: Run, values: xr.DataArray, show: Sequence[str] | None) -> xr.DataArray:
    """The outcomes in `show`, or else the default ones."""
    known = values["outcome"].values.tolist()
    for name in show or ():
        if name not in known:
            raise ConfigError(f"there is no outcome `{name}`. Choose from: {', '.join(known)}")
    values = values.compute()
    names = show or _default_outcomes(run, values)
    values = values.sel(outcome=list(names)).dropna("outcome", how="all")
    if not values.sizes["outcome"]:
        raise SkipPlot("the model defines no such outcomes")
    return values


def _default_outcomes(run: Run, values: xr.DataArray) -> list[str]:
    """The outcomes that their records mark for this plot, peaks first.

    As in the report, those of deaths or a hospital that no run has are left out. If only peaks
    remain, the report's first total joins them.
    """
    highest = values.max([dim for dim in values.dims if dim != "outcome"]).to_series()
    records = [each for each in run.outcomes.values() if each.name in highest]
    occurring = [each for each in records if highest.get(each.shown_with) != 0]
    plotted = [each for each in occurring if each.plotted]
    if all(each.is_peak for each in plotted):
        totals = (each for each in occurring if not each.is_peak)
        plotted += sorted(totals, key=lambda each: each.rank)[:1]
    return [each.name for each in sorted(plotted, key=lambda each: not each.is_peak)]


def _is_numeric(part: xr.DataArray, dim: Hashable) -> bool:
    return part[dim].dtype.kind in "iuf"


def _response(ax: Axes, part: xr.DataArray, dim: Hashable, name: str, band: float) -> None:
    if _is_numeric(part, dim):
        part = part.sortby(dim)
    mean, low, high = (statistic.values for statistic in spread(part, band))
    if _is_numeric(part, dim):
        at = part[dim].values
        (line,) = ax.plot(
            at, mean, marker="o", markersize=4 if len(at) <= 30 else 1.5, clip_on=False
        )
        ax.fill_between(at, low, high, color=line.get_color(), alpha=0.22, linewidth=0)
        if at[0] > 0 and len(at) > 2 and at[-1] >= 100 * at[0] and np.median(at) < at[-1] / 5:
            ax.set_xscale("log")
    else:
        at = np.arange(len(mean))
        (line,) = ax.plot(at, mean, "o", clip_on=False)
        ax.vlines(at, low, high, color=line.get_color(), alpha=0.35, linewidth=5)
        ax.set_xlim(-0.5, len(at) - 0.5)
        _tick_each(ax.xaxis, part[dim].values)
    ax.set(xlabel=literal(dim), ylabel=name)


def _heat_map(ax: Axes, means: xr.DataArray, name: str, scale: Normalize, cmap: Any) -> None:
    """Every value gets a cell of the same size, so that names and uneven steps work alike."""
    if numeric := [dim for dim in means.dims if _is_numeric(means, dim)]:
        means = means.sortby(numeric)
    up, across = means.dims
    image = ax.imshow(
        means.values, origin="lower", aspect="auto", interpolation="nearest", norm=scale, cmap=cmap
    )
    ax.figure.colorbar(image, ax=ax, label=name)
    ax.grid(False)
    ax.set(xlabel=literal(across), ylabel=literal(up))
    _tick_each(ax.xaxis, means[across].values)
    _tick_each(ax.yaxis, means[up].values)
    if means.size <= MAX_CELLS_WITH_NUMBERS and max(means.shape) <= 6:
        for (row, column), text in _numbers_that_fit(means.values).items():
            lightness = np.dot(image.cmap(scale(means.values[row, column]))[:3], (0.3, 0.59, 0.11))
            color = "black" if lightness > 0.5 else "white"
            ax.text(column, row, text, color=color, ha="center", va="center", fontsize="x-small")


def _numbers_that_fit(table: np.ndarray) -> dict[tuple[int, ...], str]:
    """The text of each cell, with fewer digits if need be. Empty if even so they run together."""
    cells = {at: value for at, value in np.ndenumerate(table) if not np.isnan(value)}
    for digits in (3, 2):
        texts = {at: f"{v:.0f}" if v >= 100 else f"{v:.{digits}g}" for at, v in cells.items()}
        if max(map(len, texts.values()), default=0) * table.shape[1] <= _LETTERS_IN_A_ROW:
            return texts
    return {}


def _over_seeds(ax: Axes, part: xr.DataArray, name: str) -> None:
    ax.hist(
        part.dropna(SEED).values, bins=math.ceil(1.5 * math.sqrt(min(part.size, 400))), rwidth=0.92
    )
    ax.set(xlabel=name, ylabel=replicate_noun(part).capitalize())
    ax.locator_params(axis="y", integer=True)
    ax.locator_params(axis="x", nbins=5)


def _tick_each(axis: Any, values: np.ndarray) -> None:
    named = values.dtype.kind not in "iuf"
    step = -(-len(values) // (3 * MAX_TICKS if named else MAX_TICKS))
    shown = values[::step]
    room = 40 // len(shown) - 1  # In letters.
    longest = max(len(word) for value in shown for word in literal(value).split() or [""])
    crowded = axis.axis_name == "x" and longest > room
    width = 20 if crowded or axis.axis_name == "y" else room
    labels = [literal(value, width, values.tolist()) for value in shown]
    slant = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
    axis.set_ticks(range(0, len(values), step), labels, **slant)
