"""The config of the declared model: its keys, with their types and ranges."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, Field

from seird.ages.keys import MAX_SETTINGS, AgeBands, Ages, Contacts, Country, replaces_whole
from seird.config.schema import Name, PositiveCount
from seird.disease.keys import UNDECLARED, DiseaseKeys, Factor, or_nothing
from seird.disease.stratified import is_stratified, scale_value
from seird.errors import Key, ParameterError, blamed_on, suggest
from seird.models.parameters import Parameters
from seird.space.regions.keys import MAX_PEOPLE, CommutingSpec, RegionSpec, replaces_regions


class CompartmentParameters(DiseaseKeys, Parameters):
    """A declared disease, and the people who have it."""

    fixed = (
        *("population", "country", "ages", "age_bands", "contacts", "regions"),
        *("compartments", "transitions", "initial", "stages", "traits"),
        *("dead", "hospital", "immune", "recovered", "stochastic", "compression"),
    )
    independent_keys = True
    indicators_by_key: ClassVar = {
        **dict.fromkeys(("new_deaths", "total_deaths"), "dead"),
        **dict.fromkeys(("hospital", "new_admissions"), "hospital"),
    }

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
    def replaces(cls, key: tuple[str, ...], old: dict[str, Any], new: dict[str, Any]) -> bool:
        by_another = is_stratified(old) and is_stratified(new) and old.keys() != new.keys()
        by_another = by_another and key[-1] not in ("parameters", "by")  # There, these are names.
        whole = key == ("initial",) or replaces_whole(key, new) or replaces_regions(key, old, new)
        return whole or by_another

    @classmethod
    def adapt_defaults(cls, defaults: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
        if any(given.get(key) is not None for key in ("ages", "country", "regions")):
            defaults = defaults | {"population": None}
        return defaults | UNDECLARED if "compartments" in given else defaults

    def scaled_by(self, factors: Mapping[Key, Any]) -> Self:
        scaled = self
        for key, factor in factors.items():
            scaled = scaled.model_copy(update=scaled._multiplied(key, factor))
        return scaled

    def _multiplied(self, key: Key, factor: float) -> dict[str, Any]:
        """The keys that a factor changes, with their new values."""
        if key[0] == "transmissibility":
            with blamed_on(key[0]):
                return {"transmissibility": scale_value(self.transmissibility, factor, key[1:])}
        if key == ("commuting",):
            key += ("time_away",)
        if key[0] not in ("parameters", "settings"):
            return {str(key[0]): getattr(super().scaled_by({key: factor}), str(key[0]))}
        if len(key) == 1:
            raise ParameterError(key, "needs a factor for each name under it")
        name = str(key[1])
        if key[0] == "settings":
            return {"settings": _with_product({name: 1.0} | self.settings, key, factor)}
        if name not in self.parameters:
            problem = f"there is no such parameter. {suggest(name, self.parameters)}"
            raise ParameterError(key[:2], problem)
        variants = {
            label: variant.model_copy(update={"parameters": _with_product(own, key, factor)})
            for label, variant in self.variants.items()
            if name in (own := variant.parameters)
        }
        return {
            "parameters": _with_product(self.parameters, key, factor),
            "variants": self.variants | variants if variants else self.variants,
        }


def _with_product(values: dict[str, Any], key: Key, factor: float) -> dict[str, Any]:
    with blamed_on(*key[:2]):
        return values | {str(key[1]): scale_value(values[str(key[1])], factor, key[2:])}
