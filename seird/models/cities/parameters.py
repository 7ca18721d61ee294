"""The config of the city model: its keys, with their types and ranges."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, NamedTuple, Self, cast

from pydantic import AliasChoices, Field, PlainSerializer, WrapValidator, model_validator

from seird.config.schema import Count, Name, PositiveCount, Probability, Rate, read_integer
from seird.errors import Key, ParameterError
from seird.models.cities.forms import (
    MAX_CITIES,
    CityTable,
    Counts,
    Flows,
    Positions,
    RateMatrix,
    Rates,
)
from seird.models.parameters import Parameters

MAX_DAYS = 10**9

CITY_KEYS = ("cities", "names", "C", "Ns", "Is", "x", "y", "population_seed")
TRAVEL_KEYS = ("max_travel_rate", "migration_rates", "flows")
GREEK = {"β_und": "beta_und", "β_det": "beta_det"}


class Factors(NamedTuple):
    """Factors on values that are drawn or stand in a file, and so are multiplied late."""

    beta_und: float = 1.0
    beta_det: float = 1.0
    travel: float = 1.0  # On the chance of leaving a city.


class DefaultCount(int):
    """The number of cities where the user gave their size and did not say how many there are."""


_UNSCALED = Factors()
_FACTOR_OF = {key: key for key in GREEK.values()} | GREEK | dict.fromkeys(TRAVEL_KEYS, "travel")
_CityCount = Annotated[
    PositiveCount,
    Field(le=MAX_CITIES),
    WrapValidator(lambda count, check: count if isinstance(count, DefaultCount) else check(count)),
    PlainSerializer(int),
]


class CityParameters(Parameters):
    """The checked config of the city model."""

    fixed = (*CITY_KEYS, "transmission", "compression")
    independent_keys = True

    cities: CityTable
    names: list[Name] | None  # Before the lists, so that their errors can name the city.
    C: _CityCount | None
    Ns: Counts
    Is: Counts
    x: Positions
    y: Positions
    population_seed: Count

    migration_rates: RateMatrix
    max_travel_rate: Rate | None
    flows: Flows

    transmission: Literal["quota", "poisson"]
    transmissibility: Rate
    beta_und: Rates = Field(None, validation_alias=AliasChoices("beta_und", "β_und"))
    beta_det: Rates = Field(None, validation_alias=AliasChoices("beta_det", "β_det"))
    infection_period: PositiveCount = Field(le=MAX_DAYS)
    detection_time: Count = Field(le=MAX_DAYS)
    death_rate: Probability
    reinfection_probability: Probability

    @property
    def factors(self) -> Factors:
        """The factors that are still to be applied."""
        return _UNSCALED

    @property
    def travel_key(self) -> str:
        """Which of the three keys for travel is given."""
        return next(key for key in TRAVEL_KEYS if getattr(self, key) is not None)

    def scaled_by(self, factors: Mapping[Key, float]) -> Self:
        plain, late = {}, self.factors._asdict()
        for key, factor in factors.items():
            if len(key) == 1 and key[0] in _FACTOR_OF:
                late[_FACTOR_OF[str(key[0])]] *= factor
            else:
                plain[key] = factor
        scaled = super().scaled_by(plain) if plain else self
        if Factors(**late) == scaled.factors:
            return scaled
        values: dict[str, Any] = vars(scaled) | {"late": Factors(**late)}
        return cast(Self, _Scaled.model_construct(**values))

    @classmethod
    def adapt_defaults(cls, defaults: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
        defaults = cls.adapt_to_change(defaults, given)
        if given.get("cities") is not None or isinstance(given.get("Ns"), list | tuple):
            return defaults | {"C": None}
        if given.get("Ns") is not None:
            return defaults | {"C": DefaultCount(read_integer(defaults["C"]))}
        return defaults

    @classmethod
    def adapt_to_change(cls, current: dict[str, Any], values: dict[str, Any]) -> dict[str, Any]:
        renamed = {latin for greek, latin in GREEK.items() if greek in values}
        travel = {key for key in TRAVEL_KEYS if values.get(key) is not None}
        displaced = {key: None for key in TRAVEL_KEYS if travel - {key}}
        return {key: value for key, value in current.items() if key not in renamed} | displaced

    @model_validator(mode="before")
    @classmethod
    def _one_spelling(cls, values: Any) -> Any:
        for greek, latin in GREEK.items():
            if isinstance(values, dict) and greek in values and latin in values:
                raise ParameterError(greek, f"is another name for `{latin}`. Keep one of the two")
        return values

    @model_validator(mode="after")
    def _one_source_of_each(self) -> Self:
        travel = [key for key in TRAVEL_KEYS if getattr(self, key) is not None]
        if len(travel) > 1:
            problem = f"and `{travel[1]}` both set the travel. Keep one of the two"
            raise ParameterError(travel[0], problem)
        if not travel:
            problem = "needs a number, or give `migration_rates` or `flows`"
            raise ParameterError("max_travel_rate", problem)
        for key in ("Ns", "names"):
            if self.cities is not None and getattr(self, key) is not None:
                raise ParameterError(key, "comes from the table in `cities`. Keep one of the two")
        return self


class _Scaled(CityParameters):
    """What `scaled_by` gives. No config can write these factors."""

    late: Factors

    @property
    def factors(self) -> Factors:
        return self.late
