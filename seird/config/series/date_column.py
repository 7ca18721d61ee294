"""Finding the column, or the columns, that date the rows of a table."""

import contextlib
import datetime
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from seird.config.series.source import Query
from seird.errors import ConfigError
from seird.files.calendar import is_dated, numbered_period
from seird.files.names import fold, words_in

if TYPE_CHECKING:
    from seird.files.tables import Table

STEP_NAMES = ("time", "step", "t")
_MISSING = ("", "na", "n/a", "nan", "null", "#n/a", ".")
_CELLS_LOOKED_AT = 50
_UNITS = {
    "year": {"year", "yr", "isoyear", "epiyear", "mmwryear", "jahr", "meldejahr", "jaar", "anno"}
    | {"annee", "année", "año", "ano", "år", "vuosi", "rok"},
    "month": {"month", "monat", "mois", "mes", "mese", "maand", "yearmonth"},
    "week": {"week", "wk", "epiwk", "kw", "se", "uge", "uke", "tydzien", "tydzień"},
    "day": {"day", "tag", "jour", "dia", "día", "giorno", "dag"},
}
_WEEK_WORD = re.compile(r"(week|woche|semaine|semana|settimana|veck[ao]|viikko)(num\w*|no|nr)?$")


class DateColumn(NamedTuple):
    """One column of dates or times, or those of a year and its week, or its month and day."""

    positions: tuple[int, ...]
    name: str  # Of the column that names the shortest period.

    def texts(self, table: "Table") -> list[str]:
        """One for each row. The cells of several columns are joined, as in `2026-01`."""
        columns = [table.texts(position) for position in self.positions]
        return (
            [_joined(*cells) for cells in zip(*columns, strict=True)] if columns[1:] else columns[0]
        )


def is_missing(text: str) -> bool:
    """Whether a cell stands for a missing value, as an empty one and `NA` do."""
    return text.casefold() in _MISSING


def unit_named(header: str) -> str | None:
    """The shortest of `year`, `month`, `week` and `day` that a column's name speaks of."""
    words = words_in(header)
    if any(map(_WEEK_WORD.search, words)):
        words.add("week")
    return next((unit for unit in reversed(_UNITS) if words & _UNITS[unit]), None)


def _joined(year: str, *parts: str) -> str:
    return "-".join([year.removesuffix(".0"), *(_as_number(part).zfill(2) for part in parts)])


def _as_number(text: str) -> str:
    """`3` for `3.0`, `W3` and `March`."""
    with contextlib.suppress(ValueError):
        return str(datetime.datetime.strptime(text[:3], "%b").month)
    return text.removesuffix(".0").lstrip("Ww")


def _is_year(text: str) -> bool:
    return bool(numbered_period(_joined(text, "1")))


def _is_small_number(text: str) -> bool:
    return (number := _as_number(text)).isdecimal() and int(number) <= 53


class _Search:
    """Looks at a sample of a table's rows, in all columns but that of the values."""

    def __init__(self, table: "Table", query: Query) -> None:
        self.table, sample = table, table.sample(_CELLS_LOOKED_AT)
        values = query.keys.column and table.position(query.keys.column)
        self.cells = {
            at: [text for text in sample.glance(at) if not is_missing(text)]
            for at in range(table.width)
            if at != values
        }

    def name(self, at: int) -> str:
        return self.table.header[at] if self.table.header else ""

    def single(self, positions: list[int]) -> list[DateColumn]:
        return [DateColumn((at,), self.name(at)) for at in positions]

    def holding(self, test: Callable[[str], object], share: float) -> list[int]:
        """The columns in which more than a share of the cells pass a test."""
        return [
            at
            for at, cells in self.cells.items()
            if sum(map(bool, map(test, cells))) > share * len(cells)
        ]

    def called(self, *names: str) -> list[int]:
        found = (self.table.find(name) for name in names)
        return [at for at in found if at is not None and at in self.cells]

    def of_unit(self, unit: str) -> list[int]:
        test = _is_year if unit == "year" else _is_small_number
        found = [at for at in self.holding(test, 0.7) if unit_named(self.name(at)) == unit]
        return [at for at in found if fold(self.name(at)) == unit] or found

    def with_a_year(self) -> list[DateColumn]:
        """A year with its month and day, or else with its week, or else with its month."""
        for units in (("year", "month", "day"), ("year", "week"), ("year", "month")):
            columns = [self.of_unit(unit) for unit in units]
            if all(len(found) == 1 for found in columns):
                positions = tuple(found[0] for found in columns)
                return [DateColumn(positions, self.name(positions[-1]))]
        return []

    def numbered(self) -> list[DateColumn]:
        """Columns like `202601`. Those that say the same count as one."""
        found = reversed(self.holding(numbered_period, 0.7))
        periods = {
            tuple(p and p[:2] for p in map(numbered_period, self.cells[at])): at for at in found
        }
        return self.single(sorted(periods.values()))

    def of_dates(self, prefer_weeks: bool) -> list[DateColumn]:
        """The candidates among the columns that name days, weeks or months."""
        dated = self.holding(is_dated, 0.5)
        if prefer_weeks and (weeks := self.numbered() or self.with_a_year()):
            return weeks
        # One date in all rows is when the table was made.
        changing = [at for at in dated if len(set(self.cells[at])) > 1]
        named = [at for at in self.called("date") if at in dated]
        found = self.single(named or changing) or self.with_a_year()
        return found or self.numbered() or self.single(dated)


def find_date_column(table: "Table", query: Query) -> DateColumn:
    """The columns that `date` names, or else dates if the run has them, or else times."""
    search, keys = _Search(table, query), query.keys
    if keys.date:
        positions = tuple(map(table.position, keys.date_columns))
        name = search.name(positions[-1])
        if len(positions) == 2 and unit_named(name) not in ("month", "week"):
            name = f"{name} week"  # The second of two columns is a week, unless it says otherwise.
        return DateColumn(positions, name)
    dates, times = search.of_dates(prefer_weeks=bool(keys.week)), search.called(*STEP_NAMES)
    if query.quantity.is_curve and not any(found.positions[1:] for found in dates):
        times = search.called("date", "time", "day", "step", "t")
    if times and (query.quantity.is_curve or not (query.start and search.holding(is_dated, 0.5))):
        return search.single(times)[0]
    others = search.called("day", "week", "month", "year", "date")
    found = dates or search.single(others[:1] or search.of_unit("week"))
    if keys.as_of:
        found = [each for each in found if each.positions != (table.position(keys.as_of),)]
    if found[1:] and keys.column and not keys.sum:  # Then only one without repeats could serve.
        chosen = keys.chosen_rows(table)
        found = [
            d for d in found if len(set(chosen.glance(d.positions[0]))) == len(chosen)
        ] or found
    if len(found) != 1:
        choices = ", ".join(each.name for each in found)
        has = f"several columns of dates ({choices})" if found else "no plain column of dates"
        raise ConfigError(
            f"{table.document} has {has}. Name the column of dates or times with `date`"
        )
    return found[0]
