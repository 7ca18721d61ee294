"""A table of cities, under the headers that people give it."""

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
from seird.models.cities.forms import MAX_CITIES, MAX_PEOPLE, CityFile
from seird.models.cities.setup.columns import (
    Roles,
    add_role,
    open_table,
    read_names,
    unused_columns,
)

# Only one column may have one of a role's own names.
_OWN_NAMES = {
    "population": ("population", "Ns"),
    "name": ("name", "names"),
    "infected": ("infected", "Is"),
    "beta_und": ("beta_und", "β_und"),
    "beta_det": ("beta_det", "β_det"),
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
_DEGREES = {"lon": (-180, 360), "lat": (-90, 90)}
_KEY_OF = {"population": "Ns", "infected": "Is"}


def read_city_table(source: CityFile) -> dict[str, list[Any]]:
    """The table's columns, under the keys that they stand for, and `lon` and `lat`."""
    if not source.columns:
        _check_header_is_known(open_document(source))
    table, mapped = open_table(source, _KNOWN, needs_header=True)
    if len(table) > MAX_CITIES:
        raise ConfigError(
            f"{table.document} has {len(table):,} cities. The limit is {MAX_CITIES:,}"
        )
    roles = _find_roles(table, mapped)
    names = _read_city_names(table, roles)
    columns = {
        _KEY_OF.get(role, role): _read_numbers(table, role, at, names)
        for role, (at, *_) in roles.items()
        if role not in ("name", *_DEGREES)
    }
    sizes, last = columns["Ns"], names[-1].lower()
    if ("total" in last or last == "sum") and sizes[-1] == sum(sizes[:-1]):
        raise table.error(-1, f"`{names[-1]}` is the sum of the other rows. Remove it")
    _mention_unused(table, roles, all_of_them=not mapped)
    if "lon" in roles:
        columns |= _read_degrees(table, roles, needed="lon" in mapped or "lat" in mapped)
    return columns | {"names": names}


def _check_header_is_known(document: Document) -> None:
    known = set(map(fold, _KNOWN))
    head = read_rows(document, known)[0].head(HEAD_ROWS)
    if not any(count_known(row, known) for row in head):
        raise _lacks_column(document, max(head, key=len), "name")


def _lacks_column(document: Document, header: Sequence[str], role: str) -> ConfigError:
    return ConfigError(
        f"{document} has no column `{role}`. Its header reads: {', '.join(header[:20])}. Say which "
        "is which, as in `cities: {file: …, columns: {name: …, population: …}}`"
    )


def _find_roles(table: Table, mapped: Roles) -> Roles:
    roles, on_a_map = dict(mapped), mapped.keys() & _DEGREES
    for role, names in _OWN_NAMES.items():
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
            raise _lacks_column(table.document, table.header, role)
    if roles.keys() & {"x", "y"} or not roles.keys() >= _DEGREES.keys():
        if on_a_map:
            raise ConfigError("`columns` needs both `lon` and `lat`, and then neither `x` nor `y`")
        roles = {role: columns for role, columns in roles.items() if role not in _DEGREES}
    return roles


def _mention_unused(table: Table, roles: Roles, *, all_of_them: bool) -> None:
    """Whoever has picked the columns hears only of those that look misspelt."""
    unused = [table.header[at] for at in unused_columns(table, roles) if table.header]
    vacant = [role for role in CityFile.roles if role not in roles and role not in unused]
    for name in [name for name in unused if name][:5]:
        if (match := nearest(name, vacant)) or all_of_them:
            hint = f"Did you mean `{match}`?" if match else "`columns` can give it a role."
            notice(f"{table.document}: the column `{name}` is not used. {hint}")


def _read_city_names(table: Table, roles: Roles) -> list[str]:
    codes, names = read_names(table, roles["name"])
    for row in np.flatnonzero(codes != np.arange(len(codes))).tolist():
        other = table.document.line(table.lines[codes[row]])
        problem = f"`{names[codes[row]]}` is on {other} too. {_how_to_tell_apart(table, roles)}"
        raise table.error(row, problem, roles["name"][0])
    return names


def _how_to_tell_apart(table: Table, roles: Roles) -> str:
    unused = unused_columns(table, roles) if table.header else []
    for at in sorted(unused, key=lambda at: is_number(table.texts(at)[0])):
        columns = [*roles["name"], at]
        if table.header[at] and len(read_names(table, columns)[1]) == len(table):
            joined = ", ".join(table.header[column] for column in columns)
            return f"Tell them apart with `cities: {{file: …, columns: {{name: [{joined}]}}}}`"
    return "Rename one of them"


def _read_numbers(table: Table, role: str, column: int, names: list[str]) -> list[Any]:
    people = role in ("population", "infected")
    values = table.numbers(column, whole=people, empty=0 if role == "infected" else None)
    if role not in ("x", "y"):
        for row in np.flatnonzero((values < 0) | (people & (values > MAX_PEOPLE))).tolist():
            allowed = f"from 0 to {MAX_PEOPLE:,}" if people else "of 0 or more"
            problem = f"city `{names[row]}` needs a number {allowed}, not `{values[row]:g}`"
            raise table.error(row, problem, column)
    return values.astype(int if people else float).tolist()


def _read_degrees(table: Table, roles: Roles, *, needed: bool) -> dict[str, list[float]]:
    """They only serve the plots, so a fault in columns that nobody asked for stops no run."""
    degrees = {}
    try:
        for role, (low, high) in _DEGREES.items():
            values = table.numbers(at := roles[role][0])
            for row in np.flatnonzero((values < low) | (values > high)).tolist():
                problem = f"needs degrees from {low} to {high}, not `{values[row]:g}`"
                raise table.error(row, problem, at)
            degrees[role] = values.tolist()
    except ConfigError as error:
        if needed:
            raise
        notice(f"{error}. The cities are not placed on a map")
        return {}
    return degrees
