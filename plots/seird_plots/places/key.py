"""The key to a map's sizes of circles and widths of routes."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.legend import Legend
from matplotlib.lines import Line2D

from seird_plots.figures.labels import font_size
from seird_plots.places.routes import ROUTE_COLOR


def draw_samples(ax: Axes, most: float, largest: float, flow: float, widest: float) -> None:
    """Draw samples for a map whose `largest` circle has `most` people, and for its routes."""

    def add(title: str, samples: dict[float, Line2D], top: float, spacing: float) -> None:
        labels = [f"{value:,.0f}" if value >= 1 else f"{value:g}" for value in samples]
        legend = Legend(
            ax,
            samples.values(),
            labels,
            title=title,
            title_fontsize=font_size(9),
            loc="upper center",
            bbox_to_anchor=(0.5, top),
            labelspacing=spacing,
            handletextpad=1.5,
        )
        ax.add_artist(legend)

    dot: dict[str, Any] = {"marker": "o", "ls": "", "mfc": "none", "mec": "0.2", "mew": 0.6}
    sizes = _samples(max(most * min(1, (30 / largest) ** 2), 1), 1)
    dots = {n: Line2D([], [], ms=largest * np.sqrt(n / max(most, 1)), **dot) for n in sizes}
    add("People", dots, 0.58, 1.7)
    if flow:
        lines = {
            n: Line2D([], [], lw=widest * n / flow, color=ROUTE_COLOR) for n in _samples(flow, 0)
        }
        add("Travellers a day", lines, 0.26, 0.7)


def _samples(most: float, least: float) -> list[float]:
    """Round numbers to show in a key."""
    unit = 10.0 ** np.floor(np.log10(most))
    top = unit * max(step for step in (1, 2, 5) if step == 1 or step * unit <= most)
    return [value for value in (top, top / 5) if value >= least]
