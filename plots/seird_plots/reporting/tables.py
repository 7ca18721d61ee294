"""The outcomes of a run, as tables of text."""

import functools
import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from seird_plots.reporting.results import Point, Results, is_clear, is_relative
from seird_plots.wording import amount, between, capital, listed, percent

if TYPE_CHECKING:
    from seird.models.outcomes import Outcome

MAX_COMPARISON_ROWS = 1000
MAX_SUMMARY_ROWS = 200


class Sort(NamedTuple):
    """One of two sorts of run: the median and the range of an outcome, and how many runs it has."""

    median: str
    extent: str
    runs: int


class Cell(NamedTuple):
    """A figure, with smaller lines below it. Where runs are of two sorts, those stand above it."""

    figure: str
    details: tuple[str, ...] = ()
    caveat: str = ""
    sorts: tuple[Sort, ...] = ()


class Bar(NamedTuple):
    """A difference and its interval, in per cent of the width of its cell."""

    zero: float
    low: float
    middle: float
    high: float


class ScenarioRow(NamedTuple):
    """One scenario's mean of an outcome, and its difference to the baseline."""

    scenario: str
    mean: Cell
    difference: Cell
    verdict: str
    clear: bool
    bar: Bar | None


class Block(NamedTuple):
    """One outcome at one point of the other swept dimensions."""

    point: str
    outcome: "Outcome"
    rows: list[ScenarioRow]


class Comparison(NamedTuple):
    """The tables of a run with scenarios."""

    baseline: str
    blocks: list[Block]
    blocks_left_out: int
    idle: list[str]  # The scenarios that equal the baseline in every run.
    exact: Any  # The table of `seird compare`.

    @property
    def has_sorts(self) -> bool:
        return any(row.mean.sorts for block in self.blocks for row in block.rows)


class Summary(NamedTuple):
    """The table of a run without scenarios: a row for each point, a column for each outcome."""

    dims: list[str]
    outcomes: list["Outcome"]
    rows: list[tuple[list[str], list[Cell]]]
    rows_left_out: int

    @property
    def has_sorts(self) -> bool:
        return any(cell.sorts for _, cells in self.rows for cell in cells)


def comparison(results: Results) -> Comparison | None:
    """For a run with scenarios: a block for each outcome at each point of the other sweeps."""
    if not results.contrasts:
        return None
    size = len(results.labels)
    outcomes = _occurring(results)
    places = [(at, each) for at in range(len(results.points) // size) for each in outcomes]
    blocks = []
    for at, outcome in places[: max(1, MAX_COMPARISON_ROWS // size)]:
        points = results.points[at * size : (at + 1) * size]
        values = zip(results.swept.values(), results.place(points[0]), strict=True)
        where = listed([f"{name} is {value}" for name, value in values])
        rows = _rows(results, outcome, points, results.contrasts[outcome.name][at])
        blocks.append(Block(where and f"Where {where}", outcome, rows))
    exact = results.run.compare(text=True).head(MAX_COMPARISON_ROWS)
    baseline = next(iter(results.labels.values()))
    return Comparison(baseline, blocks, len(places) - len(blocks), results.idle, exact)


def summary(results: Results) -> Summary | None:
    """For a run without scenarios: the outcomes at each point, over its seeds."""
    points = [point for point in results.points if point.runs]
    if results.labels or not points:
        return None
    outcomes = _occurring(results)
    rows = [
        (results.place(point), [_over_seeds(results, each, point) for each in outcomes])
        for point in points[:MAX_SUMMARY_ROWS]
    ]
    dims = [capital(name) for name in results.swept.values()]
    return Summary(dims, outcomes, rows, len(points) - len(rows))


def _occurring(results: Results) -> list["Outcome"]:
    """The outcomes worth a table: not deaths where nobody dies, nor the time of no peak."""

    def occurs(name: str) -> bool:
        return any(point.mean(name) > 0 for point in results.points)

    return [each for each in results.outcomes if not each.shown_with or occurs(each.shown_with)]


def _cell(results: Results, outcome: "Outcome", point: Point, low: float, high: float) -> Cell:
    text = functools.partial(results.words.outcome, outcome)
    figure, details = text(point.mean(outcome.name)), []
    if not math.isnan(low) and (spread := between(text(low), text(high))) != figure:
        details.append(spread)
    if outcome.per_100 and not math.isnan(rate := point.per_100(outcome.name)):
        details.append(f"{amount(rate)} per 100 people")
    caveat = results.run.caveats.on_mean(outcome.name, point.coords)
    sorts = tuple(
        Sort(text(np.median(each)), between(text(each.min()), text(each.max())), len(each))
        for each in sorted(results.sorts(outcome.name, point), key=len, reverse=True)
    )
    if sorts and outcome.unit == "time":  # A mean of dates means nothing.
        return Cell("", (), caveat, sorts)
    return Cell(figure, tuple(details), caveat, sorts)


def _over_seeds(results: Results, outcome: "Outcome", point: Point) -> Cell:
    values = point.outcomes[outcome.name].tolist() or [math.nan]
    low, high = np.quantile(values, [0.025, 0.975] if results.drawn else [0, 1])
    if outcome.unit == "chance" and len(values) > 1 and not results.exact:
        from scipy import stats

        chance = stats.binomtest(round(sum(values)), len(values)).proportion_ci(method="wilson")
        cell = _cell(results, outcome, point, *chance)
        return cell._replace(details=tuple(f"95% interval {each}" for each in cell.details))
    cell = _cell(results, outcome, point, low, high)
    return cell._replace(details=cell.details[1:]) if cell.sorts else cell  # They have the range.


def _rows(
    results: Results, outcome: "Outcome", points: list[Point], contrasts: list[Any]
) -> list[ScenarioRow]:
    intervals = [(row.difference_low, row.difference, row.difference_high) for row in contrasts]
    ends = [0.0, *(value for interval in intervals for value in interval if math.isfinite(value))]
    left, width = min(ends), max(ends) - min(ends)
    rows = []
    for point, row, interval in zip(points, contrasts, intervals, strict=True):
        bar = None
        if width and all(map(math.isfinite, interval)):
            bar = Bar(*(round(5 + 90 * (value - left) / width, 1) for value in (0, *interval)))
        difference, verdict = _difference(results, outcome, row), row.verdict
        if outcome.unit == "time" and any(
            results.sorts(outcome.name, p) for p in (point, points[0])
        ):
            difference, bar, verdict = Cell(""), None, _tally(outcome, point, points[0])
        if difference.figure:
            caveat = results.run.caveats.on_difference(outcome.name, point.coords)
            difference = difference._replace(caveat=caveat)
        rows.append(
            ScenarioRow(
                results.labels[point.coords["scenario"]],
                _cell(results, outcome, point, row.low, row.high),
                difference,
                verdict,
                is_clear(row) and bool(difference.figure),
                bar,
            )
        )
    return rows


def _tally(outcome: "Outcome", point: Point, baseline: Point) -> str:
    """In how many pairs of runs a time is later or earlier, for where a mean would mislead."""
    own, first = point.outcomes[outcome.name], baseline.outcomes[outcome.name]
    if len(own) != len(first):
        return ""
    counts = {"later": np.sum(own > first), "earlier": np.sum(own < first)}
    parts = [f"{side} in {count:,}" for side, count in counts.items() if count]
    return f"{listed(parts)} of {len(own):,} runs" if parts else "the same in every run"


def _difference(results: Results, outcome: "Outcome", row: Any) -> Cell:
    """A difference in per cent; or in its unit for a time, and if the baseline may be zero."""
    if math.isnan(row.difference):
        return Cell("")
    values, text = (row.difference, row.difference_low, row.difference_high), amount
    unit = f" {results.words.unit}s" if outcome.unit == "time" else ""
    if is_relative(row):
        values, text, unit = (row.percent, row.percent_low, row.percent_high), percent, "%"
    elif outcome.is_share:
        values, unit = (100 * values[0], 100 * values[1], 100 * values[2]), " points"
    middle, low, high = (_sign(value) + text(abs(value)) for value in values)
    return Cell(middle + unit, (f"{low} to {high}{unit}",) if low != high else ())


def _sign(value: float) -> str:
    return "+" if value > 0 else "−" if value < 0 else ""
