"""Values per node or per pair, from files."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from seird.errors import ConfigError, notice
from seird.files.caching import cached, file_stamp
from seird.space.graphs.graph import positions, read_labels

SUMMARY_ROWS = ("total", "totals", "sum", "mean", "average")


class NodeColumn(NamedTuple):
    nodes: np.ndarray | None  # None if the table has no `node` column.
    numbers: np.ndarray


def read_column(path: Path, column: str) -> NodeColumn:
    return _read_column(file_stamp(path), column)


@cached(64)
def _read_column(stamp: tuple[Path, int, int], column: str) -> NodeColumn:
    from seird.files.tables import read_table

    table = read_table(stamp[0], [column, "node"])
    numbers = table.numbers(column)
    if table.find("node") is None:
        return NodeColumn(None, numbers)
    codes, texts = table.labels("node")
    if len(texts) < len(table):
        row = int(np.argmax(codes[:, 0] != np.arange(len(table))))
        raise table.error(row, f"node `{texts[codes[row, 0]]}` has a row already", "node")
    if texts[-1].lower() in SUMMARY_ROWS:
        notice(
            f"{stamp[0]}: the last row, `{texts[-1]}`, is taken as a node. Remove it if it is none"
        )
    return NodeColumn(read_labels(texts), numbers)


def column_by_node(path: Path, column: str, labels: np.ndarray) -> np.ndarray:
    """The column's numbers in the order of the nodes."""
    nodes, numbers = read_column(path, column)
    if nodes is not None:
        return numbers[_order(path, nodes, labels)]
    if len(numbers) != len(labels):
        raise ConfigError(
            f"{path} has {len(numbers)} rows, but there are {len(labels)} nodes. "
            "Give each node a row; a `node` column says which is whose"
        )
    return numbers


def matrix_by_node(path: Path, labels: np.ndarray) -> Any:
    """A matrix from .npz or from a table, whose rows and columns may be named after nodes."""
    if path.suffix.lower() == ".npz":
        from seird.space.graphs.files import read_sparse

        return read_sparse(path)
    from seird.files.matrix import read_matrix

    values, rows, columns, _ = read_matrix(path, len(labels))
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
