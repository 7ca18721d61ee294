"""A table of places, under the headers that people give it."""

import itertools
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from seird.errors import ConfigError, nearest, notice
from seird.files.dialect import HEAD_ROWS, count_known, read_rows
from seird.files.document import Document, open_document
from seird.files.names import fold
from seird.files.numbers import is_number
from seird.files.tables import Table
from seird.space.places.columns import (
    Roles,
    add_role,
    chosen_rows,
    open_table,
    read_names,
    unused_columns,
)
from seird.space.places.places import PlaceFile, Places, PlaceSort

# Only one column may have one of a role's own names.
_OWN_NAMES = {
    "population": ("population", "Ns"),
    "name": ("name", "names"),
    "x": ("x",),
    "y": ("y",),
}
# Failing those, the first of these counts. Smaller places come before those that they lie in.
_OTHER_NAMES = {
    "population": ("pop", "inhabitants", "residents", "people", "total population", "total pop"),
    "name": (
        *("city", "city name", "town", "municipality", "place", "place name", "location"),
        *("district", "county", "geoid", "fips", "subpop", "region", "province", "state"),
        *("country", "code", "id"),
    ),
    "lon": ("lon", "longitude", "lng", "long"),
    "lat": ("lat", "latitude"),
}
_KNOWN = [name for names in (*_OWN_NAMES.values(), *_OTHER_NAMES.values()) for name in names]
_DATED_POPULATION = re.compile(r"\d*pop(ulation)?(total|est(imate)?|[\d.()])*")
_MANY = 20  # Places. Among fewer, the largest may well be half of all.
_DEGREES = {"lon": (-180, 360), "lat": (-90, 90)}


def read_place_table(source: PlaceFile, sort: PlaceSort) -> tuple[Places, dict[str, list[Any]]]:
    """The places in a table, and its columns for the further roles of the source."""
    known = [*_KNOWN, *itertools.chain(*source.further.values())]
    if not source.columns:
        _check_header_is_known(open_document(source), known, sort)
    whole, mapped = open_table(source, known, needs_header=True)
    if len(table := chosen_rows(source, whole)) > sort.most:
        raise ConfigError(
            f"{table.document} has {len(table):,} {sort.many}. The limit is {sort.most:,}"
        )
    roles = _find_roles(table, mapped, source, sort)
    names = _read_place_names(table, roles, sort)
    columns = {
        role: _read_numbers(table, role, at, names, source, sort)
        for role, (at, *_) in roles.items()
        if role not in ("name", *_DEGREES)
    }
    _refuse_total(table, names, sizes := columns.pop("population"))
    _mention_unused(table, roles, source, all_of_them=not mapped)
    positions = {axis: columns.pop(axis) for axis in "xy" if axis in columns}
    if "lon" in roles:
        positions = _read_degrees(table, roles, sort, needed="lon" in mapped or "lat" in mapped)
    everywhere = zip(*map(whole.glance, roles["name"]), strict=True)
    places = Places(
        sort=sort,
        names=names,
        sizes=np.array(sizes, np.int64),
        positions={axis: np.array(values) for axis, values in positions.items()},
        geographic="lon" in roles and bool(positions),
        left_out=frozenset(", ".join(filter(None, cells)) for cells in everywhere) - {*names},
    )
    return places, columns


def _refuse_total(table: Table, names: list[str], sizes: list[int]) -> None:
    """A row that is called the total is refused. One that only has its size gets a notice."""
    row = max(reversed(range(len(sizes))), key=sizes.__getitem__)
    others, name = sum(sizes) - sizes[row], names[row].lower()
    remedy = "Remove it, or leave it out with `except`"
    if ("total" in name or name == "sum") and sizes[row] == others:
        raise table.error(row, f"`{names[row]}` is the sum of the other rows. {remedy}")
    if len(sizes) > _MANY and abs(sizes[row] - others) <= 0.02 * others:
        notice(f"{table.place(row)}: `{names[row]}` looks like the sum of the other rows. {remedy}")


def _check_header_is_known(document: Document, names: list[str], sort: PlaceSort) -> None:
    known = set(map(fold, names))
    head = read_rows(document, known)[0].head(HEAD_ROWS)
    if not any(count_known(row, known) for row in head):
        raise _lacks_column(document, max(head, key=len), "name", sort)


def _lacks_column(
    document: Document, header: Sequence[str], role: str, sort: PlaceSort
) -> ConfigError:
    return ConfigError(
        f"{document} has no column `{role}`. Its header reads: {', '.join(header[:20])}. Say which "
        f"is which, as in `{sort.many}: {{file: …, columns: {{name: …, population: …}}}}`"
    )


def _find_roles(table: Table, mapped: Roles, source: PlaceFile, sort: PlaceSort) -> Roles:
    roles, on_a_map = dict(mapped), mapped.keys() & _DEGREES
    for role, names in (_OWN_NAMES | dict(source.further)).items():
        settled = role in roles or (on_a_map and role in ("x", "y"))
        if not settled and (at := table.find(*names)) is not None:
            add_role(table, roles, role, [table.header[at]])
    for role, names in _OTHER_NAMES.items():
        add_role(table, roles, role, names)
    dated = [name for name in table.header if _DATED_POPULATION.fullmatch(fold(name))]
    if "population" not in roles and len(dated) == 1:
        add_role(table, roles, "population", dated)
        notice(f"{table.document}: the column `{dated[0]}` is taken as the population")
    for role in ("name", "population"):
        if role not in roles:
            raise _lacks_column(table.document, table.header, role, sort)
    if roles.keys() & {"x", "y"} or not roles.keys() >= _DEGREES.keys():
        if on_a_map:
            raise ConfigError("`columns` needs both `lon` and `lat`, and then neither `x` nor `y`")
        roles = {role: columns for role, columns in roles.items() if role not in _DEGREES}
    return roles


def _mention_unused(table: Table, roles: Roles, source: PlaceFile, *, all_of_them: bool) -> None:
    """Whoever has picked the columns hears only of those that look misspelt."""
    unused = [table.header[at] for at in unused_columns(table, roles) if table.header]
    unused = [name for name in unused if name not in source.filter_columns]
    vacant = [role for role in source.roles if role not in roles and role not in unused]
    for name in [name for name in unused if name][:5]:
        if (match := nearest(name, vacant)) or all_of_them:
            hint = f"Did you mean `{match}`?" if match else "`columns` can give it a role."
            notice(f"{table.document}: the column `{name}` is not used. {hint}")


def _read_place_names(table: Table, roles: Roles, sort: PlaceSort) -> list[str]:
    codes, names = read_names(table, roles["name"])
    for row in np.flatnonzero(codes != np.arange(len(codes))).tolist():
        other = table.document.line(table.lines[codes[row]])
        problem = (
            f"`{names[codes[row]]}` is on {other} too. {_how_to_tell_apart(table, roles, sort)}"
        )
        raise table.error(row, problem, roles["name"][0])
    return names


def _how_to_tell_apart(table: Table, roles: Roles, sort: PlaceSort) -> str:
    unused = unused_columns(table, roles) if table.header else []
    for at in sorted(unused, key=lambda at: is_number(table.texts(at)[0])):
        columns = [*roles["name"], at]
        if table.header[at] and len(read_names(table, columns)[1]) == len(table):
            joined = ", ".join(table.header[column] for column in columns)
            return f"Tell them apart with `{sort.many}: {{file: …, columns: {{name: [{joined}]}}}}`"
    return "Rename one of them"


def _read_numbers(
    table: Table, role: str, column: int, names: list[str], source: PlaceFile, sort: PlaceSort
) -> list[Any]:
    people = role in ("population", *source.head_counts)
    values = table.numbers(column, whole=people, empty=0 if role in source.head_counts else None)
    if role not in ("x", "y"):
        for row in np.flatnonzero((values < 0) | (people & (values > sort.most_people))).tolist():
            allowed = f"from 0 to {sort.most_people:,}" if people else "of 0 or more"
            problem = f"{sort.one} `{names[row]}` needs a number {allowed}, not `{values[row]:g}`"
            raise table.error(row, problem, column)
    return values.astype(int if people else float).tolist()


def _read_degrees(
    table: Table, roles: Roles, sort: PlaceSort, *, needed: bool
) -> dict[str, list[float]]:
    """Longitudes as `x` and latitudes as `y`. A fault stops no run unless they are `needed`."""
    degrees = {}
    try:
        for role, (low, high) in _DEGREES.items():
            values = table.numbers(at := roles[role][0])
            for row in np.flatnonzero((values < low) | (values > high)).tolist():
                problem = f"needs degrees from {low} to {high}, not `{values[row]:g}`"
                raise table.error(row, problem, at)
            degrees["x" if role == "lon" else "y"] = values.tolist()
    except ConfigError as error:
        if needed:
            raise
        notice(f"{error}. The {sort.many} are not placed on a map")
        return {}
    return degrees
