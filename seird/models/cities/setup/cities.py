"""The cities that a config describes: listed, read from a table, or drawn."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from seird.errors import ParameterError, blamed_on
from seird.kernels.random import generator
from seird.models.cities.forms import CITIES, MAX_PEOPLE, CityFile
from seird.models.cities.parameters import CITY_KEYS, CityParameters
from seird.models.cities.setup.sharing import shared
from seird.space.places.place_table import read_place_table
from seird.space.places.places import Places

DRAWN_SIZES = np.arange(50, 501)
DRAWN_BETAS = np.arange(30, 61, 2) / 100
_PER_CITY = ("names", "Ns", "Is", "x", "y")


@dataclass(frozen=True, kw_only=True)
class Cities(Places):
    """The cities, with all else about them that cannot change during a run."""

    first_cases: np.ndarray
    # The rates that hold while their keys are null:
    beta_und: np.ndarray
    beta_det: np.ndarray | None
    draws_beta: bool


@shared(*CITY_KEYS)
def describe_cities(params: CityParameters) -> Cities:
    """Every value for every city, or a `ParameterError`. A key goes before a table's column."""
    given = {key: value for key in _PER_CITY if (value := getattr(params, key)) is not None}
    values = _read_table(params) | given
    count = _count_cities(params, values)
    for key in given:
        check_length(params, key, count, values.get("names"))

    def draw(key: str, choices: np.ndarray, purpose: int) -> Any:
        if key in values:
            return values[key]
        return generator(params.population_seed, purpose).choice(choices, count)

    geographic = "lon" in values and not given.keys() & {"x", "y"}
    axes = {"x": "lon", "y": "lat"} if geographic else {"x": "x", "y": "y"}
    cities = Cities(
        sort=CITIES,
        left_out=values.get("left_out", frozenset()),
        names=values.get("names"),
        sizes=np.full(count, draw("Ns", DRAWN_SIZES, 0), np.int64),
        first_cases=np.full(count, values.get("Is", np.arange(count) == count - 1), np.int64),
        positions={
            axis: np.array(values[key], float) for axis, key in axes.items() if key in values
        },
        geographic=geographic,
        beta_und=np.full(count, draw("beta_und", DRAWN_BETAS, 1), float),
        beta_det=np.array(values["beta_det"]) if "beta_det" in values else None,
        draws_beta="beta_und" not in values,
    )
    _check_people(cities, params)
    _check_names(cities.names or [])
    if len(cities.positions) == 1:
        (axis,) = cities.positions
        raise ParameterError(axis if axis in given else "cities", "needs both `x` and `y`, or none")
    return cities


def _read_table(params: CityParameters) -> dict[str, Any]:
    if (source := params.cities) is None:
        return {}
    with blamed_on("cities"):
        file = CityFile(file=source) if isinstance(source, Path) else source
        places, columns = read_place_table(file, CITIES)
    axes = dict(zip(("lon", "lat") if places.geographic else "xy", "xy", strict=True))
    values = {
        key: places.positions[axis].tolist()
        for key, axis in axes.items()
        if axis in places.positions
    }
    values |= {"Is" if role == "infected" else role: column for role, column in columns.items()}
    return values | {
        "names": places.names,
        "Ns": places.sizes.tolist(),
        "left_out": places.left_out,
    }


def _count_source(params: CityParameters) -> str:
    return "`cities`" if params.cities else "`Ns`" if isinstance(params.Ns, list) else "`C`"


def _count_cities(params: CityParameters, values: dict[str, Any]) -> int:
    count = len(values["Ns"]) if isinstance(values.get("Ns"), list) else params.C
    if count is None:
        raise ParameterError("C", "needs the number of cities, unless `Ns` lists their sizes")
    if params.C not in (None, count):
        problem = f"is {params.C}, but {_count_source(params)} has {count}. Leave `C` out"
        raise ParameterError("C", problem)
    return count


def check_length(params: CityParameters, key: str, count: int, names: list[str] | None) -> None:
    """Raise `ParameterError` unless a key's list has an entry for each city."""
    if isinstance(value := getattr(params, key), list) and len(value) != count:
        fault = (
            f"{CITIES.label(names, len(value))} has none"
            if len(value) < count
            else f"there is no city {count}, as they count from 0"
        )
        raise ParameterError(
            key,
            f"has {len(value)} entries, but {_count_source(params)} gives {count} cities: {fault}. "
            "Give one entry per city",
        )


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
