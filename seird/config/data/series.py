"""The block of one series under `data`."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_serializer, model_validator

from seird.config.data.observed import Observed, observed_in
from seird.config.data.rows import Source
from seird.config.dates import Moment, read_date
from seird.config.interventions import Names
from seird.config.schema import (
    Block,
    InputFile,
    Name,
    Positive,
    Rate,
    read_integer,
    read_number,
)
from seird.config.table_file import TableFile
from seird.errors import ParameterError, blamed_on, describe
from seird.files.caching import cached_by_identity, file_stamp

# The keys that may be uncertain. The others say what the data are.
UNCERTAIN_KEYS = (("reported",), ("dispersion",), ("delay", "mean"), ("delay", "sd"))
_NEED_A_FILE = ("column", "date", "where", "sum", "sheet", "encoding")


class Match(Block):
    kind: Names | None = None
    counter: Names | None = None
    indicator: Name | None = None
    among: Names | None = None

    @model_validator(mode="after")
    def _names_one_sort(self) -> Self:
        if sum(names is not None for names in (self.kind, self.counter, self.indicator)) != 1:
            raise ValueError("needs one of `kind`, `counter` and `indicator`")
        return self

    @property
    def sort(self) -> str:
        return "kind" if self.kind else "counter" if self.counter else "indicator"

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.kind or self.counter or [str(self.indicator)])


class Delay(Block):
    mean: Positive
    sd: Positive


@cached_by_identity(16)  # Every draw has the same ones.
def _read_values(values: Any) -> dict[str, int | None]:
    if not isinstance(values, dict) or not values:
        raise ValueError("needs a count for each of some times or dates, as in {1: 3, 2: 8}")
    read = {}
    for when, value in values.items():
        with blamed_on(when):
            read[str(when)] = None if value is None or value != value else read_integer(value)
    return read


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


def _as_cells(value: Any) -> tuple[str, ...]:
    cells = value if isinstance(value, list | tuple) else [value]
    if not cells or any(isinstance(cell, dict | list) for cell in cells):
        raise ValueError("needs what the cell holds, or a list of such values")
    return tuple("" if cell is None else str(cell) for cell in cells)


class Series(TableFile):
    file: InputFile | None = None  # type: ignore[assignment]
    column: Name | None = None
    values: Annotated[Any, BeforeValidator(_read_values)] | None = None
    date: Name | None = None
    date_format: Name | None = None
    step: Positive | None = None
    where: dict[Name, Annotated[tuple[str, ...], BeforeValidator(_as_cells)]] | None = None
    sum: bool | None = None
    cumulative: bool | None = None
    first: Moment | None = Field(None, alias="from")
    last: Moment | None = Field(None, alias="to")
    matches: Match
    reported: Annotated[float, Field(gt=0, le=1), BeforeValidator(read_number)] = 1.0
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
            if getattr(self, key) is not None:
                raise ParameterError(
                    key, "is for a `file`, and these `values` are inline. Remove it"
                )
        if self.file and isinstance(self.of, dict):
            raise ParameterError("of", "needs the name of the column with the number sampled")
        if self.first is not None and self.last is not None and self.first > self.last:
            raise ParameterError("to", "lies before `from`")
        return self

    @model_validator(mode="after")
    def _has_one_noise(self) -> Self:
        def refuse(keys: tuple[str, ...], reason: str) -> None:
            for key in keys:
                if getattr(self, key) not in (type(self).model_fields[key].default, False):
                    raise ParameterError(key, f"{reason}. Remove one of the two")

        if self.of is not None:
            refuse(
                ("noise", "dispersion", "weekday", "cumulative"), "does not go with a survey's `of`"
            )
        if self.noise == "none":
            refuse(("reported", "delay", "weekday"), "does not go with the exact `noise: none`")
        if self.dispersion is not None and self.law != "negative_binomial":
            raise ParameterError("dispersion", f"does not go with `noise: {self.noise}`. Remove it")
        return self

    @model_serializer(mode="wrap")
    def _without_unset(self, dump: Any) -> dict[str, Any]:
        values = {key: value for key, value in dump(self).items() if value is not None}
        return values | {"matches": self.matches.model_dump(exclude_none=True)}

    @property
    def law(self) -> str:
        """Of a count, given what is expected."""
        return "binomial" if self.of is not None else self.noise or "negative_binomial"

    def observed(self, start_date: str | None) -> Observed:
        """Raises `ValueError` for bad data. It reads them once for all draws."""
        given = vars(self)
        frozen = {key: _frozen(given[key]) for key in Source._fields if key in given}
        start = read_date(start_date) if start_date else None
        return observed_in(Source(**frozen, start=start), self.file and file_stamp(self.file))


def _frozen(value: Any) -> Any:
    return tuple(value.items()) if isinstance(value, dict) else value


def without_removed(data: Any) -> Any:
    """`null` takes a series away, as from a scenario or from the command line."""
    if not isinstance(data, dict | None):
        raise ValueError("needs a name for each series, as in {cases: {file: …, matches: …}}")
    if isinstance(inner := (data or {}).get("matches"), dict) and "matches" not in inner:
        raise ValueError("needs a name for the series, with these keys indented under it")
    return {name: series for name, series in (data or {}).items() if series is not None} or None
