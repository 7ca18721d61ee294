"""A median with its 50% and 95% bands, as fits and forecasts are drawn."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from seird_plots.figures.curves import first_on_top
from seird_plots.runs import SEED

COLOR = "#b02818"  # Unlike the shades of interventions.
LEVELS = (0.025, 0.25, 0.5, 0.75, 0.975)
_SMOOTHED = 5  # Times to either side.
_ABOVE_LINEAR = 50  # Below this part of the height, where zeros lie, the scale is linear.
_MOST_ROOM = 2  # How many times as high as all else a 95% band may make its panel.


def quantiles_of(draws: xr.DataArray) -> np.ndarray:
    """The quantiles at `LEVELS` over the draws, as (level, time)."""
    values = draws.transpose(SEED, ...).values
    return (np.nanquantile if np.isnan(values).any() else np.quantile)(values, LEVELS, axis=0)


def smooth_quantiles_of(reports: xr.DataArray) -> np.ndarray:
    """As `quantiles_of`, without the jags that the noise of a few hundred reports leaves.

    On a logarithmic scale, each quantile's distance from the mean is averaged over neighbouring
    times. The mean itself is not, so weekdays and turns stay sharp, and the median stays as it is.
    """
    quantiles, reach = (
        quantiles_of(reports),
        min(_SMOOTHED, reports.size // reports.sizes[SEED] // 8),
    )
    if reach < 1 or quantiles.min() < 0:
        return quantiles
    unit = quantiles.max() / _ABOVE_LINEAR or 1
    centre = np.nanmean(np.log1p(reports.transpose(SEED, ...).values / unit), axis=0)
    padded = np.pad(np.log1p(quantiles / unit) - centre, [(0, 0), (reach, reach)], "edge")
    weights = np.bartlett(2 * reach + 3)[1:-1] / (reach + 1)
    distances = np.array([np.convolve(each, weights, "valid") for each in padded])
    smooth, median = np.maximum(unit * np.expm1(centre + distances), 0), quantiles[2]
    return np.array([*np.minimum(smooth[:2], median), median, *np.maximum(smooth[3:], median)])


def draw_bands(
    ax: Axes, times: Any, quantiles: np.ndarray, color: Any = COLOR, inner: bool = True
) -> None:
    """Draw the median and the 95% band of some quantiles at `LEVELS`, and the `inner` 50% band."""
    lowest, low, median, high, highest = quantiles
    ax.plot(times, median, color=color, zorder=first_on_top(ax))
    if (highest > lowest).any():
        ax.fill_between(times, lowest, highest, color=color, alpha=0.2, linewidth=0)
        if inner:
            ax.fill_between(times, low, high, color=color, alpha=0.3, linewidth=0)


def band_in_key(color: Any = COLOR) -> Patch:
    """What stands for the bands in a legend."""
    return Patch(color=color, alpha=0.3, linewidth=0)


def top_of(counts: np.ndarray, quantiles: Sequence[np.ndarray]) -> float:
    """The height of a panel. It cuts off a 95% band that would dwarf the counts and the medians."""
    median, highest = (max((each[at].max() for each in quantiles), default=0) for at in (2, -1))
    rest = max(counts.max(initial=0), median)
    return float(max(rest, min(highest, _MOST_ROOM * rest) if rest else highest))
