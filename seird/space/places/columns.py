"""Which columns of a table play which role, and the names that they spell."""

from collections.abc import Iterable

import numpy as np

from seird.errors import ParameterError, notice, suggest
from seird.files.tables import Table, read_table
from seird.space.places.places import SKIP, TableWithRoles

Roles = dict[str, list[int]]  # The positions of the columns of each.


def open_table(
    source: TableWithRoles, known: Iterable[str], *, needs_header: bool
) -> tuple[Table, Roles]:
    """The table, and the roles that `columns` gives."""
    columns, known = source.columns or {}, [*source.filter_columns, *known]
    if isinstance(columns, list):
        table = read_table(source, known, needs_header=False)
        if len(columns) > table.width:
            problem = f"lists {len(columns)} roles, but {table.document} has {table.width} columns"
            raise ParameterError("columns", problem)
        roles = (role for role in columns if role != SKIP)
        return table, {r: [at for at, each in enumerate(columns) if each == r] for r in roles}
    mapped = [name for names in columns.values() for name in names]
    table = read_table(source, [*mapped, *known], needs_header=needs_header or bool(mapped))
    return table, {
        role: [_position(table, name, role) for name in names] for role, names in columns.items()
    }


def chosen_rows(source: TableWithRoles, table: Table) -> Table:
    """The rows that `where` and `except` leave, with a notice for each near match."""
    for remark in source.near_matches(table):
        notice(f"{table.document}: {remark}")
    return source.chosen_rows(table)


def _position(table: Table, name: str, role: str) -> int:
    if (at := table.find(name)) is None:
        hint = suggest(name, filter(None, table.header))
        raise ParameterError(("columns", role), f"{table.document} has no column `{name}`. {hint}")
    return at


def unused_columns(table: Table, roles: Roles) -> list[int]:
    """The positions of the columns without a role."""
    used = {at for columns in roles.values() for at in columns}
    return [at for at in range(table.width) if at not in used]


def add_role(table: Table, roles: Roles, role: str, names: Iterable[str]) -> None:
    """Unless the role is filled, give it the first of these columns that is there and free."""
    for name in () if role in roles else names:
        if (at := table.find(name)) in unused_columns(table, roles):
            roles[role] = [at]
            return


def column_label(table: Table, column: int) -> str:
    """A column as messages name it."""
    name = table.header[column] if table.header else ""
    return f"`{name}`" if name else f"column {column + 1}"


def read_names(table: Table, columns: list[int]) -> tuple[np.ndarray, list[str]]:
    """For each row its position among the distinct names, and those. Commas join the columns."""
    if len(columns) == 1:
        codes, names = table.labels(*columns)
        return codes[:, 0], names
    table.labels(columns[0])  # Only the later parts may be empty, as a city may lie in no state.
    distinct: dict[str, int] = {}
    rows = zip(*map(table.texts, columns), strict=True)
    found = [distinct.setdefault(", ".join(filter(None, row)), len(distinct)) for row in rows]
    return np.array(found), list(distinct)
