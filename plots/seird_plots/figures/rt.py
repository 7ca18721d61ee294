"""Rt as a fit with a drift estimates it: by date, and on the last date in each region."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from dantro.exceptions import SkipPlot
from dantro.plot import is_plot_func
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from seird_plots.figures import forest, multiples, panels
from seird_plots.figures.bands import COLOR, band_in_key, draw_bands, quantiles_of
from seird_plots.runs import NEAR_FUTURE
from seird_plots.wording import between, moment, start_date

_ONE: dict[str, Any] = {"color": "0.2", "linewidth": 0.8, "linestyle": "--"}
_LAST: dict[str, Any] = {"color": "black", "linewidth": 1, "linestyle": ":"}
_MARGIN = 0.08  # Of the range that Rt spans.


class _Estimate(NamedTuple):
    """The draws of Rt in one region, and the times of its first and last fitted row."""

    region: str
    draws: xr.DataArray
    first: int
    last: int


@is_plot_func(use_dag=True, required_dag_tags=("indicators",))
def rt_by_date(
    *,
    data: dict[str, xr.DataArray],
    hlpr: Any,
    x: str = "time",
    regions: Sequence[str] | None = None,
) -> None:
    """Draw Rt in the first scenario, from the first fitted row into the near future."""
    rt = data["indicators"].sel(indicator="Rt")
    rt = rt.isel(scenario=0, missing_dims="ignore").compute()
    name = f"Rt in “{rt['scenario'].item()}”" if "scenario" in rt.coords else "Rt"
    estimates = [
        _Estimate(region, own, np.min(rows.attrs["fitted_from"]), np.max(rows.attrs["fitted_to"]))
        for region, rows, own in hlpr.run.by_region(rt)
    ]
    shown, fewer = multiples.choose(estimates, regions)
    start = min(each.first for each in shown)
    end = min(max(each.last for each in shown) + NEAR_FUTURE, rt[x].values[-1])
    titles, common = multiples.name_panels([(name, each.region) for each in shown])
    axes, ends = multiples.make_axes(hlpr, titles, sharey=True), [0.9, 1.1]
    for ax, each in zip(axes, shown, strict=True):
        draws = hlpr.shown[ax] = each.draws.sel({x: slice(start, end)}).dropna(x, how="all")
        times, quantiles = draws[x].values, quantiles_of(draws)
        draw_bands(ax, times, quantiles)
        ax.axhline(1, label="Rt = 1", **_ONE)
        ax.axvline(each.last, label="last of the data", **_LAST)
        ends += quantiles.ravel().tolist()
    margin = _MARGIN * np.ptp(ends)
    axes[0].set(xlim=(start, end), ylim=(max(min(ends) - margin, 0), max(ends) + margin))
    axes[0].yaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10]))
    hlpr.key["median"] = Line2D([], [], color=COLOR)
    hlpr.key["50% and 95% intervals"] = band_in_key()
    hlpr.key[f"last of the data: {_last_dates(hlpr, shown)}"] = Line2D([], [], **_LAST)
    panels.label_outer(hlpr, "Time", "")
    hlpr.headline(common, fewer)


def _last_dates(hlpr: Any, estimates: list[_Estimate]) -> str:
    lasts, start = [each.last for each in estimates], start_date(hlpr.run)
    return between(moment(min(lasts), start), moment(max(lasts), start))


@is_plot_func(use_dag=True)
def rt_by_region(*, data: Any, hlpr: Any) -> None:
    """Draw each region's Rt on the last date of its data, with the highest on top."""
    table = hlpr.run.latest_rt().sort_values("median", ascending=False)
    if table.empty:
        raise SkipPlot("the fit gives no Rt")
    size = (5.6, forest.height_of(len(table)) + 0.8)
    (ax,) = panels.make_axes(hlpr, 1, 1, figsize=size).ravel()
    hlpr.key["median and 95% interval"] = forest.draw_intervals(ax, table, COLOR)
    forest.name_rows(ax, table["region"].tolist())
    ax.axvline(1, label="Rt = 1", **_ONE)
    ax.set_title("Rt on the last date of the data", loc="left")
