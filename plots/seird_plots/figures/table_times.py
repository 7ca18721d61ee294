"""The dates of a back-test's tables along a time axis, which counts steps."""

import pandas as pd
from matplotlib.axis import Axis

from seird_plots.figures.dates import show_dates

_ORIGIN = pd.Timestamp("2000-01-01")


def as_steps(times: pd.Series) -> pd.Series:
    """A column of dates as days since a fixed one. A column of steps stays as it is."""
    return (times - _ORIGIN).dt.days if times.dtype.kind == "M" else times


def tick_times(axis: Axis, times: pd.Series) -> str:
    """Tick an axis that shows a column `as_steps` with any dates, and return its label."""
    if times.dtype.kind != "M":
        return "Time"
    show_dates(axis, _ORIGIN.date())
    return "Date"
