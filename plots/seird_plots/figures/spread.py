"""The mean over seeds, and the band that most of them lie in."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from seird import ConfigError
from seird_plots.runs import SEED


class Spread(NamedTuple):
    """A mean over seeds, and the ends of a band around it."""

    mean: xr.DataArray
    low: xr.DataArray
    high: xr.DataArray


def spread(data: xr.DataArray, band: float) -> Spread:
    """The mean over seeds, and the quantiles that hold the central share `band` of them.

    Universes that are missing do not count. Without seeds, the band has no width.
    """
    if isinstance(band, bool) or not isinstance(band, int | float) or not 0 <= band <= 1:
        raise ConfigError(f"`band` is the share of the seeds that it holds, 0 to 1, not {band}")
    if SEED not in data.dims:
        return Spread(data, data, data)
    data = data.compute()
    if not band:
        return Spread(*[data.mean(SEED)] * 3)
    # Skipping NaN makes numpy go through the points one by one.
    gaps = bool(np.isnan(data.values).any())
    low, high = data.quantile([(1 - band) / 2, (1 + band) / 2], SEED, skipna=gaps)
    return Spread(data.mean(SEED), low, high)


def like_with_like(runs: np.ndarray, axis: int) -> np.ndarray:
    """Runs by swept dimension and seed, with NaN wherever a value along one axis has none yet.

    In an unfinished sweep, its values would else be averaged over unlike sets of points.
    """
    has_run = np.isfinite(runs).any(axis=-1, keepdims=True)
    is_begun = has_run.any(axis=tuple(np.delete(range(runs.ndim), axis)), keepdims=True)
    return np.where((has_run | ~is_begun).all(axis=axis, keepdims=True), runs, np.nan)


def describe_spread(data: xr.DataArray, band: float) -> str:
    """A headline such as `Mean and central 90% of 20 seeds`. Empty for a single seed."""
    if data.sizes.get(SEED, 1) < 2:
        return ""
    what = f"Mean and central {band * 100:g}%" if band else "Mean"
    return f"{what} of {count_seeds(data)} {replicate_noun(data)}"


def replicate_noun(data: xr.DataArray) -> str:
    """What the pooled runs are called: `seeds`, or `draws`."""
    return str(data[SEED].attrs.get("called", "seeds"))


def count_seeds(data: xr.DataArray) -> str:
    """How many seeds there are at most, if some points of an unfinished sweep have fewer."""
    counts = data.notnull().sum(SEED).values
    most = counts.max()
    return str(most) if counts[counts > 0].min(initial=most) == most else f"up to {most}"
