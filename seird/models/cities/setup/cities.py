"""The cities that a config describes: listed, read from a table, or drawn."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from seird.errors import ParameterError
from seird.kernels.random import generator
from seird.models.cities.parameters import MAX_PEOPLE, CityParameters, city_label
from seird.models.cities.setup.tables import city_table

DRAWN_SIZES = np.arange(50, 501)
DRAWN_BETAS = np.arange(30, 61, 2) / 100
_PER_CITY = ("names", "Ns", "Is", "beta_und", "beta_det", "x", "y")


@dataclass(frozen=True)
class Cities:
    names: list[str] | None
    sizes: np.ndarray
    first_cases: np.ndarray
    beta_und: np.ndarray
    beta_det: np.ndarray
    positions: dict[str, np.ndarray]  # `x` and `y`, or nothing.

    def __len__(self) -> int:
        return len(self.sizes)

    def label(self, city: int) -> str:
        return city_label(self.names, city)


def describe_cities(params: CityParameters) -> Cities:
    """Every value for every city, or a `ParameterError`. A key goes before a table's column."""
    given = {key: value for key in _PER_CITY if (value := getattr(params, key)) is not None}
    values = (city_table(params.cities) if params.cities else {}) | given
    count = _count_cities(params, values)

    def draw(key: str, choices: np.ndarray, purpose: int) -> Any:
        if key in values:
            return values[key]
        return generator(params.population_seed, purpose).choice(choices, count)

    beta_und = np.full(count, draw("beta_und", DRAWN_BETAS, 1), float)
    cities = Cities(
        names=values.get("names"),
        sizes=np.full(count, draw("Ns", DRAWN_SIZES, 0), np.int64),
        first_cases=np.full(count, values.get("Is", np.arange(count) == count - 1), np.int64),
        beta_und=beta_und,
        beta_det=np.full(count, values.get("beta_det", beta_und / 10), float),
        positions={axis: np.array(values[axis], float) for axis in "xy" if axis in values},
    )
    _check_people(cities, params)
    _check_names(cities.names or [])
    if len(cities.positions) == 1:
        (axis,) = cities.positions
        raise ParameterError(axis if axis in given else "cities", "needs both `x` and `y`, or none")
    return cities


def _count_cities(params: CityParameters, values: dict[str, Any]) -> int:
    if isinstance(values.get("Ns"), list):
        count, source = len(values["Ns"]), "`cities`" if params.cities else "`Ns`"
        if params.C not in (None, count):
            raise ParameterError("C", f"is {params.C}, but {source} has {count}. Leave `C` out")
    elif params.C is None:
        raise ParameterError("C", "needs the number of cities, unless `Ns` lists their sizes")
    else:
        count, source = params.C, "`C`"
    for key, value in values.items():
        if isinstance(value, list) and len(value) != count:
            fault = (
                f"{city_label(values.get('names'), len(value))} has none"
                if len(value) < count
                else f"there is no city {count}, as they count from 0"
            )
            raise ParameterError(
                key,
                f"has {len(value)} entries, but {source} gives {count} cities: {fault}. "
                "Give one entry per city",
            )
    return count


def _check_people(cities: Cities, params: CityParameters) -> None:
    total = int(cities.sizes.sum())
    if not 0 < total <= MAX_PEOPLE:
        problem = f"the cities hold {total:,} people. They need from 1 to {MAX_PEOPLE:,} in all"
        raise ParameterError(size_key(params), problem)
    for city in np.flatnonzero(cities.first_cases > cities.sizes).tolist():
        key = "cities" if params.cities and params.Is is None else "Is"
        raise ParameterError(
            (key, city) if isinstance(params.Is, list) else key,
            f"{cities.label(city)} starts with {cities.first_cases[city]} infected, but has only "
            f"{cities.sizes[city]} people. Give it fewer infected",
        )


def _check_names(names: list[str]) -> None:
    seen: set[str] = set()
    for city, name in enumerate(names):
        if name in seen:
            raise ParameterError(("names", city), f"two cities are named `{name}`. Rename one")
        if "\0" in name:
            raise ParameterError(("names", city), "holds a NUL character. Remove it")
        seen.add(name)


def size_key(params: CityParameters) -> str:
    """The key that says how many people there are."""
    return "cities" if params.cities else "C" if params.Ns is None else "Ns"
