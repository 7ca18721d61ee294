"""From a table or inline values to rows of a time and a count."""

import datetime
import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from seird.config.schema import read_integer, read_number
from seird.errors import ConfigError, ParameterError, blamed_on, describe, suggest
from seird.files.calendar import BadDate, is_dated, is_week, read_dates

if TYPE_CHECKING:
    from seird.files.tables import Table

_TIME_COLUMNS = ("time", "step", "t")
_OTHER_TIME_COLUMNS = ("day", "week", "month", "year")
_MISSING = ("", "na", "n/a", "nan", "null", "#n/a", ".")
_CELLS_LOOKED_AT = 50

Blame = Callable[[int, str], ValueError]  # Makes the error for a row.


class Source(NamedTuple):
    """The keys of a series that say what is read, in a form that can be hashed."""

    file: Path | None
    sheet: str | None
    encoding: str | None
    column: str | None
    values: tuple[tuple[str, int | None], ...] | None
    date: str | None
    date_format: str | None
    step: float | None
    where: tuple[tuple[str, tuple[str, ...]], ...] | None
    sum: bool | None
    cumulative: bool | None
    of: Any
    start: datetime.date | None


class Rows(NamedTuple):
    """As they are written: in any order, and perhaps several for one time. NaN is missing."""

    times: np.ndarray
    counts: np.ndarray
    sampled: np.ndarray | None
    blame: Blame
    remarks: tuple[str, ...] = ()
    by_day: bool = False  # Each bears the date of a day, and neither a time nor a week.


def _names_a_day(text: str, source: Source) -> bool:
    return bool(source.date_format or is_dated(text)) and not is_week(text)


def _from_dates(texts: Sequence[str], source: Source, blame: Blame) -> np.ndarray:
    if source.start is None:
        raise ValueError(f"has dates, such as {texts[0]}. Give the config a `start_date`")
    if source.step is not None:
        raise ParameterError("step", "is for times. With dates a step is a day: remove it")
    try:
        dates = read_dates(texts, source.date_format)
    except BadDate as error:
        raise blame(error.index, str(error)) from None
    return np.array([(date - source.start).days for date in dates])


def _in_steps(times: np.ndarray, source: Source, blame: Blame) -> np.ndarray:
    steps = times / (source.step or 1)
    for row in np.flatnonzero(~(np.abs(steps - steps.round()) < 1e-3) | (np.abs(steps) > 1e9))[:1]:
        remedy = "Say how long a step is in this unit, as in `step: 0.5`"
        raise blame(row, f"the time {times[row]:g} is no whole number of steps. {remedy}")
    return steps.round().astype(int)


def _inline_rows(source: Source) -> Rows:
    values = dict(source.values or ())
    texts = list(values)

    def blame(row: int, problem: str) -> ValueError:
        return ParameterError(("values", texts[row]), problem)

    if source.date_format or is_dated(texts[0]):
        times = _from_dates(texts, source, blame)
    else:
        with blamed_on("values"):
            times = np.array([read_number(text) for text in texts])
        times = _in_steps(times, source, blame)
    sampled = None
    if isinstance(source.of, tuple):
        sampled = np.array([dict(source.of).get(text) for text in texts], float)
    elif source.of is not None:
        with blamed_on("of"):
            sampled = np.full(len(texts), float(read_integer(source.of)))
    return Rows(
        times,
        np.array(list(values.values()), float),
        sampled,
        blame,
        by_day=_names_a_day(texts[0], source),
    )


def _filled(table: "Table", column: int) -> np.ndarray:
    return np.flatnonzero([text.casefold() not in _MISSING for text in table.texts(column)])


def _counts(table: "Table", column: str | int) -> np.ndarray:
    counts, filled = np.full(len(table), math.nan), _filled(table, table.position(column))
    if len(filled):
        counts[filled] = table.select(filled).numbers(column, whole=True)
    return counts


def _chosen(table: "Table", source: Source) -> "Table":
    for column, wanted in source.where or ():
        texts = table.texts(column)
        for text in wanted:
            if text not in texts:
                problem = (
                    f"no row has {describe(text)} there. {suggest(text, dict.fromkeys(texts))}"
                )
                raise ParameterError(("where", column), problem)
        table = table.select(np.flatnonzero(np.isin(texts, wanted)))
    return table


def _holds_dates(table: "Table", column: int) -> bool:
    texts = [text for text in table.texts(column) if text.casefold() not in _MISSING]
    return 2 * sum(map(is_dated, texts)) > len(texts)


def _find_clock(table: "Table", source: Source) -> int:
    """Dates if the run has them, and else times."""
    if source.date:
        return table.position(source.date)
    sample, taken = table.sample(_CELLS_LOOKED_AT), source.column and table.position(source.column)
    dated = [at for at in range(table.width) if at != taken and _holds_dates(sample, at)]
    names = (*_TIME_COLUMNS, *(() if dated else (*_OTHER_TIME_COLUMNS, "date")))
    named = [at for name in names if (at := table.find(name)) not in (None, taken)]
    if dated[1:] and table.find("date") in dated:
        dated = [table.position("date")]
    found = dated if dated and (source.start or not named) else named[:1]
    if len(found) != 1 or found[0] is None:
        choices = ", ".join(table.header[at] for at in dated) if table.header else ""
        has = (
            f"has several columns of dates ({choices})" if dated else "has no plain column of dates"
        )
        raise ConfigError(f"{table.document} {has}. Name the column of dates or times with `date`")
    return found[0]


def _times(table: "Table", clock: int, source: Source, of_events: bool = False) -> np.ndarray:
    def blame(row: int, problem: str) -> ValueError:
        return table.error(row, problem, clock)

    if source.date_format or _holds_dates(table.sample(_CELLS_LOOKED_AT), clock):
        return _from_dates(table.texts(clock), source, blame)
    times = table.numbers(clock)
    if of_events:  # Each belongs to the step that ends after it.
        return np.ceil(times / (source.step or 1) - 1e-9).astype(int)
    return _in_steps(times, source, blame)


def _long_rows(table: "Table", source: Source) -> Rows:
    assert source.column
    clock, table = _find_clock(table, source), _chosen(table, source)
    sampled = None if source.of is None else _counts(table, source.of)
    return Rows(
        _times(table, clock, source),
        _counts(table, source.column),
        sampled,
        table.error,
        by_day=_names_a_day(table.texts(clock)[0], source),
    )


def _wide_rows(table: "Table", header: Sequence[str], source: Source) -> Rows:
    """The dates are the columns."""
    columns = [at for at, name in enumerate(header) if is_dated(name)]

    def blame_header(at: int, problem: str) -> ValueError:
        return ConfigError(f"{table.document}, column {columns[at] + 1}: {problem}")

    times = _from_dates([header[at] for at in columns], source, blame_header)
    table = _chosen(table, source)
    counts = np.array([_counts(table, at) for at in columns]).T

    def blame(at: int, problem: str) -> ValueError:
        return table.error(at // len(columns), problem, columns[at % len(columns)])

    return Rows(
        np.tile(times, len(table)),
        counts.ravel(),
        None,
        blame,
        by_day=_names_a_day(header[columns[0]], source),
    )


def _line_list(table: "Table", source: Source) -> Rows:
    """Each row is a case."""
    clock = _find_clock(table, source)
    everybody, chosen = table.select(_filled(table, clock)), _chosen(table, source)
    if not len(everybody):
        raise ConfigError(f"{table.document}: its column of dates is empty")
    undated = len(chosen) - len(_filled(chosen, clock))
    times = _times(everybody, clock, source, of_events=True)
    gap = 7 if is_week(everybody.texts(clock)[0]) else 1
    days = np.arange(times.min(), times.max() + 1, gap)
    cases = (times[np.isin(everybody.lines, chosen.lines)] - days[0]) // gap
    remarks = [f"left out {undated:,} of the cases, as they have no date"] * bool(undated)
    if len(days) == len(times) > 1 and len(set(times.tolist())) == len(times) and table.width > 1:
        remarks.append("each row counts as one case. If a column holds the counts, give `column`")

    def blame(row: int, problem: str) -> ValueError:
        return ConfigError(f"{table.document}: {problem}")

    return Rows(days, np.bincount(cases, minlength=len(days)) * 1.0, None, blame, tuple(remarks))


def read_rows(source: Source) -> Rows:
    if source.file is None:
        return _inline_rows(source)
    from seird.files.tables import read_table

    named = [name for name in (source.column, source.date, *dict(source.where or ())) if name]
    known = [*named, "date", *_TIME_COLUMNS, *filter(None, [source.of])]
    table = read_table(source, known, needs_header=bool(named))  # type: ignore[arg-type]
    if source.column:
        return _long_rows(table, source)
    if source.of is not None:
        raise ParameterError("of", "needs a `column` beside it, with the number found positive")
    header = table.header or table.row(0)
    if source.date or sum(map(is_dated, header)) < (2 if table.header else 3):
        if source.cumulative:
            raise ParameterError("cumulative", "needs a `column`. Without one, each row is a case")
        return _line_list(table, source)
    body = table if table.header else table.select(np.arange(1, len(table)))
    return _wide_rows(body, header, source)
