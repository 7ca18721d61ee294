"""Values per node or per pair, from files."""

import functools
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from seird.errors import ConfigError
from seird.files.caching import cached, file_stamp
from seird.models.network.setup.value_specs import FromFile
from seird.space.graphs.graph import positions, read_labels
from seird.space.graphs.people_table import read_node_column

if TYPE_CHECKING:
    from seird.files.tables import Table


def read_nodes(source: FromFile) -> np.ndarray | None:
    """The table's `node` column, if it has one."""
    return _nodes_of(_read_table(source))


def _read_table(source: FromFile) -> "Table":
    """Read a table once for all its columns, as a config may name a hundred."""
    from seird.files.tables import read_table

    column = str(source.column)
    tables = _tables_read(file_stamp(source.file), source.sheet, source.encoding)
    if not tables or tables[0].find(column) is None:
        tables[:] = [read_table(source, [column, "node"])]
    return tables[0]


@functools.lru_cache(2)
def _tables_read(*_file: Any) -> list["Table"]:
    return []


@cached(2)
def _nodes_of(table: "Table") -> np.ndarray | None:
    return read_node_column(table)


def column_by_node(source: FromFile, labels: np.ndarray) -> np.ndarray:
    """The column's numbers in the order of the nodes."""
    table, path = _read_table(source), source.file
    numbers, nodes = table.numbers(str(source.column)), _nodes_of(table)
    if nodes is not None:
        return numbers[_order(path, nodes, labels)]
    if len(numbers) != len(labels):
        raise ConfigError(
            f"{path} has {len(numbers)} rows, but there are {len(labels)} nodes. "
            "Give each node a row; a `node` column says which is whose"
        )
    return numbers


def matrix_by_node(source: FromFile, labels: np.ndarray) -> Any:
    """A matrix from .npz or from a table, whose rows and columns may be named after nodes."""
    if (path := source.file).suffix.lower() == ".npz":
        if source.sheet or source.encoding:
            raise ConfigError(f"{path} is no table, so it takes no `sheet` or `encoding`")
        from seird.space.graphs.files import read_sparse

        return read_sparse(path)
    from seird.files.matrix import read_matrix

    values, rows, columns, _ = read_matrix(source, len(labels))
    if values.shape != (len(labels), len(labels)):
        raise ConfigError(
            f"{path} is no matrix of {len(labels)} by {len(labels)}. "
            "For a value per node, name its `column`"
        )
    for axis, names in enumerate((rows or columns, columns or rows)):
        if names:
            values = values.take(_order(path, read_labels(names), labels), axis)
    return values


def _order(path: Path, nodes: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """For each label, its place among the file's nodes."""
    order = np.full(len(labels), -1)
    try:
        order[positions(nodes, labels)] = np.arange(len(nodes))
    except ConfigError as error:
        raise ConfigError(f"{path}: {error}") from None
    if (missing := labels[order < 0]).size:
        more = f" and {len(missing) - 1} more" if len(missing) > 1 else ""
        raise ConfigError(f"{path} has no row for node `{missing[0]}`{more}. Give each node one")
    return order
