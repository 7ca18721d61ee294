"""Sobol indices, beside each outcome against each prior."""

from typing import Any

import numpy as np
import pandas as pd
from dantro.exceptions import SkipPlot
from dantro.plot import is_plot_func
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from seird_plots.figures import panels
from seird_plots.figures.labels import literal, outcome_label
from seird_plots.runs import drawn_values

MAX_COLUMNS = 6
TOTAL_COLOR = "0.8"


def _bars(ax: Axes, rows: pd.DataFrame, color: Any) -> None:
    places = np.arange(len(rows))
    ax.barh(places, rows["total"], 0.8, color=TOTAL_COLOR)
    ax.barh(places, rows["first_order"], 0.5, color=color)
    ax.hlines(places, rows["first_order_low"], rows["first_order_high"], "black", linewidth=1)
    names = ["chance" if name == "seed" else literal(name, 18) for name in rows["parameter"]]
    ax.set_yticks(places, names)
    ax.set(xlim=(0, 1), ylim=(len(rows) - 0.4, -0.6))
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    ax.grid(False, axis="y")


@is_plot_func(use_dag=True)
def sensitivity(*, data: Any, hlpr: Any) -> None:
    """Draw a row for each outcome that varies. The priors that matter most come first."""
    table, runs = hlpr.run.table("sensitivity").dropna(), hlpr.run.summary()
    if table.empty:
        raise SkipPlot("no outcome varies")
    runs = runs[: len(hlpr.run.dims["draw"])]  # Those of the first scenario.
    weight = table[table["parameter"] != "seed"].groupby("parameter")["first_order"].max()
    names = weight.sort_values(ascending=False, kind="stable").index[:MAX_COLUMNS]
    outcomes, (color,) = table.groupby("outcome", sort=False), hlpr.colors([None])
    size = (3.4 + 1.9 * len(names), max(1.9, 0.24 * len(weight) + 0.8) * len(outcomes) + 0.6)
    ratios = [1.4, *[1] * len(names)]
    axes = panels.make_axes(hlpr, len(outcomes), len(ratios), figsize=size, width_ratios=ratios)
    for (bars, *others), (outcome, rows) in zip(axes, outcomes, strict=True):
        _bars(bars, rows, color)
        bars.set_title(outcome_label(hlpr.run, str(outcome)), loc="left")
        for ax, name in zip(others, names, strict=True):
            drawn = drawn_values(runs, name)
            ax.plot(drawn, runs[outcome], ".", color=color, markersize=3, alpha=0.6)
            ax.set_xlabel(literal(name, 22), fontsize="small")
            ax.tick_params(labelleft=ax is others[0])
            ax.locator_params(nbins=4)
    hlpr.key["share of the variance: by itself"] = Patch(color=color)
    hlpr.key["in total"] = Patch(color=TOTAL_COLOR)
    hlpr.headline(f"The {len(names)} priors that matter most" if len(names) < len(weight) else "")
