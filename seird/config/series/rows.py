"""The rows of a series as written: inline, in a long or a wide table, or as a line list."""

import contextlib
import dataclasses
import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from seird.config.schema import read_integer, read_number
from seird.config.series.date_column import STEP_NAMES, DateColumn, find_date_column, is_missing
from seird.config.series.source import Query, Remark, SeriesSource
from seird.config.series.times import Blame, Times, read_times
from seird.errors import ConfigError, ParameterError, blamed_on, describe
from seird.files.calendar import is_dated, numbered_period
from seird.files.numbers import is_number

if TYPE_CHECKING:
    from seird.files.tables import Table

_RATE_REMEDY = "If these are rates, say of how many people, as in `per: 100000`"


class Rows(NamedTuple):
    """Rows in any order, and perhaps several for one time. A value that is NaN is missing."""

    times: Times
    values: np.ndarray
    blame: Blame
    sampled: np.ndarray | None = None  # In a survey: among how many people.
    labels: Callable[[], dict[str, list[str]]] = dict  # Gives the table's other columns, by name.
    remarks: tuple[Remark, ...] = ()
    extent: np.ndarray | None = None  # If absent rows are 0: the times of all rows, chosen or not.
    is_line_list: bool = False
    versions: np.ndarray | None = None  # With `as_of`: the time at which each row was published.

    def select(self, rows: np.ndarray) -> "Rows":
        """The rows at some positions."""
        return self._replace(
            times=self.times._replace(steps=self.times.steps[rows]),
            values=self.values[rows],
            blame=lambda row, problem: self.blame(int(rows[row]), problem),
            sampled=None if self.sampled is None else self.sampled[rows],
            labels=lambda: {k: [v[row] for row in rows] for k, v in self.labels().items()},
            versions=None if self.versions is None else self.versions[rows],
        )

    def known_on(self, time: float) -> "Rows":
        """Those that are of a time up to this one, and were published by then."""
        known = self.times.steps <= time
        rows = self.select(
            np.flatnonzero(known if self.versions is None else known & (self.versions <= time))
        )
        return rows._replace(
            extent=None if self.extent is None else self.extent[self.extent <= time]
        )


def open_table(keys: SeriesSource, *more_columns: str | None) -> "Table":
    """The table of a series, whose header is found by the columns that are named."""
    from seird.files.tables import read_table

    named = [*filter(None, [keys.column, keys.as_of]), *keys.date_columns, *keys.filter_columns]
    known = [*named, "date", *STEP_NAMES, *filter(None, more_columns)]
    return read_table(keys, known, needs_header=bool(named))


def read_rows(query: Query) -> Rows:
    """Raises `ValueError` with the place and the remedy."""
    keys = query.keys
    if query.inline is not None:
        return _inline_rows(query)
    table = open_table(keys, query.sampled)
    header = table.header or table.row(0)
    dated = [at for at, name in enumerate(header) if is_dated(name) or numbered_period(name)]
    if keys.column:
        rows = _long_rows(table, query)
    elif keys.as_of:
        raise ParameterError("as_of", "needs a `column` beside it, with the counts")
    elif query.sampled is not None:
        raise ParameterError("of", "needs a `column` beside it, with the number found positive")
    elif keys.date or len(dated) < (2 if table.header else 3):
        rows = _line_list(table, query)
    else:
        body = table if table.header else table.select(np.arange(1, len(table)))
        rows = _wide_rows(body, {at: header[at] for at in dated}, query)
    return rows._replace(remarks=(*map(Remark, keys.near_matches(table)), *rows.remarks))


def _in_whole_steps(times: Times, query: Query, blame: Blame) -> Times:
    steps = times.steps
    if query.quantity.is_curve:
        return times
    for row in np.flatnonzero(~(np.abs(steps - steps.round()) < 1e-3) | (np.abs(steps) > 1e9))[:1]:
        time = steps[row] * (query.keys.step or 1)
        remedy = "Say how long a step is in this unit, as in `step: 0.5`"
        raise blame(row, f"the time {time:g} is no whole number of steps. {remedy}")
    return times._replace(steps=steps.round().astype(int))


def _read_labels(texts: Sequence[str], query: Query, blame: Blame) -> Times:
    """The times of texts that are no column of a table."""

    def numbers() -> np.ndarray:
        with blamed_on("values"):
            return np.array([read_number(text) for text in texts])

    return _in_whole_steps(read_times(texts, "", query, blame, numbers), query, blame)


def _inline_rows(query: Query) -> Rows:
    values = dict(query.inline or ())
    texts = list(values)

    def blame(row: int, problem: str) -> ValueError:
        return ParameterError(("values", texts[row]), problem)

    for row, value in enumerate(values.values()):
        if value is not None and value % 1 and not query.keys.per:
            raise blame(row, f"needs a whole number, not `{value}`. {_RATE_REMEDY}")
    sampled = None
    if isinstance(query.sampled, tuple):
        sampled = np.array(list(map(dict(query.sampled).get, texts)), float)
    elif query.sampled is not None:
        with blamed_on("of"):
            sampled = np.full(len(texts), float(read_integer(query.sampled)))
    return Rows(
        _read_labels(texts, query, blame), np.array([*values.values()], float), blame, sampled
    )


def _filled_rows(table: "Table", column: str | int) -> np.ndarray:
    return np.flatnonzero([not is_missing(text) for text in table.glance(column)])


def _refuse_words(table: "Table", column: str | int) -> None:
    for row, text in enumerate(table.texts(column)):
        if not is_number(text):
            remedy = "Clear the cell, or leave such rows out with `except`"
            raise table.error(row, f"needs a number, not {describe(text)}. {remedy}", column)
    table.numbers(column)  # Raises for one that can be read in two ways.


def _values(table: "Table", column: str | int, query: Query) -> np.ndarray:
    values, rows = np.full(len(table), math.nan), _filled_rows(table, column)
    if not len(rows):
        return values
    filled, per = table.select(rows), query.keys.per
    if not query.quantity.is_curve:
        filled.refuse_merged(column)
    try:
        values[rows] = filled.numbers(column, whole=query.quantity.whole and not per)
    except ConfigError as error:
        _refuse_words(filled, column)
        is_survey = query.sampled is not None
        raise (error if is_survey else ConfigError(f"{error}. {_RATE_REMEDY}")) from None
    if per:  # `2.5%` is read as 0.025, which is 2.5 per 100.
        values[rows] *= np.where([text.endswith("%") for text in filled.texts(column)], per, 1)
    return values


def _read_column(table: "Table", column: DateColumn, query: Query) -> Times:
    def blame(row: int, problem: str) -> ValueError:
        return table.error(row, problem, column.positions[-1])

    def numbers() -> np.ndarray:
        if column.positions[1:]:
            raise blame(
                0, f"`{texts[0]}` is no date. List the year first, as in `date: [YEAR, WEEK]`"
            )
        return table.numbers(column.positions[0])

    texts = column.texts(table)
    return read_times(texts, column.name, query, blame, numbers)


def _other_columns(table: "Table", taken: Sequence[int]) -> dict[str, list[str]]:
    names = table.header or [f"column {at + 1}" for at in range(table.width)]
    return {name: table.glance(at) for at, name in enumerate(names) if at not in taken}


def _long_rows(table: "Table", query: Query) -> Rows:
    """A row for each value."""
    assert query.keys.column
    column, chosen = find_date_column(table, query), query.keys.chosen_rows(table)
    times = _in_whole_steps(_read_column(chosen, column, query), query, chosen.error)
    extent = None
    if query.keys.missing == "zero":
        extent = times.steps
        with contextlib.suppress(ValueError):  # Rows that were not asked for may be anything.
            extent = _in_whole_steps(_read_column(table, column, query), query, table.error).steps
    used = [query.keys.column, *filter(None, [query.sampled, query.keys.as_of])]
    return Rows(
        times,
        _values(chosen, query.keys.column, query),
        chosen.error,
        sampled=None if query.sampled is None else _values(chosen, query.sampled, query),
        labels=lambda: _other_columns(chosen, [*column.positions, *map(table.position, used)]),
        extent=extent,
        versions=_read_versions(chosen, query) if query.keys.as_of else None,
    )


def _read_versions(table: "Table", query: Query) -> np.ndarray:
    """Dates of publication are plain days, whatever the rows' own dates are."""
    name, keys = str(query.keys.as_of), query.keys.model_copy(update={"week": None, "dated": None})
    column = DateColumn((table.position(name),), "date" if query.start else name)
    return _read_column(table, column, dataclasses.replace(query, keys=keys)).steps


def _wide_rows(table: "Table", dates: dict[int, str], query: Query) -> Rows:
    """A column for each date."""
    columns = list(dates)

    def blame_header(at: int, problem: str) -> ValueError:
        return ConfigError(f"{table.document}, column {columns[at] + 1}: {problem}")

    times, chosen = (
        _read_labels([*dates.values()], query, blame_header),
        query.keys.chosen_rows(table),
    )
    values = np.array([_values(chosen, at, query) for at in columns]).T

    def blame(at: int, problem: str) -> ValueError:
        return chosen.error(at // len(columns), problem, columns[at % len(columns)])

    def labels() -> dict[str, list[str]]:
        others = _other_columns(chosen, columns).items()
        return {name: [text for text in texts for _ in columns] for name, texts in others}

    tiled = times._replace(steps=np.tile(times.steps, len(chosen)))
    return Rows(tiled, values.ravel(), blame, labels=labels)


def _line_list(table: "Table", query: Query) -> Rows:
    """A row for each case."""
    if not query.quantity.whole:  # Factors and doses are never listed one by one.
        raise ParameterError("column", "is missing, and the dates are not the columns. Add it")
    for key in ("cumulative", "per", "missing"):
        if getattr(query.keys, key) not in (None, False, "zero"):
            raise ParameterError(key, "needs a `column`. Without one, each row is a case")
    column = find_date_column(table, query)
    everybody = table.select(_filled_rows(table, column.positions[-1]))
    if not len(everybody):
        raise ConfigError(f"{table.document}: its column of dates is empty")
    chosen, times = query.keys.chosen_rows(table), _read_column(everybody, column, query)
    steps = np.ceil(times.steps - 1e-9).astype(int)  # Each belongs to the step that ends after it.
    is_chosen, remarks = np.isin(everybody.lines, chosen.lines), []
    if undated := len(chosen) - is_chosen.sum():
        remarks.append(Remark(f"left out {undated:,} of the cases, as they have no date"))
    dates, rows_each = np.unique(steps[is_chosen], return_counts=True)
    is_daily = len(dates) > 1 and (np.diff(dates) == 1).all() and (rows_each == 1).all()
    is_even = len(dates) > 4 and np.mean(rows_each == np.median(rows_each)) > 0.9
    if table.width > 1 and (is_daily or is_even):
        text = "each row counts as one case. If a column holds the counts, give `column`"
        remarks.append(Remark(text, is_doubt=is_even and len(dates) > 20))
    for row in everybody.merged_rows(column.positions[-1])[:1]:
        line = table.document.line(everybody.lines[row])
        remarks.append(Remark(f"{line} counts as a case of its own, though its date is merged"))
    return Rows(
        times._replace(steps=steps),
        is_chosen.astype(float),
        everybody.error,
        remarks=tuple(remarks),
        extent=steps,
        is_line_list=True,
    )
