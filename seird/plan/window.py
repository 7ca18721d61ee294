"""`window`: the dates of a run, taken from its data."""

import datetime

import numpy as np

from seird.config.data import Series
from seird.config.dates import counting_from, read_date
from seird.config.schema import Block, Count, PositiveCount
from seird.config.series.reader import read_times
from seird.config.series.source import Quantity, Query, SeriesSource, frozen
from seird.config.tree import Tree
from seird.config.validation import validate
from seird.errors import ParameterError, blamed_on

_ANY_START = "2000-01-01"
_READING_KEYS = {field.alias or name for name, field in SeriesSource.model_fields.items()}


class Window(Block):
    """Each number is of days."""

    back: PositiveCount | None = None  # From the newest row to the oldest that is fitted.
    ahead: Count = 28  # From the newest row to the end of the run.
    lead: Count = 14  # From the start of the run to the oldest row, for delays and first cases.


def _read(given: Tree, start: str | None) -> tuple[Series, np.ndarray, bool]:
    """A series without the keys that may be uncertain, its times, and whether they are dates."""
    with counting_from(start):
        keys = {*_READING_KEYS, "values", "matches"}
        series = validate(Series, {key: value for key, value in given.items() if key in keys})
    first = read_date(start) if start else None
    return series, *read_times(
        Query(series, Quantity(series.of_events), first, frozen(series.values))
    )


def times_of_rows(given: Tree, since: str | int) -> np.ndarray:
    """The distinct times of a series' rows, counted from a date or a time."""
    if isinstance(since, str):
        return np.unique(_read(given, since)[1])
    return np.unique(_read(given, None)[1]) - since


def _on(day: int) -> str:
    return (read_date(_ANY_START) + datetime.timedelta(int(day))).isoformat()


def _days_to_fit(data: Tree) -> np.ndarray:
    days = [np.empty(0, int)]
    for name, given in data.items():
        if isinstance(given, dict):  # For all else, the check of the config has the words.
            with blamed_on("data", name):
                series, times, are_dates = _read(given, _ANY_START)
                if not are_dates:
                    raise ValueError("has times and no dates, so it gives no `window`. Remove that")
                if not len(chosen := times[series.in_span(times)]):
                    span = f"{_on(times.min())} to {_on(times.max())}"
                    raise ValueError(
                        f"has no value to fit. Its values go from {span}: check `from` and `to`"
                    )
            days.append(chosen)
    return np.concatenate(days)


def with_window(given: Tree) -> Tree:
    """The config with `start_date`, `end_date` and each series' `from` in place of its `window`."""
    with blamed_on("window"):
        window = validate(Window, given["window"] or {})
    for key in sorted(given.keys() & {"start_date", "end_date", "num_steps"}):
        raise ParameterError(key, "comes from the `window`. Keep one of the two")
    if not isinstance(data := given.get("data"), dict) or not len(days := _days_to_fit(data)):
        raise ParameterError("window", "needs a series with dates under `data`")
    first = days[days > days.max() - (window.back or np.inf)].min()

    def since(series: Tree) -> Tree:
        own = series.get("from")
        return (
            series if own is not None and str(own) >= _on(first) else series | {"from": _on(first)}
        )

    data = {name: since(each) if isinstance(each, dict) else each for name, each in data.items()}
    dates = {"start_date": _on(first - 1 - window.lead), "end_date": _on(days.max() + window.ahead)}
    return {key: value for key, value in given.items() if key != "window"} | dates | {"data": data}
