"""Small multiples: a panel over time for each series and region, each on its own scale."""

import math
from collections.abc import Sequence
from typing import Any, Protocol, TypeVar

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from seird import ConfigError
from seird_plots.figures import panels
from seird_plots.figures.labels import font_size, literal

MAX_PANELS = 120
MOST_STACKED = 3  # More panels than these stand in several columns.
MOST_COLUMNS = 5
_ROWS_PER_TIME_AXIS = 4  # So that one is always in sight.


class Panel(Protocol):
    """What one panel shows."""

    @property
    def region(self) -> str: ...


Shown = TypeVar("Shown", bound=Panel)


def choose(all_panels: list[Shown], regions: Sequence[str] | None) -> tuple[list[Shown], str]:
    """The panels of some `regions`, by default of all. If they are too many, a note says so."""
    wanted = [str(name) for name in np.ravel(regions)] if regions else []
    for name in wanted:
        if all(each.region != name for each in all_panels):
            raise ConfigError(f"`regions`: the run has no region `{name}`")
    chosen = [each for each in all_panels if not wanted or each.region in wanted]
    note = f"The first {MAX_PANELS} of {len(chosen):,} panels" if chosen[MAX_PANELS:] else ""
    return chosen[:MAX_PANELS], note


def make_axes(hlpr: Any, titles: Sequence[str], sharey: bool = False) -> list[Axes]:
    """A panel for each title, with one time axis. A few stand below each other, more in a grid."""
    count = len(titles)
    columns = 1 if count <= MOST_STACKED else min(math.isqrt(count), MOST_COLUMNS)
    rows = math.ceil(count / columns)
    (width, height), letters = {1: ((6.4, 2.5), 80), 2: ((3.6, 2.0), 40)}.get(
        columns, ((2.2, 1.35), 24)
    )
    size = (columns * width, rows * height + 1)
    axes = panels.make_axes(hlpr, rows, columns, figsize=size, sharex=True, sharey=sharey).ravel()
    for ax, title in zip(axes, titles, strict=False):
        ax.set_title(literal(title, letters, lines=2), loc="left")
        ax.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))
        if columns > 1:
            ax.set_title(ax.get_title("left"), loc="left", fontsize=font_size(9), pad=3)
            ax.tick_params(labelsize=font_size(7.5))
    for row in range(_ROWS_PER_TIME_AXIS - 1, rows - 2, _ROWS_PER_TIME_AXIS):
        for ax in axes[row * columns :][:columns]:
            ax.tick_params(labelbottom=True)
    for position in range(count, len(axes)):
        axes[position].set_visible(False)
        axes[position - columns].tick_params(labelbottom=True)
    return list(axes[:count])


def name_panels(names: Sequence[tuple[str, str]]) -> tuple[list[str], str]:
    """Titles for pairs of a series and a region. A series that all regions share is said once."""
    series = {each for each, _ in names}
    if len(series) == 1 and all(region for _, region in names):
        return [region for _, region in names], literal(series.pop(), 120)
    return [f"{region}: {each}" if region else each for each, region in names], ""


def scale_counts(ax: Axes, top: float, whole: bool = True) -> None:
    """Let a panel's counts go from zero to `top`."""
    ax.set_ylim(0, top if top > 0 else 1)
    ax.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=whole))
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.12g}"))
