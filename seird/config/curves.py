"""`varying`: factors on parameters that change from step to step."""

import math
from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, PrivateAttr, model_validator

from seird.config.dates import Moment, looks_like_date, read_moment
from seird.config.schema import Block, Name, Positive, Probability, read_number
from seird.config.table_file import TableFile
from seird.config.tree import Tree, leaves
from seird.config.validation import validate
from seird.errors import ConfigError, Key, blamed_on, describe

Between = Literal["constant", "linear"]

_TIME_COLUMNS = ("date", "time", "day", "step", "t")
_LONGEST_SEARCH = 100_000


class Season(Block):
    season: Probability
    peak: Moment
    period: Positive = 365.25

    def factor(self, time: Any) -> Any:
        return 1 + self.season * np.cos(2 * np.pi * (time - self.peak) / self.period)

    def turning_points(self, start: int, stop: int) -> np.ndarray:
        return np.arange(start, min(stop, start + _LONGEST_SEARCH))


class _Course(Block):
    """Factors at some times. The first and the last hold beyond the ends."""

    between: Between = "constant"
    _times: tuple[float, ...] = PrivateAttr(())
    _factors: tuple[float, ...] = PrivateAttr(())

    def _follow(self, points: dict[float, float]) -> Self:
        self._times, self._factors = zip(*sorted(points.items()), strict=True)
        return self

    def factor(self, time: Any) -> Any:
        if self.between == "linear":
            return np.interp(time, self._times, self._factors)
        latest = np.searchsorted(self._times, time, side="right") - 1
        return np.take(self._factors, np.maximum(latest, 0))

    def turning_points(self, start: int, stop: int) -> np.ndarray:
        around = [start, stop - 1, *np.floor(self._times), *np.ceil(self._times)]
        return np.clip(around, start, stop - 1)


def _read_points(points: Any) -> dict[str, float]:
    if not isinstance(points, dict) or not points:
        raise ValueError("needs a factor for each of some times, as in {0: 1, 20: 0.4}")
    read: dict[str, float] = {}
    for when, value in points.items():
        with blamed_on(when):
            time, factor = f"{read_moment(when):.15g}", read_number(value)
            if time in read:
                raise ValueError(f"is the time {time} once more: keep one")
            if factor < 0:
                raise ValueError(f"is a factor, and cannot be negative as {describe(value)} is")
        read[time] = factor
    return read


class Points(_Course):
    points: Annotated[dict[str, float], BeforeValidator(_read_points)]

    @model_validator(mode="after")
    def _take_points(self) -> Self:
        return self._follow({float(time): factor for time, factor in self.points.items()})


class Tabulated(TableFile, _Course):
    column: Name

    @model_validator(mode="after")
    def _read_table(self) -> Self:
        from seird.files.tables import read_table

        table = read_table(self, [self.column, *_TIME_COLUMNS])
        factors, points = table.numbers(self.column, empty=math.nan), {}
        clock = _time_column(table, self)
        dated = any(map(looks_like_date, texts := table.texts(clock)))
        for row, when in enumerate(texts if dated else table.numbers(clock).tolist()):
            try:
                time = read_moment(when)
            except ValueError as error:
                raise table.error(row, str(error), clock) from None
            if time in points:
                raise table.error(row, f"`{texts[row]}` has a row already. Keep one", clock)
            if factors[row] < 0:
                problem = "a factor cannot be negative. For a change of -40%, write 0.6"
                raise table.error(row, problem, self.column)
            points[time] = float(factors[row])
        if np.isnan(factors).all():
            raise ConfigError(f"{self.file}: the column `{self.column}` is empty")
        return self._follow({time: f for time, f in points.items() if not math.isnan(f)})


def _time_column(table: Any, curve: Tabulated) -> int:
    """The one that is named so, or else the only one that holds dates."""
    for name in _TIME_COLUMNS:
        if (found := table.find(name)) is not None and found != table.find(curve.column):
            return found
    dated = [at for at, cell in enumerate(table.row(0)) if looks_like_date(cell)]
    if len(dated) != 1:
        raise ConfigError(f"{curve.file} needs a column named `date` or `time`")
    return dated[0]


Curve = Season | Points | Tabulated
_FORMS: dict[str, type[Curve]] = {"season": Season, "points": Points, "file": Tabulated}


def form_of(block: Tree) -> type[Curve] | None:
    """None for a mapping of parameters, even if one of them is called `season`."""
    for key, form in _FORMS.items():
        inner = block.get(key)
        is_curve_itself = isinstance(inner, dict) and not _FORMS.keys().isdisjoint(inner)
        if key in block and not is_curve_itself:
            return form
    return None


def read_curves(tree: Any) -> Tree:
    """Nested as the parameters are, with a curve for each leaf."""
    if not isinstance(tree, dict) or form_of(tree):
        raise ValueError("needs a curve for a parameter, as in {transmissibility: {season: …}}")
    curves: Tree = {}
    for key, block in tree.items():
        with blamed_on(key):
            if isinstance(block, dict) and (form := form_of(block)):
                curves[str(key)] = validate(form, block)
            elif isinstance(block, dict) and any(isinstance(v, dict) for v in block.values()):
                curves[str(key)] = read_curves(block)
            elif block is not None:
                raise ValueError("needs a curve: a mapping with `season`, `points` or `file`")
    return curves


def each_curve(varying: Tree | None) -> Iterator[tuple[Key, Curve]]:
    return leaves(varying or {})


def times_of_extremes(curve: Curve, start: int, stop: int) -> tuple[float, float]:
    """When, from `start` until `stop`, the factor is lowest and when it is highest."""
    times = curve.turning_points(start, max(stop, start + 1))
    factors = curve.factor(times)
    return float(times[factors.argmin()]), float(times[factors.argmax()])
