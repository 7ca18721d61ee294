"""The long form in which a config names a table, `{file, sheet, encoding}`, and picks its rows."""

import re
import unicodedata
from collections.abc import Hashable, Iterator
from typing import TYPE_CHECKING, Annotated, Any, ClassVar

import numpy as np
from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    SerializerFunctionWrapHandler,
    model_serializer,
)

from seird.config.schema import Block, InputFile, Name
from seird.errors import ParameterError, describe, suggest
from seird.files.caching import file_stamp
from seird.files.names import fold

if TYPE_CHECKING:
    from seird.files.tables import Table


def _check_encoding(name: str) -> str:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise ValueError(
            f"there is no encoding {describe(name)}. "
            "Common ones are utf-8, cp1250, cp1251, cp1252, shift_jis and gbk"
        ) from None
    return name


class TableFile(Block):
    """A file with a table. `read_table` and `read_matrix` take it in place of a path."""

    file: InputFile
    sheet: Name | None = None
    encoding: Annotated[Name, AfterValidator(_check_encoding)] | None = None

    # A run resumes only under the same parameters, and may have begun without these keys.
    left_out_if_unset: ClassVar[tuple[str, ...]] = ("sheet", "encoding")

    @model_serializer(mode="wrap")
    def _without_unset(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {
            key: value
            for key, value in dump(self).items()
            if value is not None or key not in self.left_out_if_unset
        }

    def __hash__(self) -> int:
        return hash(self.file)  # A subclass may hold lists and mappings.

    def stamp(self) -> Hashable:
        """A key to a cache, which changes when the file or any key does."""
        return file_stamp(self.file), self


def _as_cells(value: Any) -> tuple[str, ...]:
    cells = value if isinstance(value, list | tuple) else [value]
    if not cells or any(isinstance(cell, dict | list) for cell in cells):
        raise ValueError("needs what the cell holds, or a list of such values")
    return tuple("" if cell is None else str(cell) for cell in cells)


CellsByColumn = dict[Name, Annotated[tuple[str, ...], BeforeValidator(_as_cells)]]


def _roughly(text: str) -> str:
    """A label without what people vary by mistake: case, spacing, accents and leading zeros."""
    letters = (c for c in unicodedata.normalize("NFKD", fold(text)) if not unicodedata.combining(c))
    return re.sub(r"^0+(?=\d+$)", "", "".join(letters).removesuffix(".0").rstrip(".*"))


class FilteredTable(TableFile):
    """A table of which only some rows count.

    A row is kept if it matches every column under `where`, and none under `except`.
    """

    where: CellsByColumn | None = None
    without: CellsByColumn | None = Field(default=None, alias="except")

    left_out_if_unset: ClassVar = (*TableFile.left_out_if_unset, "where", "except")

    @property
    def filter_columns(self) -> list[str]:
        """The columns that `where` and `except` name."""
        return [*(self.where or ()), *(self.without or ())]

    def chosen_rows(self, table: "Table") -> "Table":
        """The rows that count. Raises `ParameterError` for a value that no row has."""
        for column, unwanted in (self.without or {}).items():
            _check_present(table.glance(column), unwanted, ("except", column))
        for column, wanted in (self.where or {}).items():
            _check_present(texts := table.texts(column), wanted, ("where", column))
            table = table.select(np.flatnonzero(np.isin(texts, wanted)))
        for column, unwanted in (self.without or {}).items():
            table = table.select(np.flatnonzero(~np.isin(table.glance(column), unwanted)))
            if not len(table):
                raise ParameterError(("except", column), "leaves no row. Name fewer values")
        return table

    def near_matches(self, table: "Table") -> Iterator[str]:
        """A sentence for each label that differs from a named one only in its spelling."""
        for column in dict.fromkeys(self.filter_columns):
            wanted, unwanted = (
                (cells or {}).get(column, ()) for cells in (self.where, self.without)
            )
            named = {_roughly(text): text for text in (*unwanted, *wanted) if _roughly(text)}
            for text in dict.fromkeys(table.glance(column)):
                if text in (*wanted, *unwanted) or (alike := named.get(_roughly(text))) is None:
                    continue
                if alike in wanted:
                    yield (
                        f"`where` leaves out the rows with `{text}` in `{column}`, though it takes "
                        f"`{alike}`. List it under `where` too, or under `except`"
                    )
                elif not wanted:
                    yield (
                        f"`except` keeps the rows with `{text}` in `{column}`, though it leaves out"
                        f" `{alike}`. List it there too, or name the rows to keep under `where`"
                    )


def _check_present(texts: list[str], values: tuple[str, ...], key: tuple[str, str]) -> None:
    present = dict.fromkeys(texts)
    for value in values:
        if value not in present:
            raise ParameterError(
                key, f"no row has {describe(value)} there. {suggest(value, present)}"
            )
