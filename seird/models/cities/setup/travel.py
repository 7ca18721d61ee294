"""The chance of going from each city to each other in a day."""

import functools
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from seird.config.table_file import TableFile
from seird.errors import ConfigError, ParameterError, blamed_on
from seird.files.document import open_document
from seird.models.cities.engine.journeys import Routes, build_routes
from seird.models.cities.parameters import CITY_KEYS, TRAVEL_KEYS, CityParameters
from seird.models.cities.setup.cities import Cities, describe_cities, size_key
from seird.models.cities.setup.sharing import shared
from seird.space.places.flows import read_flows
from seird.space.places.matrices import check_square, read_place_matrix
from seird.space.places.places import FlowFile
from seird.space.places.route_table import holds_routes

_MANY_CITIES = 1000  # Their travel takes 20 MB.


@dataclass(frozen=True, eq=False)
class Travel:
    """The chance of each journey in a day, by origin and destination."""

    rates: np.ndarray  # Each row sums to 1.

    @functools.cached_property
    def routes(self) -> Routes:
        """The alias tables from which journeys are drawn."""
        return build_routes(self.rates)

    @property
    def leaving(self) -> np.ndarray:
        """The chance of leaving each city."""
        return 1 - self.rates.diagonal()

    def scaled_by(self, factor: float) -> "Travel":
        """The travel with the chance of leaving multiplied, up to 1."""
        if factor == 1:
            return self
        rates = self.rates.copy()
        np.fill_diagonal(rates, 0)
        rates *= factor / np.maximum(factor * rates.sum(axis=1, keepdims=True), 1)
        np.fill_diagonal(rates, np.maximum(1 - rates.sum(axis=1), 0))
        return Travel(rates)


def describe_travel(params: CityParameters, cities: Cities) -> Travel:
    """The travel that the config gives, before `scale` and `varying`."""
    return (_keeping_few if len(cities) <= _MANY_CITIES else _keeping_one)(params)


def check_travel(params: CityParameters, cities: Cities) -> None:
    """Raise `ParameterError` for travel that cannot be read."""
    if params.max_travel_rate is None or not cities.sizes.all():
        describe_travel(params, cities)


def share_travelling(params: CityParameters, cities: Cities) -> float:
    """The share of all people who travel on the first day."""
    sizes = cities.sizes
    if params.max_travel_rate is None:
        leaving = describe_travel(params, cities).leaving
    else:  # The sums of the rows of `_from_sizes`, which spare a large matrix.
        weights = (len(sizes) - 2 + sizes.sum() / sizes) / (1 + sizes.max() / sizes.min())
        leaving = 1 - 1 / (1 + min(params.max_travel_rate, 1e100) * weights)
    return float(sizes @ np.minimum(leaving * params.factors.travel, 1) / sizes.sum())


def _work_out(params: CityParameters) -> Travel:
    cities = describe_cities(params)
    if params.flows is not None:
        with blamed_on("flows"):
            return Travel(_from_flows(params.flows, cities))
    if params.migration_rates is not None:
        with blamed_on("migration_rates"):
            weights = _from_matrix(params.migration_rates, cities)
    else:
        weights = _from_sizes(params, cities)
    weights /= weights.max(axis=1, keepdims=True)  # So that the sum cannot overflow.
    return Travel(weights / weights.sum(axis=1, keepdims=True))


_keeping_few = shared(*CITY_KEYS, *TRAVEL_KEYS)(_work_out)
_keeping_one = shared(*CITY_KEYS, *TRAVEL_KEYS, size=1)(_work_out)


def _from_flows(given: list[list[Any]] | Path | FlowFile, cities: Cities) -> np.ndarray:
    """The chance of a journey is its travellers over the origin's people. The rest stay."""
    flows = read_flows(given, cities).as_matrix(len(cities))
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


def _from_sizes(params: CityParameters, cities: Cities) -> np.ndarray:
    """People tend to go from small cities to large ones."""
    sizes = cities.sizes
    for city in np.flatnonzero(sizes == 0).tolist():
        raise ParameterError(
            size_key(params),
            f"{cities.label(city)} has no people, so `max_travel_rate` cannot give its travel. "
            "Give it people, or give `migration_rates` or `flows`",
        )
    rates = np.add.outer(sizes, sizes) / sizes[:, np.newaxis]
    rates /= rates.max()
    rates *= params.max_travel_rate
    np.fill_diagonal(rates, 1)
    return rates


def _from_matrix(given: list[list[float]] | Path | TableFile, cities: Cities) -> np.ndarray:
    if isinstance(given, list):
        check_square([len(row) for row in given], cities)
        weights = np.array(given)
    else:
        weights = _from_file(given, cities)
    for city in np.flatnonzero(~weights.any(axis=1)).tolist():
        raise ParameterError(
            (city,) if isinstance(given, list) else (),
            f"the row of {cities.label(city)} is all zeros. If nobody leaves it, put 1 in its own "
            "column. If the numbers are travellers a day, give them as `flows`",
        )
    return weights


def _from_file(source: Path | TableFile, cities: Cities) -> np.ndarray:
    document = open_document(source)
    try:
        return read_place_matrix(document, cities)
    except ConfigError:
        if holds_routes(document, cities, for_certain=True):
            problem = f"{document} is no matrix, but lists routes. Give it as `flows`"
            raise ConfigError(problem) from None
        raise
