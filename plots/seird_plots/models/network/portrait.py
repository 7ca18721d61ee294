"""A town as it was built, beside what was asked for."""

from typing import Any

import numpy as np
import xarray as xr
from dantro.exceptions import SkipPlot
from dantro.plot import is_plot_func
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from seird_plots.figures.labels import literal
from seird_plots.figures.panels import evenly, first_universe, make_axes

MAX_TICKS, MAX_SETTINGS = 9, 6
PANEL_INCHES = (2.7, 2.5)
ATTENDANCE_HEIGHT = 0.65  # Of its row, beside that of the others.
SHARES = {"age_shares": ("People", "Age"), "household_shares": ("Households", "Size")}


@is_plot_func(use_dag=True)
def town(*, data: Any, hlpr: Any, cmap: str = "Blues") -> None:
    """Draw ages and household sizes, each setting's contact matrices, and who goes where."""
    universe, which = first_universe(hlpr.run)
    if "age_shares" not in universe:
        raise SkipPlot("its people have no ages")
    has_settings = "contact_matrices" in universe
    settings = universe["contact_matrices"]["layer"].values.tolist() if has_settings else []
    columns = 1 + min(len(settings), MAX_SETTINGS)
    rows = 3 if "attendance" in universe else 2
    heights = [1, 1, ATTENDANCE_HEIGHT][:rows]
    size = (PANEL_INCHES[0] * columns + 0.8, sum(heights) * PANEL_INCHES[1] + 0.5)
    axes = make_axes(hlpr, rows, columns, figsize=size, height_ratios=heights)
    for ax, (name, words) in zip(axes[:2, 0], SHARES.items(), strict=True):
        if name in universe:
            _draw_shares(ax, universe[name], hlpr.colors([None])[0], *words)
    for column, setting in zip(axes.T[1:], settings, strict=False):
        _draw_matrices(hlpr, column, universe["contact_matrices"].sel(layer=setting), cmap)
        if "attendance" in universe and setting in universe["attendance"]["place"]:
            _draw_attendance(
                column[2], universe["attendance"].sel(place=setting), hlpr.colors([None])[0]
            )
    for ax in axes.ravel():
        ax.set_visible(ax.has_data())
    if universe["age_shares"].sizes["source"] > 1:
        axes[0, 0].legend(fontsize="small")
    fewer = (
        f"Shown: {MAX_SETTINGS} of {len(settings)} settings" if len(settings) > MAX_SETTINGS else ""
    )
    hlpr.headline("Contacts are per person and step, before any measure", which, fewer)


def _label_ages(set_ticks: Any, names: np.ndarray, **options: Any) -> None:
    ticks = evenly(len(names), MAX_TICKS)
    set_ticks(ticks, names[ticks], fontsize="small", **options)


def _draw_shares(ax: Axes, shares: xr.DataArray, color: Any, title: str, label: str) -> None:
    names = shares[shares.dims[-1]].values
    is_numeric = names.dtype.kind in "iuf"  # Sizes are, and age bands are not.
    at = names if is_numeric else np.arange(len(names))
    ax.bar(at, shares[0], color=color, label=shares["source"].values[0])
    for asked in shares[1:]:
        ax.plot(at, asked, "o", color="0.1", markersize=3.5, label=asked["source"].item())
    if is_numeric:
        ax.locator_params(axis="x", integer=True)
    else:
        _label_ages(ax.set_xticks, names, rotation=90)
    ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    ax.set(title=title, xlabel=label, ylim=(0, 1.4 * float(shares.max())))
    ax.grid(False, axis="x")


def _draw_attendance(ax: Axes, shares: xr.DataArray, color: Any) -> None:
    ax.stairs(shares.fillna(0).values, fill=True, color=color)
    ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    ax.set(title=f"{literal(shares['place'].item())}: who goes", xlim=(0, len(shares)), ylim=(0, 1))
    ax.set_xlabel("Age in years", fontsize="small")


def _draw_matrices(hlpr: Any, axes: np.ndarray, matrices: xr.DataArray, cmap: str) -> None:
    """Draw a setting's matrices, as built and as asked for, on one scale."""
    top, ages = float(matrices.max()) or 1, matrices["age"].values
    for ax, matrix in zip(axes, matrices, strict=False):
        image = ax.imshow(matrix.values.T, cmap=cmap, origin="lower", vmin=0, vmax=top)
        _label_ages(ax.set_xticks, ages, rotation=90)
        _label_ages(ax.set_yticks, ages)
        ax.set_title(f"{literal(matrix['layer'].item())}, {matrix['source'].item()}")
        ax.set_xlabel("A person's age", fontsize="small")
        ax.set_ylabel("Age of those they meet", fontsize="small")
        ax.grid(False)
        hlpr.fig.colorbar(image, ax=ax, shrink=0.7).ax.tick_params(labelsize="small")
