"""Edge lists: a row for each contact, with two nodes and perhaps a weight and a time."""

import ast
import re
from dataclasses import replace

import numpy as np

from seird.errors import ConfigError, notice
from seird.files.document import Document
from seird.files.numbers import is_number
from seird.files.tables import Table, read_table
from seird.space.graphs.formats.headers import Roles, by_name, by_position, header_names
from seird.space.graphs.formats.unnamed_columns import guess_roles, hold_the_same_labels
from seird.space.graphs.graph_file import Columns
from seird.space.graphs.links import Links

_PLACEHOLDER = re.compile(r"(?i)(v|x|col|column ?)?\d+")  # What R and pandas call unnamed columns.


def read_edge_list(document: Document, columns: Columns | None = None) -> Links:
    """Read an edge list. `columns`, the header or else the content says what each column holds."""
    named = columns if isinstance(columns, dict) else {}
    known = [*named.values(), *header_names(document)]
    table = read_table(document, known, needs_header=bool(named))
    roles = by_position(table, columns) if isinstance(columns, list) else _find(table, named)
    codes, texts = table.labels(*sorted(roles[:2]))
    weights = None if roles.weight is None else _read_weights(table, roles.weight)
    links = Links.between(texts, codes[:, 0], codes[:, 1], weights)
    if not table.header:
        _mention_possible_header(table, codes, texts)
    if links.labels.dtype == object:
        _mention_spoilt_numbers(table, codes, texts)
    elif roles.time is not None and links.labels[0] < 0:
        notice(f"{document}: `{links.labels[0]}` is a person. Remove its rows if it means nobody")
    if not table.header and not columns:
        remedy = ". If the third column holds times, write `columns: [source, target, time]`"
        links = replace(links, other_remedy=remedy)
    return replace(links, timed=roles.time is not None, lines=table.lines.copy())


def _find(table: Table, named: dict[str, str]) -> Roles:
    if table.width < 2:
        raise table.error(0, "an edge needs two nodes, with a comma or a space between them")
    found = by_name(table, named)
    is_numbered = table.width > 2 and table.header[:1] == ("",)  # As by R and pandas.
    columns = range(is_numbered, table.width)
    if "source" not in found:
        if not found and all(map(_PLACEHOLDER.fullmatch, table.header[is_numbered:])):
            return _guess(table, columns)
        found = _with_the_other_two(table, found, columns)
    unused = [name for at, name in enumerate(table.header) if name and at not in found.values()]
    if unused and not named:
        names = ", ".join(f"`{name}`" for name in unused)
        hint = "" if "weight" in found else ". For weights, write `columns: {weight: NAME}`"
        notice(f"{table.document}: not used: {names}{hint}")
    return Roles(**found)


def _with_the_other_two(table: Table, found: dict[str, int], columns: range) -> dict[str, int]:
    """Find the nodes' columns under unknown names: they are the two that have no other role."""
    if (table.width, found.get("weight")) in ((2, None), (3, 2)) and len(columns) == table.width:
        if "time" in found:
            name = table.header[found.pop("time")]
            notice(f"{table.document}: the column `{name}` is taken as nodes, for want of another")
        return found | {"source": 0, "target": 1}
    rest = [at for at in columns if at not in found.values()]
    if len(rest) != 2 or not hold_the_same_labels(table, *rest):
        raise _unclear(table)
    return found | {"source": rest[0], "target": rest[1]}


def _guess(table: Table, columns: range) -> Roles:
    guess = guess_roles(table, columns)
    if guess is None:
        raise _unclear(table)
    if not guess.is_plain:
        notice(
            f"{table.document} does not name its columns, and is read as "
            f"`columns: {guess.roles.describe(table.width)}`. Set that key to confirm or change it"
        )
    return guess.roles


def _unclear(table: Table) -> ConfigError:
    example = "as in `columns: [time, source, target]` or `columns: [source, target, weight]`"
    if table.header:
        example = "as in `columns: {source: NAME, target: NAME}`. The header reads: "
        example += ", ".join(table.header[:20])
    return table.error(
        0,
        f"it is not clear which of the {table.width} columns hold the nodes. Say so with "
        f"`{{file: …, columns: …}}`, {example}",
    )


def _mention_possible_header(table: Table, codes: np.ndarray, texts: list[str]) -> None:
    """Two names that never come again, in a list where others do, may be the columns' names."""
    one, other = (texts[code] for code in codes[0])
    apart = len(codes) > 2 and codes[1:].min() > 1 and codes.max() + 1 < codes.size
    if apart and not (one.isdecimal() or other.isdecimal()):
        remedy = "If this line is a header, name the columns `source` and `target`"
    elif len(codes) > 5 and other == str(len(codes) - 1) and _counts_nodes(one, codes):
        remedy = "If they are the numbers of nodes and edges, put a `#` before them"
    else:
        return
    notice(f"{table.place(0)}: `{one}` and `{other}` are taken as nodes. {remedy}")


def _counts_nodes(text: str, codes: np.ndarray) -> bool:
    return text == str(np.count_nonzero(np.bincount(codes[1:].ravel())))


def _mention_spoilt_numbers(table: Table, codes: np.ndarray, texts: list[str]) -> None:
    """One `10.0` or `n/a` among numbers is a node of its own, and changes the order of all."""
    odd = (code for code, text in enumerate(texts) if not (text.isascii() and text.isdecimal()))
    code, sample = next(odd, None), texts[:100]
    if code is not None and 2 * sum(map(is_number, sample)) > len(sample):
        place = table.place(int(np.argmax((codes == code).any(axis=1))))
        notice(
            f"{place}: `{texts[code]}` is not a plain integer, so all labels "
            "are taken as text, and the nodes are in order of first appearance"
        )


def _read_weights(table: Table, column: int) -> np.ndarray:
    if "".join(table.row(0)[column:]).startswith("{"):
        weights = _weights_from_attributes(table, column)
    else:
        weights = table.numbers(column)
    if (weights < 0).any():
        problem = "a weight cannot be negative. To leave the column out, list the others' `columns`"
        raise table.error(int(np.argmax(weights < 0)), problem, column)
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
