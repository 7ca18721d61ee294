"""Where a fit stands at the end of its data, and the rows that it expects next."""

from typing import TYPE_CHECKING, Any

import numpy as np

from seird import ConfigError
from seird_plots.indicators import curve
from seird_plots.reporting.plain_table import Table
from seird_plots.reporting.results import Results
from seird_plots.runs import NEAR_FUTURE
from seird_plots.wording import amount, between, date_of, listed

if TYPE_CHECKING:
    import pandas as pd

_FEWEST_ROWS, _MOST_ROWS = 4, 7
_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_MOST_DRAWS = 0.9  # With cases left in fewer, Rt would speak for those alone.


def at_end_of_data(results: Results) -> str:
    """Sentences on the last fitted date, on R0, and on Rt over the last days up to it."""
    run, words = results.run, results.words
    lasts = [int(np.max(observed.attrs["fitted_to"])) for _, observed in run.by_region()]
    text = f"The fitted data end {words.on(min(lasts))}"
    if results.apart:
        return f"{text}{f' to {words.time(max(lasts))}' * (min(lasts) < max(lasts))}."
    figures = [f"R0 is {_estimate(run.posterior['R0'].values)}"] if "R0" in run.posterior else []
    if results.indicators is not None and results.has("Rt"):
        rt = curve(results.indicators.sel(time=slice(None, lasts[0])), "Rt")
        draws = rt.isel(scenario=0, missing_dims="ignore").isel(time=-1).values
        if np.isfinite(draws).mean() > _MOST_DRAWS:
            figures.append(f"Rt by then is {_estimate(draws)}")
    return f"{text}. {listed(figures)}, with 95% intervals." if figures else f"{text}."


def _estimate(draws: np.ndarray) -> str:
    median, low, high = (f"{x:.2f}" for x in np.nanquantile(draws, [0.5, 0.025, 0.975]))
    return median if low == high else f"{median} ({low} to {high})"


def tables(results: Results) -> list[Table]:
    """A table for each series. It has a row for each date, or else for each region."""
    try:
        quantiles = results.run.table("quantiles")
    except ConfigError:  # The fits of earlier releases have none.
        return []
    scenario = f" in “{next(iter(results.labels.values()))}”" if results.labels else ""
    found, unit = [], results.words.unit
    for series, own in quantiles.groupby("series", sort=False):
        rows = own[own["date"].isin(_telling_dates(own))]
        caption = f"The forecast of “{series}”{scenario}{_span_of_rows(results, own)}"
        found.append((_by_region if rows["region"].any() else _by_date)(caption, rows, unit))
    return found


def _steps_ahead(dates: "pd.Series", quantiles: "pd.DataFrame") -> "pd.Series":
    ahead = dates - quantiles["at"].min()
    return ahead.dt.days if ahead.dtype.kind == "m" else ahead


def _span_of_rows(results: Results, quantiles: "pd.DataFrame") -> str:
    """What the forecast of a series counts, if the rows of its data do not all cover as much."""
    observed, (series, region) = results.run["observed"], quantiles[["series", "region"]].iloc[0]
    own = observed["series"].isin([series, f"{series} ({region})"])
    if "span" not in observed.coords or not observed["span"].sel(series=own).max():
        return ""
    dates = quantiles.loc[quantiles["region"] == region, "date"].drop_duplicates()
    spans = np.diff([0, *_steps_ahead(dates, quantiles)])
    if len({*spans[1:]}) > 1:
        return ", per month"
    return f", per {results.words.span(spans[-1]).removeprefix('1 ')}"


def _telling_dates(quantiles: "pd.DataFrame") -> list[Any]:
    """The dates of the near future. Of daily rows they are the first, and the end of each week."""
    dates = quantiles["date"].drop_duplicates().sort_values()
    steps = _steps_ahead(dates, quantiles)
    near = dates.tolist()[: max((steps <= NEAR_FUTURE).sum(), _FEWEST_ROWS)]
    return [near[0], *near[_MOST_ROWS - 1 :: _MOST_ROWS]] if near[_MOST_ROWS:] else near


def _when(date: Any, unit: str) -> str:
    """A row's time. A date has its weekday, by which reports may swing."""
    return (
        f"{unit} {date}" if isinstance(date, int) else f"{_DAYS[date.weekday()]} {date_of(0, date)}"
    )


def _range(values: "pd.Series", low: float, high: float) -> str:
    return between(amount(values[low]), amount(values[high]))


def _by_date(caption: str, quantiles: "pd.DataFrame", unit: str) -> Table:
    wide = quantiles.pivot(index="date", columns="quantile", values="value")
    rows = [
        [_when(date, unit), amount(own[0.5]), _range(own, 0.25, 0.75), _range(own, 0.025, 0.975)]
        for date, own in wide.iterrows()
    ]
    return Table(caption, ["When", "Median", "50% interval", "95% interval"], rows)


def _by_region(caption: str, quantiles: "pd.DataFrame", unit: str) -> Table:
    wide = quantiles.pivot(index=["region", "date"], columns="quantile", values="value")
    cells = {
        key: f"{amount(own[0.5])}\n{_range(own, 0.025, 0.975)}" for key, own in wide.iterrows()
    }
    dates = sorted(set(quantiles["date"]))
    rows = [
        [region, *(cells.get((region, date), "") for date in dates)]
        for region in quantiles["region"].unique()
    ]
    return Table(
        f"{caption}: median and 95% interval",
        ["Region", *(_when(date, unit) for date in dates)],
        rows,
    )
