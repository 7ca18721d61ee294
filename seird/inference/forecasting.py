"""The forecast of a fit: the quantiles of the rows that come next, as they will be in the end."""

import calendar
import csv
import datetime
import io
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from seird.config.dates import read_date
from seird.inference.replicates import Reporter
from seird.inference.scores import LEVELS
from seird.inference.statistics import Observed, OfTrajectory
from seird.plan.matching import Matched
from seird.runner.noise import draw_counts

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = ("at", "series", "region", "date", "ahead", "quantile", "value")
_ROWS_FOR_SPACING = 5
_REPORTS_WANTED = 4000


class Forecast(NamedTuple):
    """That of one series."""

    series: str
    region: str | None
    times: np.ndarray
    quantiles: np.ndarray  # (time, level)


def _ends_month(day: datetime.date) -> bool:
    return day.day == calendar.monthrange(day.year, day.month)[1]


def next_rows(
    matched: Matched, start_date: str | None, after: int, end: int
) -> tuple[np.ndarray, np.ndarray]:
    """The times and spans of the rows that go on as the last fitted ones do, up to `end`."""
    observed, last = matched.observed, int(np.flatnonzero(matched.fitted)[-1])
    recent, span = observed.times[: last + 1][-_ROWS_FOR_SPACING:], int(observed.usual_spans[last])
    gaps = np.diff(recent)
    spacing = span if matched.of_events or not len(gaps) else int(gaps.min())
    if start_date and spacing >= 28:
        days = [read_date(start_date) + datetime.timedelta(t) for t in range(recent[0], end + 1)]
        if all(_ends_month(days[time - recent[0]]) for time in recent):
            ends = np.flatnonzero([_ends_month(day) for day in days]) + recent[0]
            return ends[1:][ends[1:] > after], np.diff(ends)[ends[1:] > after]
    times = np.arange(recent[-1] + spacing, end + 1, spacing)
    return times[times > after], np.full((times > after).sum(), span)


@dataclass(frozen=True)
class Ahead(OfTrajectory):
    """What one trajectory leads to expect in some rows of each series, once they are complete."""

    rows: tuple[tuple[tuple[int, ...], tuple[int, ...]], ...] = ()  # Each one's times and spans.

    def last_time(self, matched: Mapping[str, Matched]) -> int:
        return max(max(times, default=0) for times, _ in self.rows)

    def of_reports(self, observed: Observed) -> np.ndarray:
        pairs = zip(observed, self.rows, strict=True)
        each = (
            reports.expect_final(levels, *np.array(rows, int)) for (reports, levels), rows in pairs
        )
        return np.concatenate(list(each))


def summarise(
    reporter: Reporter,
    ahead: Ahead,
    expected: np.ndarray,
    values: np.ndarray,
    rng: np.random.Generator,
) -> list[Forecast]:
    """The quantiles of the reports of some trajectories, each drawn several times over."""
    can_run = np.flatnonzero(~np.isnan(expected).any(axis=1))
    rows = np.tile(can_run, -(-_REPORTS_WANTED // max(len(can_run), 1)))
    ends = np.cumsum([len(times) for times, _ in ahead.rows])
    parts, values = (part[rows] for part in np.split(expected, ends[:-1], axis=1)), values[rows]
    forecasts = []
    for matched, (times, _), part in zip(reporter.matched.values(), ahead.rows, parts, strict=True):
        if part.size:
            sampled = matched.observed.sampled
            sampled = None if sampled is None else np.median(sampled[matched.fitted]).round()
            noise = reporter.dispersion_of(matched, values), sampled
            counts = draw_counts(matched.series.law, part, *noise, rng, matched.people_per_unit)
            quantiles = np.quantile(counts, LEVELS, axis=0, method="inverted_cdf").T
            forecasts.append(Forecast(matched.name, matched.region, np.array(times), quantiles))
    return forecasts


def as_dates(times: np.ndarray, start_date: str | None) -> np.ndarray:
    """Times as they stand in a table: as dates, if the run has them."""
    return times if start_date is None else (np.datetime64(start_date) + times).astype(str)


def quantiles_as_csv(
    forecasts: Iterable[tuple[str | None, Forecast]], at: int, start_date: str | None
) -> bytes:
    """A row for each quantile. Each forecast comes with any region that was fitted alone.

    It does without pandas, whose import would be a fifth of a second of a short fit.
    """
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(_COLUMNS)
    made = as_dates(np.array(at), start_date).item()
    for alone, (series, region, times, quantiles) in forecasts:
        rows = zip(as_dates(times, start_date).tolist(), quantiles.tolist(), strict=True)
        writer.writerows(
            (made, series, alone or region, date, ahead, level, "" if math.isnan(value) else value)
            for ahead, (date, values) in enumerate(rows, 1)
            for level, value in zip(LEVELS.tolist(), values, strict=True)
        )
    return text.getvalue().encode()


def as_csv(table: "pd.DataFrame") -> bytes:
    """A table as it is kept in a run folder."""
    return table.to_csv(index=False, lineterminator="\n").encode()
