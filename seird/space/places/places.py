"""Named places with their people, and how a config names the tables of places and of flows."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

import numpy as np
from pydantic import field_validator

from seird.config.scalars import guess
from seird.config.table_file import FilteredTable
from seird.errors import ParameterError, describe, suggest

SKIP = "skip"  # In a list of roles: a column that is left out.


class PlaceSort(NamedTuple):
    """What a model calls its places, and how many it takes."""

    one: str
    many: str  # This is also the key of their table.
    flows_key: str
    most: int
    most_people: int

    def label(self, names: list[str] | None, at: int) -> str:
        """A place as messages name it."""
        return f"{self.one} `{names[at]}`" if names and at < len(names) else f"{self.one} {at}"


@dataclass(frozen=True, kw_only=True, eq=False)
class Places:
    """Places and their people. Simulations share it, so none may write to it."""

    sort: PlaceSort
    names: list[str] | None
    sizes: np.ndarray
    positions: dict[str, np.ndarray] = field(default_factory=dict)  # `x` and `y`, or nothing.
    geographic: bool = False  # `x` is the longitude, and `y` the latitude.
    left_out: frozenset[str] = frozenset()  # Those that `where` and `except` took from the table.

    def __len__(self) -> int:
        return len(self.sizes)

    @property
    def labels(self) -> list[str]:
        """What a config calls them: their names, or else their numbers."""
        return self.names or [str(at) for at in range(len(self))]

    def label(self, at: int) -> str:
        """A place as messages name it."""
        return self.sort.label(self.names, at)


class Flows(NamedTuple):
    """People a day on each route between two different places. A route may be listed again."""

    origins: np.ndarray
    destinations: np.ndarray
    numbers: np.ndarray

    @classmethod
    def of_matrix(cls, matrix: np.ndarray) -> "Flows":
        """The routes that are travelled, whatever the diagonal holds."""
        origins, destinations = np.nonzero(matrix)
        apart = origins != destinations
        return cls(origins[apart], destinations[apart], matrix[origins, destinations][apart])

    def as_matrix(self, size: int) -> np.ndarray:
        """The people by origin and destination."""
        cells = self.origins * size + self.destinations
        return (
            np.bincount(cells, self.numbers, size * size)
            .astype(float, copy=False)
            .reshape(size, size)
        )


class TableWithRoles(FilteredTable):
    """A table whose columns play roles. `columns` names them, or lists them by position."""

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


class PlaceFile(TableWithRoles):
    """The long form of a table of places."""

    roles: ClassVar[tuple[str, ...]] = ("name", "population", "x", "y", "lon", "lat")
    joined = ("name",)
    further: ClassVar[
        Mapping[str, tuple[str, ...]]
    ] = {}  # A model's own roles, with their headers.
    head_counts: ClassVar[tuple[str, ...]] = ()  # Those of them that are people, by default none.


class FlowFile(TableWithRoles):
    """The long form of a table of flows."""

    roles = ("origin", "destination", "number")
    joined = ("origin", "destination")

    balance: bool = False


def read_flow_row(row: Any, at: int) -> list[int | float | str]:
    """A route, or a row of a matrix. A cell keeps its spelling, as `007` may be a name."""
    if isinstance(row, dict) and set(row) == set(FlowFile.roles):
        row = [row[role] for role in FlowFile.roles]
    if not isinstance(row, list | tuple) or not all(isinstance(c, str | int | float) for c in row):
        raise ParameterError((at,), "needs `[origin, destination, number]`, or a row of a matrix")
    texts = [str(cell) for cell in row]
    return [
        number if type(number := guess(text)) is not bool and str(number) == text else text
        for text in texts
    ]
