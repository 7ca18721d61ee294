"""The forms that the city model's values take: lists by city, matrices, rows and files."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, ClassVar

from pydantic import BeforeValidator, ValidationInfo

from seird.config.schema import find_file, read_integer, read_number
from seird.config.table_file import TableFile
from seird.config.validation import validate
from seird.errors import ParameterError, describe
from seird.space.places.places import FlowFile, PlaceFile, PlaceSort, read_flow_row

MAX_CITIES = 10_000  # Travel is a full matrix.
MAX_PEOPLE = 500_000_000  # Places in the cities are numbered with 32 bits.
CITIES = PlaceSort("city", "cities", "flows", MAX_CITIES, MAX_PEOPLE)


class CityFile(PlaceFile):
    """The long form of a table of cities, which may give their first cases and contact rates."""

    roles = ("name", "population", "infected", "beta_und", "beta_det", "x", "y", "lon", "lat")
    further: ClassVar = {
        "infected": ("infected", "Is"),
        "beta_und": ("beta_und", "β_und"),
        "beta_det": ("beta_det", "β_det"),
    }
    head_counts = ("infected",)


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
            label = " to ".join(CITIES.label(names, each) for each in (*row, city))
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


def _file_or_rows(
    long_form: type[TableFile], read_row: Callable[[Any, int, Any], Any] | None = None
) -> BeforeValidator:
    def read(value: Any, info: ValidationInfo) -> Any:
        if value is None or isinstance(value, long_form):
            return value
        if isinstance(value, dict):
            return validate(long_form, value)
        if isinstance(value, str | Path) or read_row is None:
            return find_file(value, beside=value)
        if not isinstance(value, list | tuple) or not value:
            raise ValueError("needs a list of rows, or the name of a file")
        return [read_row(row, at, info.data.get("names")) for at, row in enumerate(value)]

    return BeforeValidator(read)


def _read_rate_row(row: Any, city: int, names: list[str] | None) -> list[float]:
    return _read_list(row, _read_rate, names, city)


Counts = Annotated[list[int] | int | None, _per_city(_read_people)]
Rates = Annotated[list[float] | float | None, _per_city(_read_rate)]
Positions = Annotated[list[float] | None, _per_city(read_number, one_for_all=False)]
CityTable = Annotated[Path | CityFile | None, _file_or_rows(CityFile)]
RateMatrix = Annotated[
    list[list[float]] | Path | TableFile | None, _file_or_rows(TableFile, _read_rate_row)
]
Flows = Annotated[
    list[list[int | float | str]] | Path | FlowFile | None,
    _file_or_rows(FlowFile, lambda row, at, _: read_flow_row(row, at)),
]
