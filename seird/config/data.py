"""The block of one series under `data`: what was observed, and what in a model it stands for."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_serializer, model_validator

from seird.config.dates import read_date
from seird.config.interventions import Names
from seird.config.schema import (
    Block,
    InputFile,
    Name,
    Positive,
    Rate,
    is_percentage,
    read_integer,
    read_number,
)
from seird.config.series.reader import TimeSeries, read_series
from seird.config.series.source import Quantity, Query, SeriesSource, frozen
from seird.errors import ParameterError, blamed_on, describe
from seird.files.caching import cached_by_identity

# The keys that may be uncertain, and the lists whose entries may. The others say what the data are.
UNCERTAIN_KEYS = (("reported",), ("dispersion",), ("delay", "mean"), ("delay", "sd"))
UNCERTAIN_LISTS = ("complete", "weekday")
_NEED_A_FILE = ("column", "date", "where", "except", "sum", "sheet", "encoding", "region", "as_of")

Share = Annotated[float, Field(gt=0, le=1), BeforeValidator(read_number)]


class Match(Block):
    """What a series counts in the model: people of some kinds, events, or an indicator."""

    kind: Names | None = None
    counter: Names | None = None
    indicator: Name | None = None
    among: Names | None = None
    regions: Names | None = Field(default=None, alias="in")

    @model_validator(mode="after")
    def _names_one_sort(self) -> Self:
        if sum(names is not None for names in (self.kind, self.counter, self.indicator)) != 1:
            raise ValueError("needs one of `kind`, `counter` and `indicator`")
        return self

    @property
    def sort(self) -> str:
        """Which of `kind`, `counter` and `indicator` it names."""
        return "kind" if self.kind else "counter" if self.counter else "indicator"

    @property
    def names(self) -> tuple[str, ...]:
        """The names under that key."""
        return tuple(self.kind or self.counter or [str(self.indicator)])


class Delay(Block):
    """The gamma-distributed time from an event to its report."""

    mean: Positive
    sd: Positive


@cached_by_identity(16)  # Every draw has the same ones.
def _read_values(values: Any) -> dict[str, float | None]:
    if not isinstance(values, dict) or not values:
        raise ValueError("needs a count for each of some times or dates, as in {1: 3, 2: 8}")
    read = {}
    for when, value in values.items():
        with blamed_on(when):
            read[str(when)] = None if value is None or value != value else _read_value(value)
    return read


def _read_value(value: Any) -> float:
    if is_percentage(value):
        raise ValueError(
            f"needs a number. For a rate, write {str(value).rstrip('% ')} and `per: 100`"
        )
    return read_integer(value) if (number := read_number(value)).is_integer() else number


def _read_sampled(value: Any) -> Any:
    if isinstance(value, dict):
        return _read_values(value)
    if isinstance(value, list | bool):
        raise ValueError(f"needs the name of a column, not {describe(value)}")
    return str(value)


def _read_weekday(value: Any) -> bool | list[float]:
    if isinstance(value, list) and len(value) == 7 and min(map(read_number, value)) >= 0:
        return [read_number(factor) for factor in value]
    if str(value).lower() not in ("true", "false"):
        raise ValueError("needs `true`, to fit them, or seven factors from Monday on")
    return str(value).lower() == "true"


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


class Series(SeriesSource):
    """A series of observations, with how they are reported."""

    file: InputFile | None = None  # type: ignore[assignment]
    values: Annotated[Any, BeforeValidator(_read_values)] | None = None
    matches: Match
    region: Name | None = None  # The column that names each row's region.
    reported: Share = 1.0
    complete: Annotated[list[Share], Field(min_length=1), BeforeValidator(_as_list)] | None = None
    of: Annotated[Any, BeforeValidator(_read_sampled)] | None = None
    delay: Delay | None = None
    weekday: Annotated[bool | list[float], BeforeValidator(_read_weekday)] = False
    noise: Literal["negative_binomial", "poisson", "none"] | None = None
    dispersion: Rate | None = None

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if (self.file is None) == (self.values is None):
            raise ValueError("needs one of `file` (a table) and `values` (counts by time or date)")
        for key in _NEED_A_FILE if self.file is None else ():
            if getattr(self, "without" if key == "except" else key) is not None:
                raise ParameterError(
                    key, "is for a `file`, and these `values` are inline. Remove it"
                )
        if self.region and self.matches.regions:
            raise ParameterError("region", "and `in` under `matches` both say where. Keep one")
        if self.file and isinstance(self.of, dict):
            raise ParameterError("of", "needs the name of the column with the number sampled")
        return self

    @model_validator(mode="after")
    def _has_one_noise(self) -> Self:
        def refuse(keys: tuple[str, ...], reason: str) -> None:
            for key in keys:
                if getattr(self, key) not in (type(self).model_fields[key].default, False):
                    raise ParameterError(key, f"{reason}. Remove one of the two")

        if self.of is not None:
            refuse(
                ("noise", "dispersion", "weekday", "cumulative", "per"),
                "does not go with a survey's `of`",
            )
        if self.noise == "none":
            refuse(
                ("reported", "delay", "weekday", "per", "complete"),
                "does not go with the exact `noise: none`",
            )
        if self.dispersion is not None and self.law != "negative_binomial":
            raise ParameterError("dispersion", f"does not go with `noise: {self.noise}`. Remove it")
        return self

    @model_serializer(mode="wrap")
    def _without_unset(self, dump: Any) -> dict[str, Any]:
        values = {key: value for key, value in dump(self).items() if value is not None}
        return values | {"matches": self.matches.model_dump(exclude_none=True)}

    @property
    def law(self) -> str:
        """The distribution of a count, given what is expected."""
        return "binomial" if self.of is not None else self.noise or "negative_binomial"

    @property
    def of_events(self) -> bool:
        """Whether a row counts the events over its span, and not the people at its time."""
        match = self.matches
        return bool(self.cumulative or match.counter or str(match.indicator).startswith("new_"))

    def observed(self, start_date: str | None) -> TimeSeries:
        """Its values. Raises `ValueError` for bad data."""
        start = read_date(start_date) if start_date else None
        quantity = Quantity(self.of_events)
        return read_series(Query(self, quantity, start, frozen(self.values), frozen(self.of)))


def without_removed(data: Any) -> Any:
    """The series under `data`. `null` takes one away, as in a scenario."""
    if not isinstance(data, dict | None):
        raise ValueError("needs a name for each series, as in {cases: {file: …, matches: …}}")
    if isinstance(inner := (data or {}).get("matches"), dict) and "matches" not in inner:
        raise ValueError("needs a name for the series, with these keys indented under it")
    return {name: series for name, series in (data or {}).items() if series is not None} or None
