"""The blocks `testing` and `tracing` of the config."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, model_validator

from seird.config.schema import Block, Count, Probability, percent_hint, read_number
from seird.errors import Key, ParameterError, blamed_on, describe

BLOCKS = ("testing", "tracing")
NEEDS_A_START = (
    "can be changed only in a run that has it from the start, for its counters. "
    "Add `testing: {}` at the top of the config"
)

Delay = Annotated[Count, Field(le=10**9)]


def _read_share(value: Any) -> float:
    if not 0 <= (share := read_number(value)) <= 1:
        raise ValueError(f"needs a share from 0 to 1, not {describe(value)}{percent_hint(share)}")
    return share


def read_by_setting(reach: Any) -> float | dict[str, float]:
    """A share of the contacts: one for all, or one for each contact setting."""
    if not isinstance(reach, dict):
        return _read_share(reach)
    shares = {}
    for setting, share in reach.items():
        with blamed_on(str(setting)):
            shares[str(setting)] = _read_share(share)
    return shares


class _Policy(Block):
    @model_validator(mode="before")
    @classmethod
    def _has_defaults(cls, given: Any) -> Any:
        """Refuse a block that lacks keys, as only a change to a block that is absent does."""
        required = {name for name, field in cls.model_fields.items() if field.is_required()}
        if (
            isinstance(given, dict)
            and given.keys() <= cls.model_fields.keys()
            and required - given.keys()
        ):
            raise ValueError(NEEDS_A_START)
        return given


class Testing(_Policy):
    """The block `testing`: who asks for a test, how many there are, how good and how fast."""

    symptomatic: Probability
    random: Probability
    capacity: Count | None
    sensitivity: Probability
    specificity: Probability
    delay: Delay
    isolate: Probability

    @property
    def is_offered(self) -> bool:
        """Whether anybody asks for a test, and there is any capacity."""
        return bool(self.symptomatic or self.random) and self.capacity != 0

    @property
    def can_be_positive(self) -> bool:
        """Whether a test can be positive, truly or falsely."""
        return self.sensitivity > 0 or self.specificity < 1


class Tracing(_Policy):
    """The block `tracing`: what share of a case's contacts is found, when, and what they do."""

    reach: Annotated[Any, BeforeValidator(read_by_setting)]
    delay: Delay
    isolate: Probability
    test: bool

    def reach_in(self, setting: str | None) -> float:
        """The share of contacts that is found in a setting. None stands for a graph without any."""
        return float(self.reach.get(setting, 0) if isinstance(self.reach, dict) else self.reach)

    @property
    def finds_anybody(self) -> bool:
        """Whether `reach` is above 0 in any setting."""
        return any(self.reach.values()) if isinstance(self.reach, dict) else bool(self.reach)


def check_started(first: Any, params: Any) -> None:
    """Refuse a change to parameters with a block, where the first ones have neither."""
    for name in BLOCKS:
        if getattr(params, name) and not first.has_service:
            raise ParameterError(name, NEEDS_A_START)


def for_each_setting(
    tracing: Tracing | None, key: Key, factor: float, earlier: Mapping[Key, float]
) -> dict[Key, float]:
    """Spread a factor on `tracing.reach` over its share for each setting. Pass on any other."""
    reach: Any = tracing and tracing.reach
    by_setting = key == ("tracing", "reach") and isinstance(reach, dict)
    keys = [(*key, setting) for setting in reach] if by_setting else [key]
    return {each: earlier.get(each, 1.0) * factor for each in keys}
