"""The keys that every model's config takes: the span of a run, its output, its measures."""

import datetime
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from seird.config.curves import read_curves
from seird.config.data import Series, without_removed
from seird.config.dates import Date, Time, read_date
from seird.config.interventions import Intervention
from seird.config.limits import MAX_INTERVENTIONS, MAX_STEPS, MAX_UNIVERSES
from seird.config.schema import Block, Count, Name, PositiveCount, Rate
from seird.config.tree import Tree
from seird.errors import ParameterError


class RunKeys(Block):
    """The checked keys of one universe that belong to no model."""

    title: Name | None = None
    start_date: Date | None = None
    num_steps: Annotated[Count, Field(le=MAX_STEPS)] = 100
    end_date: Time | None = Field(default=None, exclude=True)  # It becomes `num_steps`.
    seed: Count = 42
    write_start: Time = 0
    write_every: PositiveCount = 1
    R0: Rate | None = None
    R0_factor: Rate | None = None  # What an `R0` came to in another scenario.
    varying: Annotated[dict[str, Any], BeforeValidator(read_curves)] | None = None
    interventions: list[Intervention] = Field(default=[], max_length=MAX_INTERVENTIONS)
    data: Annotated[dict[Name, Series] | None, BeforeValidator(without_removed)] = None
    # The trajectory that a particle filter has picked: what is added to the seed in each step.
    # The last one holds from there on.
    lineage: list[Annotated[Count, Field(lt=2**32)]] | None = None

    @model_validator(mode="after")
    def _spans_the_dates(self) -> Self:
        if self.end_date is not None:
            if self.start_date is None:
                raise ParameterError("end_date", "needs a `start_date`. Or give `num_steps`")
            vars(self).update(num_steps=self.end_date, end_date=None)
        if self.start_date:
            room = datetime.date.max - read_date(self.start_date)
            if self.num_steps > room.days:
                raise ParameterError("num_steps", "goes past the year 9999. Lower it")
        return self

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
        """The times that are written."""
        return range(self.write_start, self.num_steps + 1, self.write_every)

    @property
    def intervention_names(self) -> list[str]:
        """The name of each intervention, given or by its position."""
        numbered = enumerate(self.interventions)
        return [entry.name or unnamed(index) for index, entry in numbered]

    def as_config(self) -> Tree:
        """These keys as a config has them, without those that are unset."""
        config = self.model_dump(exclude_none=True, exclude={"interventions"})
        if self.interventions:
            config["interventions"] = [
                entry.model_dump(exclude_none=True) | ({"set": entry.set} if entry.set else {})
                for entry in self.interventions
            ]
        return config


def unnamed(index: int) -> str:
    """What an intervention without a name is called."""
    return f"intervention {index + 1}"


class _Paths(Block):
    model_note: str | None = None
    out_dir: Name | None = None


class Options(Block):
    """The keys that hold for a whole run, and so cannot differ between its universes."""

    perform_sweep: bool = True
    num_seeds: PositiveCount | None = None
    num_draws: Annotated[PositiveCount, Field(le=MAX_UNIVERSES)] | None = None
    packed: bool = False
    paths: _Paths = _Paths()


NUM_DRAWS = 200
WHOLE_RUN_KEYS = ("model", "scenarios", "perform_sweep", "num_seeds", "paths")
RUN_KEYS = tuple(RunKeys.model_fields)
# A model that has a parameter under the name of any other run key keeps it.
RESERVED_KEYS = ("num_steps", "seed", "write_start", "write_every", "interventions")
