"""The config of the declared model: its keys, with their types and ranges."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from seird.ages.keys import MAX_SETTINGS, AgeBands, Ages, Contacts, Country
from seird.config.schema import Name, PositiveCount
from seird.disease.keys import Factor, or_nothing
from seird.errors import Key
from seird.models.declared.parameters import DeclaredParameters
from seird.space.regions.keys import MAX_PEOPLE, CommutingSpec, RegionSpec, replaces_regions


class CompartmentParameters(DeclaredParameters):
    """A declared disease, and the people who have it."""

    fixed = (*DeclaredParameters.fixed, "regions")

    population: Annotated[PositiveCount, Field(le=MAX_PEOPLE)] | None
    stochastic: bool

    country: Country
    ages: Ages
    age_bands: AgeBands
    contacts: Contacts
    settings: Annotated[
        dict[Name, Factor], Field(max_length=MAX_SETTINGS), BeforeValidator(or_nothing)
    ]
    regions: RegionSpec
    commuting: CommutingSpec

    @classmethod
    def adapt_defaults(cls, defaults: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
        if any(given.get(key) is not None for key in ("ages", "country", "regions")):
            defaults = defaults | {"population": None}
        return super().adapt_defaults(defaults, given)

    @classmethod
    def replaces(cls, key: tuple[str, ...], old: dict[str, Any], new: dict[str, Any]) -> bool:
        return super().replaces(key, old, new) or replaces_regions(key, old, new)

    def _multiplied(self, key: Key, factor: float) -> dict[str, Any]:
        return super()._multiplied((*key, "time_away") if key == ("commuting",) else key, factor)
