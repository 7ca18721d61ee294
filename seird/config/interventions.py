"""The block of an intervention: when it starts and ends, and what it does."""

import datetime
import functools
from collections.abc import Iterator
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, PrivateAttr, TypeAdapter, model_validator

from seird.config.dates import Time, current_start, name_time
from seird.config.schema import (
    Block,
    Count,
    Name,
    PositiveCount,
    Probability,
    Rate,
    is_percentage,
    read_number,
)
from seird.config.series.reader import TimeSeries, read_series
from seird.config.series.source import Quantity, Query, SeriesSource
from seird.config.tree import Tree, leaves
from seird.config.validation import validate
from seird.errors import Key, ParameterError, blamed_on, describe

MAX_EXPOSURES = 1e15
EACH_REGION = "each"
_TIME = TypeAdapter(Time)


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _each_once(names: list[str] | None, key: str) -> None:
    if names and len(set(names)) < len(names):
        raise ParameterError(key, "has a name twice: keep one")


Names = Annotated[list[Name], Field(min_length=1), BeforeValidator(_as_list)]


class Threshold(Block):
    """Holds while an indicator, or the summed density of some kinds, is beyond a value."""

    kind: Names | None = None
    indicator: Name | None = None
    above: Rate | None = None
    below: Rate | None = None

    @model_validator(mode="before")
    @classmethod
    def _takes_no_share_for_people(cls, block: Any) -> Any:
        if isinstance(block, dict) and block.get("indicator") not in (None, "prevalence"):
            for side in (side for side in ("above", "below") if is_percentage(block.get(side))):
                problem = f"`{block['indicator']}` is no share. Give a number, or use `prevalence`"
                raise ParameterError(side, problem)
        return block

    @model_validator(mode="after")
    def _has_one_bound(self) -> Self:
        if (self.kind is None) == (self.indicator is None):
            raise ValueError("needs one of `indicator` and `kind`")
        if (self.above is None) == (self.below is None):
            raise ValueError("needs one of `above` and `below`")
        _each_once(self.kind, "kind")
        side = "below" if self.above is None else "above"
        if (bound := getattr(self, side)) > 1 and (self.kind or self.indicator == "prevalence"):
            raise ParameterError(
                side,
                f"must be at most 1, as it is a share, not `{bound:g}`. For a number of people, "
                f"name an indicator, as in {{indicator: contagious, {side}: {bound:g}}}",
            )
        return self

    def holds(self, value: float) -> bool:
        """Whether a value lies strictly beyond the bound."""
        return value > self.above if self.above is not None else value < (self.below or 0)


class Exposure(Block):
    """Infections from outside: some `people` at the start, or a mean number `per_step`."""

    people: Count | None = None
    per_step: Annotated[Rate, Field(le=MAX_EXPOSURES)] | None = None
    among: Names | None = None
    variant: Name | None = None
    into: Name | None = None  # The compartment that the infection leads to.

    @model_validator(mode="before")
    @classmethod
    def _from_number(cls, block: Any) -> Any:
        block = block if isinstance(block, dict | cls) else {"people": block}
        if isinstance(block, dict) and is_percentage(block.get("per_step")):
            raise ParameterError("per_step", "needs a mean number of people, not a share")
        return block

    @model_validator(mode="after")
    def _has_one_amount(self) -> Self:
        if (self.people is None) == (self.per_step is None):
            raise ValueError("needs one of `people` (once) and `per_step` (a mean in each step)")
        _each_once(self.among, "among")
        return self


class DoseTable(SeriesSource):
    """Doses by date. Those of a row of several days are spread evenly over these."""

    _series: TimeSeries = PrivateAttr()
    _start: datetime.date | None = PrivateAttr(None)

    @model_validator(mode="after")
    def _read_table(self) -> Self:
        self._start = current_start()
        self._series = read_series(Query(self, Quantity(of_events=True, whole=False), self._start))
        return self

    def doses(self, time: int, people: Any) -> Any:
        """Those of the step from `time`. With `per`, the table has them for so many people."""
        series = self._series
        row = int(np.searchsorted(series.times, time))
        if row == len(series.times) or series.firsts[row] > time or not self.in_span(time):
            return 0.0
        return series.values[row] / series.spans[row] * (people / self.per if self.per else 1)

    def describe(self) -> str:
        """What was read, for `seird check`."""
        series = self._series
        if not (rows := self.in_span(series.times)).any():
            return "no value between `from` and `to`"
        first, last = series.firsts[rows][0], series.times[rows][-1]
        span = f"from {name_time(first, self._start)} to {name_time(last, self._start)}"
        text = f"{rows.sum():,} values {span}, sum {series.values[rows].sum():,.12g}"
        return f"{text} per {self.per:,.12g}" if self.per else text

    def remarks(self, start: float, end: float) -> list[str]:
        """What to tell of the table, for a campaign that lasts from `start` until `end`."""
        series, remarks = self._series, [remark.text for remark in self._series.remarks]
        rows = self.in_span(series.times) & (series.values > 0)
        if (rows & (series.firsts < start)).any():
            first = name_time(series.firsts[rows][0], self._start)
            remarks.append(
                f"those from {first} on are not given before the campaign starts. Start it earlier,"
                " or leave them out with `from`"
            )
        if not (rows & (series.firsts < end)).any():
            remarks.append(
                "none falls before the end of the campaign and of the run. Check the dates"
            )
        return remarks


def _read_doses(value: Any) -> float | str | DoseTable:
    """A number, a table, or a share, which stays text to tell it from a number of doses."""
    if isinstance(value, dict):
        return validate(DoseTable, value)
    number = read_number(value)
    if is_percentage(value):
        if not 0 <= number <= 1:
            raise ValueError(f"must be from 0% to 100%, not {describe(value)}")
        return str(value).replace(" ", "")
    if number < 0:
        raise ValueError(f"must be at least 0, not {describe(value)}")
    if 0 < number < 1:
        raise ValueError(
            f"{describe(value)} is less than one dose. For a share of the people, write "
            f"`{100 * number:.10g}%`"
        )
    return number


def _takes_no_share(value: Any) -> Any:
    if is_percentage(value):
        raise ValueError("needs a number of doses. For a share of the people, write `up_to`")
    return value


_read_share = functools.lru_cache(64)(read_number)  # A campaign asks in every step.


class Vaccination(Block):
    """A campaign: so many doses a step, to some groups in turn, up to a coverage."""

    per_step: Annotated[Any, BeforeValidator(_read_doses)]
    up_to: Probability = 1.0
    efficacy: Probability = 1.0
    among: Names | None = None
    sources: Names | None = Field(default=None, alias="from")
    to: Name | None = None
    stock: Annotated[Count, BeforeValidator(_takes_no_share)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _is_a_mapping(cls, block: Any) -> Any:
        if not isinstance(block, dict | cls):
            raise ValueError("needs a pace and a goal, as in {per_step: 1%, up_to: 70%}")
        if isinstance(block, dict) and "file" in block:
            raise ParameterError("file", "belongs under `per_step`, as in {per_step: {file: …}}")
        return block

    @model_validator(mode="after")
    def _is_of_one_sort(self) -> Self:
        _each_once(self.among, "among")
        _each_once(self.sources, "from")
        if (self.sources is None) != (self.to is None):
            given, lacking = ("from", "to") if self.sources else ("to", "from")
            raise ParameterError(
                given, f"needs `{lacking}` too, as in {{from: none, to: one dose}}"
            )
        if self.to in (self.sources or ()):
            raise ParameterError("to", "is also where the doses find people. Name another")
        if self.to and self.efficacy != 1:
            raise ParameterError(
                "efficacy",
                "does not go with `from` and `to`. Let the rate of infection be lower in"
                f" `{self.to}`",
            )
        return self

    @property
    def has_doses(self) -> bool:
        """False if `per_step` is 0."""
        return isinstance(self.per_step, DoseTable) or bool(read_number(self.per_step))

    def doses(self, time: int, people: Any) -> Any:
        """How many there are for the step from `time`, among one or several numbers of people."""
        if isinstance(amount := self.per_step, DoseTable):
            return amount.doses(time, people)
        return _read_share(amount) * people if isinstance(amount, str) else amount


def _read_end(value: Any) -> Any:
    if isinstance(value, dict):
        return validate(Threshold, value)
    try:
        return _TIME.validate_python(value)
    except ValueError as error:
        cause = error.errors()[0].get("ctx", {}).get("error")  # type: ignore[attr-defined]
        raise ValueError(cause or f"needs a time from 0 on, not {describe(value)}") from None


def _read_factors(tree: Any) -> Tree:
    if not isinstance(tree, dict) or not tree:
        raise ValueError("needs keys with factors, as in {transmissibility: 0.6}")
    factors: Tree = {}
    for key, value in tree.items():
        with blamed_on(key):
            factors[str(key)] = _read_factors(value) if isinstance(value, dict) else _factor(value)
    return factors


def _factor(value: Any) -> float:
    if (factor := read_number(value)) < 0:
        raise ValueError("is a factor, and cannot be negative. For 40% less, write 0.6")
    return factor


class Intervention(Block):
    """A change of parameters or a campaign, with when it starts and ends."""

    name: Name | None = None
    at: Time | None = None
    when: Threshold | None = None
    duration: PositiveCount | None = Field(default=None, alias="for")
    until: Annotated[Threshold | int, BeforeValidator(_read_end)] | None = None
    set: Annotated[dict[str, Any], Field(min_length=1)] | None = None
    scale: Annotated[dict[str, Any], BeforeValidator(_read_factors)] | None = None
    expose: Exposure | None = None
    vaccinate: Vaccination | None = None
    regions: Names | None = Field(default=None, alias="in")

    @model_validator(mode="after")
    def _has_one_start_and_end(self) -> Self:
        if (self.at is None) == (self.when is None):
            raise ValueError("needs one of `at` (a time) and `when` (a threshold)")
        if self.duration is not None and self.until is not None:
            raise ValueError("takes one of `for` (a duration) and `until` (a time or a threshold)")
        if isinstance(self.until, int) and self.until <= (self.at or 0):
            raise ParameterError("until", f"must lie after its start, at time {self.at or 0}")
        _each_once(self.regions, "in")
        if not (self.set or self.scale or self.expose or self.vaccinate):
            raise ValueError(
                "does nothing: give it `set`, `scale`, `expose` or `vaccinate`. "
                "To change another intervention, spell its name just as there"
            )
        return self

    @property
    def thresholds(self) -> Iterator[tuple[str, Threshold]]:
        """Those of `when` and `until` that are thresholds, each with its key."""
        given = (("when", self.when), ("until", self.until))
        return ((key, value) for key, value in given if isinstance(value, Threshold))

    @property
    def factors(self) -> Iterator[tuple[Key, float]]:
        """Each key under `scale`, with its factor."""
        return leaves(self.scale or {})

    @property
    def end(self) -> float:
        """The time from which it is certainly over."""
        if self.at is not None and self.duration:
            return self.at + self.duration
        return self.until if isinstance(self.until, int) else float("inf")

    @property
    def acts_once(self) -> bool:
        """Whether all that it does is to expose some people as it starts."""
        lasting = self.set or self.scale or self.vaccinate or self.duration or self.until
        return not lasting and self.expose is not None and self.expose.people is not None
