"""Who commutes where: from rows or a table, or by the gravity law."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from seird.errors import ParameterError, blamed_on
from seird.files.caching import cached, cached_by_identity
from seird.space.places.flows import read_flows
from seird.space.places.places import FlowFile, Flows, Places
from seird.space.regions.keys import MAX_ROUTES, Commuting


class Routes(NamedTuple):
    """A sparse matrix between regions, as its entries. One that is listed again adds up."""

    origins: np.ndarray
    destinations: np.ndarray
    shares: np.ndarray  # Of the origin's people, or of their contacts.


NO_ROUTES = Routes(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))


def find_commuters(commuting: Commuting | None, regions: Places) -> Routes:
    """The share of each region's people who commute to each other one."""
    if commuting is None:
        return NO_ROUTES
    with blamed_on("commuting"):
        if commuting.gravity is not None:
            routes = _by_gravity(regions)
            return routes._replace(shares=commuting.gravity * routes.shares)
        if isinstance(commuting.flows, FlowFile):
            return _from_table(commuting.flows.stamp(), commuting.flows, regions)
        return _from_rows(commuting.flows, regions)


@cached(16)
def _from_table(version: Hashable, source: FlowFile, regions: Places) -> Routes:
    flows = read_flows(source, regions)
    if source.balance:
        there, back, numbers = flows
        flows = Flows(np.append(there, back), np.append(back, there), np.tile(numbers / 2, 2))
    return _as_shares(flows, regions)


@cached_by_identity(16)
def _from_rows(rows: list[list[Any]], regions: Places) -> Routes:
    return _as_shares(read_flows(rows, regions), regions)


def _as_shares(flows: Flows, regions: Places) -> Routes:
    origins, destinations, numbers = (column[flows.numbers > 0] for column in flows)
    _check_number_of_routes(len(numbers))
    leaving = np.bincount(origins, numbers, len(regions))
    for at in np.flatnonzero(leaving > regions.sizes)[:1].tolist():
        raise ValueError(
            f"{leaving[at]:,.0f} people commute from the {regions.label(at)}, which has "
            f"{regions.sizes[at]:,}. Give the commuters of one day, from where they live"
        )
    return Routes(origins, destinations, numbers / regions.sizes[origins])


def _check_number_of_routes(number: int) -> None:
    if number > MAX_ROUTES:
        problem = f"makes {number:,} routes, and the limit is {MAX_ROUTES:,}"
        raise ValueError(f"{problem}. Give a table of the larger ones, or fewer regions")


@cached(4)
def _by_gravity(regions: Places) -> Routes:
    """All commute, to each other region in proportion to its people over the squared distance."""
    if len(regions.positions) < 2:
        raise ParameterError(
            "gravity",
            "needs to know where the regions lie. Give them as a table with `lon` and `lat`, "
            "or with `x` and `y`",
        )
    _check_number_of_routes(len(regions) * (len(regions) - 1))
    distances = _measure_distances(regions)
    np.fill_diagonal(distances, np.inf)
    for one, other in np.argwhere(distances == 0)[:1].tolist():
        problem = f"the {regions.label(one)} and the {regions.label(other)} lie at one point"
        raise ParameterError("gravity", f"{problem}. Join them, or move one")
    pull = regions.sizes / distances**2
    origins, destinations = np.nonzero(pull)
    return Routes(origins, destinations, pull[origins, destinations] / pull.sum(axis=1)[origins])


def _measure_distances(regions: Places) -> np.ndarray:
    """On the globe they follow great circles, by the haversine formula, in any one unit."""
    x, y = regions.positions["x"], regions.positions["y"]
    if not regions.geographic:
        return np.hypot(np.subtract.outer(x, x), np.subtract.outer(y, y))
    lon, lat = np.radians(x), np.radians(y)
    along, across = (np.sin(np.subtract.outer(angle, angle) / 2) ** 2 for angle in (lat, lon))
    return np.arcsin(np.sqrt(np.minimum(along + np.outer(np.cos(lat), np.cos(lat)) * across, 1)))


def spend_time(commuters: Routes, time_away: np.ndarray) -> Routes:
    """The share of their contacts that each region's people have in each region, their own too.

    A route takes the lower `time_away` of its two ends, so that closing a region works both ways.
    """
    origins, destinations, shares = commuters
    away = shares * np.minimum(time_away[origins], time_away[destinations])
    home = np.arange(len(time_away))
    at_home = np.maximum(1 - np.bincount(origins, away, len(home)), 0)
    routes = np.append(origins, home), np.append(destinations, home), np.append(away, at_home)
    order = np.argsort(routes[0], kind="stable")
    return Routes(*(column[order[routes[2][order] > 0]] for column in routes))
