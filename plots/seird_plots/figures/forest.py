"""Forest plots: a row for each region, with an estimate and its interval."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from seird_plots.figures.labels import font_size, literal
from seird_plots.figures.panels import evenly

MOST_NAMED = 120  # Further rows have no room for their names.
_ROW_INCHES = 0.15


def height_of(rows: int) -> float:
    """The inches that a panel with so many rows takes."""
    return _ROW_INCHES * min(rows, MOST_NAMED) + 1


def name_rows(ax: Axes, names: Sequence[str]) -> None:
    """Give a panel a row for each name, from the top down."""
    named = evenly(len(names), MOST_NAMED)
    ax.set_yticks(named, [literal(names[at], 22, lines=1) for at in named], fontsize=font_size(8))
    ax.set_ylim(len(names) - 0.4, -0.6)
    ax.tick_params("y", length=0)


def draw_intervals(ax: Axes, table: pd.DataFrame, color: Any) -> Line2D:
    """Draw each row's `median`, from `low` to `high`. It returns what stands for them in a key."""
    rows = range(len(table))
    ax.hlines(rows, table["low"], table["high"], color=color, linewidth=1.4)
    ax.plot(table["median"], rows, "o", color=color, markersize=3.5)
    return Line2D([], [], color=color, marker="o", markersize=3.5)
