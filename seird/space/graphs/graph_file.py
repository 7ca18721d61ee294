"""The long form in which a config names a file of contacts."""

from typing import Annotated, Any, ClassVar, Literal

from pydantic import BeforeValidator

from seird.config.table_file import TableFile
from seird.errors import ParameterError, describe, suggest
from seird.files.names import fold

ROLES = ("source", "target", "weight", "time")
SKIP = "skip"  # In a list of roles: a column that is left out.

Columns = dict[str, str] | list[str]
Repeats = Literal["once", "sum", "mean", "max"]


def _read_columns(columns: Any) -> Columns | None:
    if isinstance(columns, dict):
        return _read_names(columns)
    if isinstance(columns, list | tuple):
        return _read_roles([SKIP if role is None else str(role) for role in columns])
    if columns is None:
        return None
    raise ValueError(
        "needs roles by position, as in `[time, source, target]`, or with the header's names, "
        f"as in `{{source: caller, target: callee}}`, not {describe(columns)}"
    )


def _read_names(columns: dict[Any, Any]) -> dict[str, str]:
    role_of: dict[str, str] = {}
    for role, name in columns.items():
        if role not in ROLES:
            hint = f"Write `{name}: {role}`" if name in ROLES else suggest(str(role), ROLES)
            raise ParameterError((str(role),), f"is not a role. {hint}")
        if not isinstance(name, str | int) or name == "":
            raise ParameterError(role, f"needs the name of a column, not {describe(name)}")
        if (other := role_of.setdefault(fold(str(name)), role)) != role:
            raise ParameterError(role, f"the column `{name}` is the `{other}` already")
    if ("source" in columns) != ("target" in columns):
        raise ValueError("needs both `source` and `target`, or neither")
    return {str(role): str(name) for role, name in columns.items()}


def _read_roles(roles: list[str]) -> list[str]:
    for at, role in enumerate(roles):
        if role not in (*ROLES, SKIP):
            raise ParameterError(
                (at,),
                f"{describe(role)} is not a role. {suggest(role, (*ROLES, SKIP))} A mapping takes "
                "the header's names, as in `{source: caller, target: callee}`",
            )
        if role != SKIP and role in roles[:at]:
            raise ParameterError((at,), f"only one column can be the `{role}`")
    if "source" not in roles or "target" not in roles:
        raise ValueError("needs both `source` and `target`")
    return roles


class GraphFile(TableFile):
    """A file of contacts, with the keys that say how to read it. It can stand for a path."""

    columns: Annotated[Columns | None, BeforeValidator(_read_columns)] = None
    repeats: Repeats | None = None

    left_out_if_unset: ClassVar = (*TableFile.left_out_if_unset, "columns", "repeats")
