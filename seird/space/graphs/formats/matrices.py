"""Adjacency matrices: SciPy's .npz, Matrix Market, and a matrix in a table."""

import io
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from seird.errors import ConfigError, notice
from seird.files.dialect import HEAD_ROWS, peek, undeclared
from seird.files.document import Document
from seird.files.header import count_title_rows
from seird.files.names import fold
from seird.files.numbers import is_number
from seird.files.rows import Rows
from seird.files.tables import Table
from seird.files.text import read_bytes
from seird.space.graphs.convert import as_adjacency, first_asymmetry
from seird.space.graphs.links import Links, check_size


def links_of(matrix: Any, names: list[str] | None = None) -> Links:
    """The links of an adjacency matrix: each once if it is symmetric, else directed.

    Without names, its nodes are 0 to n - 1.
    """
    import scipy.sparse

    matrix = as_adjacency(matrix)
    directed = first_asymmetry(matrix) is not None
    entries = matrix.tocoo() if directed else scipy.sparse.triu(matrix, format="coo")
    links = Links(np.arange(matrix.shape[0]), entries.row, entries.col, entries.data)
    if names:
        links = Links.between(names, links.one, links.other, links.weights)
    return replace(links, directed=directed)


def read_sparse(path: Path) -> Any:
    """Read a matrix that `scipy.sparse.save_npz` wrote."""
    import scipy.sparse

    content = io.BytesIO(read_bytes(path))
    try:
        matrix = scipy.sparse.load_npz(content)
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)  # SciPy's loops trust the indices.
    except Exception:  # zipfile, numpy and SciPy each have their own.
        raise ConfigError(
            f"{path} is not a sparse matrix. Write it with `scipy.sparse.save_npz`"
        ) from None
    try:
        check_size(max(matrix.shape))
    except ConfigError as error:
        raise ConfigError(f"{path}: {error}") from None
    return matrix


def read_matrix_market(document: Document) -> Links:
    """Read a Matrix Market file. Its nodes are 1 to n, as in the file."""
    import scipy.io
    import scipy.sparse

    content = _for_scipy(document)
    try:
        rows, columns, count, _, _, symmetry = scipy.io.mminfo(io.BytesIO(content))
        if rows != columns:
            raise ValueError(f"an adjacency matrix is square, but this is {rows} by {columns}")
        if count > len(content):
            raise ValueError(f"it announces {count:,} entries, but ends before them")
        check_size(rows)
        entries = scipy.sparse.coo_array(scipy.io.mmread(io.BytesIO(content)))
    except (ValueError, OverflowError) as error:
        raise ConfigError(f"{document} cannot be read as Matrix Market: {error}") from None
    labels = np.arange(1, rows + 1)
    if symmetry != "symmetric":
        return replace(links_of(entries), labels=labels)
    lower = entries.row >= entries.col  # Not summed: some files list both triangles.
    return Links(labels, entries.row[lower], entries.col[lower], entries.data[lower])


def _for_scipy(document: Document) -> bytes:
    """Tidy the text, as SciPy wants an exact first line, and ignores what follows a number."""
    parts = re.match(rb"(?i)(\s*)%+ ?MatrixMarket(.*)((?:\n[ \t]*(?:%.*)?(?=\n))*+)", document.text)
    assert parts
    kind, body = parts[2].lower().replace(b"integer", b"real"), document.text[parts.end() :]
    if odd := re.search(rb"[^-+.\deE\s]\S*", body):
        line = document.text.count(b"\n", 0, parts.end() + odd.start()) + 1
        raise ConfigError(
            f"{document.place(line)}: Matrix Market has only numbers here, such as `1.5`, with "
            f"blanks between them, not `{odd[0].decode(errors='replace')}`"
        )
    if b"coordinate" in kind and (entry := re.match(rb"\s*.*\n\s*(.+)", body)):
        if len(entry[1].split()) > 3:
            raise ConfigError("its entries have more than a row, a column and one real number")
        if len(entry[1].split()) == 3:
            kind = kind.replace(b"pattern", b"real")
    skipped = b"\n%" * (parts[1] + parts[3]).count(b"\n")
    return b"%%MatrixMarket" + kind + skipped + body + b"\n"


def read_if_matrix(document: Document) -> Links | None:
    """Read a table as an adjacency matrix if it is one, else return None.

    It is one if it is square, and is labelled as one or looks like one.
    """
    head, delimiter = peek(document, HEAD_ROWS)
    top = count_title_rows(head)
    width = max(map(len, head[top:]), default=0)
    if width < 3 or len(peek(document, top + width + 2, delimiter)[0]) > top + width + 1:
        return None
    rows = Rows.split(undeclared(document.text), delimiter).without_empty_columns()
    if rows.bad_quote or len(rows) < top + 3:
        return None
    first, body = rows.row(top), rows.select(slice(top + 1, None))
    size, starts = len(body), body.texts(body.column(0))
    has_corner = len(first) == size + 1 and not is_number(first[0])
    if has_corner or (len(first) == size and body.widths.min() == size + 1):
        if (order := _order_of_columns(starts, first[-size:])) is None:
            _refuse_a_near_miss(document, starts, first[-size:])
            return None
        values = _values(Table(document, body, ["", *first[-size:]], delimiter), 1)
        return links_of(values[:, order], starts)
    named = len(first) == size and len(set(first)) == size
    body = body if named else rows.select(slice(top, None))
    if len(body) < 3 or (body.widths != len(body)).any():
        return None
    return _read_if_like_a_matrix(Table(document, body, first if named else [], delimiter))


def _order_of_columns(rows: list[str], columns: list[str]) -> list[int] | None:
    """Where each row's label stands among the columns', if they are the same."""
    place_of = {name: place for place, name in enumerate(columns)}
    if len(place_of) == len(rows) and set(rows) == set(columns):
        return [place_of[name] for name in rows]
    # R names columns `V1` where they have no names, and `X7` or `Ann.Lee` after reading them.
    spelt = (
        column in (f"V{at + 1}", f"X{row}", re.sub(r"\W", ".", row))
        for at, (row, column) in enumerate(zip(rows, columns, strict=True))
    )
    is_from_r = len(set(rows)) == len(rows) > 3 and all(spelt)
    return list(range(len(rows))) if is_from_r else None


def _refuse_a_near_miss(document: Document, rows: list[str], columns: list[str]) -> None:
    if len(rows) > 2 and 2 * len({*map(fold, rows)} & {*map(fold, columns)}) > len(rows):
        odd = sorted(set(rows) ^ set(columns)) or [max(rows, key=rows.count)]
        raise ConfigError(
            f"{document} looks like a matrix, but `{odd[0]}` does not name just one row and one "
            "column. Give the rows and the columns the same labels"
        )


def _values(table: Table, first_column: int) -> np.ndarray:
    table.check_widths()
    return np.column_stack([table.numbers(at, empty=0) for at in range(first_column, table.width)])


def _read_if_like_a_matrix(table: Table) -> Links | None:
    try:
        values = _values(table, 0)
    except ConfigError:
        return None
    signs = np.array_equal(values, values.T), not values.trace()
    if not (all(signs) if len(values) == 3 else any(signs)):  # Three columns may be an edge list.
        return None
    if not table.header:
        notice(f"{table.document} is taken as an adjacency matrix, of nodes 0 to {len(table) - 1}")
    return links_of(values, list(table.header))
