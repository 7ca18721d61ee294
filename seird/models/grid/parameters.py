"""The types and ranges of the grid model's keys. Their defaults are in cfg/SEIRD_cfg.yml."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PlainSerializer, field_validator, model_validator

from seird.config.dates import Time
from seird.config.schema import Block, Count, Probability, Rate, read_number
from seird.errors import Key, ParameterError
from seird.models.grid.engine.state import Kind
from seird.models.parameters import Change, Parameters
from seird.space import Cells, OnGrid, Selection

FieldName = Literal["kind", "age", "cluster_id", "exposed_time", "immunity", "num_recoveries"]


def _pair(entry: Any) -> Any:
    if not isinstance(entry, list | tuple) or len(entry) != 2:
        raise ValueError("each entry is a pair of time and new value, as in [[30, 0.01], [60, 0]]")
    return entry


# pydantic would take milliseconds to parse the signature of `list` itself.
TimeAndValue = Annotated[
    tuple[Time, Probability], BeforeValidator(_pair), PlainSerializer(lambda pair: list(pair))
]


class Value(Block):
    """The block `value` of a `p_transmit`: one number for all agents."""

    default: Probability = 1.0


class Uniform(Block):
    """The block `uniform` of a `p_transmit`: the range that each agent's is drawn from."""

    range: list[Probability] = Field(default=[0.0, 1.0], min_length=2, max_length=2)

    @field_validator("range")
    @classmethod
    def _ascends(cls, ends: list[float]) -> list[float]:
        if ends[0] > ends[1]:
            raise ValueError(f"the lower end comes first: write [{ends[1]:g}, {ends[0]:g}]")
        return ends


class Transmission(Block):
    """A block `p_transmit`: the distribution that an agent's own is drawn from."""

    mode: Literal["value", "uniform"]
    value: Value = Field(default_factory=Value)
    uniform: Uniform = Field(default_factory=Uniform)

    @model_validator(mode="before")
    @classmethod
    def _from_number(cls, block: Any) -> Any:
        if isinstance(block, dict):
            return block
        if not 0 <= (number := read_number(block)) <= 1:
            raise ValueError(f"must be from 0 to 1, not `{number:g}`")
        return {"mode": "value", "value": {"default": number}}

    @property
    def bounds(self) -> tuple[float, float]:
        """The lowest and the highest value that can be drawn."""
        low, high = self.uniform.range if self.mode == "uniform" else [self.value.default] * 2
        return low, high


_NUMBERS_OF_BLOCK: dict[Key, Key] = {
    ("p_transmit", "value"): ("p_transmit", "value", "default"),
    ("p_transmit", "uniform"): ("p_transmit", "uniform", "range"),
}


class CellParams(Block):
    """The block `cell_params`: how the grid is populated at time 0."""

    p_susceptible: Probability
    p_immune: Probability
    p_transmit: Transmission


class PopulatedCells(Cells):
    """The block `cell_manager`, with this model's `cell_params`."""

    cell_params: CellParams


class ExposureControl(Block):
    """The block `exposure_control`: timed exposures, and changes of `p_exposed`."""

    enabled: bool
    num_additional_exposures: Count
    at_times: list[Time]
    change_p_exposed: list[TimeAndValue]


class ImmunityControl(Block):
    """The block `immunity_control`: timed immunisations, and changes of `p_immune`."""

    enabled: bool
    num_additional_immunities: Count
    at_times: list[Time]
    change_p_immune: list[TimeAndValue]


class TransmissionChange(Block):
    """A new `p_transmit` for some random cells of one kind, at one time."""

    time: Time
    num_cells: Count
    cell_kind: Kind
    p_transmit: Probability


class TransmissionControl(Block):
    """The block `transmission_control`: timed changes of some cells' `p_transmit`."""

    enabled: bool
    change_p_transmit: list[TransmissionChange]


class GridParameters(OnGrid, Parameters):
    """The checked keys of the grid model."""

    fixed = (
        *OnGrid.fixed,
        "rules",
        "inert_cells",
        "infection_source",
        "write_ca_data",
        "write_fields",
        "cluster_kinds",
        "compression",
    )
    independent_keys = True

    rules: Literal["standard", "utopia"]
    cell_manager: PopulatedCells

    p_exposed: Probability
    p_random_immunity: Probability
    transmissibility: Rate
    p_infected: Probability
    p_recovered: Probability
    p_deceased: Probability
    p_lose_immunity: Probability

    p_empty: Probability
    p_susceptible: Probability
    p_immune: Probability
    p_transmit: Transmission

    p_move_randomly: Probability
    move_away_from_infected: bool

    exposure_control: ExposureControl
    immunity_control: ImmunityControl
    transmission_control: TransmissionControl

    inert_cells: Selection
    infection_source: Selection

    write_ca_data: bool
    write_fields: list[FieldName]
    cluster_kinds: list[Kind]

    @model_validator(mode="after")
    def _one_fate_for_the_infected(self) -> Self:
        total = self.p_recovered + self.p_deceased
        if total > 1 + 1e-12:  # Decimals that add up to 1 may round to a hair above it.
            raise ParameterError(
                "p_deceased",
                f"p_recovered = {self.p_recovered:.12g} and p_deceased = {self.p_deceased:.12g} "
                f"add up to {total:.12g}. Lower one, so that their sum is at most 1",
            )
        return self

    @property
    def fields(self) -> list[str]:
        """The grid fields to write."""
        return list(dict.fromkeys(self.write_fields)) if self.write_ca_data else []

    def scaled_by(self, factors: Mapping[Key, float]) -> Self:
        """Multiply keys by factors. One on a `p_transmit` block acts on its mode's numbers."""
        on_numbers: dict[Key, float] = {}
        for key, factor in factors.items():
            if key == ("p_transmit",):
                key = (*key, self.p_transmit.mode)
            key = _NUMBERS_OF_BLOCK.get(key, key)
            on_numbers[key] = on_numbers.get(key, 1) * factor
        return super().scaled_by(on_numbers)

    def timed_changes(self) -> list[Change]:
        """The changes of `p_exposed` and `p_immune` that the controls list, in order of time."""
        changes = []
        if self.exposure_control.enabled:
            pairs = self.exposure_control.change_p_exposed
            changes += [Change(time, {"p_exposed": value}) for time, value in pairs]
        if self.immunity_control.enabled:
            pairs = self.immunity_control.change_p_immune
            changes += [Change(time, {"p_immune": value}) for time, value in pairs]
        return sorted(changes, key=lambda change: change.time)
