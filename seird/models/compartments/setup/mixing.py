"""What belongs to the place of a contact: transmissibility, settings, and who is there."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from seird.disease.stratified import REGION, Stratified, differs_by, tabulate
from seird.errors import Key, ParameterError, blamed_on
from seird.files.caching import cached_by_identity
from seird.models.compartments.parameters import CompartmentParameters
from seird.models.compartments.setup.people import People
from seird.space.places.places import Places
from seird.space.regions.commuters import Routes, find_commuters, spend_time
from seird.space.regions.keys import Commuting

_MOST_DENSE = 150  # Strata, up to which the contacts between them are a plain matrix.
_AT_HOME = Routes(np.zeros(1, np.int64), np.zeros(1, np.int64), np.ones(1))

# Parameters, each with the regions in which they hold. The first hold wherever no later ones do.
Regional = Sequence[tuple[np.ndarray | None, CompartmentParameters]]


class Mixing(NamedTuple):
    """How people meet in each region. The first axes have length 1 where all are alike."""

    transmissibility: np.ndarray  # (region)
    contacts: np.ndarray  # (region, band, band met)
    routes: Routes  # The shares of their contacts that residents have in each region.


def merge_regions(parts: Regional, tables: Sequence[np.ndarray], size: int, axis: int = 0) -> Any:
    """One table from that of each part, each of which has 1 or `size` regions along an axis."""
    if len(parts) == 1:
        return tables[0]
    shape = (*tables[0].shape[:axis], size, *tables[0].shape[axis + 1 :])
    merged = np.array(np.broadcast_to(tables[0], shape), order="C")
    for (regions, _), table in zip(parts[1:], tables[1:], strict=True):
        where: Any = (*[slice(None)] * axis, regions)
        merged[where] = np.broadcast_to(table, shape)[where]
    return merged


def _by_region(value: float | Stratified, people: People, key: Key) -> np.ndarray:
    if not isinstance(value, Stratified):
        return np.ravel(value)
    if differs_by(value) != {REGION}:
        raise ParameterError(
            key,
            "belongs to the place of a contact, so it may differ `by_region` alone. For people who"
            " differ, give the `rate` of the infection, or its weights under `by`",
        )
    with blamed_on(*key):
        return tabulate(value, np.float64, people.strata)[:, 0]


@cached_by_identity(4)
def contacts_by_column(factors: dict[str, Any], people: People) -> np.ndarray:
    """The matrices times the factors under `settings`, by region or column, or as one for all."""
    demography = people.demography
    if not any(isinstance(factor, Stratified | np.ndarray) for factor in factors.values()):
        return demography.contacts(factors)[np.newaxis]
    demography.contacts(dict.fromkeys(factors, 1.0))  # It refuses a setting that there is not.
    columns = [
        _by_region(factors.get(n, 1.0), people, ("settings", n)) for n in demography.settings
    ]
    pairs = zip(columns, demography.matrices, strict=True)
    return np.sum(np.broadcast_arrays(*(np.multiply.outer(*pair) for pair in pairs)), axis=0)


def contacts_met(contacts: np.ndarray, people: People) -> np.ndarray:
    """Such matrices as the kernels take them."""
    if not people.demography.settings:
        return np.ones((1, *contacts.shape[1:]))
    return contacts.swapaxes(1, 2).copy()


@cached_by_identity(16)
def _routes_everywhere(commuting: Commuting | None, places: Places) -> Routes:
    time_away = np.full(len(places), commuting.time_away if commuting else 0)
    return spend_time(find_commuters(commuting, places), time_away)


def _find_routes(parts: Regional, places: Places | None) -> Routes:
    """Each region's people commute as the parameters of that region say."""
    plans = [params.commuting for _, params in parts]
    if places is None:
        if plans[0]:
            raise ParameterError("commuting", "needs `regions` to commute between")
        return _AT_HOME
    if all(plan is plans[0] for plan in plans):
        return _routes_everywhere(plans[0], places)
    part_of = merge_regions(parts, [np.array([at]) for at in range(len(parts))], len(places))
    chosen = []
    for at, plan in enumerate(plans):
        routes = find_commuters(plan, places)
        chosen.append([column[part_of[routes.origins] == at] for column in routes])
    time_away = np.array([plan.time_away if plan else 0 for plan in plans])[part_of]
    return spend_time(Routes(*map(np.concatenate, zip(*chosen, strict=True))), time_away)


def describe_mixing(parts: Regional, people: People) -> Mixing:
    """Raises `ParameterError` for an unknown region or setting, and for faulty commuters."""
    size, key = people.shape[0], ("transmissibility",)
    factors = [_by_region(params.transmissibility, people, key) for _, params in parts]
    contacts = [contacts_by_column(params.settings, people) for _, params in parts]
    alike = all(each is contacts[0] for each in contacts)
    return Mixing(
        merge_regions(parts, factors, size),
        contacts[0] if alike else merge_regions(parts, contacts, size),
        _find_routes(parts, people.places),
    )


def contacts_between_strata(mixing: Mixing, people: People) -> Any:
    """One person's contacts with each stratum, times the transmissibility where they meet.

    It is one matrix in a stack, or a `LinearOperator` if the strata are many.
    """
    if people.places is None:
        return mixing.transmissibility[0] * mixing.contacts
    from scipy.sparse import coo_array
    from scipy.sparse.linalg import LinearOperator

    (num_regions, num_bands), sizes = people.shape, people.sizes
    origins, destinations, shares = mixing.routes
    visits = coo_array((shares, (origins, destinations)), (num_regions, num_regions)).tocsr()
    company, contacts = visits.T @ sizes, mixing.contacts
    if not people.demography.settings:
        company, contacts = company.sum(axis=1, keepdims=True), np.ones((1, num_bands, num_bands))
    chances = mixing.transmissibility[:, np.newaxis] / np.where(company > 0, company, np.inf)

    def meet(contagious: np.ndarray) -> np.ndarray:
        present = chances * (visits.T @ (sizes * contagious.reshape(sizes.shape)))
        return (visits @ np.einsum("...ab,...b->...a", contacts, present)).ravel()

    operator = LinearOperator((sizes.size, sizes.size), meet, dtype=float)
    return operator if sizes.size > _MOST_DENSE else (operator @ np.eye(sizes.size))[np.newaxis]
