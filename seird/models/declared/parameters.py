"""The keys of a declared disease as a model's parameters: how they merge, and take factors."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Self

from seird.ages.keys import replaces_whole
from seird.config.schema import read_number
from seird.disease.keys import UNDECLARED, DiseaseKeys
from seird.disease.stratified import Stratified, is_stratified, scale_value, walk_strata
from seird.errors import Key, ParameterError, blamed_on, suggest
from seird.models.parameters import Parameters


class DeclaredParameters(DiseaseKeys, Parameters):
    """A declared disease. A subclass adds the people who have it."""

    fixed: ClassVar[tuple[str, ...]] = (
        *("compartments", "transitions", "initial", "stages", "traits"),
        *("dead", "hospital", "immune", "recovered", "stochastic", "compression"),
        *("population", "country", "ages", "age_bands", "contacts"),
    )
    independent_keys = True
    indicators_by_key: ClassVar = {
        **dict.fromkeys(("new_deaths", "total_deaths"), "dead"),
        **dict.fromkeys(("hospital", "new_admissions"), "hospital"),
    }

    if TYPE_CHECKING:  # Each model has these keys, with a type and in a place of its own.
        contacts: Any
        settings: dict[str, Any]

    @classmethod
    def replaces(cls, key: tuple[str, ...], old: dict[str, Any], new: dict[str, Any]) -> bool:
        by_another = is_stratified(old) and is_stratified(new) and old.keys() != new.keys()
        by_another = by_another and key[-1] not in ("parameters", "by")  # There, these are names.
        return key == ("initial",) or replaces_whole(key, new) or by_another

    @classmethod
    def adapt_defaults(cls, defaults: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
        return defaults | UNDECLARED if "compartments" in given else defaults

    @property
    def has_escape(self) -> bool:
        """Whether any variant can infect the recovered."""
        return any(variant.escape for variant in self.variants.values())

    def list_occupied(self) -> list[str]:
        """The names under `initial` that are given anybody."""
        return [
            name for name, value in self.initial.items() if any(map(_is_some, walk_strata(value)))
        ]

    def list_facts(self) -> dict[str, str]:
        """The lines on the disease for `seird check`."""
        facts = {"Compartments": ", ".join(self.compartments)}
        return facts | {f"Trait {trait}": ", ".join(each) for trait, each in self.traits.items()}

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


def _is_some(start: Any) -> bool:
    return not isinstance(start, Stratified) and bool(
        start if isinstance(start, list) else read_number(start)
    )


def _with_product(values: dict[str, Any], key: Key, factor: float) -> dict[str, Any]:
    with blamed_on(*key[:2]):
        return values | {str(key[1]): scale_value(values[str(key[1])], factor, key[2:])}
