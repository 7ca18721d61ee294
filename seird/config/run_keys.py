"""The keys that every model's config takes: the length of a run, its output, its interventions."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from seird.config.limits import MAX_INTERVENTIONS, MAX_STEPS
from seird.config.schema import Block, Count, Name, PositiveCount, Probability
from seird.errors import ParameterError


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


class Threshold(Block):
    """Holds while the summed density of some kinds lies above or below a value."""

    kind: Annotated[list[Name], Field(min_length=1), BeforeValidator(_as_list)]
    above: Probability | None = None
    below: Probability | None = None

    @model_validator(mode="after")
    def _has_one_bound(self) -> Self:
        if (self.above is None) == (self.below is None):
            raise ValueError("needs one of `above` and `below`")
        if len(set(self.kind)) < len(self.kind):
            raise ParameterError("kind", "names a kind twice: keep one")
        return self

    def holds(self, density: float) -> bool:
        return density > self.above if self.above is not None else density < (self.below or 0)


class Intervention(Block):
    name: Name | None = None
    at: Count | None = None
    when: Threshold | None = None
    duration: PositiveCount | None = Field(default=None, alias="for")
    until: Threshold | None = None
    set: Annotated[dict[str, Any], Field(min_length=1)]

    @model_validator(mode="after")
    def _has_one_start_and_end(self) -> Self:
        if (self.at is None) == (self.when is None):
            raise ValueError("needs one of `at` (a time) and `when` (a threshold)")
        if self.duration is not None and self.until is not None:
            raise ValueError("takes one of `for` (a duration) and `until` (a threshold)")
        return self


class RunKeys(Block):
    num_steps: Annotated[Count, Field(le=MAX_STEPS)] = 100
    seed: Count = 42
    write_start: Count = 0
    write_every: PositiveCount = 1
    interventions: list[Intervention] = Field(default=[], max_length=MAX_INTERVENTIONS)

    @model_validator(mode="after")
    def _writes_something(self) -> Self:
        if self.write_start > self.num_steps:
            raise ParameterError(
                "write_start", f"lies past num_steps = {self.num_steps}, so nothing is written"
            )
        names = self.intervention_names
        for index, name in enumerate(names):
            if name in names[:index]:
                raise ParameterError(("interventions", index), f"`{name}` is taken: rename it")
        return self

    @property
    def output_times(self) -> range:
        return range(self.write_start, self.num_steps + 1, self.write_every)

    @property
    def intervention_names(self) -> list[str]:
        numbered = enumerate(self.interventions, 1)
        return [entry.name or f"intervention {number}" for number, entry in numbered]


class _Paths(Block):
    model_note: str | None = None
    out_dir: Name | None = None


class Options(Block):
    """The keys that hold for a whole run, and so cannot differ between its universes."""

    perform_sweep: bool = True
    num_seeds: PositiveCount | None = None
    paths: _Paths = _Paths()


WHOLE_RUN_KEYS = ("model", "scenarios", *Options.model_fields)
RUN_KEYS = tuple(RunKeys.model_fields)
