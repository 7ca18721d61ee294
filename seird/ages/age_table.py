"""A table of people by age, as censuses publish it: with ages in a column, or as the columns."""

import contextlib
import itertools
import warnings
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np

from seird.ages.bands import Band, check_follows, read_band, spread_over_years
from seird.config.interventions import Names
from seird.config.schema import Block, Name, Positive
from seird.config.table_file import FilteredTable
from seird.errors import ConfigError, Notice, ParameterError, notice, some_of
from seird.files.names import fold

if TYPE_CHECKING:
    from seird.files.tables import Table

SHARES_UP_TO = 1.05  # People that add up to no more than this are shares.
_AGE = ("age", "ages", "age_group", "age_band", "group_name", "group", "band", "lower.age.limit")
_PEOPLE = ("people", "population", "value", "count", "number", "share", "total", "n")
_SEXES = (
    ("male", "males", "men", "m", "popmale"),
    ("female", "females", "women", "f", "popfemale"),
)
_TOTALS = ("total", "sum", "all", "allages")


class AgeColumns(Block):
    """The columns that hold the ages, and the people, of which several add up."""

    age: Name | None = None
    people: Names | None = None


class AgeTable(FilteredTable):
    """The long form of `ages`."""

    columns: AgeColumns | None = None
    times: Positive | None = None  # 1000, if the people are given in thousands.

    left_out_if_unset: ClassVar = (*FilteredTable.left_out_if_unset, "columns", "times")


class _Entries(NamedTuple):
    labels: list[str]
    people: np.ndarray
    error: Callable[[int, str], ConfigError]  # For the label at a position.


def read_ages(source: AgeTable) -> tuple[list[Band], np.ndarray]:
    """The bands from the youngest up, and the people in each."""
    table = _open(source)
    for remark in source.near_matches(table):
        notice(f"{table.document}: {remark}")
    return _read_rows(source.chosen_rows(table), source)


def for_regions(source: AgeTable, regions: Sequence[str]) -> tuple[AgeTable, np.ndarray | None]:
    """The table as far as it speaks of some regions, and their people as (region, year of age).

    It names them in a column, or has a column for each. If it does neither, it stays as it is.
    """
    with warnings.catch_warnings(action="ignore", category=Notice):  # Reading the whole gives them.
        table = source.chosen_rows(_open(source))
        whole, parts = _split_by_region(table, source, regions)
        ages = [_read_rows(*part) for part in parts]
    if not ages:
        return source, None
    _mention_lacking_ages(table, dict(zip(regions, (bands for bands, _ in ages), strict=True)))
    return whole, np.array([spread_over_years(*each) for each in ages])


def _mention_lacking_ages(table: "Table", bands: dict[str, list[Band]]) -> None:
    """A row is lost to its region if it is absent, or if it spells the name in another way."""
    fullest = max(bands, key=lambda name: len(bands[name]))
    every = set(bands[fullest])
    if lacking := [name for name, own in bands.items() if set(own) < every]:
        age = min(band.low for band in every.difference(bands[lacking[0]]))
        others = f" Rows are lacking for {some_of(lacking[1:])} too." if lacking[1:] else ""
        notice(
            f"{table.document}: `{lacking[0]}` has no row for the age {age}, as `{fullest}` has."
            f"{others} Add each, with 0 if it holds nobody, or mend how it spells the region"
        )


def _split_by_region(
    table: "Table", source: AgeTable, regions: Sequence[str]
) -> tuple[AgeTable, list[tuple["Table", AgeTable]]]:
    """How to read all the regions together, and how each. Nothing for each if none is named."""
    columns = source.columns or AgeColumns()
    if not columns.people and set(regions) <= set(table.header):
        parts = [(table, _with_people(source, [name])) for name in regions]
        whole = _with_people(source, list(regions))
    elif column := _find_regions(table, source, set(regions)):
        cells, names = table.labels(column)
        codes = cells[:, 0]
        code_of = {name: code for code, name in enumerate(names)}
        if lacking := [name for name in regions if name not in code_of]:
            raise ConfigError(
                f"{table.document} has ages by region, but none for {some_of(lacking)}. Add them, "
                "or choose rows that hold for all regions with `where`"
            )
        rows = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes)))
        whole = source.model_copy(update={"where": (source.where or {}) | {column: (*regions,)}})
        parts = [(table.select(rows[code_of[name]]), whole) for name in regions]
    else:
        if not columns.people and table.width > 2:
            _refuse_some_columns(table, regions)
        return source, []
    return whole, parts


def _refuse_some_columns(table: "Table", regions: Sequence[str]) -> None:
    """Raise `ConfigError` if the only people of a table are in columns for some of the regions."""
    headers = {fold(name) for name in table.header if not _is_band(name)}
    has_people = table.find(*_PEOPLE, *_SEXES[0], *_SEXES[1]) is not None
    if not has_people and not headers.isdisjoint(map(fold, regions)):
        lacking = [f"`{name}`" for name in regions if name not in table.header]
        raise ConfigError(
            f"{table.document} has columns for regions, but none for {some_of(lacking)}. "
            f"Its header reads: {some_of(table.header, 20)}"
        )


def _with_people(source: AgeTable, names: list[str]) -> AgeTable:
    columns = (source.columns or AgeColumns()).model_copy(update={"people": names})
    return source.model_copy(update={"columns": columns})


def _find_regions(table: "Table", source: AgeTable, regions: set[str]) -> str | None:
    """The header of the column that names the most regions, unless `where` has chosen by it."""
    columns = source.columns or AgeColumns()
    others = (*_AGE, *_PEOPLE, *_SEXES[0], *_SEXES[1], *(source.where or ()))
    taken = {fold(name) for name in (*others, columns.age or "", *(columns.people or ()))}
    headers = [name for name in table.header if fold(name) not in taken and not _is_band(name)]
    hits = {name: len(regions.intersection(table.glance(name))) for name in headers}
    return max(hits, key=hits.__getitem__) if table.width > 2 and any(hits.values()) else None


def _open(source: AgeTable) -> "Table":
    from seird.files.tables import read_table

    columns = source.columns or AgeColumns()
    named = [*filter(None, [columns.age]), *(columns.people or ()), *source.filter_columns]
    known = (*named, *_AGE, *_PEOPLE, *_SEXES[0], *_SEXES[1])
    return read_table(source, known, needs_header=bool(named))


def _read_rows(table: "Table", source: AgeTable) -> tuple[list[Band], np.ndarray]:
    columns = source.columns or AgeColumns()
    by_age = [at for at, name in enumerate(table.header) if _is_band(name)]
    if columns.age is None and table.find(*_AGE) is None and len(by_age) >= 2:
        entries = _from_columns(table, source, list(map(table.position, columns.people or by_age)))
    else:
        entries = _from_rows(table, source, *_find_columns(table, columns, source.filter_columns))
    bands, people = _in_bands(entries)
    if not people.any():
        raise ConfigError(f"{table.document} holds nobody")
    if source.times is None and (people % 1).any() and (total := people.sum()) > SHARES_UP_TO:
        remedy = "If they are thousands, write `times: 1000` beside the `file`, and else `times: 1`"
        if abs(total - 100) < 2:
            remedy = (
                "If they are per cent, write `times: 1%` beside the `file`, and else `times: 1`"
            )
        notice(f"{table.document}: the people are not whole, and add up to {total:,.1f}. {remedy}")
    return bands, people * (source.times or 1)


def _is_band(label: str) -> bool:
    with contextlib.suppress(ValueError):
        return bool(read_band(label))
    return False


def _find_columns(table: "Table", columns: AgeColumns, filters: list[str]) -> tuple[int, list[int]]:
    age = table.position(columns.age) if columns.age else table.find(*_AGE)
    sexes = [at for names in _SEXES if (at := table.find(*names)) is not None]
    if columns.people:
        people = list(map(table.position, columns.people))
    elif (whole := table.find(*_PEOPLE)) is not None:
        people = [whole]
    else:
        people = sexes if len(sexes) == 2 else []
    if table.width == 2:
        if sexes and not columns.people:
            notice(
                f"{table.document}: the people are only those under `{table.header[sexes[0]]}`."
                " Confirm it with `columns`"
            )
        age = age if age is not None else int(people == [0])
        return age, [1 - age]
    if age is None or not people:
        header = f"Its header reads: {', '.join(table.header[:20])}" if table.header else "Add one"
        raise ConfigError(
            f"{table.document} needs a header with `age` and `people`, or their names beside the "
            f"`file`, as in `columns: {{age: AGE, people: [men, women]}}`. {header}"
        )
    used = {age, *people, *sexes, *map(table.position, filters)}
    unused = [name for at, name in enumerate(table.header) if name and at not in used]
    if unused and not columns.people:
        names = " and ".join(f"`{table.header[at]}`" for at in (age, *people))
        notice(
            f"{table.document}: only {names} are used, not `{unused[0]}`. Confirm it with `columns`"
        )
    return age, people


def _people_in(table: "Table", column: int) -> np.ndarray:
    table.refuse_merged(column)
    people = table.numbers(column)
    for row in np.flatnonzero(people < 0)[:1]:
        raise table.error(row, f"needs a number of 0 or more, not `{people[row]:g}`", column)
    return people


def _parts_listed(table: "Table", source: AgeTable) -> list[tuple[str, ...]]:
    """For each row, its cells in the columns of which `where` lists several values."""
    columns = [name for name, values in (source.where or {}).items() if values[1:]]
    return list(zip([""] * len(table), *map(table.texts, columns), strict=True))


def _from_rows(table: "Table", source: AgeTable, age: int, columns: list[int]) -> _Entries:
    """Rows of one age add up if `where` asks for each, as in `where: {sex: [M, F]}`."""
    labels, people = table.texts(age), sum(_people_in(table, at) for at in columns)
    first_rows: dict[str, int] = {}
    seen = set()
    for row, (label, part) in enumerate(zip(labels, _parts_listed(table, source), strict=True)):
        if (label, part) in seen:
            remedy = "Keep one, or choose rows with `where`. The values that it lists add up"
            raise table.error(row, f"the age {label} is there twice. {remedy}", age)
        seen.add((label, part))
        first_rows.setdefault(label, row)
    rows = list(first_rows.values())
    sums = np.bincount([first_rows[label] for label in labels], people)[rows]

    def error(at: int, problem: str) -> ConfigError:
        return table.error(rows[at], problem, age)

    return _Entries(list(first_rows), sums, error)


def _from_columns(table: "Table", source: AgeTable, columns: list[int]) -> _Entries:
    if len(set(_parts_listed(table, source))) < len(table):
        raise ParameterError(
            "where",
            f"is needed to choose among the {len(table):,} rows of {table.document}, whose ages are"
            f" the columns. Write one like `where: {{'{table.header[0]}': {table.row(0)[0]}}}`",
        )

    def error(at: int, problem: str) -> ConfigError:
        return ConfigError(f"{table.document}, column {columns[at] + 1}: {problem}")

    people = np.array([_people_in(table, at).sum() for at in columns])
    return _Entries([table.header[at] for at in columns], people, error)


def _in_bands(entries: _Entries) -> tuple[list[Band], np.ndarray]:
    """A row that is called the total, and is that, is left out."""
    labels, people, error = entries
    bands: dict[int, Band] = {}
    for at, label in enumerate(labels):
        is_total = np.isclose(2 * people[at], people.sum(), 1e-3)
        if is_total and fold(label) in _TOTALS:
            continue
        try:
            bands[at] = read_band(label)
        except ValueError as problem:
            what = "It is the total of the others" if is_total else "If it is no age group"
            raise error(at, f"{problem}. {what}: leave it out with `except`") from None
    order = sorted(bands, key=lambda at: bands[at].low)
    for before, at in itertools.pairwise(order):
        try:
            check_follows(bands[before], bands[at])
        except ValueError as problem:
            raise error(at, str(problem)) from None
    return [bands[at] for at in order], people[order]
