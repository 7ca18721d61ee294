"""The epidemic curves: a run's indicators over time, for any model and any sweep."""

import itertools
import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from dantro.exceptions import SkipPlot
from dantro.plot import is_plot_func
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator

from seird import ConfigError
from seird_plots.figures import panels
from seird_plots.figures.curves import band_for, choose_hue, draw_curves, most_curves, named_among
from seird_plots.figures.labels import literal
from seird_plots.figures.spread import describe_spread
from seird_plots.figures.timeline import MAX_STRIPS, Hue
from seird_plots.indicators import curve, worth_showing
from seird_plots.runs import SEED, has_regions_apart
from seird_plots.wording import listed, start_date, step_unit

Labels = Mapping[str, Sequence[str]]  # By swept dimension, a text for each of its values.

MAX_POINTS = 6  # Columns. A single indicator has twice as many panels.
TITLES = {
    "new_infections": "New infections per {unit}",
    "contagious": "Prevalence: contagious people",
    "prevalence": "Prevalence: share of the living",
    "Rt": "Rt, mean over {week}",
    "total_deaths": "Deaths so far",
    "hospital": "People in hospital",
    "total_infections": "Infections so far",
    "new_deaths": "Deaths per {unit}",
    "new_admissions": "Hospital admissions per {unit}",
    "isolated": "People in isolation",
    "new_tests": "Tests per {unit}",
    "new_positives": "Positive results per {unit}",
    "doses": "Doses given so far",
    "people": "People alive",
}


@is_plot_func(use_dag=True, required_dag_tags=("data",))
def epidemic(
    *,
    data: dict[str, xr.DataArray],
    hlpr: Any,
    x: str = "time",
    show: Sequence[str] | None = None,
    hue: str | None = "auto",
    col_wrap: int = 3,
    panel_size: Sequence[float] = (3.7, 2.5),
    band: float = 0.9,
    explain_band: bool = True,
    unit: str | None = None,
    labels: Labels | None = None,
) -> None:
    """Draw a panel for each indicator in `show` and each point of the other swept dimensions."""
    values, fewer_curves = data["data"], ""
    panels.require_dims(values, x=x, show="indicator")
    if hue == "auto":
        taken = (x, "indicator", SEED)
        values, hue, fewer_curves = choose_hue(values, taken, most_curves(hlpr.run))
    panels.require_dims(values, hue=hue)
    others = [dim for dim in values.dims if dim not in (x, "indicator", hue, SEED)]
    values, others, fewer_panels = _few_panels(hlpr, values, others, show)
    names, band = _choose(values, show), band_for(hlpr, values, hue, band)
    pooled = SEED in values.dims and hue != SEED
    colors = _add_key(hlpr, values, hue, labels or {}) if hue else hlpr.colors([None])
    unit = "day" if start_date(hlpr.run) else unit or step_unit(hlpr.run)
    words = {"unit": unit, "week": "a week" if unit == "day" else f"7 {unit}s"}

    points = panels.points_of(values, others)
    axes = iter(_arrange(hlpr, len(names), len(points), col_wrap, panel_size))
    for name in names:
        whole, row = curve(values, name), list(itertools.islice(axes, len(points)))
        for ax, point in zip(row, points, strict=True):
            part = hlpr.shown[ax] = whole.isel(point)
            title = TITLES.get(name, "").format(**words) or literal(name)
            where = _caption(hlpr, part, others, labels or {})
            ax.set_title(f"{title}\n{where}".strip(), loc="left")
            part = (part if hue else part.expand_dims("curve")).transpose(hue or "curve", x, ...)
            draw_curves(hlpr, ax, part, colors, band if pooled else None)
            ax.set_xlim(*values[x].values[[0, -1]])
            ax.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))
        _scale(
            row,
            name,
            room_above=0.04 * min(len(colors), MAX_STRIPS) if "interventions" in hlpr.run else 0,
        )
    panels.label_outer(hlpr, unit.capitalize() if unit == "day" else "Time", "")
    hlpr.headline(
        describe_spread(values.max("indicator"), band) if pooled and explain_band else "",
        fewer_curves,
        fewer_panels,
    )


def _few_panels(
    hlpr: Any, values: xr.DataArray, dims: list[Hashable], show: Sequence[str] | None
) -> tuple[xr.DataArray, list[Hashable], str]:
    """The values, the dimensions that still get panels, and a note on what became of the others.

    Swept values are pooled, so that all count. Regions fitted apart are too unlike for that.
    """
    limit = MAX_POINTS * (2 if show and len(np.ravel(show)) == 1 else 1)
    if has_regions_apart(hlpr.run) or "scenario" in dims:
        values, dropped = panels.thin_out(values, dims, limit)
        return values.compute(), dims, dropped
    pooled, joined = panels.pool(values.compute(), dims, limit)
    parts = [f"{values.sizes[dim]:,} values of {literal(dim)}" for dim in joined]
    note = f"Each curve pools all {listed(parts)}" if parts else ""
    return pooled, [dim for dim in dims if dim not in joined], note


def _choose(values: xr.DataArray, show: Sequence[str] | None) -> list[str]:
    known = values["indicator"].values.tolist()
    names = [show] if isinstance(show, str) else list(show or worth_showing(values))
    for name in names:
        if name not in known:
            raise ConfigError(f"there is no indicator `{name}`. Choose from: {', '.join(known)}")
    if not names:
        raise SkipPlot("the model names no `outcomes`")
    return names


def _label(hlpr: Any, dim: Hashable, value: Any, labels: Labels, width: int) -> str:
    return literal(labels[str(dim)][hlpr.run.dims[dim].index(value)], width)


def _caption(hlpr: Any, part: xr.DataArray, dims: Sequence[Hashable], labels: Labels) -> str:
    given = [dim for dim in dims if dim in labels and dim not in hlpr.overridden(part)]
    lines = [_label(hlpr, dim, part[dim].item(), labels, 28) for dim in given]
    return "\n".join([*lines, panels.caption(hlpr, part, [d for d in dims if d not in given])])


def _add_key(hlpr: Any, values: xr.DataArray, hue: str, labels: Labels) -> list[Any]:
    names = values[hue].values.tolist()
    colors = hlpr.colors(names)
    hlpr.hue = Hue(hue, colors)
    prefix = "" if hue == "scenario" else f"{literal(hue)} = "
    for name, color in ((names[at], colors[at]) for at in named_among(names)):
        plain = prefix + literal(name, among=names)
        label = _label(hlpr, hue, name, labels, 60) if hue in labels else plain
        hlpr.key[label] = Line2D([], [], color=color, linewidth=2)
    return colors


def _arrange(
    hlpr: Any, indicators: int, points: int, col_wrap: int, inches: Sequence[float]
) -> list[Axes]:
    """A row for each indicator. With only one of them, or one point, the panels wrap."""
    count = indicators * points
    columns = points if min(indicators, points) > 1 else min(2 if count == 4 else count, col_wrap)
    rows = math.ceil(count / columns)
    size = (max(columns * inches[0], 4.6), rows * inches[1] + 0.7)
    axes = panels.make_axes(hlpr, rows, columns, figsize=size).ravel()
    for ax in axes[count:]:
        ax.set_visible(False)
    return list(axes[:count])


def _scale(row: list[Axes], name: str, room_above: float) -> None:
    """One scale for all panels of an indicator, from zero."""
    top = max(0, *(ax.dataLim.y1 for ax in row))
    top = max(top, 1.5) if name == "Rt" else top or 1
    scale, sign = (100, "%") if name == "prevalence" else (1, "")
    for ax in row:
        if name == "Rt":
            ax.axhline(1, color="0.2", linewidth=0.8, linestyle="--", label="Rt = 1")
        ax.set_ylim(0, top * (1.05 + room_above))
        ax.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=top > 2))
        ax.yaxis.set_major_formatter(FuncFormatter(lambda y, _: f"{scale * y:,.12g}{sign}"))
