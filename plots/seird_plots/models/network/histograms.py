"""Histograms of degrees and of values per node, for the helpers in `seird.seirsplus`."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np

from seird_plots.models.network.seirsplus_figure import legend_entry, show_figures

MOST_BINS = 10_000


class Sample(NamedTuple):
    """The values of one histogram, with its name and colour."""

    name: Any
    values: np.ndarray
    color: Any  # None is the next in matplotlib's cycle.


def draw_histograms(
    samples: Sequence[Sample],
    width: float,
    label: str,
    *,
    top: float | None = None,
    plain: bool = False,
    show: bool = True,
) -> None:
    """Draw on the current axes, where a script may have begun a figure, and may go on with it."""
    ax = plt.gca()
    for name, values, color in samples:
        first, last = np.floor(np.array([values.min(), values.max()]) / width)
        edges = width * np.linspace(first, last + 1, int(min(last + 1 - first, MOST_BINS)) + 1)
        counts, _ = np.histogram(values.clip(edges[0], edges[-1]), edges)
        ax.stairs(counts, edges, fill=True, alpha=0.6, color=color, label=legend_entry(name))
    ax.set(xlabel=label, ylabel="Nodes", xlim=(min(0, *(s.values.min() for s in samples)), top))
    ax.spines[["top", "right"]].set_visible(plain)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="upper right", edgecolor="none")
    if show:
        show_figures()
