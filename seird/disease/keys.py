"""The keys that declare a disease, with their types and ranges."""

import contextlib
from collections.abc import Callable
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_serializer, model_validator

from seird.config.schema import (
    Block,
    Name,
    PositiveCount,
    Rate,
    is_fraction,
    is_percentage,
    percent_hint,
    read_integer,
    read_number,
)
from seird.disease.formulas import NAME, parse
from seird.disease.stratified import read_stratified
from seird.errors import ParameterError, blamed_on, describe

MAX_COMPARTMENTS = 100
MAX_TRANSITIONS = 300
MAX_STAGES = 50
MAX_VARIANTS = 30
MAX_TRAITS = 6
MAX_VALUES = 100  # Of one trait.

# What stands in place of the default's declaration once a config has its own compartments.
UNDECLARED: dict[str, Any] = {
    "transitions": [],
    **{key: {} for key in ("initial", "stages", "parameters")},
    **dict.fromkeys(("dead", "hospital", "immune", "recovered")),
}


def _read_term(value: Any) -> float | str:
    """A rate or a weight: a number, or a formula."""
    if not isinstance(value, str):
        return read_number(value)
    if not is_fraction(value):  # That stays as it is written, for the diagram to show.
        with contextlib.suppress(ValueError):
            return read_number(value)
    parse(str(value))
    return str(value)


def _read_parameter(value: Any) -> float:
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


def read_first_cases(value: Any) -> int | str:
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
    """An empty mapping for an empty value."""
    return {} if value is None else value


def _read_factor(value: Any) -> float:
    if (factor := read_number(value)) < 0:
        raise ValueError(f"must be at least 0, not {describe(value)}")
    return factor


def _or_stratified(read: Callable[[Any], Any]) -> BeforeValidator:
    return BeforeValidator(lambda value: read_stratified(value, read))


def _read_share(value: Any) -> float:
    if not 0 <= (share := read_number(value)) <= 1:
        raise ValueError(f"must be from 0 to 1, not {describe(value)}{percent_hint(share)}")
    return share


def _read_escape(value: Any) -> float | dict[str, float]:
    if not isinstance(value, dict):
        return _read_share(value)
    shares = {}
    for last, share in value.items():
        with blamed_on(str(last)):
            shares[str(last)] = _read_share(share)
    return shares


Factor = Annotated[Any, _or_stratified(_read_factor)]
Term = Annotated[Any, _or_stratified(_read_term)]
ParameterValues = Annotated[
    dict[Name, Annotated[Any, _or_stratified(_read_parameter)]],
    BeforeValidator(_check_names),
    BeforeValidator(or_nothing),
]
Names = Annotated[Annotated[list[Name], Field(min_length=1)] | None, BeforeValidator(_as_list)]
Weights = Annotated[dict[Name, Term], Field(min_length=1)]


class Transition(Block):
    """A way between compartments, or between the values of a trait. With `by`, an infection."""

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


class Variant(Block):
    """How a variant differs from the disease as it is declared."""

    transmissibility: Rate = 1.0
    # The risk of the recovered against that of the susceptible: one share, or by last variant.
    escape: Annotated[Any, BeforeValidator(_read_escape)] = 0.0
    parameters: ParameterValues = Field(default_factory=dict)

    @model_validator(mode="before")
    @classmethod
    def _has_no_r0(cls, given: Any) -> Any:
        if isinstance(given, dict) and "R0" in given:
            raise ParameterError(
                "R0",
                "a variant has none of its own. Give the first one's `R0` at the top level, and "
                "each other a `transmissibility`, which is a factor on that",
            )
        return given


class DiseaseKeys(Block):
    """The part of a model's config that declares its disease."""

    compartments: list[Name] = Field(min_length=1, max_length=MAX_COMPARTMENTS)
    initial: Annotated[
        dict[Name, Annotated[Any, _or_stratified(read_first_cases)]], BeforeValidator(or_nothing)
    ]
    stages: Annotated[
        dict[Name, Annotated[PositiveCount, Field(le=MAX_STAGES)]], BeforeValidator(or_nothing)
    ]
    parameters: ParameterValues
    transitions: list[Transition] = Field(max_length=MAX_TRANSITIONS)
    dead: Names
    hospital: Names
    immune: Name | None
    recovered: Names
    variants: Annotated[
        dict[Name, Annotated[Variant, BeforeValidator(or_nothing)]],
        Field(max_length=MAX_VARIANTS),
        BeforeValidator(or_nothing),
    ]
    traits: Annotated[
        dict[Name, Annotated[list[Name], Field(min_length=2, max_length=MAX_VALUES)]],
        Field(max_length=MAX_TRAITS),
        BeforeValidator(or_nothing),
    ]
    transmissibility: Factor = 1.0

    @model_validator(mode="before")
    @classmethod
    def _parameters_stand_in_their_block(cls, given: Any) -> Any:
        if isinstance(given, dict) and isinstance(declared := given.get("parameters"), dict):
            for name in sorted(declared.keys() & given.keys() - cls.model_fields.keys(), key=str):
                problem = f"is one of the `parameters`. Write `parameters: {{{name}: …}}`"
                raise ParameterError((name,), problem)
        return given
