"""The forms that the city model's values take: lists by city, matrices, rows and files."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, ClassVar

from pydantic import BeforeValidator, ValidationInfo, field_validator

from seird.config.scalars import guess
from seird.config.schema import find_file, read_integer, read_number
from seird.config.table_file import TableFile
from seird.config.validation import validate
from seird.errors import ParameterError, describe, suggest

MAX_CITIES = 10_000  # Travel is a full matrix.
MAX_PEOPLE = 500_000_000  # Places in the cities are numbered with 32 bits.
SKIP = "skip"  # In a list of roles: a column that is left out.


def city_label(names: list[str] | None, city: int) -> str:
    """A city as messages name it."""
    return f"city `{names[city]}`" if names and city < len(names) else f"city {city}"


class TableWithRoles(TableFile):
    """`columns` maps roles to the header's names, or lists the roles by position."""

    roles: ClassVar[tuple[str, ...]]
    joined: ClassVar[tuple[str, ...]]  # The roles that may take several columns.

    columns: dict[str, list[str]] | list[str] | None = None

    @field_validator("columns", mode="before")
    @classmethod
    def _read_columns(cls, columns: Any) -> Any:
        if isinstance(columns, list | tuple):
            roles = [SKIP if role is None else str(role) for role in columns]
            for at, role in enumerate(roles):
                if role != SKIP:
                    cls._check_role(role, roles.count(role), at)
            return roles
        if isinstance(columns, dict):
            return {str(role): cls._read_names(str(role), each) for role, each in columns.items()}
        if columns is not None:
            raise ValueError(f"needs a mapping such as `{{{cls.roles[0]}: its column}}`")
        return None

    @classmethod
    def _read_names(cls, role: str, value: Any) -> list[str]:
        names = value if isinstance(value, list | tuple) else [value]
        if role not in cls.roles and value in cls.roles:
            raise ParameterError((role,), f"is not a role. Write `{value}: {role}`")
        cls._check_role(role, len(names), role)
        if not names or not all(isinstance(name, str | int) and name != "" for name in names):
            raise ParameterError((role,), f"needs the name of a column, not {describe(value)}")
        return [str(name) for name in names]

    @classmethod
    def _check_role(cls, role: str, num_columns: int, at: str | int) -> None:
        if role not in cls.roles:
            raise ParameterError((at,), f"`{role}` is not a role. {suggest(role, cls.roles)}")
        if num_columns > 1 and role not in cls.joined:
            raise ParameterError((at,), f"only one column can be the `{role}`")


class CityFile(TableWithRoles):
    roles = ("name", "population", "infected", "beta_und", "beta_det", "x", "y", "lon", "lat")
    joined = ("name",)


class FlowFile(TableWithRoles):
    roles = ("origin", "destination", "number")
    joined = ("origin", "destination")

    balance: bool = False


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


def _read_flow_row(row: Any, at: int, names: list[str] | None) -> list[int | float | str]:
    """Only the cities tell a matrix from routes, so a cell keeps its spelling: `007` is a name."""
    if isinstance(row, dict) and set(row) == set(FlowFile.roles):
        row = [row[role] for role in FlowFile.roles]
    if not isinstance(row, list | tuple) or not all(isinstance(c, str | int | float) for c in row):
        raise ParameterError((at,), "needs `[origin, destination, number]`, or a row of a matrix")
    texts = [str(cell) for cell in row]
    return [
        number if type(number := guess(text)) is not bool and str(number) == text else text
        for text in texts
    ]


Counts = Annotated[list[int] | int | None, _per_city(_read_people)]
Rates = Annotated[list[float] | float | None, _per_city(_read_rate)]
Positions = Annotated[list[float] | None, _per_city(read_number, one_for_all=False)]
CityTable = Annotated[Path | CityFile | None, _file_or_rows(CityFile)]
RateMatrix = Annotated[
    list[list[float]] | Path | TableFile | None, _file_or_rows(TableFile, _read_rate_row)
]
Flows = Annotated[
    list[list[int | float | str]] | Path | FlowFile | None, _file_or_rows(FlowFile, _read_flow_row)
]
