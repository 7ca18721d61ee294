"""The keys that declare a disease, with their types and ranges."""

import contextlib
from collections.abc import Callable
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_serializer, model_validator

from seird.ages.keys import ByAge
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
from seird.disease.formulas import NAME, parse
from seird.errors import ParameterError, describe

MAX_COMPARTMENTS = 100
MAX_TRANSITIONS = 300
MAX_STAGES = 50

# What stands in place of the default's declaration once a config has its own compartments.
UNDECLARED: dict[str, Any] = {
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


def or_nothing(value: Any) -> Any:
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


class DiseaseKeys(Block):
    """The part of a model's config that declares its disease."""

    compartments: list[Name] = Field(min_length=1, max_length=MAX_COMPARTMENTS)
    initial: Annotated[
        dict[Name, Annotated[Any, BeforeValidator(_read_first_cases)]], BeforeValidator(or_nothing)
    ]
    stages: Annotated[
        dict[Name, Annotated[PositiveCount, Field(le=MAX_STAGES)]], BeforeValidator(or_nothing)
    ]
    parameters: Annotated[
        dict[Name, Annotated[Any, BeforeValidator(_read_parameter)]],
        BeforeValidator(_check_names),
        BeforeValidator(or_nothing),
    ]
    transitions: list[Transition] = Field(max_length=MAX_TRANSITIONS)
    dead: Names
    hospital: Names
    immune: Name | None
    transmissibility: Rate = 1.0

    @model_validator(mode="before")
    @classmethod
    def _parameters_stand_in_their_block(cls, given: Any) -> Any:
        if isinstance(given, dict) and isinstance(declared := given.get("parameters"), dict):
            for name in sorted(declared.keys() & given.keys() - cls.model_fields.keys(), key=str):
                problem = f"is one of the `parameters`. Write `parameters: {{{name}: …}}`"
                raise ParameterError((name,), problem)
        return given
