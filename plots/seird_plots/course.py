"""The indicators of a run as they are shown: per step, and Rt as a weekly mean."""

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    import xarray as xr

    from seird import Run

SEED = "seed"
USUAL = ("new_infections", "contagious", "Rt", "total_deaths", "hospital")
TOTALS = ("deaths", "total_infections", "tests", "isolation_days")  # A run's end cuts these off,
UNDER_WAY = 0.5  # if that many people are still infected.
NEAR_THE_PEAK = 0.8
WEEK = 7
FEWEST_CASES = 3  # With fewer contagious people, Rt is noise that would dwarf the rest.


def repeats(run: "Run") -> str:
    """The dimension that plots pool. In their arrays it is called `SEED`, whichever it is."""
    return "draw" if run.priors else SEED


def has_data(run: "Run") -> bool:
    first = run.universes[0]
    return "observed" in first and "fitted_to" in first["observed"].attrs


def worth_showing(indicators: "xr.DataArray") -> list[str]:
    """The usual ones that the run has. Deaths, hospital and Rt only if there are any."""
    names = [name for name in USUAL if name in indicators["indicator"].values]
    return [name for name in names if name in USUAL[:2] or (curve(indicators, name) > 0).any()]


def near_its_height(indicators: "xr.DataArray", name: str) -> "xr.DataArray":
    """Whether a universe's curve ends so high that it may not have had its peak."""
    own = indicators.sel(indicator=name, drop=True).transpose(..., "time")
    last = own.sizes["time"] - 1 - own.notnull().values[..., ::-1].argmax(-1, keepdims=True)
    end = np.take_along_axis(own.values, last, -1)[..., 0]
    height = np.fmax.reduce(own.values, axis=-1)
    has_room = height < (1 if name == "prevalence" else np.inf)
    near = (end > 0) & (end >= NEAR_THE_PEAK * height) & has_room
    return own.isel(time=0, drop=True).copy(data=near)


def curve(indicators: "xr.DataArray", name: str) -> "xr.DataArray":
    def one(name: str) -> "xr.DataArray":
        return indicators.sel(indicator=name, drop=True).transpose(..., "time")

    own, time = one(name), indicators["time"].values
    if name != "Rt" and not name.startswith("new_"):
        return own
    spans = _spans(time, indicators.notnull().any("indicator").transpose(*own.dims).values)
    if name != "Rt":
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
    """Over the week around each time. A frame counts as much as it has contagious people."""
    first = np.searchsorted(time, time - WEEK / 2)
    last = np.searchsorted(time, time + WEEK / 2, side="right")
    known = np.isfinite(rt * spans)

    def weekly(values: np.ndarray) -> np.ndarray:
        totals = np.insert(np.where(known, values, 0).cumsum(axis=-1), 0, 0, axis=-1)
        return totals[..., last] - totals[..., first]

    cases = weekly(contagious * spans)
    enough = known & (cases >= FEWEST_CASES * weekly(spans))
    return np.where(enough, weekly(rt * contagious * spans) / np.where(enough, cases, 1), np.nan)
