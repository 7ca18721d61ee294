"""The config of the declared model: its keys, with their types and ranges."""

import contextlib
from collections.abc import Callable, Mapping
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_serializer, model_validator

from seird.ages.keys import AgeBands, Ages, ByAge, Contacts, Country, Settings, replaces_whole
from seird.config.schema import (
    Block,
    Name,
    PositiveCount,
    Rate,
    is_fraction,
    is_percentage,
    read_integer,
    read_number,
)
from seird.config.validation import validate
from seird.errors import Key, ParameterError, blamed_on, describe, suggest
from seird.models.compartments.setup.formulas import NAME, parse
from seird.models.parameters import Parameters

MAX_COMPARTMENTS = 100
MAX_TRANSITIONS = 300
MAX_STAGES = 50
MAX_PEOPLE = 10**12

# What stands in place of the default's declaration once a config has its own compartments.
_UNDECLARED: dict[str, Any] = {
    "transitions": [],
    **{key: {} for key in ("initial", "stages", "parameters")},
    **dict.fromkeys(("dead", "hospital", "immune")),
}


def _read_term(value: Any) -> float | str | ByAge:
    """A rate or a weight."""
    if isinstance(value, ByAge | dict):
        return value if isinstance(value, ByAge) else validate(ByAge, value)
    if not isinstance(value, str):
        return read_number(value)
    if not is_fraction(value):  # That stays as it is written, for the diagram to show.
        with contextlib.suppress(ValueError):
            return read_number(value)
    parse(str(value))
    return str(value)


def _read_parameter(value: Any) -> float | ByAge:
    if not isinstance(term := _read_term(value), str):
        return term
    if (formula := parse(term)).names:
        raise ValueError(
            f"needs a number, not {describe(term)}. Arithmetic on parameters goes into a `rate`"
        )
    with np.errstate(all="ignore"):
        return read_number(formula.evaluate({}))


def _check_names(parameters: Any) -> Any:
    for name in parameters if isinstance(parameters, dict) else ():
        if not NAME.fullmatch(str(name)):
            problem = "cannot stand in a rate. Use letters, digits and `_`, starting with a letter"
            raise ParameterError((str(name),), problem)
    return parameters


def _read_first_cases(value: Any) -> int | str:
    """People, or a share of them, which stays text."""
    if is_percentage(value) and 0 <= read_number(value) <= 1:
        return str(value)
    if not is_percentage(value) and (number := read_number(value)) >= 0 and number.is_integer():
        return read_integer(value)
    raise ValueError(f"needs a number of people, or a share such as `1%`, not {describe(value)}")


def _as_list(value: Any) -> Any:
    return value if value is None or isinstance(value, list) else [value]


def _as_weights(value: Any) -> Any:
    if value is None or isinstance(value, dict):
        return value
    if not all(isinstance(name, str | int) for name in _as_list(value)):
        raise ValueError("needs a compartment, a list of them, or weights like `{I: 1, A: 0.5}`")
    weights = dict.fromkeys(_as_list(value), 1.0)
    if len(weights) < len(_as_list(value)):
        raise ValueError("names a compartment twice: keep one")
    return weights


def _or_nothing(value: Any) -> Any:
    return {} if value is None else value


Term = Annotated[Any, BeforeValidator(_read_term)]
Names = Annotated[Annotated[list[Name], Field(min_length=1)] | None, BeforeValidator(_as_list)]
Weights = Annotated[dict[Name, Term], Field(min_length=1)]


class Transition(Block):
    sources: Names = Field(None, alias="from")
    to: Name | None = None
    rate: Term
    by: Annotated[Weights | None, BeforeValidator(_as_weights)] = None

    @model_validator(mode="after")
    def _moves_somebody(self) -> Self:
        if self.sources is None and self.to is None:
            raise ValueError("needs `from`, `to` or both")
        if self.by and (self.sources is None or self.to is None):
            raise ParameterError("by", "makes this an infection, which needs `from` and `to`")
        if self.to in (self.sources or ()):
            raise ParameterError("to", "is also where the transition starts. Name another")
        return self

    @model_serializer(mode="wrap")
    def _briefly(self, dump: Callable[[Any], dict[str, Any]]) -> dict[str, Any]:
        values = {key: value for key, value in dump(self).items() if value is not None}
        return (
            values | {"from": self.sources[0]} if self.sources and not self.sources[1:] else values
        )

    def __hash__(self) -> int:
        return hash((self.to, self.rate))


class CompartmentParameters(Parameters):
    fixed = (
        *("population", "country", "ages", "age_bands", "contacts", "stochastic", "compression"),
        *("compartments", "transitions", "initial", "stages", "dead", "hospital", "immune"),
    )
    independent_keys = True

    population: Annotated[PositiveCount, Field(le=MAX_PEOPLE)] | None
    compartments: list[Name] = Field(min_length=1, max_length=MAX_COMPARTMENTS)
    initial: Annotated[
        dict[Name, Annotated[Any, BeforeValidator(_read_first_cases)]], BeforeValidator(_or_nothing)
    ]
    stages: Annotated[
        dict[Name, Annotated[PositiveCount, Field(le=MAX_STAGES)]], BeforeValidator(_or_nothing)
    ]
    parameters: Annotated[
        dict[Name, Annotated[Any, BeforeValidator(_read_parameter)]],
        BeforeValidator(_check_names),
        BeforeValidator(_or_nothing),
    ]
    transitions: list[Transition] = Field(max_length=MAX_TRANSITIONS)
    dead: Names
    hospital: Names
    immune: Name | None
    transmissibility: Rate = 1.0
    stochastic: bool

    country: Country
    ages: Ages
    age_bands: AgeBands
    contacts: Contacts
    settings: Annotated[Settings, BeforeValidator(_or_nothing)]

    @model_validator(mode="before")
    @classmethod
    def _parameters_stand_in_their_block(cls, given: Any) -> Any:
        if isinstance(given, dict) and isinstance(declared := given.get("parameters"), dict):
            for name in sorted(declared.keys() & given.keys() - cls.model_fields.keys(), key=str):
                problem = f"is one of the `parameters`. Write `parameters: {{{name}: …}}`"
                raise ParameterError((name,), problem)
        return given

    @classmethod
    def replaces(cls, key: tuple[str, ...], old: dict[str, Any], new: dict[str, Any]) -> bool:
        return key == ("initial",) or replaces_whole(key, new)

    @classmethod
    def adapt_defaults(cls, defaults: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
        if given.get("ages") is not None or given.get("country") is not None:
            defaults = defaults | {"population": None}
        return defaults | _UNDECLARED if "compartments" in given else defaults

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
