"""The keys that say where a series stands and what its rows mean."""

import datetime
import zoneinfo
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from seird.config.dates import Moment
from seird.config.schema import Name, Positive
from seird.config.table_file import FilteredTable
from seird.errors import ParameterError, describe, nearest
from seird.files.calendar import WeekSystem


def _read_date_columns(value: Any) -> Any:
    if isinstance(value, list) and len(value) not in (2, 3):
        raise ValueError(
            "needs one column, `[YEAR, WEEK]`, `[YEAR, MONTH]` or `[YEAR, MONTH, DAY]`"
        )
    return value


def _in_lower_case(value: Any) -> Any:
    return value.lower() if isinstance(value, str) else value


def _check_timezone(name: str) -> str:
    try:
        zoneinfo.ZoneInfo(name)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        example = nearest(name, zoneinfo.available_timezones()) or "Europe/Berlin"
        raise ValueError(f"there is no zone {describe(name)}. Write one like `{example}`") from None
    return name


class SeriesSource(FilteredTable):
    """The keys that pick and read the rows of a series. `data`, curves and doses extend it."""

    column: Name | None = None
    date: Annotated[Name | list[Name], BeforeValidator(_read_date_columns)] | None = None
    date_format: Name | None = None
    timezone: Annotated[Name, AfterValidator(_check_timezone)] | None = None
    step: Positive | None = None
    week: Annotated[WeekSystem, BeforeValidator(_in_lower_case)] | None = None
    dated: Literal["first", "last"] | None = None
    sum: bool | None = None
    missing: Literal["zero", "unknown"] | None = None
    cumulative: bool | None = None
    per: Positive | None = None
    first: Moment | None = Field(None, alias="from")
    last: Moment | None = Field(None, alias="to")
    as_of: Name | None = None  # The column with the date on which a row was published.
    known_on: Moment | None = None  # Later rows and versions are as if they were not there.

    left_out_if_unset: ClassVar = (
        *FilteredTable.left_out_if_unset,
        *("column", "date", "date_format", "timezone", "step", "week", "dated", "sum"),
        *("missing", "cumulative", "per", "from", "to", "as_of", "known_on"),
    )

    @model_validator(mode="after")
    def _spans_forwards(self) -> Self:
        if self.first is not None and self.last is not None and self.first > self.last:
            raise ParameterError("to", "lies before `from`")
        return self

    @property
    def date_columns(self) -> list[str]:
        """The columns that `date` names."""
        return [self.date] if isinstance(self.date, str) else self.date or []

    def in_span(self, times: Any) -> Any:
        """Which of some times lie between `from` and `to`."""
        first = float("-inf") if self.first is None else self.first
        return (times >= first) & (times <= (float("inf") if self.last is None else self.last))


class Quantity(NamedTuple):
    """What the values of a series are, as far as that bears on how they are read."""

    of_events: bool  # A value is a sum over the days of its row, and not a level.
    whole: bool = True  # Unless they are rates.
    is_curve: bool = False  # A value holds from its time on, and that time may be within a step.


class Remark(NamedTuple):
    """Something to tell the user about how a series was read."""

    text: str
    is_doubt: bool = False  # The series may be misread, which qualifies a fit.


@dataclass(frozen=True)
class Query:
    """All that the reading of a series depends on. Equal queries give equal series."""

    keys: SeriesSource = field(compare=False)
    quantity: Quantity
    start: datetime.date | None
    inline: tuple[tuple[str, float | None], ...] | None = None  # Values by time, without a file.
    sampled: Any = None  # Of a survey: a column, a number, or numbers by time.
    identity: Hashable = field(init=False)

    def __post_init__(self) -> None:
        values = (getattr(self.keys, name) for name in _KEYS)
        object.__setattr__(self, "identity", tuple(map(frozen, values)))


_KEYS = tuple(SeriesSource.model_fields)


def frozen(value: Any) -> Any:
    """A mapping or a list as a tuple, which can be hashed."""
    if isinstance(value, dict):
        return tuple(value.items())
    return tuple(value) if isinstance(value, list) else value
