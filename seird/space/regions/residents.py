"""The regions that a config describes, with their people."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from seird.ages.countries import CountryChoice, load_country
from seird.errors import ParameterError, blamed_on
from seird.files.caching import cached, cached_by_identity
from seird.space.places.place_table import read_place_table
from seird.space.places.places import PlaceFile, Places
from seird.space.regions.keys import MAX_PEOPLE, PROVINCES, REGIONS


def describe_regions(spec: Any, country: CountryChoice | None) -> Places | None:
    """The regions under the key `regions`, if any. Equal ones are one object."""
    if spec is None:
        return None
    with blamed_on("regions"):
        if isinstance(spec, PlaceFile):
            return _from_table(spec.stamp(), spec)
        if spec != PROVINCES:
            return _from_mapping(spec)
        if country is None:
            raise ValueError(f"`{PROVINCES}` are those of a country. Give `country`")
        return _provinces(country)


def _checked(places: Places) -> Places:
    if not 0 < places.sizes.sum() <= MAX_PEOPLE:
        raise ParameterError((), f"need from 1 to {MAX_PEOPLE:,} people in all")
    return places


@cached(16)
def _from_table(version: Hashable, source: PlaceFile) -> Places:
    return _checked(read_place_table(source, REGIONS)[0])


@cached_by_identity(16)  # Hashing thousands of names would take longer than a step.
def _from_mapping(people: dict[str, int]) -> Places:
    return _from_pairs(tuple(people.items()))


@cached(16)
def _from_pairs(pairs: tuple[tuple[str, int], ...]) -> Places:
    names, sizes = zip(*pairs, strict=True)
    return _checked(Places(sort=REGIONS, names=list(names), sizes=np.array(sizes, np.int64)))


@cached(16)
def _provinces(country: CountryChoice) -> Places:
    """They share the country's people as they did in the year of their own figures."""
    figures = load_country(country)
    if not figures.provinces:
        raise ValueError(f"there are no figures for the provinces of {country.name}. Give a table")
    names, people, lon, lat = zip(*figures.provinces, strict=True)
    ends = np.cumsum(people) * (figures.people.sum() / sum(people))
    return Places(
        sort=REGIONS,
        names=list(names),
        sizes=np.diff(ends.round(), prepend=0).astype(np.int64),
        positions={"x": np.array(lon), "y": np.array(lat)},
        geographic=True,
    )
