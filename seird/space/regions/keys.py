"""The keys `regions` and `commuting`, as types for a model's schema."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_serializer, model_validator

from seird.config.schema import Block, Probability, find_file, is_percentage, read_integer
from seird.config.validation import validate
from seird.errors import ParameterError, blamed_on, describe, nearest
from seird.space.places.places import FlowFile, PlaceFile, PlaceSort, read_flow_row

MAX_REGIONS = 50_000
MAX_ROUTES = 5_000_000
MAX_PEOPLE = 10**12
REGIONS = PlaceSort("region", "regions", "commuting", MAX_REGIONS, MAX_PEOPLE)
PROVINCES = "provinces"
_SOURCES = {"file", "flows", "gravity"}  # Of commuters.


def _read_people(value: Any) -> int:
    if not 0 <= (people := read_integer(value)) <= MAX_PEOPLE:
        raise ValueError(f"needs a number of people up to {MAX_PEOPLE:,}, not {describe(value)}")
    return people


def _read_regions(spec: Any) -> Any:
    if spec is None or isinstance(spec, PlaceFile):
        return spec
    if isinstance(spec, str | Path):
        if nearest(str(spec), [PROVINCES]) and not Path(spec).suffix and spec != PROVINCES:
            raise ValueError(f"there is no such file. Did you mean `{PROVINCES}`?")
        return PROVINCES if spec == PROVINCES else PlaceFile(file=find_file(spec, beside=spec))
    if not isinstance(spec, dict) or not spec:
        raise ValueError(
            f"needs people by name, as `{{North: 3000, South: 5000}}`, a table, or `{PROVINCES}`"
        )
    if "file" in spec:
        return validate(PlaceFile, spec)
    if len(spec) > MAX_REGIONS:
        raise ValueError(f"are {len(spec):,}. The limit is {MAX_REGIONS:,}")
    people = {}
    for name, value in spec.items():
        with blamed_on(str(name)):
            people[str(name)] = _read_people(value)
    return people


def _read_flows(spec: Any) -> Any:
    if spec is None or isinstance(spec, FlowFile):
        return spec
    if isinstance(spec, dict):
        return validate(FlowFile, spec)
    if isinstance(spec, str | Path):
        return FlowFile(file=find_file(spec, beside=spec))
    if not isinstance(spec, list | tuple) or not spec:
        raise ValueError("needs rows like `[North, South, 200]`, a matrix, or the name of a file")
    return [read_flow_row(row, at) for at, row in enumerate(spec)]


class Commuting(Block):
    """Who commutes where, and for what share of their contacts."""

    flows: Annotated[Any, BeforeValidator(_read_flows)] = None  # Rows, or a FlowFile.
    gravity: Probability | None = None  # The share of the people who commute.
    time_away: Probability = 1 / 3

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if (self.flows is None) == (self.gravity is None):
            raise ValueError("needs one of `flows`, `file` and `gravity`")
        return self

    @model_serializer(mode="wrap")
    def _briefly(self, dump: Callable[[Any], dict[str, Any]]) -> dict[str, Any]:
        values = {key: value for key, value in dump(self).items() if value is not None}
        return values.pop("flows") | values if isinstance(self.flows, FlowFile) else values


def _read_commuting(spec: Any) -> Commuting | None:
    if spec is None or isinstance(spec, Commuting):
        return spec
    if is_percentage(spec) or isinstance(spec, float):
        raise ValueError(f"for a share of the people who commute, write `{{gravity: {spec}}}`")
    if not isinstance(spec, dict):
        return Commuting(flows=_read_flows(spec))
    if "file" not in spec:
        return validate(Commuting, spec)
    own = {key: value for key, value in spec.items() if key in Commuting.model_fields}
    if "flows" in own:
        raise ParameterError("flows", "and `file` both give the commuters. Keep one")
    table = {key: value for key, value in spec.items() if key not in own}
    return validate(Commuting, own | {"flows": _read_flows(table)})


def replaces_regions(key: tuple[str, ...], old: dict[str, Any], new: dict[str, Any]) -> bool:
    """Whether a mapping replaces an earlier one: other regions do, and another source of routes."""
    if key == ("regions",):
        return "file" not in old or new.keys().isdisjoint(("where", "except", "columns", "sheet"))
    return key == ("commuting",) and bool(new.keys() & _SOURCES - old.keys())


RegionSpec = Annotated[Any, BeforeValidator(_read_regions)]  # By name, a PlaceFile, or PROVINCES.
CommutingSpec = Annotated[Any, BeforeValidator(_read_commuting)]
