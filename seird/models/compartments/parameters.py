"""The config of the declared model: its keys, with their types and ranges."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, Field

from seird.ages.keys import AgeBands, Ages, ByAge, Contacts, Country, SettingFactors, replaces_whole
from seird.config.schema import (
    PositiveCount,
)
from seird.disease.keys import UNDECLARED, DiseaseKeys, or_nothing
from seird.errors import Key, ParameterError, blamed_on, suggest
from seird.models.parameters import Parameters

MAX_PEOPLE = 10**12


class CompartmentParameters(DiseaseKeys, Parameters):
    fixed = (
        *("population", "country", "ages", "age_bands", "contacts", "stochastic", "compression"),
        *("compartments", "transitions", "initial", "stages", "dead", "hospital", "immune"),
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
    settings: Annotated[SettingFactors, BeforeValidator(or_nothing)]

    @classmethod
    def replaces(cls, key: tuple[str, ...], old: dict[str, Any], new: dict[str, Any]) -> bool:
        return key == ("initial",) or replaces_whole(key, new)

    @classmethod
    def adapt_defaults(cls, defaults: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
        if given.get("ages") is not None or given.get("country") is not None:
            defaults = defaults | {"population": None}
        return defaults | UNDECLARED if "compartments" in given else defaults

    def scaled_by(self, factors: Mapping[Key, float]) -> Self:
        parameters, settings, others = dict(self.parameters), dict(self.settings), {}
        for key, factor in factors.items():
            if key[0] in ("parameters", "settings") and len(key) == 1:
                raise ParameterError(key, "needs a factor for each name under it")
            if key[0] == "settings" and len(key) == 2:
                settings[str(key[1])] = settings.get(str(key[1]), 1.0) * factor
            elif key[0] == "parameters":
                parameters[str(key[1])] = _scaled_parameter(parameters, key, factor)
            else:
                others[key] = factor
        scaled = super().scaled_by(others) if others else self
        update = {"parameters": parameters, "settings": settings}
        return scaled.model_copy(update={k: v for k, v in update.items() if v != getattr(self, k)})


def _scaled_parameter(parameters: dict[str, Any], key: Key, factor: float) -> float | ByAge:
    name = str(key[1])
    if name not in parameters:
        raise ParameterError(key[:2], f"there is no such parameter. {suggest(name, parameters)}")
    if isinstance(value := parameters[name], ByAge):
        with blamed_on(*key[:2]):
            return value.scaled(factor, key[2:])
    if key[2:]:
        raise ParameterError(key[:2], "is one number for all ages, so it takes one factor")
    return float(value * factor)
