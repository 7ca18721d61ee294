"""Forecasts against the newest counts, beside a baseline that knew what they knew."""

import dataclasses
import datetime
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from seird.config.dates import read_date
from seird.config.schema import read_number
from seird.config.series.reader import TimeSeries
from seird.config.tree import Tree, is_prior
from seird.inference.forecasting import Forecast, as_dates
from seird.inference.scores import baseline_quantiles, covers, weighted_interval_score
from seird.plan.matching import match_data
from seird.plan.spec import UniverseSpec

COLUMNS = (
    *("at", "series", "region", "date", "ahead", "observed", "wis", "log_wis", "in_50", "in_95"),
    *("baseline_wis", "baseline_log_wis"),
)


def _first_day(settings: UniverseSpec) -> int:
    return read_date(settings.run.start_date).toordinal() if settings.run.start_date else 0


def count_incomplete(shares: Any) -> int:
    """How many of the newest rows are not final, by a series' `complete` as it was written."""
    listed = enumerate(shares if isinstance(shares, list) else [shares], 1)
    return max(
        (age for age, share in listed if is_prior(share) or read_number(share) < 1), default=0
    )


class Truth(NamedTuple):
    """By series and region: each day with a whole and complete row, and its newest value."""

    values: Mapping[tuple[str, str | None], Mapping[int, float]]
    has_dates: bool

    @classmethod
    def of(cls, whole: UniverseSpec, given: Tree) -> "Truth":
        """From a universe with all its regions, and its series as the user gave them."""
        data, values = {}, {}
        for name, series in (whole.run.data or {}).items():
            data[name] = series.model_copy(update={"known_on": None, "complete": None})
        run = whole.run.model_copy(update={"data": data})
        for each in match_data(dataclasses.replace(whole, run=run)).values():
            shares, observed = given[each.name].get("complete"), each.observed
            incomplete = each.num_incomplete if shares is None else count_incomplete(shares)
            is_final = np.arange(len(observed.times)) < len(observed.times) - incomplete
            rows = is_final & observed.is_usual
            days = observed.times[rows] + _first_day(whole)
            values[each.name, each.region] = dict(
                zip(days.tolist(), observed.values[rows].tolist(), strict=True)
            )
        return cls(values, bool(whole.run.start_date))

    def as_table(self) -> pd.DataFrame:
        """A row for each of its values."""
        rows = [
            (series, region or "", datetime.date.fromordinal(day) if self.has_dates else day, value)
            for (series, region), values in self.values.items()
            for day, value in values.items()
        ]
        return pd.DataFrame(rows, columns=["series", "region", "date", "value"])


def _both_scores(quantiles: np.ndarray, observed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    on_logs = weighted_interval_score(np.log1p(quantiles), np.log1p(observed))
    return weighted_interval_score(quantiles, observed), on_logs


def _baseline(history: TimeSeries, times: np.ndarray) -> np.ndarray:
    """Its quantiles at some times. Rows that were late or missing lie between."""
    gaps = np.diff(times, prepend=history.times[-1])
    spacing = gaps[-1] if gaps[1:].size else history.usual_spans[-1]
    rows_ahead = np.arange(len(times)) + max(1, round(gaps[0] / spacing))
    return baseline_quantiles(history.values[history.is_usual], rows_ahead)


def score(
    forecasts: Iterable[tuple[str | None, Forecast]], known: UniverseSpec, at: int, truth: Truth
) -> pd.DataFrame:
    """A row for each forecast that has since been observed. `known` has the rows of its date."""
    histories = {(each.name, each.region): each.observed for each in match_data(known).values()}
    start, parts = known.run.start_date, []
    for alone, (series, region, times, quantiles) in forecasts:
        key, days = (series, alone or region), (times + _first_day(known)).tolist()
        observed = np.array([truth.values[key].get(day, np.nan) for day in days])
        made, dates = as_dates(np.full(len(times), at), start), as_dates(times, start)
        columns = (
            *(made, series, key[1] or "", dates, np.arange(1, len(times) + 1), observed),
            *_both_scores(quantiles, observed),
            *(covers(quantiles, observed, share) for share in (0.5, 0.95)),
            *_both_scores(_baseline(histories[key], times), observed),
        )
        parts.append(pd.DataFrame(dict(zip(COLUMNS, columns, strict=True)))[~np.isnan(observed)])
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=list(COLUMNS))
