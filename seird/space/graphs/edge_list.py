"""Edge lists: a row for each edge, with two nodes and perhaps a weight."""

import ast

import numpy as np

from seird.errors import ConfigError, notice
from seird.files.document import Source
from seird.files.numbers import is_number
from seird.files.tables import Table, read_table
from seird.space.graphs.graph import Graph, read_labels

_NUMBERED = ("node", "id", "person", "vertex", "individual", "user", "name", "contact", "actor")
ENDS = (
    *(("source", "target"), ("from", "to"), ("src", "dst"), ("src", "dest"), ("ego", "alter")),
    *(("source", "destination"), ("source_id", "target_id"), ("from_id", "to_id")),
    *(("from_node", "to_node"), ("from_node_id", "to_node_id"), ("source_node", "target_node")),
    *(("person", "contact"), ("node", "neighbor"), ("node", "neighbour")),
    *((name + one, name + other) for name in _NUMBERED for one, other in ("12", "ab")),
)
WEIGHT = ("weight", "weights")


def read_edge_list(source: Source) -> Graph:
    known = [name for names in (*ENDS, WEIGHT) for name in names]
    table = read_table(source, known, needs_header=False)
    path = table.path
    ends = _find_ends(table)
    codes, texts = table.labels(*ends)
    if not table.header:
        _mention_possible_header(table, codes)
    labels = read_labels(texts)
    if labels.dtype != object:
        labels, ranks = np.unique(labels, return_inverse=True)
        codes = ranks.astype(np.int32)[codes]
    else:
        _mention_spoilt_numbers(table, codes, texts)
    weights = _read_weights(table, ends)
    try:
        return Graph.from_edges(labels, codes[:, 0], codes[:, 1], weights, path.name)
    except ConfigError as error:
        raise ConfigError(f"{path}: {error}") from None


def _find_ends(table: Table) -> tuple[int, int]:
    for names in ENDS:
        one, other = map(table.find, names)
        if one is not None and other is not None:
            return min(one, other), max(one, other)
    if table.width < 2:
        raise table.error(0, "an edge needs two nodes, with a comma or a space between them")
    third_is_weight = 2 if table.width == 3 else None
    if table.width > 3 or (table.header and table.find(*WEIGHT) != third_is_weight):
        raise table.error(
            0,
            f"it is not clear which of the {table.width} columns hold the nodes. "
            "Name them `source` and `target` in a header, and the weights, if any, `weight`",
        )
    return 0, 1


def _mention_possible_header(table: Table, codes: np.ndarray) -> None:
    """Two names that never come again, in a list where others do, may be the columns' names."""
    apart = len(codes) > 2 and codes[1:].min() > 1 and codes.max() + 1 < codes.size
    if apart and not any(cell.isdecimal() for cell in table.row(0)[:2]):
        one, other = table.row(0)[:2]
        notice(
            f"{table.path}, line {table.lines[0]}: `{one}` and `{other}` are taken as nodes. "
            "If this line is a header, name the columns `source` and `target`"
        )


def _mention_spoilt_numbers(table: Table, codes: np.ndarray, texts: list[str]) -> None:
    """One `10.0` or `n/a` among numbers is a node of its own, and changes the order of all."""
    odd = (code for code, text in enumerate(texts) if not (text.isascii() and text.isdecimal()))
    code, sample = next(odd, None), texts[:100]
    if code is not None and 2 * sum(map(is_number, sample)) > len(sample):
        line = table.lines[np.argmax((codes == code).any(axis=1))]
        notice(
            f"{table.path}, line {line}: `{texts[code]}` is not a plain integer, so all labels "
            "are taken as text, and the nodes are in order of first appearance"
        )


def _read_weights(table: Table, ends: tuple[int, int]) -> np.ndarray | None:
    column = table.find(*WEIGHT) if table.header else 2 if table.width == 3 else None
    unused = [name for at, name in enumerate(table.header) if name and at not in (*ends, column)]
    if unused:
        names = ", ".join(f"`{name}`" for name in unused)
        notice(f"{table.path}: not used: {names}. Only a column named `weight` gives weights")
    if column is None:
        return None
    if table.row(0)[-1].startswith("{"):
        weights = _weights_from_attributes(table, column)
    else:
        weights = table.numbers(column)
    if (weights < 0).any():
        raise table.error(int(np.argmax(weights < 0)), "a weight cannot be negative", column)
    return weights


def _weights_from_attributes(table: Table, column: int) -> np.ndarray:
    """networkx writes an edge's attributes as a Python dict."""
    codes, texts = table.labels(column)
    weights = np.empty(len(texts))
    for code, text in enumerate(texts):
        try:
            plain = text.replace("np.float64", "").replace("np.int64", "")
            weights[code] = ast.literal_eval(plain).get("weight", 1)
        except (ValueError, SyntaxError, AttributeError, TypeError, OverflowError, RecursionError):
            problem = "needs `{}`, or attributes such as `{'weight': 2}`"
            raise table.error(int(np.argmax(codes == code)), problem, column) from None
    return weights[codes[:, 0]]
