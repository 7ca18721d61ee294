"""A back-test's scores and coverage, by the rows ahead, by date and by region."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from dantro.exceptions import SkipPlot
from dantro.plot import is_plot_func
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from seird_plots.figures import forest, panels
from seird_plots.figures.labels import as_percent, font_size, literal
from seird_plots.figures.table_times import as_steps, tick_times

MAX_SERIES = 6
_ROW_INCHES = 2.1
_AIM: dict[str, Any] = {"linewidth": 0.9, "linestyle": "--"}


class _Measure(NamedTuple):
    """How a column of the summary is drawn, and the value against which to read it."""

    label: str
    color: str
    marker: str
    aim: float


_SCORES = {
    "relative_wis": _Measure("score on counts", "#b02818", "o", 1),
    "relative_log_wis": _Measure("on log counts", "#e0a800", "s", 1),
}
_COVERAGE = {
    "in_95": _Measure("in the 95% interval", "#16407a", "^", 0.95),
    "in_50": _Measure("in the 50% interval", "#5aa7e0", "D", 0.5),
}


class _Row(NamedTuple):
    """One series' summary by `ahead`, `at` or `region`."""

    series: str
    by: str
    table: pd.DataFrame

    @property
    def inches(self) -> float:
        return forest.height_of(len(self.table)) if self.by == "region" else _ROW_INCHES


@is_plot_func(use_dag=True)
def scores(*, data: Any, hlpr: Any) -> None:
    """Draw the score over the baseline's on the left, and the coverage on the right."""
    scored = hlpr.run.table("scores")
    if scored.empty:
        raise SkipPlot("no forecast could be scored")
    names = scored["series"].unique().tolist()
    splits = [by for by in ("ahead", "at", "region") if scored[by].nunique() > 1] or ["ahead"]
    summaries = {by: hlpr.run.summary(by) for by in splits}
    rows = [
        _Row(name, by, table[table["series"] == name])
        for name in names[:MAX_SERIES]
        for by, table in summaries.items()
    ]
    heights = [row.inches for row in rows]
    ratios = [height - 0.6 for height in heights]  # Without the titles and the ticks.
    axes = panels.make_axes(
        hlpr, len(rows), 2, figsize=(7.2, sum(heights) + 0.9), height_ratios=ratios
    )
    for (left, right), row in zip(axes, rows, strict=True):
        _scale_scores(left, _draw(left, row, _SCORES), row.table[[*_SCORES]].to_numpy())
        _scale_coverage(right, _draw(right, row, _COVERAGE))
        which = f"{literal(row.series, 30, lines=1)}\n" if names[1:] else ""
        if row.by == splits[0]:
            left.set_title(
                f"{which}Score: below 1 beats the baseline", loc="left", fontsize=font_size(10)
            )
            right.set_title(
                "Coverage: best on the dashed lines", loc="left", fontsize=font_size(10)
            )
        if row.by == "region":
            right.tick_params(labelleft=False)
    for each in (_SCORES | _COVERAGE).values():
        hlpr.key[each.label] = Line2D([], [], color=each.color, marker=each.marker, markersize=4)
    hlpr.headline(f"The first {MAX_SERIES} of {len(names):,} series" if names[MAX_SERIES:] else "")


def _draw(ax: Axes, row: _Row, measures: Mapping[str, _Measure]) -> Axis:
    """Draw some columns of a row's table, and return the axis of their values."""
    table = row.table.replace(np.inf, np.nan)  # Where the baseline was exactly right.
    if row.by == "region":
        table = table.sort_values("relative_log_wis")
        forest.name_rows(ax, table["region"].tolist())
    elif row.by == "at":
        tick_times(ax.xaxis, table["at"])
        ax.set_xlabel("Made on")
    else:
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
        ax.set_xlabel("Rows ahead")
    for column, (label, color, marker, aim) in measures.items():
        look: dict[str, Any] = {"label": label, "color": color, "marker": marker, "markersize": 3.5}
        aim_color = color if measures is _COVERAGE else "0.2"
        if row.by == "region":
            ax.plot(table[column], range(len(table)), linestyle="", **look)
            ax.axvline(aim, color=aim_color, **_AIM)
        else:
            ax.plot(as_steps(table[row.by]), table[column], linewidth=1, **look)
            ax.axhline(aim, color=aim_color, **_AIM)
    return ax.xaxis if row.by == "region" else ax.yaxis


def _scale_scores(ax: Axes, axis: Axis, ratios: np.ndarray) -> None:
    """A logarithmic scale, on which half the baseline's score is as far from 1 as twice it."""
    known = ratios[np.isfinite(ratios) & (ratios > 0)]
    low, high = known.min(initial=0.55) / 1.15, known.max(initial=1.3) * 1.15
    name = "x" if axis is ax.xaxis else "y"
    ax.set(**{f"{name}scale": "log", f"{name}lim": (low, high)})
    spread = high / low
    steps = (1, 1.5, 2, 3, 5, 7) if spread < 8 else (1, 2, 5) if spread < 200 else (1,)
    axis.set_major_locator(LogLocator(subs=steps))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter("{x:g}")


def _scale_coverage(ax: Axes, axis: Axis) -> None:
    axis.set_ticks([0, 0.25, 0.5, 0.75, 0.95])
    axis.set_major_formatter(as_percent)
    (ax.set_xlim if axis is ax.xaxis else ax.set_ylim)(-0.04, 1.04)
