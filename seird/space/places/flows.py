"""Travellers a day, as a matrix or as routes: rows of origin, destination and number."""

from pathlib import Path
from typing import Any

import numpy as np

from seird.config.schema import read_number
from seird.errors import ParameterError, blamed_on, describe, notice
from seird.files.document import Document, open_document
from seird.space.places.matrices import NameIndex, check_square, read_place_matrix
from seird.space.places.places import FlowFile, Flows, Places
from seird.space.places.route_table import (
    are_routes,
    holds_routes,
    no_such_place,
    read_route_table,
)


def read_flows(given: list[list[Any]] | Path | FlowFile, places: Places) -> Flows:
    """The travellers from each place to each other, before any balancing."""
    if isinstance(given, list):
        return _from_rows([[str(cell) for cell in row] for row in given], places)
    source = FlowFile(file=given) if isinstance(given, Path) else given
    document = open_document(source)
    if source.columns or source.filter_columns or holds_routes(document, places):
        return read_route_table(source, places)
    return Flows.of_matrix(_from_matrix(document, places))


def _from_matrix(document: Document, places: Places) -> np.ndarray:
    flows = read_place_matrix(document, places, empty=np.nan)
    np.fill_diagonal(flows, 0)
    if count := int(np.isnan(flows).sum()):
        notice(
            f"{document}: empty cells ({count:,} of them) are taken as routes that nobody travels"
        )
    return np.nan_to_num(flows)


def _from_rows(rows: list[list[str]], places: Places) -> Flows:
    if not are_routes(rows, len(rows), places):
        check_square([len(row) for row in rows], places)
        cells = [[_travellers(cell, at) for cell in row] for at, row in enumerate(rows)]
        return Flows.of_matrix(np.array(cells, float))
    index, flows = NameIndex(places.labels), dict[tuple[int | None, int | None], float]()
    for at, row in enumerate(rows):
        if len(row) != 3:
            raise ParameterError((at,), "needs three entries: `[origin, destination, number]`")
        route = index.find(row[0]), index.find(row[1])
        if None in route:
            raise ParameterError((at,), no_such_place(row[route.index(None)], places))
        if route in flows:
            raise ParameterError((at,), f"`{row[0]}` to `{row[1]}` is listed twice. Keep one")
        flows[route] = _travellers(row[2], at)
    apart = [route for route in flows if route[0] != route[1]]
    origins, destinations = np.array(apart, int).reshape(-1, 2).T
    return Flows(origins, destinations, np.array([flows[route] for route in apart], float))


def _travellers(cell: str, row: int) -> float:
    with blamed_on(row):
        if cell.endswith("%") or (number := read_number(cell)) < 0:
            raise ValueError(f"needs a number of travellers, 0 or more, not {describe(cell)}")
    return number
