"""What a model tells of its people, so that the frame can speak of them in every model alike."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np


@dataclass(frozen=True)
class Outcomes:
    """Which kinds and counters make up the indicators and the outcomes."""

    prevalence: tuple[str, ...] = ()  # Kinds: the contagious.
    infections: tuple[str, ...] = ()  # Counters that add up to the total of infections.
    deaths: tuple[str, ...] = ()  # Counters that add up to the deaths.
    # Further peaks, as head counts, by name: `{"peak_hospital": ("H",)}`.
    peaks: Mapping[str, tuple[str, ...]] = field(default_factory=dict, hash=False)
    living: tuple[str, ...] = ()  # Kinds: the living people. By default, all.
    # Kinds whose infection is not over, so that totals may still rise. By default, the contagious.
    infected: tuple[str, ...] = ()
    imported: tuple[str, ...] = ()  # Counters among `infections` that no other person caused.
    hospital: tuple[str, ...] = ()  # Kinds.
    admissions: tuple[str, ...] = ()  # Counters.
    isolated: tuple[str, ...] = ()  # Kinds.
    tests: tuple[str, ...] = ()  # Counters. With these, tests and days in isolation are outcomes.
    positives: tuple[str, ...] = ()  # Counters.
    # Kinds that nobody leaves, so that their people are a running total. By default, the dead.
    absorbing: tuple[str, ...] | None = None
    # Counters, where isolation is no kind: the isolated are then the first less the second.
    isolations: tuple[str, ...] = ()
    releases: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for name, names in vars(self).items():
            if isinstance(names, list):  # As a tuple, it can be hashed.
                object.__setattr__(self, name, tuple(names))

    @property
    def kinds_named(self) -> list[str]:
        """All the kinds that it names."""
        groups = (self.prevalence, self.living, self.infected, self.hospital, self.isolated)
        return [kind for group in (*groups, *self.peaks.values()) for kind in group]

    @property
    def labels_named(self) -> list[str]:
        """All the counters that it names."""
        groups = (self.infections, self.deaths, self.imported, self.admissions)
        service = (self.tests, self.positives, self.isolations, self.releases)
        return [label for group in (*groups, *service) for label in group]


class Vocabulary(NamedTuple):
    """The names of a universe's kinds and counters, and what they mean."""

    kinds: tuple[str, ...]
    labels: tuple[str, ...]
    outcomes: Outcomes

    @property
    def is_living(self) -> np.ndarray:
        """For each kind, whether it is of living people."""
        return np.isin(self.kinds, self.outcomes.living or self.kinds)


class Census(NamedTuple):
    """Who is simulated.

    Everybody is in one stratum, numbered from 0. A group is a set of strata, so groups may overlap
    and need not hold everybody.
    """

    people: float = math.nan  # The living at time 0. Where that is drawn, its mean.
    size: float = math.nan  # What densities are shares of, such as cells.
    place: str = ""  # Completes "5,000 people …": "in 8 cities".
    facts: Mapping[str, str] = {}  # More lines for `seird check`: {"Contacts": "755, …"}.
    num_strata: int = 1
    groups: Mapping[str, Sequence[int] | np.ndarray] = {}
    age_bands: tuple[str, ...] = ()  # The groups that are ages, from the youngest up.
    traits: Mapping[str, Sequence[str]] = {}  # The values of each, which are groups.
    regions: tuple[str, ...] = ()  # Those that `in` may name.
    region_of: np.ndarray = np.zeros(1, np.intp)  # (stratum)
    sources: tuple[str, ...] = ()  # Credits for the figures on its regions.
    years: np.ndarray | None = None  # The people, or their share, at each year of age to 120.

    @property
    def values(self) -> tuple[str, ...]:
        """Those of all the traits."""
        return tuple(value for values in self.traits.values() for value in values)
