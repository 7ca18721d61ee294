"""The generator `town`: its keys, and the way from them to a graph."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from seird.ages.bands import YEARS, band_of_years
from seird.ages.keys import AgeBands, Ages, Contacts, Country, read_amount
from seird.config.schema import Block, Count, read_integer, read_number
from seird.errors import ParameterError, blamed_on, describe
from seird.space.graphs.generators import rng_of_setting
from seird.space.graphs.groups import MAX_CONTACTS, MaxContacts, join_groups
from seird.space.graphs.layers import HOME, LayeredGraph
from seird.space.graphs.towns import households, places

if TYPE_CHECKING:
    from seird.ages.demography import Demography

FEWEST_PEOPLE, MOST_PEOPLE = 100, 2**28
LARGEST_MEAN = 12
BANDS = band_of_years(range(0, 85, 5)).astype(np.uint8)
WEIGHT_SPREAD = 5  # No contact weighs more than so many times its setting's mean, or less.
SCHOOL = "school"
_GROUPS = {SCHOOL: places.form_classes, "work": places.form_workplaces}


def _read_household_size(spec: Any) -> float | dict[str, float]:
    if not isinstance(spec, dict):
        if not 1 <= (mean := read_number(spec)) <= LARGEST_MEAN:
            raise ValueError(f"needs a mean from 1 to {LARGEST_MEAN}, not {describe(spec)}")
        return mean
    shares = {}
    for label, share in spec.items():
        with blamed_on(str(label)):
            if not 1 <= (size := read_integer(label)) <= households.LARGEST or str(size) in shares:
                raise ValueError(f"needs sizes from 1 to {households.LARGEST}, each once")
            shares[str(size)] = read_amount(share)
    if not 0.95 <= (total := sum(shares.values())) <= 1.05:
        raise ValueError(
            f"needs shares of the households, as in `{{1: 30%, 2: 70%}}`, but these add up to "
            f"{total:.0%}"
        )
    return shares


class Town(Block):
    """The keys of a generated town."""

    generator: Literal["town"]
    n: Annotated[Count, Field(le=MOST_PEOPLE)]
    country: Country = None
    ages: Ages = None
    contacts: Contacts = None
    age_bands: AgeBands = None
    household_size: Annotated[Any, BeforeValidator(_read_household_size)] = 2.5
    max_contacts: MaxContacts = MAX_CONTACTS
    school_size: Annotated[Count, Field(ge=places.CLASS_SIZE)] = places.SCHOOL_SIZE

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.n < FEWEST_PEOPLE:
            raise ParameterError(
                "n",
                f"{self.n} people are too few for a town, which needs {FEWEST_PEOPLE}. "
                "For fewer, list them in a table: `G: {people: people.csv}`",
            )
        if not (self.country or (self.ages and self.contacts)):
            raise ValueError("a town needs a `country`, or both `ages` and `contacts`")
        return self

    def demography(self) -> "Demography":
        """Its people by age, and their contacts."""
        from seird.ages.sources import describe_people

        return describe_people(self.country, self.ages, self.contacts, self.age_bands)

    def settings(self) -> tuple[str, ...]:
        """The names of the settings in which they meet."""
        return self.demography().settings

    def num_edges(self) -> float:
        """About how many edges it has, without reading a file."""
        per_person = {HOME: 3, "school": self.max_contacts / 3, "work": self.max_contacts / 2}
        settings = self.contacts or (*per_person, "community")
        return self.n * sum(per_person.get(name, self.max_contacts) for name in settings) / 2

    def people_by_age(self) -> np.ndarray:
        return np.diff(np.rint(self.demography().years.cumsum() * self.n), prepend=0).astype(int)

    def ages_of_nodes(self) -> np.ndarray:
        """The age of each node, from the youngest up."""
        return YEARS.astype(np.uint8).repeat(self.people_by_age())

    def household_sizes(self) -> np.ndarray:
        """The size of each household. Raises an error if the ages cannot fill them."""
        sizes = households.household_sizes(households.size_shares(self.household_size), self.n)
        if (adults := self.people_by_age()[households.ADULT :].sum()) < len(sizes):
            least = np.ceil(self.n / max(adults, 1) * 10 + 0.1) / 10
            remedy = "Give `ages` with more adults"
            if least <= LARGEST_MEAN:
                remedy = f"Give a mean of {least:g} or more"
            raise ParameterError(
                "household_size",
                f"these sizes make {len(sizes):,} households, and each needs an adult, but only "
                f"{adults:,} people are {households.ADULT} or older. {remedy}",
            )
        return sizes

    def schools(self, seed: int) -> dict[str, np.ndarray]:
        """The members of `school 1`, `school 2` and so on. No edge is drawn for them."""
        if SCHOOL not in self.settings():
            return {}
        meetings = self.demography().meetings[self.settings().index(SCHOOL)]
        classes = places.form_classes(self.ages_of_nodes(), meetings, rng_of_setting(SCHOOL, seed))
        schools = places.form_schools(classes, self.school_size)
        return {f"{SCHOOL} {number}": members for number, members in enumerate(schools, 1)}

    def describe_contacts(self) -> str:
        """The contacts in each setting, for `seird check`."""
        totals = zip(self.settings(), self.demography().meetings.sum(axis=(1, 2)), strict=True)
        return ", ".join(f"{name} {total:.1f}" for name, total in totals) + ", per person and step"

    def build(self, seed: int) -> LayeredGraph:
        """The graph, with a layer for each setting."""
        demography, ages = self.demography(), self.ages_of_nodes()
        edges, groups = {}, {}
        for name, meetings in zip(demography.settings, demography.meetings, strict=True):
            random, most = rng_of_setting(name, seed), self.max_contacts
            if name == HOME:
                affinity, sizes = _affinity(meetings, demography.years), self.household_sizes()
                groups[name] = households.form_households(ages, sizes, affinity, random)
                edges[name] = join_groups(groups[name], households.LARGEST, random)
            elif name in _GROUPS:
                groups[name] = _GROUPS[name](ages, meetings, random)
                edges[name] = join_groups(groups[name], most, random)
            else:
                people = self.people_by_age()
                edges[name] = places.join_by_age(people, meetings, self.n * most // 2, random)
        graph = LayeredGraph.from_settings(np.arange(self.n), edges, groups)
        return _weighted(graph, BANDS[ages], demography.meetings * self.n)


def _affinity(meetings: np.ndarray, years: np.ndarray) -> np.ndarray:
    by_chance = np.outer(years, years) * meetings.sum()
    return meetings / np.where(by_chance, by_chance, 1)


def _weighted(graph: LayeredGraph, bands: np.ndarray, meetings: np.ndarray) -> LayeredGraph:
    """Weights bring each setting to its total, and each two five-year bands near to theirs."""
    membership = np.eye(BANDS.max() + 1)[BANDS]
    wanted = membership.T @ meetings @ membership
    edges = graph.meetings(bands, membership.shape[1])

    def per_setting(weights: np.ndarray | float) -> np.ndarray:
        have = (weights * edges).sum(axis=(1, 2), keepdims=True)
        return weights * wanted.sum(axis=(1, 2), keepdims=True) / np.where(have, have, 1)

    mean = per_setting(1.0)
    weights = (wanted / np.maximum(edges, 1)).clip(mean / WEIGHT_SPREAD, mean * WEIGHT_SPREAD)
    return graph.split(bands, per_setting(weights))
