"""The key `goal`: the outcome to make as low or as high as may be, and the bounds to keep."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from seird.config.dates import Moment
from seird.config.schema import Block, Name, Probability

_SPELLINGS = {"minimize": "minimise", "maximize": "maximise"}


class Bound(Block):
    """Limits on the mean of an outcome or, with `in`, on its value in a share of the runs."""

    above: Moment | None = None
    below: Moment | None = None
    share: Annotated[Probability, Field(gt=0)] | None = Field(default=None, alias="in")

    @model_validator(mode="after")
    def _has_a_limit(self) -> Self:
        if (self.above is None) == (self.below is None):
            raise ValueError("needs one of `above` and `below`")
        return self

    @property
    def sign(self) -> int:
        """The factor that turns it into an upper limit."""
        return 1 if self.above is None else -1

    @property
    def limit(self) -> float:
        """The value under `above` or `below`."""
        return self.above if self.above is not None else self.below or 0.0


class Goal(Block):
    """An objective with its constraints."""

    minimise: Name | None = None
    maximise: Name | None = None
    keep: dict[Name, Bound] = Field(default={})

    @model_validator(mode="before")
    @classmethod
    def _in_either_spelling(cls, block: Any) -> Any:
        if not isinstance(block, dict):
            raise ValueError("needs a mapping, as in {minimise: deaths}")
        spelt = {_SPELLINGS.get(key, key): value for key, value in block.items()}
        return spelt if len(spelt) == len(block) else block

    @model_validator(mode="after")
    def _has_one_objective(self) -> Self:
        if (self.minimise is None) == (self.maximise is None):
            raise ValueError("needs one of `minimise` and `maximise`, with the name of an outcome")
        return self

    @property
    def outcome(self) -> str:
        """The objective."""
        return str(self.minimise or self.maximise)

    @property
    def sign(self) -> int:
        """The factor that turns the objective into one to minimise."""
        return 1 if self.minimise else -1
