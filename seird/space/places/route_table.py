"""A table with a row for each route, and how to tell it from a matrix."""

import re

import numpy as np

from seird.errors import ConfigError, notice, suggest
from seird.files.dialect import HEAD_ROWS, read_rows
from seird.files.document import Document
from seird.files.names import fold
from seird.files.numbers import is_number
from seird.files.tables import Table
from seird.space.places.columns import (
    Roles,
    add_role,
    chosen_rows,
    column_label,
    open_table,
    read_names,
    unused_columns,
)
from seird.space.places.matrices import NameIndex
from seird.space.places.places import FlowFile, Flows, Places

_NAMES = {
    "origin": ("origin", "from", "source", "ori", "orig", "src", "o", "home", "residence"),
    "destination": ("destination", "to", "target", "dest", "dst", "d", "work", "workplace"),
    "number": (
        *("number", "flow", "flows", "travellers", "travelers", "commuters", "passengers"),
        *("trips", "amount", "count", "people", "volume", "weight", "value", "n"),
    ),
}
_ENDS = ("origin", "destination")
_TIMES = {"date", "day", "week", "month", "year", "time", "timestamp", "period"}


def _known(places: Places) -> list[str]:
    """A place may be called Home."""
    taken = {fold(name) for name in places.labels}
    return [name for names in _NAMES.values() for name in names if name not in taken]


def holds_routes(document: Document, places: Places, *, for_certain: bool = False) -> bool:
    """Whether the file is no matrix. Only words make that certain."""
    known = set(_known(places))
    rows, _ = read_rows(document, known, 2)
    head = rows.head(HEAD_ROWS)
    for row in head:
        if all(known.intersection(map(fold, row), _NAMES[end]) for end in _ENDS):
            return True
    body = [row for row in head if len(row) >= min(3, max(map(len, head)))]
    index = NameIndex(places.labels)
    if all(not is_number(cell) and index.find(cell) is not None for cell in body[0][1:]):
        return False  # The places head the columns.
    has_header = len(body) > 1 and not any(map(is_number, body[0][1:]))
    body, num_rows = body[has_header:], len(body) - has_header + len(rows) - len(head)
    return _has_two_columns_of_words(body) if for_certain else are_routes(body, num_rows, places)


def _has_two_columns_of_words(rows: list[list[str]]) -> bool:
    columns = zip(*rows, strict=False)
    return sum(all(cell and not is_number(cell) for cell in cells) for cells in columns) >= 2


def are_routes(rows: list[list[str]], num_rows: int, places: Places) -> bool:
    """Whether rows that begin so, below any header, are routes and not a matrix."""
    columns, count = list(zip(*rows, strict=False)), len(places)
    if _has_two_columns_of_words(rows):
        return True
    index, width = NameIndex(places.labels), max(map(len, rows))
    named = [all(cell and index.find(cell) is not None for cell in cells) for cells in columns]
    if width == 3 and named[:2] == [True, True]:
        # Numbered places leave room for doubt. But a matrix of travellers ends in 0.
        return num_rows not in (count, count + 1) or count > 3 or bool(rows[-1][2].strip("0.,"))
    square = num_rows - width in (-1, 0, 1) and (width > 3 or num_rows >= min(width, count))
    return not square and (width == 3 or sum(named) >= 2)


def no_such_place(name: str, places: Places) -> str:
    """The words for a name that is no place, with a hint."""
    if places.names is None:
        hint = f"The {places.sort.many} have no `names`, and count from 0 to {len(places) - 1}."
    elif longer := [each for each in places.names if each.startswith(f"{name}, ")]:
        hint = f"Did you mean `{longer[0]}`? `columns` can join a name here too."
    else:
        hint = suggest(name, places.names)
    return f"there is no {places.sort.one} `{name}`. {hint}"


def read_route_table(source: FlowFile, places: Places) -> Flows:
    """The routes of a table, without those that touch a place that was left out."""
    table, roles = open_table(source, _known(places), needs_header=False)
    index, count = NameIndex(places.labels), len(places)
    _find_roles(table := chosen_rows(source, table), roles, index, places)
    origins, destinations = (_read_places(table, roles[end], places, index) for end in _ENDS)
    numbers = table.numbers(at := roles["number"][0])
    for row in np.flatnonzero(numbers < 0).tolist():
        raise table.error(row, f"needs a number of 0 or more, not `{numbers[row]:g}`", at)
    routes = origins * count + destinations
    counts = (origins != destinations) & (origins >= 0) & (destinations >= 0)
    _mention_repeats(table, roles, np.where(counts, routes, -1))
    return Flows(origins[counts], destinations[counts], numbers[counts])


def _find_roles(table: Table, roles: Roles, index: NameIndex, places: Places) -> None:
    """By the header; failing that by what the columns hold, which the user is told."""
    for role, names in _NAMES.items():
        add_role(table, roles, role, names)
    vacant = [role for role in _NAMES if role not in roles]
    if not vacant:
        return
    sample = [table.row(row) + [""] * table.width for row in range(min(len(table), HEAD_ROWS))]
    cells = {at: [row[at] for row in sample] for at in unused_columns(table, roles)}
    hits = {at: sum(index.find(cell) is not None for cell in cells[at] if cell) for at in cells}
    named = [at for at in cells if 2 * hits[at] > len(sample)]
    ends = [end for end in _ENDS if end in vacant]
    if table.width == 3 and len(named) != len(ends):
        named = list(cells)[: len(ends)]
    if len(named) == len(ends):
        named.sort(key=lambda at: _words(table, at).intersection(_NAMES["destination"]) != set())
        roles |= {end: [at] for end, at in zip(ends, named, strict=True)}
    numeric = [at for at in unused_columns(table, roles) if all(map(is_number, cells[at]))]
    spare = unused_columns(table, roles) if table.width == 3 else numeric
    if "number" in vacant and len(spare) == 1:
        roles["number"] = spare
    for role in (role for role in vacant if role not in roles):
        header = f" Its header reads: {', '.join(table.header[:20])}." if table.header else ""
        raise ConfigError(
            f"{table.document} has no column that is plainly the `{role}`.{header} Say which is "
            f"which, as in `{places.sort.flows_key}: "
            "{file: …, columns: {origin: …, destination: …, number: …}}`"
        )
    taken = ", ".join(f"{column_label(table, roles[role][0])} as the {role}" for role in vacant)
    notice(f"{table.document}: read with {taken}. `columns` can say otherwise")


def _words(table: Table, column: int) -> set[str]:
    return set(re.findall("[a-z]+", table.header[column].lower())) if table.header else set()


def _read_places(table: Table, columns: list[int], places: Places, index: NameIndex) -> np.ndarray:
    codes, names = read_names(table, columns)
    left_out = NameIndex(list(places.left_out))
    found = [index.find(name) for name in names]
    pairs = zip(names, found, strict=True)
    found = [-1 if at is None and left_out.find(name) is not None else at for name, at in pairs]
    if None in found:
        unknown = found.index(None)
        problem = no_such_place(names[unknown], places)
        if places.names and found.count(None) == len(found):
            problem = (
                f"there is no {places.sort.one} `{names[unknown]}`, nor any other of this column."
                f" The {places.sort.many} have names such as `{places.names[0]}`: let `columns`"
                " pick the same kind of name in both tables"
            )
        raise table.error(int(np.argmax(codes == unknown)), problem, columns[0])
    return np.array(found)[codes]


def _mention_repeats(table: Table, roles: Roles, routes: np.ndarray) -> None:
    """Rows for train and car add up to the travellers of a day. Those of two days do not."""
    order = np.argsort(routes, kind="stable")
    again = np.flatnonzero((np.diff(routes[order]) == 0) & (routes[order[1:]] >= 0))
    if not len(again):
        return
    first, second = order[again[0]], order[again[0] + 1]
    repeated = f"this route is on {table.document.line(table.lines[first])} too"
    for at in unused_columns(table, roles):
        if _words(table, at) & _TIMES and len(set(table.texts(at))) > 1:
            problem = f"{repeated}, and the table spans several times. Keep the rows of one day"
            raise table.error(second, problem, at)
    notice(f"{table.place(second)}: {repeated}. The rows of one route are added up")
