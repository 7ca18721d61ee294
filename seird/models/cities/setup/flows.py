"""Travellers a day, as a matrix or as routes: rows of origin, destination and number."""

from pathlib import Path
from typing import Any

import numpy as np

from seird.config.schema import read_number
from seird.errors import ConfigError, ParameterError, blamed_on, describe, notice
from seird.files.document import Document, open_document
from seird.models.cities.forms import FlowFile
from seird.models.cities.setup.cities import Cities
from seird.models.cities.setup.matrices import NameIndex, check_square, read_city_matrix
from seird.models.cities.setup.route_table import (
    are_routes,
    holds_routes,
    no_such_city,
    read_route_table,
)


def read_flows(given: list[list[Any]] | Path | FlowFile, cities: Cities) -> np.ndarray:
    """The travellers from each city to each other, before any balancing."""
    if isinstance(given, list):
        flows = _from_rows([[str(cell) for cell in row] for row in given], cities)
    else:
        source = FlowFile(file=given) if isinstance(given, Path) else given
        document = open_document(source)
        if source.columns or holds_routes(document, cities):
            flows = read_route_table(source, cities)
        else:
            flows = _from_matrix(document, cities)
    np.fill_diagonal(flows, 0)
    return flows


def _from_matrix(document: Document, cities: Cities) -> np.ndarray:
    flows = read_city_matrix(document, cities, empty=np.nan)
    np.fill_diagonal(flows, 0)
    if count := int(np.isnan(flows).sum()):
        notice(
            f"{document}: empty cells ({count:,} of them) are taken as routes that nobody travels"
        )
    return np.nan_to_num(flows)


def rates_from_flows(given: list[list[Any]] | Path | FlowFile, cities: Cities) -> np.ndarray:
    """The chance of a journey is its travellers over the origin's people. The rest stay."""
    flows = read_flows(given, cities)
    balance = isinstance(given, FlowFile) and given.balance
    if balance:
        flows = flows / 2 + flows.T / 2
    with np.errstate(over="ignore"):
        leavers = flows.sum(axis=1)
    for city in np.flatnonzero(leavers > cities.sizes * (1 + 1e-12)).tolist():
        raise ConfigError(
            f"{leavers[city]:,.10g} travellers leave {cities.label(city)} each day"
            f"{', once both directions are balanced' if balance else ''}, but it has only "
            f"{cities.sizes[city]:,} people. Give travellers a day, in the unit of the populations"
        )
    people = np.maximum(cities.sizes, 1)
    flows /= people[:, np.newaxis]
    np.fill_diagonal(flows, np.maximum(1 - leavers / people, 0))
    return flows


def _from_rows(rows: list[list[str]], cities: Cities) -> np.ndarray:
    if not are_routes(rows, len(rows), cities):
        check_square([len(row) for row in rows], cities)
        return np.array(
            [[_travellers(cell, at) for cell in row] for at, row in enumerate(rows)], float
        )
    flows, index, seen = np.zeros((len(cities), len(cities))), NameIndex(cities.labels), set()
    for at, row in enumerate(rows):
        if len(row) != 3:
            raise ParameterError((at,), "needs three entries: `[origin, destination, number]`")
        route = index.find(row[0]), index.find(row[1])
        if None in route:
            raise ParameterError((at,), no_such_city(row[route.index(None)], cities))
        if route in seen:
            raise ParameterError((at,), f"`{row[0]}` to `{row[1]}` is listed twice. Keep one")
        seen.add(route)
        flows[route] = _travellers(row[2], at)
    return flows


def _travellers(cell: str, row: int) -> float:
    with blamed_on(row):
        if cell.endswith("%") or (number := read_number(cell)) < 0:
            raise ValueError(f"needs a number of travellers, 0 or more, not {describe(cell)}")
    return number
