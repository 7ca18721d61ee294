"""The key `outcomes`: figures of one's own, each a sum of weighted terms."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from seird.config.dates import Moment
from seird.config.interventions import Names
from seird.config.schema import Block, Name, Probability, read_number
from seird.config.validation import validate
from seird.errors import ParameterError, blamed_on

SORTS = ("counter", "kind", "indicator", "intervention", "outcome")
STEPS_IN_A_YEAR = 365


def _read_weight(value: Any) -> float | dict[str, dict[str, float]]:
    if not isinstance(value, dict):
        return read_number(value)
    if value.keys() != {"by_age"} or not isinstance(value["by_age"], dict):
        raise ValueError("needs a number, or values by age, as in {by_age: {0: 60, 65: 12}}")
    weights = {}
    for edge, weight in value["by_age"].items():
        with blamed_on("by_age", edge):
            weights[str(edge)] = read_number(weight)
    return {"by_age": weights}


class Term(Block):
    """Something that is counted over a run, times `each`."""

    counter: Names | None = None
    kind: Names | None = None
    indicator: Name | None = None
    intervention: Name | None = None
    outcome: Name | None = None
    each: Annotated[Any, BeforeValidator(_read_weight)] = 1.0
    among: Names | None = None
    discount: Probability | None = None
    above: Moment | None = None
    below: Moment | None = None

    @model_validator(mode="after")
    def _counts_one_thing(self) -> Self:
        if sum(getattr(self, sort) is not None for sort in SORTS) != 1:
            sorts = ", ".join(f"`{sort}`" for sort in SORTS)
            raise ValueError(f"needs one of {sorts}. To add several up, list them")
        if self.above is not None and self.below is not None:
            raise ValueError("takes one of `above` and `below`")
        if self.is_threshold and not self.outcome:
            problem = "is a bound on an `outcome`. Make this one, and name it in another"
            raise ParameterError("below" if self.above is None else "above", problem)
        if self.outcome and self.discount is not None:
            raise ParameterError("discount", "does not go with `outcome`. Put it in its terms")
        if not self.is_of_people and (self.among or self.by_age):
            problem = f"`{self.names[0]}` is not counted by group. Give one weight for all"
            raise ParameterError("among" if self.among else "each", problem)
        return self

    @property
    def sort(self) -> str:
        """Which of `SORTS` it counts."""
        return next(sort for sort in SORTS if getattr(self, sort) is not None)

    @property
    def names(self) -> list[str]:
        """The names under that key."""
        return self.counter or self.kind or [getattr(self, self.sort)]

    @property
    def is_of_people(self) -> bool:
        """Whether it counts a model's people or what happens to them. The frame counts the rest."""
        return not (self.intervention or self.outcome or self.indicator == "doses")

    @property
    def is_threshold(self) -> bool:
        """Whether it is 1 or 0, by the side of a bound that an outcome lies on."""
        return self.above is not None or self.below is not None

    @property
    def by_age(self) -> dict[str, float] | None:
        """Its weights by the lower edges of ages, if it has such."""
        return self.each["by_age"] if isinstance(self.each, dict) else None


def read_outcomes(outcomes: Any) -> dict[str, list[Term]] | None:
    """The terms of each outcome. `null` takes one away, as in a scenario."""
    if not isinstance(outcomes, dict | None):
        raise ValueError("needs a name for each outcome, as in {cost: {kind: H, each: 800}}")
    read: dict[str, list[Term]] = {}
    for name, given in (outcomes or {}).items():
        if given is None:
            continue
        if not str(name).strip():
            raise ValueError("needs a name for each outcome")
        terms = read[str(name)] = []
        for at, term in enumerate(given if isinstance(given, list) else [given]):
            with blamed_on(name, *([at] if isinstance(given, list) else [])):
                terms.append(validate(Term, term))
    return read or None
