"""The indicators of a run as they are shown: per step, and Rt as a weekly mean."""

from typing import TYPE_CHECKING

import numpy as np

from seird_plots.runs import SEED

if TYPE_CHECKING:
    import xarray as xr

USUAL = ("new_infections", "contagious", "Rt", "total_deaths", "hospital")
WEEK = 7
FEWEST_CASES = 3  # With fewer contagious people, Rt is noise that would dwarf the rest.


def worth_showing(indicators: "xr.DataArray") -> list[str]:
    """The usual indicators that the run has. Deaths, hospital and Rt only if there are any."""
    names = [name for name in USUAL if name in indicators["indicator"].values]
    return [name for name in names if name in USUAL[:2] or (curve(indicators, name) > 0).any()]


def curve(indicators: "xr.DataArray", name: str) -> "xr.DataArray":
    """An indicator over time: new events per step, Rt as a weekly mean, and others as stored."""

    def one(name: str) -> "xr.DataArray":
        return indicators.sel(indicator=name, drop=True).transpose(..., "time")

    own, time = one(name), indicators["time"].values
    is_flow = name.startswith("new_")  # The file format names all events since the last frame so.
    if name != "Rt" and not is_flow:
        return own
    spans = _spans(time, indicators.notnull().any("indicator").transpose(*own.dims).values)
    if is_flow:
        return own.copy(data=own.values / spans)
    contagious = one("contagious").values
    rt = own.copy(data=_weekly_mean(time, own.values, spans, contagious))
    if SEED not in rt.dims:
        return rt
    # The few runs that last longest do not speak for all.
    return rt.where(2 * rt.count(SEED) >= one("contagious").count(SEED))


def _spans(time: np.ndarray, written: np.ndarray) -> np.ndarray:
    """The steps since each universe's frame before. NaN for its first, and where it has none."""
    latest = np.fmax.accumulate(np.where(written, time, np.nan), axis=-1)
    return np.where(written, np.diff(latest, prepend=np.nan, axis=-1), np.nan)


def _weekly_mean(
    time: np.ndarray, rt: np.ndarray, spans: np.ndarray, contagious: np.ndarray
) -> np.ndarray:
    """The moving mean of Rt over the week around each time, weighted by the contagious."""
    first = np.searchsorted(time, time - WEEK / 2)
    last = np.searchsorted(time, time + WEEK / 2, side="right")
    known = np.isfinite(rt * spans)

    def weekly(values: np.ndarray) -> np.ndarray:
        totals = np.insert(np.where(known, values, 0).cumsum(axis=-1), 0, 0, axis=-1)
        return totals[..., last] - totals[..., first]

    cases = weekly(contagious * spans)
    enough = known & (cases >= FEWEST_CASES * weekly(spans))
    return np.where(enough, weekly(rt * contagious * spans) / np.where(enough, cases, 1), np.nan)
