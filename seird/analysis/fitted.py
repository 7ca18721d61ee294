"""Reading what a fit has found: its posterior, its verdict, and its forecast."""

import datetime
import io
import json
import math
import warnings
from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr

from seird.errors import ConfigError
from seird.storage.folder import POSTERIOR_FILE

if TYPE_CHECKING:
    from seird.analysis.run import Run

QUANTILES = (0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975)
_FEWEST_WITHIN = 0.6  # Of the held-out values.
_HEADLINES = {
    "sound": "The fit is sound: the sampler converged, and the model can produce these data.",
    "qualified": "The sampler converged, but read the result with care.",
    "failed": "The fit failed, so it gives no intervals, and its curves are no forecast.",
}

_OF_THE_FIT = "This verdict is on the fit. Only `seird backtest` tells how good its forecasts are."


def read_group(content: bytes, group: str) -> xr.Dataset:
    """The group `posterior` or `prior`, from the bytes of a fit's NetCDF file."""
    try:
        return xr.load_dataset(io.BytesIO(content), group=group, engine="h5netcdf")
    except (OSError, ValueError, KeyError):
        raise ConfigError(f"{POSTERIOR_FILE} is damaged. Copy it again, or fit again") from None


def forecast_of(predicted: xr.DataArray, draw: str) -> xr.DataArray:
    """The quantiles of the posterior predictive distribution, taken over the draws."""
    with warnings.catch_warnings(
        action="ignore", category=RuntimeWarning
    ):  # Times before any report.
        values = predicted.load().quantile(QUANTILES, draw)
    dated = {"date": predicted["date"]} if "date" in predicted.coords else {}
    return values.assign_coords(dated).transpose(..., "quantile").rename("forecast")


def of_each_region(run: "Run", *arrays: xr.DataArray) -> Iterator[tuple[Any, ...]]:
    """Each region that was fitted by itself, with its part of `observed` and of some arrays.

    A fit of one population counts as one region without a name.
    """
    if not run._is_by_region:
        yield "", run["observed"], *arrays
        return
    firsts = {universe.coords["region"]: universe for universe in reversed(run.universes)}
    for region in (region for region in run.dims["region"] if region in firsts):
        yield region, firsts[region]["observed"], *(each.sel(region=region) for each in arrays)


def _early_scenarios(run: "Run") -> list[str]:
    """The scenarios that depart from the first one before the fitted data end."""
    if len(run.dims.get("scenario", ())) < 2:
        return []
    past = run["densities"].sel(time=slice(None, np.max(run["observed"].attrs["fitted_to"])))
    first = past.isel(scenario=0, drop=True)
    differs = (past != first) & past.notnull() & first.notnull()
    found = differs.any([dim for dim in past.dims if dim != "scenario"]).to_numpy()
    return [name for name, early in zip(run.dims["scenario"], found, strict=True) if early]


def _held_out_rows(run: "Run") -> Iterator[tuple[str, int, np.ndarray, np.ndarray]]:
    """By series and region: how many later rows are incomplete, the others, and their forecast.

    That is the 95% band's lower end, the median and the upper end.
    """
    for _, observed, predicted in of_each_region(run, run["predicted"]):
        lasts = np.ravel(observed.attrs["fitted_to"])
        ends = np.ravel(observed.attrs.get("incomplete_from", [math.inf] * len(lasts)))
        for counts, last, end in zip(observed.T, lasts, ends, strict=True):
            later = counts[counts["time"] > last].dropna("time")
            complete, band = later[later["time"] < end], np.empty((3, 0))
            if complete.size:
                reports = predicted.sel(series=counts["series"], time=complete["time"])
                reports = reports.isel(dict.fromkeys(reports.dims[:-2], 0))
                band = np.nanquantile(reports, [0.025, 0.5, 0.975], axis=0)
            yield counts["series"].item(), later.size - complete.size, complete.to_numpy(), band


def _held_out(run: "Run") -> Iterator[tuple[str, bool]]:
    """Score the forecast on held-out data, by its 95% band's coverage and its median's error.

    For each series it gives a sentence, and whether the forecast did badly.
    """
    by_series: dict[str, list[Any]] = defaultdict(list)
    for name, *parts in _held_out_rows(run):
        by_series[name].append(parts)
    for name, parts in by_series.items():
        incomplete, counts, (low, median, high) = map(np.hstack, zip(*parts, strict=True))
        if number := incomplete.sum():
            why = "are not scored, as they are or seem incomplete"
            yield f"The newest values of `{name}` ({number:,}) {why}.", False
        if not counts.size:
            continue
        within = int(((counts >= low) & (counts <= high)).sum())
        text = f"Of the {counts.size:,} held-out values of `{name}`, "
        text += f"the forecast's 95% band holds {within:,}"
        total = counts.sum()
        if not median.any():  # It would be off by 100%, however rare the cases.
            text += f". Its median is 0 throughout, and so are {int((counts == 0).sum()):,} of them"
        elif total:
            text += f", and its median is off by {abs(median - counts).sum() / total:.0%}"
        yield f"{text}.", within < _FEWEST_WITHIN * counts.size


def verdict(run: "Run") -> dict[str, Any]:
    """What `Run.verdict` returns: the sampler's own verdict, qualified if the forecast missed."""
    attrs = run.posterior.attrs
    worth = f"{attrs['effective_size']:,} independent draws"
    if run._is_by_region:
        worth = f"at least {worth} in each region"
    method = (
        f"It used {attrs['method']}. Its {attrs['simulations']:,} simulations are worth {worth}."
    )
    asides = [
        f"The scenario `{name}` departs before the data end, so it is run from the start with the "
        "fitted values. Its past is what might have been."
        for name in _early_scenarios(run)
    ]
    scores = [] if attrs["verdict"] == "failed" else list(_held_out(run))
    misses = [f"{text} Do not rely on the forecast." for text, badly in scores if badly]
    status = "qualified" if misses else attrs["verdict"]
    if status != "failed":
        asides.append(_OF_THE_FIT)
    return {
        "status": status,
        "headline": _HEADLINES[status],
        "findings": [*str(attrs["findings"]).splitlines(), *misses],
        "scores": [text for text, _ in scores],
        "notes": [method, *asides],
    }


def _estimate(draws: xr.DataArray, failed: bool) -> list[float]:
    if failed or draws.isnull().any():  # As R0 is, in a region where it is the same in all draws.
        return [math.nan] * 3
    how: Any = "nearest" if draws.dtype.kind == "i" else "linear"
    return [float(each) for each in np.quantile(draws, [0.5, 0.025, 0.975], method=how)]


def estimates(posterior: xr.Dataset) -> pd.DataFrame:
    """Each variable's posterior median and equal-tailed 95% interval. NaN if the fit failed.

    Regions that were fitted apart have a row each.
    """
    failed, columns = posterior.attrs["verdict"] == "failed", ["median", "low", "high", "remark"]
    if "region" not in posterior.dims:
        rows = [
            [name, *_estimate(draws, failed), str(draws.attrs.get("remark", ""))]
            for name, draws in posterior.items()
        ]
        return pd.DataFrame(rows, columns=["parameter", *columns])
    regions = posterior["region"].to_numpy().tolist()
    remarks = {
        name: json.loads(each.attrs.get("remarks", "[]")) for name, each in posterior.items()
    }
    rows = [
        [region, name, *_estimate(draws[at], failed), remarks[name][at] if remarks[name] else ""]
        for at, region in enumerate(regions)
        for name, draws in posterior.items()
    ]
    return pd.DataFrame(rows, columns=["region", "parameter", *columns])


def _rounded(figures: list[float], draws: xr.DataArray, start_date: str | None) -> list[str]:
    if draws.attrs.get("role") == "date" and start_date:
        start = datetime.date.fromisoformat(start_date)
        return [str(start + datetime.timedelta(round(time))) for time in figures]
    width = min(figures[2] - figures[1], abs(figures[0]) or math.inf) or abs(figures[0]) / 10
    digits = 0 if draws.dtype.kind == "i" or not width else 1 - math.floor(math.log10(width))
    return [f"{round(value, digits):,.{max(digits, 0)}f}" for value in figures]


def estimates_as_text(posterior: xr.Dataset, start_date: str | None) -> pd.DataFrame:
    """The estimates, rounded as far as their intervals bear, and with dates as dates."""
    table, cells = estimates(posterior), []
    for name, *figures in table[["parameter", "median", "low", "high"]].to_numpy().tolist():
        if math.isnan(figures[0]):
            cells.append(("", ""))
            continue
        median, low, high = _rounded(figures, posterior[name], start_date)
        cells.append((median, f"{low} to {high}"))
    table[["median", "low"]] = cells
    return table.drop(columns="high").rename(columns={"low": "95% interval"})
