"""The config of the city model: its keys, with their types and ranges."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AliasChoices, BeforeValidator, Field, ValidationInfo, model_validator

from seird.config.schema import (
    Count,
    InputFile,
    Name,
    PositiveCount,
    Probability,
    Rate,
    find_file,
    read_integer,
    read_number,
)
from seird.errors import ParameterError, describe
from seird.models.parameters import Parameters

MAX_CITIES = 10_000  # Travel is a full matrix.
MAX_PEOPLE = 500_000_000  # Places in the cities are numbered with 32 bits.
MAX_DAYS = 10**9

_GREEK = {"β_und": "beta_und", "β_det": "beta_det"}
_TRAVEL = {"migration_rates": "max_travel_rate", "max_travel_rate": "migration_rates"}


def city_label(names: list[str] | None, city: int) -> str:
    """A city as messages name it."""
    return f"city `{names[city]}`" if names and city < len(names) else f"city {city}"


def _read_rate(value: Any) -> float:
    if (rate := read_number(value)) < 0:
        raise ValueError(f"needs a number of 0 or more, not {describe(value)}")
    return rate


def _read_people(value: Any) -> int:
    if not 0 <= (people := read_integer(value)) <= MAX_PEOPLE:
        raise ValueError(
            f"needs a number of people from 0 to {MAX_PEOPLE:,}, not {describe(value)}"
        )
    return people


def _read_list(
    values: Any, read: Callable[[Any], Any], names: list[str] | None, *row: int
) -> list[Any]:
    if not isinstance(values, list | tuple) or not 0 < len(values) <= MAX_CITIES:
        raise ParameterError(row, f"needs a list with one entry per city, from 1 to {MAX_CITIES:,}")
    result = []
    for city, value in enumerate(values):
        try:
            result.append(read(value))
        except ValueError as problem:
            label = " to ".join(city_label(names, each) for each in (*row, city))
            raise ParameterError((*row, city), f"{label} {problem}") from None
    return result


def _per_city(read: Callable[[Any], Any], *, one_for_all: bool = True) -> BeforeValidator:
    def read_all(value: Any, info: ValidationInfo) -> Any:
        if value is None:
            return None
        if one_for_all and not isinstance(value, list | tuple):
            return read(value)
        return _read_list(value, read, info.data.get("names"))

    return BeforeValidator(read_all)


def _read_matrix(value: Any, info: ValidationInfo) -> Any:
    if isinstance(value, str | Path):
        return find_file(value, beside=value)
    if value is None:
        return None
    if not isinstance(value, list | tuple) or not value:
        raise ValueError("needs a list of rows, one per city, or the name of a CSV file")
    names = info.data.get("names")
    return [_read_list(row, _read_rate, names, city) for city, row in enumerate(value)]


Counts = Annotated[list[int] | int | None, _per_city(_read_people)]
Rates = Annotated[list[float] | float | None, _per_city(_read_rate)]
Positions = Annotated[list[float] | None, _per_city(read_number, one_for_all=False)]


class CityParameters(Parameters):
    fixed = (
        *("cities", "names", "C", "Ns", "Is", "x", "y"),
        *("population_seed", "transmission", "compression"),
    )
    independent_keys = True

    cities: InputFile | None
    names: list[Name] | None  # Before the lists, so that their errors can name the city.
    C: Annotated[PositiveCount, Field(le=MAX_CITIES)] | None
    Ns: Counts
    Is: Counts
    x: Positions
    y: Positions
    population_seed: Count

    migration_rates: Annotated[list[list[float]] | Path | None, BeforeValidator(_read_matrix)]
    max_travel_rate: Rate | None

    transmission: Literal["quota", "poisson"]
    transmissibility: Rate
    beta_und: Rates = Field(None, validation_alias=AliasChoices("beta_und", "β_und"))
    beta_det: Rates = Field(None, validation_alias=AliasChoices("beta_det", "β_det"))
    infection_period: PositiveCount = Field(le=MAX_DAYS)
    detection_time: Count = Field(le=MAX_DAYS)
    death_rate: Probability
    reinfection_probability: Probability

    @classmethod
    def adapt_defaults(cls, defaults: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
        defaults = cls.adapt_to_change(defaults, given)
        counted = given.get("cities") is not None or isinstance(given.get("Ns"), list | tuple)
        return defaults | {"C": None} if counted else defaults

    @classmethod
    def adapt_to_change(cls, current: dict[str, Any], values: dict[str, Any]) -> dict[str, Any]:
        renamed = {latin for greek, latin in _GREEK.items() if greek in values}
        displaced = {other: None for key, other in _TRAVEL.items() if values.get(key) is not None}
        return {key: value for key, value in current.items() if key not in renamed} | displaced

    @model_validator(mode="before")
    @classmethod
    def _one_spelling(cls, values: Any) -> Any:
        for greek, latin in _GREEK.items():
            if isinstance(values, dict) and greek in values and latin in values:
                raise ParameterError(greek, f"is another name for `{latin}`. Keep one of the two")
        return values

    @model_validator(mode="after")
    def _one_of_each_pair(self) -> Self:
        if self.migration_rates is not None and self.max_travel_rate is not None:
            raise ParameterError(
                "max_travel_rate", "and `migration_rates` both set the travel. Keep one of the two"
            )
        if self.migration_rates is None and self.max_travel_rate is None:
            raise ParameterError("max_travel_rate", "needs a number, or give `migration_rates`")
        for key in ("Ns", "names"):
            if self.cities is not None and getattr(self, key) is not None:
                raise ParameterError(key, "comes from the table in `cities`. Keep one of the two")
        return self
