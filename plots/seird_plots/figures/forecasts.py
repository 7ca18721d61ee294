"""A back-test's forecasts, over the counts that came."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from dantro.exceptions import SkipPlot
from dantro.plot import is_plot_func
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from seird import ConfigError
from seird_plots.figures import multiples, panels
from seird_plots.figures.bands import COLOR, LEVELS, band_in_key, draw_bands, top_of
from seird_plots.figures.labels import font_size
from seird_plots.figures.observed import DOTS
from seird_plots.figures.table_times import as_steps, tick_times

_OTHERS: dict[str, Any] = {"color": "#2f7fd0", "linewidth": 0.7, "alpha": 0.8}
_PAST, _LEAST_PAST = 2, 14  # Shown before the first date: so many horizons, and at least steps.
_LONE_ROW = 0.3  # Half the width of a forecast of one row, as a share of how far ahead that lies.


class _Forecast(NamedTuple):
    """The forecast of one date, with its quantiles at `LEVELS` as (level, time)."""

    at: int
    times: np.ndarray
    quantiles: np.ndarray


class _Series(NamedTuple):
    """One series in one region. It lacks the forecasts of the fits that failed."""

    name: str
    region: str
    counts: pd.Series  # By time.
    forecasts: list[_Forecast]


@is_plot_func(use_dag=True)
def forecasts(
    *,
    data: Any,
    hlpr: Any,
    regions: Sequence[str] | None = None,
    at: Sequence[Any] | None = None,
) -> None:
    """Draw a panel for each series and region.

    The dates under `at` get bands, by default as many as do not overlap. The others get a line.
    """
    quantiles = hlpr.run.table("quantiles")
    if quantiles.empty:
        raise SkipPlot("every fit failed")
    made, times = as_steps(quantiles["at"]), as_steps(quantiles["date"])
    banded = _named(quantiles["at"], at) if at else _not_overlapping(times.groupby(made).max())
    start = made.min() - max(_PAST * (times - made).max(), _LEAST_PAST)
    end = times.max() + _LONE_ROW * (times - made).min()
    every = _read_series(quantiles, hlpr.run.table("observed"), start, end)
    shown, fewer = multiples.choose(every, regions)
    titles, common = multiples.name_panels([(each.name, each.region) for each in shown])
    axes = multiples.make_axes(hlpr, titles)
    for ax, each in zip(axes, shown, strict=True):
        _draw(ax, each, banded, small=len(shown) > multiples.MOST_STACKED)
    axes[0].set_xlim(max(start, min(ax.dataLim.x0 for ax in axes) - 1), end)
    hlpr.key["what came"] = Line2D([], [], **DOTS)
    hlpr.key["forecast: median"] = Line2D([], [], color=COLOR)
    hlpr.key["50% and 95% intervals"] = band_in_key()
    if others := made.nunique() - len(banded):
        label = "medians of the other dates" if others > 1 else "median of the other date"
        hlpr.key[label] = Line2D([], [], **_OTHERS)
    panels.label_outer(hlpr, tick_times(axes[0].xaxis, quantiles["date"]), "")
    some = f"Bands for {len(banded):,} of {made.nunique():,} dates" if others else ""
    hlpr.headline(common, some, fewer)


def _named(dates: pd.Series, wanted: Any) -> set[int]:
    dates = dates.drop_duplicates()
    known = dict(zip(dates.astype(str), as_steps(dates), strict=True))
    names = [str(each) for each in np.ravel(wanted)]
    for name in names:
        if name not in known:
            raise ConfigError(f"`at`: the back-test made no forecast at `{name}`")
    return {known[name] for name in names}


def _not_overlapping(ends: pd.Series) -> set[int]:
    """From the first date on, each at which the forecast before has ended. `ends` is by date."""
    chosen, reached = set(), -np.inf
    for made, end in zip(ends.index, ends, strict=True):
        if made >= reached:
            chosen.add(made)
            reached = end
    return chosen


def _read_series(
    quantiles: pd.DataFrame, observed: pd.DataFrame, start: float, end: float
) -> list[_Series]:
    """Each series in each region, with its counts between two times."""
    rows = quantiles[quantiles["quantile"].isin(LEVELS)]
    rows = rows.assign(at=as_steps(rows["at"]), date=as_steps(rows["date"]))
    wide = rows.pivot(index=["series", "region", "at", "date"], columns="quantile", values="value")
    made: dict[tuple[Any, Any], list[_Forecast]] = {}
    for (name, region, at), own in wide.groupby(["series", "region", "at"]):
        times = own.index.get_level_values("date").to_numpy()
        made.setdefault((name, region), []).append(_Forecast(at, times, own.to_numpy().T))
    counts = observed.set_index(as_steps(observed["date"]).rename(None))
    found = [
        _Series(str(name), str(region), own["value"].loc[start:end], made.get((name, region), []))
        for (region, name), own in counts.groupby(["region", "series"], sort=False)
    ]
    order = list(dict.fromkeys(each.region for each in found))
    return sorted(found, key=lambda each: order.index(each.region))


def _widened(forecast: _Forecast) -> tuple[np.ndarray, np.ndarray]:
    """The times and quantiles to draw. A forecast of one row becomes a box, so that it shows."""
    at, times, quantiles = forecast
    if times[1:].size:
        return times, quantiles
    return times + _LONE_ROW * (times - at) * np.array([-1, 1]), quantiles.repeat(2, axis=1)


def _draw(ax: Axes, series: _Series, banded: set[int], small: bool) -> None:
    medians = []
    for forecast in series.forecasts:
        times, quantiles = _widened(forecast)
        if forecast.at in banded:
            draw_bands(ax, times, quantiles)
        else:
            medians.append(np.column_stack([times, quantiles[LEVELS.index(0.5)]]))
    ax.add_collection(LineCollection(medians, **_OTHERS))
    dots: dict[str, Any] = DOTS | {"markersize": 2 if small or len(series.counts) > 100 else 3.2}
    ax.plot(series.counts, label="what came", zorder=3, clip_on=False, **dots)
    if not series.forecasts:
        ax.set_title("no forecast", loc="right", fontsize=font_size(8), color="0.4")
    top = top_of(series.counts.to_numpy(), [each.quantiles for each in series.forecasts])
    multiples.scale_counts(ax, 1.08 * top, whole=top > 2)
