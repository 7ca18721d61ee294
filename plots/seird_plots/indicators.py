"""The indicators of a run as they are shown: per step, and Rt as a weekly mean."""

from typing import TYPE_CHECKING

import numpy as np

from seird_plots.runs import SEED

if TYPE_CHECKING:
    import xarray as xr

USUAL = ("new_infections", "contagious", "Rt", "total_deaths", "hospital")
WEEK = 7
FEWEST_CASES = 3  # With fewer contagious people, Rt is noise that would dwarf the rest.
FEWEST_EVENTS = 5  # In a week. Shares of fewer are noise.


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
    if not (is_flow or (name == "Rt" and "contagious" in indicators["indicator"].values)):
        return own
    spans = _spans(time, indicators.notnull().any("indicator").transpose(*own.dims).values)
    if is_flow:
        return own.copy(data=own.values / spans)
    contagious = one("contagious").values
    rt = own.copy(data=_weekly_mean(time, own.values, spans, contagious))
    return _where_most_have_it(rt, one("contagious"))


def flows_and_shares(totals: "xr.DataArray", dim: str) -> tuple["xr.DataArray", "xr.DataArray"]:
    """Running totals as events per step, and as shares along `dim` of the week up to each time.

    A week around the time would show a share before its first event. There is a gap where the week
    has too few events to tell.
    """
    totals = totals.astype(float).transpose(..., "time")
    time, written = totals["time"].values, totals.notnull().values
    before = np.fmax.accumulate(totals.values, axis=-1)
    events = np.where(written, np.diff(before, prepend=np.nan, axis=-1), np.nan)
    first = np.searchsorted(time, time - WEEK, side="right")
    sums = _sums(np.nan_to_num(events), first, np.arange(len(time)) + 1)
    weekly = totals.copy(data=sums).where(~np.isnan(events))
    whole = weekly.sum(dim, min_count=1)
    shares = _where_most_have_it(weekly / whole.where(whole >= FEWEST_EVENTS), weekly)
    return totals.copy(data=events / _spans(time, written)), shares


def _where_most_have_it(values: "xr.DataArray", written: "xr.DataArray") -> "xr.DataArray":
    """The few runs that last longest do not speak for all."""
    if SEED not in values.dims:
        return values
    return values.where(2 * values.count(SEED) >= written.count(SEED))


def _sums(values: np.ndarray, first: np.ndarray, last: np.ndarray) -> np.ndarray:
    """Along the last axis, the sum from each of `first` up to before each of `last`."""
    totals = np.insert(values.cumsum(axis=-1), 0, 0, axis=-1)
    return totals[..., last] - totals[..., first]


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
        return _sums(np.where(known, values, 0), first, last)

    cases = weekly(contagious * spans)
    enough = known & (cases >= FEWEST_CASES * weekly(spans))
    return np.where(enough, weekly(rt * contagious * spans) / np.where(enough, cases, 1), np.nan)
