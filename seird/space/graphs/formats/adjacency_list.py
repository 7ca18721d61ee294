"""Adjacency lists: a row for each node, with its neighbours."""

import re

import numpy as np

from seird.errors import ConfigError, notice
from seird.files.dialect import peek, sample_of, split_rows
from seird.files.document import Document
from seird.files.rows import BLANKS, Rows
from seird.space.graphs.links import Links

_BY_NETWORKX = re.compile(rb"#.*\n# GMT .*\n#")
_COLON = re.compile(rb"(?m)^([^:\s]+) ?:(?= |$)")
_SAMPLE_ROWS = 200


def read_adjacency_list(document: Document) -> Links:
    """Read a file that is known to be an adjacency list."""
    return _as_links(document, _split(document))


def read_if_adjacency_list(document: Document) -> Links | None:
    """Read a file as an adjacency list if it looks like one, else return None.

    It does if networkx wrote it, or if its rows have many lengths, each begin with another node,
    and go on with such nodes.
    """
    if _BY_NETWORKX.match(document.text):
        return read_adjacency_list(document)
    head, _ = peek(document, _SAMPLE_ROWS, _delimiter(document))
    if len(set(map(len, head))) < 3 or len({row[0] for row in head}) < len(head):
        return None
    rows = _split(document)
    nodes = set(rows.texts(rows.column(0)))
    neighbours = {cell for row in rows.head(_SAMPLE_ROWS) for cell in row[1:]}
    if len(nodes) < len(rows) or not neighbours <= nodes:
        return None
    notice(f"{document} is taken as an adjacency list: in each row, a node and its neighbours")
    return _as_links(document, rows)


def _delimiter(document: Document) -> str:
    if document.sheet is not None:
        return "\t"
    sample = sample_of(document.text)
    return next((mark for mark in ";,|\t" if mark.encode() in sample), BLANKS)


def _split(document: Document) -> Rows:
    text, delimiter = document.text, _delimiter(document)
    if all(map(_COLON.match, sample_of(text).splitlines())):
        text = _COLON.sub(rb"\1" + delimiter.encode(), text)
    return split_rows(document, text, delimiter)


def _as_links(document: Document, rows: Rows) -> Links:
    starts = np.cumsum(rows.widths) - rows.widths
    row_of = np.repeat(np.arange(len(rows)), rows.widths)
    position = np.arange(len(row_of)) - starts[row_of]
    cells = (rows.firsts[row_of] + position).astype(np.int32)
    filled = rows.lengths(cells) > 0
    if not filled[starts].all():
        line = rows.lines[np.argmin(filled[starts])]
        raise ConfigError(f"{document.place(line)}: the first cell is empty. It names the node")
    codes = np.zeros(len(cells), np.int32)
    codes[filled], texts = rows.distinct(cells[filled])
    if any(text.startswith("{") for text in texts):
        raise ConfigError(
            "an adjacency list with attributes is not read. Write it with `write_edgelist`"
        )
    neighbour = filled & (position > 0)
    return Links.between(texts, codes[starts][row_of[neighbour]], codes[neighbour])
