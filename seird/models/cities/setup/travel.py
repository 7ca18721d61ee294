"""The chance of going from each city to each other in a day."""

import unicodedata
from pathlib import Path

import numpy as np

from seird.errors import ParameterError, suggest
from seird.models.cities.parameters import CityParameters
from seird.models.cities.setup.cities import Cities, size_key
from seird.models.cities.setup.tables import migration_matrix

_KEY = "migration_rates"


def migration_rates(params: CityParameters, cities: Cities) -> np.ndarray:
    """The matrix, with rows that sum to 1, or a `ParameterError`."""
    if isinstance(params.migration_rates, Path):
        rates = _from_file(params.migration_rates, cities)
    elif params.migration_rates is not None:
        _check_square([len(row) for row in params.migration_rates], cities)
        rates = np.array(params.migration_rates)
    else:
        rates = _from_sizes(params, cities)
    largest = rates.max(axis=1, keepdims=True)
    for city in np.flatnonzero(largest == 0).tolist():
        raise ParameterError(
            (_KEY, city) if isinstance(params.migration_rates, list) else _KEY,
            f"the row of {cities.label(city)} is all zeros. If nobody leaves it, put 1 in its own "
            "column",
        )
    rates = rates / largest  # So that the sum cannot overflow.
    return rates / rates.sum(axis=1, keepdims=True)


def leaving_chances(params: CityParameters, cities: Cities) -> np.ndarray:
    """By city, the chance of being in another one a day later."""
    return 1 - migration_rates(params, cities).diagonal()


def _from_sizes(params: CityParameters, cities: Cities) -> np.ndarray:
    """People tend to go from small cities to large ones."""
    sizes = cities.sizes
    for city in np.flatnonzero(sizes == 0).tolist():
        raise ParameterError(
            size_key(params),
            f"{cities.label(city)} has no people, so `max_travel_rate` cannot give its travel. "
            f"Give it people, or give `{_KEY}`",
        )
    rates = np.add.outer(sizes, sizes) / sizes[:, np.newaxis]
    rates /= rates.max()
    rates *= params.max_travel_rate
    np.fill_diagonal(rates, 1)
    return rates


def _check_square(row_lengths: list[int], cities: Cities, file: Path | None = None) -> None:
    count, subject = len(cities), f"{file} has" if file else "has"
    remedy = "Give a square matrix, with a row and a column per city"
    if len(row_lengths) != count:
        missing = f": {cities.label(len(row_lengths))} has none" if len(row_lengths) < count else ""
        raise ParameterError(
            _KEY, f"{subject} {len(row_lengths)} rows for {count} cities{missing}. {remedy}"
        )
    for city, length in enumerate(row_lengths):
        if length != count:
            raise ParameterError(
                _KEY if file else (_KEY, city),
                f"{subject} {length} entries in the row of {cities.label(city)}, for {count} "
                f"cities. {remedy}",
            )


def _from_file(path: Path, cities: Cities) -> np.ndarray:
    matrix = migration_matrix(path, len(cities), cities.names)
    _check_square([len(row) for row in matrix.values], cities, path)
    # Names on one side only serve both, so that the diagonal stays the diagonal.
    row_names = matrix.row_names or matrix.column_names
    column_names = matrix.column_names or matrix.row_names
    rows = _order(row_names, cities.names or row_names, path, len(cities))
    columns = _order(column_names, cities.names or row_names, path, len(cities))
    rates = matrix.values[np.ix_(rows, columns)]
    for origin, destination in np.argwhere(rates < 0):
        raise ParameterError(
            _KEY,
            f"{path}, line {matrix.lines[rows[origin]]}: {cities.label(origin)} to "
            f"{cities.label(destination)} needs a number of 0 or more, not "
            f"`{rates[origin, destination]:g}`",
        )
    return rates


def _order(written: list[str] | None, names: list[str] | None, path: Path, count: int) -> list[int]:
    """Where each city stands in the file."""
    if not written or not names:
        return list(range(count))
    exact = {name: at for at, name in enumerate(written)}
    order = []
    for name in (unicodedata.normalize("NFC", name) for name in names):
        if name not in exact:
            alike = [at for at, other in enumerate(written) if other.casefold() == name.casefold()]
            if len(alike) != 1 or written[alike[0]] in names:
                hint = suggest(name, [other for other in written if other not in names] or written)
                raise ParameterError(
                    _KEY, f"{path} lacks a row or column for city `{name}`. {hint}"
                )
            exact[name] = alike[0]
        order.append(exact[name])
    if len(set(order)) < count:
        raise ParameterError(_KEY, f"{path} names a city twice. Give each its own row and column")
    return order
