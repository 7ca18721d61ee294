"""The observed data over the model's predictive bands."""

from typing import Any

import numpy as np
import xarray as xr
from dantro.plot import is_plot_func
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from seird_plots.figures import panels
from seird_plots.figures.curves import first_on_top
from seird_plots.figures.labels import literal
from seird_plots.figures.timeline import Hue
from seird_plots.runs import SEED

BANDS = {0.95: 0.2, 0.5: 0.3}  # The share of the reports that each holds, and its opacity.
COLOR = "#b02818"  # Unlike the shades of interventions.
_DOTS: dict[str, Any] = {"marker": "o", "linestyle": "", "markersize": 3.2, "color": "black"}
_RINGS = _DOTS | {"markerfacecolor": "white", "markeredgewidth": 0.9}


@is_plot_func(use_dag=True, required_dag_tags=("observed", "predicted"))
def data_and_model(
    *, data: dict[str, xr.DataArray], hlpr: Any, x: str = "time", all_scenarios: bool = False
) -> None:
    """Draw a panel for each series, at the first point of any sweep."""
    observed, predicted = data["observed"], data["predicted"]
    kept = [x, "series", SEED, "scenario"] if all_scenarios else [x, "series", SEED]
    swept = [dim for dim in predicted.dims if dim not in kept]
    predicted = predicted.isel(dict.fromkeys(swept, 0)).compute()
    predicted = predicted if SEED in predicted.dims else predicted.expand_dims(SEED)
    several = "scenario" in predicted.dims
    names = predicted["scenario"].values.tolist() if several else [None]
    colors = hlpr.colors(names) if several else [COLOR]
    hlpr.hue = Hue("scenario", colors) if several else None

    count = observed.sizes["series"]
    axes = panels.make_axes(hlpr, count, 1, figsize=(6.4, 2.5 * count + 1), sharex=True).ravel()
    firsts, lasts = (np.ravel(observed.attrs[key]) for key in ("fitted_from", "fitted_to"))
    periods = np.ravel(observed.attrs.get("summed_over", [""] * count))
    pers = np.ravel(observed.attrs.get("per", [0] * count))
    ends = np.ravel(observed.attrs.get("incomplete_from", [np.inf] * count))
    for ax, counts, first, last, period, per, end in zip(
        axes, observed.T, firsts, lasts, periods, pers, ends, strict=True
    ):
        part = hlpr.shown[ax] = predicted.sel(series=counts["series"])
        for own, color in zip(
            part.transpose("scenario", ...) if several else [part], colors, strict=True
        ):
            _draw_bands(ax, own.dropna(x, how="all"), x, color, [0.95] if several else [*BANDS])
        _draw_counts(hlpr, ax, counts.dropna(x), x, (first, last), end)
        title = literal(counts["series"].item(), 60)
        title = f"{title}, per {per:,.12g} people" if per else title
        ax.set_title(f"{title}, over the past {period}" if period else title, loc="left")
        ax.set_xlim(*predicted[x].values[[0, -1]])
        ax.set_ylim(0, ax.dataLim.y1 * (1.08 + 0.03 * len(colors)) or 1)
        ax.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=not per))
        ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.12g}"))
        ax.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))
    runs = predicted.sizes[SEED]
    for name, color in zip(names, colors, strict=True):
        label = literal(name) if several else "model: median" if runs > 1 else "model"
        hlpr.key[label] = Line2D([], [], color=color)
    if runs > 1:
        label = "95% of its reports" if several else "50% and 95% of its reports"
        hlpr.key[label] = Patch(color="0.4" if several else colors[0], alpha=0.3, linewidth=0)
    panels.label_outer(hlpr, "Time", "")
    is_fit = hlpr.run.study and hlpr.run.study.kind == "fit"
    hlpr.headline(
        "" if is_fit else "Not fitted", panels.caption(hlpr, predicted, swept).replace("\n", ", ")
    )


def _draw_bands(ax: Axes, reports: xr.DataArray, x: str, color: Any, bands: list[float]) -> None:
    ax.plot(reports[x], reports.median(SEED), color=color, zorder=first_on_top(ax))
    for band in bands if reports.sizes[SEED] > 1 else ():
        low, high = reports.quantile([(1 - band) / 2, (1 + band) / 2], SEED)
        ax.fill_between(reports[x], low, high, color=color, alpha=BANDS[band], linewidth=0)


def _draw_counts(
    hlpr: Any, ax: Axes, counts: xr.DataArray, x: str, span: tuple[int, int], incomplete_from: float
) -> None:
    times = counts[x].values
    early, late = times < span[0], times > span[1]
    incomplete = times >= incomplete_from
    for label, rows, style in (
        ("data", ~(early | late | incomplete), _DOTS),
        ("held out", late & ~incomplete, _RINGS),
        (
            "likely incomplete",
            incomplete,
            _DOTS | {"marker": "^", "markersize": 4, "color": "0.35"},
        ),
        ("left out", early, _DOTS | {"color": "0.6"}),
    ):
        if rows.any():
            ax.plot(times[rows], counts.values[rows], label=label, zorder=3, clip_on=False, **style)
            hlpr.key[label] = Line2D([], [], **style)
