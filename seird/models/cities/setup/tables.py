"""The files that a config may name: a table of cities, and a matrix of travel."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from seird.errors import ConfigError, ParameterError, notice, suggest
from seird.files.caching import cached, file_stamp
from seird.files.matrix import Matrix, read_matrix
from seird.files.tables import Table, read_table
from seird.models.cities.parameters import MAX_CITIES, MAX_PEOPLE

T = TypeVar("T")

# The key that each column stands for, and the column's names.
_COLUMNS = {
    "Ns": ("population", "Ns"),
    "names": ("name", "names"),
    "Is": ("infected", "Is"),
    "beta_und": ("beta_und", "β_und"),
    "beta_det": ("beta_det", "β_det"),
    "x": ("x",),
    "y": ("y",),
}


def city_table(path: Path) -> dict[str, list[Any]]:
    """The table's columns, under the keys that they stand for."""
    return _read_once("cities", _read_city_table, path)


def migration_matrix(path: Path, num_cities: int, names: list[str] | None) -> Matrix:
    return _read_once("migration_rates", read_matrix, path, num_cities, tuple(names or ()))


def _read_once(key: str, read: Callable[..., T], path: Path, *arguments: Any) -> T:
    """Every universe of a sweep asks for the same file."""
    try:
        return _read(read, file_stamp(path), path, *arguments)
    except (ConfigError, OSError) as error:
        raise ParameterError(key, str(error)) from None


@cached(16)
def _read(read: Callable[..., T], stamp: object, *arguments: Any) -> T:
    return read(*arguments)


def _read_city_table(path: Path) -> dict[str, list[Any]]:
    table = read_table(path, [name for names in _COLUMNS.values() for name in names])
    if len(table) > MAX_CITIES:
        raise ConfigError(f"{path} has {len(table):,} cities. The limit is {MAX_CITIES:,}")
    found = {key: at for key, names in _COLUMNS.items() if (at := table.find(*names)) is not None}
    others = [name for at, name in enumerate(table.header) if name and at not in found.values()]
    for key in ("names", "Ns"):
        if key not in found:
            raise ConfigError(
                f"{path} has no column `{_COLUMNS[key][0]}`. Its header reads: "
                + ", ".join(table.header[:20])
            )
    for name in others[:5]:
        hint = suggest(name, (names[0] for names in _COLUMNS.values()))
        notice(f"{path}: the column `{name}` is not used. {hint}")
    names = _read_names(table, found.pop("names"))
    columns = {key: _read_numbers(table, key, at, names) for key, at in found.items()}
    sizes = columns["Ns"]
    if ("total" in names[-1].lower() or names[-1].lower() == "sum") and sizes[-1] == sum(
        sizes[:-1]
    ):
        raise table.error(-1, f"`{names[-1]}` is the sum of the other rows. Remove it")
    return columns | {"names": names}


def _read_names(table: Table, column: int) -> list[str]:
    codes, names = table.labels(column)
    for row, code in enumerate(codes[:, 0]):
        if code != row:
            problem = f"`{names[code]}` is on line {table.lines[code]} too. Rename one of them"
            raise table.error(row, problem, column)
    return names


def _read_numbers(table: Table, key: str, column: int, names: list[str]) -> list[Any]:
    people = key in ("Ns", "Is")
    values = table.numbers(column, whole=people, empty=0 if key == "Is" else None)
    if key not in ("x", "y"):
        for row in np.flatnonzero((values < 0) | (people & (values > MAX_PEOPLE))).tolist():
            allowed = f"from 0 to {MAX_PEOPLE:,}" if people else "of 0 or more"
            problem = f"city `{names[row]}` needs a number {allowed}, not `{values[row]:g}`"
            raise table.error(row, problem, column)
    return values.astype(int if people else float).tolist()
