"""Who there is by age, and whom they meet, brought to the bands that a model simulates."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from seird.ages.bands import band_of_years, label_bands, read_band
from seird.ages.keys import ByAge
from seird.errors import ParameterError, suggest

NO_AGES = "all"


@dataclass(frozen=True, eq=False)
class Demography:
    """People by age with their contacts. Without ages, all are in the one band `all`."""

    edges: tuple[int, ...]
    years: np.ndarray  # The share of the people at each year of age.
    settings: tuple[str, ...]
    # (setting, year, year): contacts a step between two ages, per head of all people. Symmetric.
    meetings: np.ndarray
    total: float | None  # The number of people, unless only shares were given.
    has_ages: bool

    @functools.cached_property
    def labels(self) -> tuple[str, ...]:
        """The name of each band."""
        return label_bands(self.edges) if self.has_ages else (NO_AGES,)

    @functools.cached_property
    def membership(self) -> np.ndarray:
        """(band, year): 1 where the year lies in the band."""
        return np.equal.outer(range(len(self.edges)), band_of_years(self.edges)).astype(float)

    @functools.cached_property
    def shares(self) -> np.ndarray:
        """The share of the people in each band."""
        return self.membership @ self.years

    @functools.cached_property
    def matrices(self) -> np.ndarray:
        """(setting, a, b): the contacts a step of one person in band a with people in band b."""
        meetings = self.membership @ self.meetings @ self.membership.T
        return meetings / np.where(self.shares, self.shares, 1)[:, np.newaxis]

    def contacts(self, factors: Mapping[str, float]) -> np.ndarray:
        """The matrices times their factors, summed. Without any, all mix evenly, once a step."""
        for name in factors:
            if name not in self.settings:
                hint = suggest(name, self.settings) if self.settings else _NEEDS_CONTACTS
                raise ParameterError(("settings", name), f"there is no such setting. {hint}")
        size = len(self.edges)
        if not self.settings:
            return np.ones((size, 1)) * self.shares
        weights = [factors.get(name, 1.0) for name in self.settings]
        return np.dot(weights, self.matrices.reshape(len(weights), -1)).reshape(size, size)

    def by_year(self, value: ByAge) -> np.ndarray:
        """A value by age, for each single year."""
        edges = [read_band(label).low for label in value.by_age]
        if not self.has_ages:
            raise ParameterError("by_age", "needs ages. Give `country` or `ages`")
        check_covers(edges, self.years, "by_age")
        return np.array(list(value.by_age.values()))[band_of_years(edges)]

    def by_band(self, value: ByAge) -> np.ndarray:
        """A value by age, for each band. One that an edge cuts takes its people's mean."""
        return _by_band(self, value)


_NEEDS_CONTACTS = "Settings come with `country` or `contacts`"


@functools.lru_cache(256)
def _by_band(demography: Demography, value: ByAge) -> np.ndarray:
    values, bands = demography.by_year(value), band_of_years(demography.edges)
    # Measured from its youngest, a band that is not cut keeps its value to the last bit.
    youngest = values[list(demography.edges)]
    excess = np.bincount(bands, demography.years * (values - youngest[bands]))
    return youngest + excess / np.where(demography.shares, demography.shares, 1)


def check_covers(edges: Sequence[int], years: np.ndarray, *key: str) -> None:
    """Raise `ParameterError` if there are people below the first edge."""
    if edges[0] > (youngest := int(np.flatnonzero(years)[0])):
        problem = f"starts at age {edges[0]}, but there are younger people. Start it at {youngest}"
        raise ParameterError(key, problem)


def count_meetings(years: np.ndarray, edges: Sequence[int], matrix: np.ndarray) -> np.ndarray:
    """A matrix in single years, made reciprocal. Within its bands, all people count alike."""
    bands = band_of_years(edges)
    sizes = np.bincount(bands, years)[bands]
    reported = np.outer(years, years / np.where(sizes, sizes, 1)) * matrix[np.ix_(bands, bands)]
    return (reported + reported.T) / 2
