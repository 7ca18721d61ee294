"""How many people there are, in each region and age band."""

import functools
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from seird.ages.age_table import AgeTable, for_regions
from seird.ages.demography import Demography
from seird.ages.sources import describe_people
from seird.disease.stratified import Strata
from seird.errors import ParameterError, blamed_on
from seird.files.caching import RECENT, RECENT_SCENARIOS, cached, cached_by_identity
from seird.models.compartments.engine.drawing import share_out
from seird.models.compartments.parameters import CompartmentParameters
from seird.space.places.places import Places
from seird.space.regions.keys import MAX_PEOPLE
from seird.space.regions.residents import describe_regions


@dataclass(frozen=True, eq=False)
class People:
    """Who is simulated. Without `regions`, they all live in one."""

    strata: Strata
    places: Places | None
    total: int
    own_years: np.ndarray | None  # (region, year of age), if the regions' ages differ

    @property
    def demography(self) -> Demography:
        """The ages and contacts of them all."""
        return self.strata.demography

    @functools.cached_property
    def shape(self) -> tuple[int, int]:
        """The numbers of regions and of bands."""
        return len(self.strata.regions) or 1, len(self.demography.edges)

    @functools.cached_property
    def years(self) -> np.ndarray:
        """(region, year of age): the shares of each region's people."""
        years = self.demography.years if self.own_years is None else self.own_years
        return np.broadcast_to(years, (self.shape[0], years.shape[-1]))

    @functools.cached_property
    def _band_shares(self) -> np.ndarray:
        if self.own_years is None:
            return np.broadcast_to(self.demography.shares, self.shape)
        return self.own_years @ self.demography.membership.T

    @functools.cached_property
    def by_region(self) -> np.ndarray:
        """The people in each region, which `population` may have scaled."""
        sizes = np.ones(1) if self.places is None else self.places.sizes
        return sizes * (self.total / sizes.sum())

    @functools.cached_property
    def sizes(self) -> np.ndarray:
        """(region, band). Those that are whole but for rounding are made so."""
        sizes = self.by_region[:, np.newaxis] * self._band_shares
        return np.where(np.abs(sizes - sizes.round()) < 1e-13 * sizes, sizes.round(), sizes)

    @functools.cached_property
    def whole_sizes(self) -> np.ndarray:
        """The same in whole people."""
        return share_out(share_out(self.total, self.by_region, 0.5), self._band_shares.T, 0.5).T


@cached_by_identity(RECENT_SCENARIOS)
def people_of(params: CompartmentParameters) -> People:
    """The people that a config describes. Equal ones are mostly one object."""
    places, ages, own_years = describe_regions(params.regions, params.country), params.ages, None
    if places and isinstance(ages, AgeTable):
        ages, own_years = _ages_by_region(ages.stamp(), ages, places)
    demography = describe_people(params.country, ages, params.contacts, params.age_bands)
    return _people(demography, places, params.population, own_years)


@cached(16)
def _ages_by_region(
    version: Hashable, source: AgeTable, places: Places
) -> tuple[AgeTable, np.ndarray | None]:
    with blamed_on("ages"):
        whole, years = for_regions(source, places.labels)
    return whole, None if years is None else years / years.sum(axis=1, keepdims=True)


@cached_by_identity(RECENT)
def _people(
    demography: Demography, places: Places | None, total: int | None, own_years: np.ndarray | None
) -> People:
    if total is None:
        total = int(places.sizes.sum()) if places else _sum_ages(demography)
    return People(_strata(demography, places), places, total, own_years)


@cached_by_identity(RECENT)
def _strata(demography: Demography, places: Places | None) -> Strata:
    return Strata(demography, tuple(places.labels) if places else ())


def _sum_ages(demography: Demography) -> int:
    if demography.total is None:
        why = "`ages` holds only shares" if demography.has_ages else "there are no `ages` to sum"
        raise ParameterError("population", f"needs a number of people, as {why}")
    if demography.total > MAX_PEOPLE:
        raise ParameterError("ages", f"holds more than {MAX_PEOPLE:,} people. Give `population`")
    return round(demography.total)
