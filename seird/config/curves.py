"""`varying`: factors on parameters, or their values, that change from step to step."""

import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import BeforeValidator, PrivateAttr, model_validator

from seird.config.dates import Moment, current_start, date_as_steps, read_moment
from seird.config.drift import Drift, DriftPath
from seird.config.scalars import guess
from seird.config.schema import Block, Positive, Probability, read_integer, read_number
from seird.config.series.reader import read_series
from seird.config.series.source import Quantity, Query, SeriesSource
from seird.config.tree import Tree, leaves
from seird.config.validation import validate
from seird.errors import Key, ParameterError, blamed_on, describe

Between = Literal["constant", "linear"]
Numbers = Mapping[Key, np.ndarray]  # By a key within a curve, a number for each lane.

_LONGEST_SEARCH = 100_000
_LIKE_AN_INDEX = 10


class Season(Block):
    """A cosine with its highest factor at `peak`."""

    season: Probability
    peak: Moment
    period: Positive = 365.25

    def factor(self, time: Any) -> Any:
        """The factor at one time, or at an array of them."""
        return 1 + self.season * np.cos(2 * np.pi * (time - self.peak) / self.period)

    def in_lanes(self, times: np.ndarray, numbers: Numbers) -> np.ndarray | None:
        """The factors as (time, lane), where the lanes have their own numbers at some keys."""
        return self.model_copy(update={str(key[0]): each for key, each in numbers.items()}).factor(
            times
        )

    def turning_points(self, start: int, stop: int) -> np.ndarray:
        return np.arange(start, min(stop, start + _LONGEST_SEARCH))

    def doubts(self) -> list[str]:
        """A season gives no cause for doubt."""
        return []


class _Piecewise(Block):
    """Factors at some times. The first and the last hold beyond the ends."""

    between: Between = "constant"
    _times: tuple[float, ...] = PrivateAttr(())
    _factors: tuple[float, ...] = PrivateAttr(())

    def _follow(self, points: dict[float, float]) -> Self:
        self._times, self._factors = zip(*sorted(points.items()), strict=True)
        return self

    def factor(self, time: Any) -> Any:
        return self._look_up(time, self._factors)

    def _look_up(self, time: Any, factors: Any) -> Any:
        if self.between == "linear":
            return np.interp(time, self._times, factors)
        latest = np.searchsorted(self._times, time, side="right") - 1
        return np.take(factors, np.maximum(latest, 0))

    def in_lanes(self, times: np.ndarray, numbers: Numbers) -> np.ndarray | None:
        """The factors as (time, lane). Each point adds its own factor times its weight."""
        if not numbers:
            return self.factor(times) * 1.0
        if any(key[0] != "points" for key in numbers):
            return None
        own = {read_moment(key[1]): each for key, each in numbers.items()}
        each = zip(self._times, self._factors, np.eye(len(self._times)), strict=True)
        return np.asarray(sum(self._look_up(times, unit) * own.get(t, f) for t, f, unit in each))

    def turning_points(self, start: int, stop: int) -> np.ndarray:
        around = [start, stop - 1, *np.floor(self._times), *np.ceil(self._times)]
        return np.clip(around, start, stop - 1)

    def _doubts_of_scale(self) -> list[str]:
        if (least := min(self._factors)) <= _LIKE_AN_INDEX:
            return []
        remedy = "If 100 means as usual, write `100%`, or beside a file `per: 100`"
        return [f"multiplies it by {least:g} and more. {remedy}"]

    def doubts(self) -> list[str]:
        """Signs that it is not what was meant, in words that follow the curve's name."""
        time, factor = self._times[0], self._factors[0]
        if doubts := self._doubts_of_scale():
            return doubts
        if time > 0 and factor != 1:
            return [
                f"begins at time {time:g}, so its first factor, {factor:g}, holds from the start. "
                "For no change until then, add the factor 1 at time 0"
            ]
        return []


def _by_time(points: Tree, read_time: Callable[[Any], float], read: Callable[[Any], Any]) -> Tree:
    found: Tree = {}
    for when, value in points.items():
        with blamed_on(when):
            if (time := f"{read_time(when):.15g}") in found:
                raise ValueError(f"is the time {time} once more: keep one")
            found[time] = read(value)
    return found


def _read_factor(value: Any) -> float:
    if (factor := read_number(value)) < 0:
        raise ValueError(f"is a factor, and cannot be negative as {describe(value)} is")
    return factor


def _read_points(points: Any) -> dict[str, float]:
    if not isinstance(points, dict) or not points:
        raise ValueError("needs a factor for each of some times, as in {0: 1, 20: 0.4}")
    return _by_time(points, read_moment, _read_factor)


class Points(_Piecewise):
    """Factors that the config lists by time."""

    points: Annotated[dict[str, float], BeforeValidator(_read_points)]
    period: Positive | None = None  # After which they repeat, as school terms do.

    @model_validator(mode="after")
    def _take_points(self) -> Self:
        self._follow({float(time): factor for time, factor in self.points.items()})
        if self.period and (span := self._times[-1] - self._times[0]) >= self.period:
            raise ParameterError(
                "period", f"must be more than the {span:g} steps that the points span"
            )
        return self

    def _look_up(self, time: Any, factors: Any) -> Any:
        if self.period is None:
            return super()._look_up(time, factors)
        if self.between == "linear":
            return np.interp(time, self._times, factors, period=self.period)
        first = self._times[0]
        return super()._look_up(first + np.mod(time - first, self.period), factors)

    def turning_points(self, start: int, stop: int) -> np.ndarray:
        if self.period is None:
            return super().turning_points(start, stop)
        return np.arange(start, min(stop, start + _LONGEST_SEARCH))

    @property
    def is_constant(self) -> bool:
        """Whether it is written as one factor for the whole run."""
        return self._times == (0,)

    def doubts(self) -> list[str]:
        return self._doubts_of_scale() if self.period else super().doubts()


class Tabulated(SeriesSource, _Piecewise):
    """Factors from a table. Each holds from the first day of its row."""

    _remarks: tuple[str, ...] = PrivateAttr(())

    @model_validator(mode="after")
    def _read_table(self) -> Self:
        quantity = Quantity(of_events=False, whole=False, is_curve=True)
        series = read_series(Query(self, quantity, current_start()))
        if not (rows := self.in_span(series.firsts)).any():
            raise ValueError("has no row between `from` and `to`. Move them")
        self._remarks = tuple(remark.text for remark in series.remarks)
        times, factors = series.firsts[rows].astype(float), series.values[rows] / (self.per or 1)
        return self._follow(dict(zip(times.tolist(), factors.tolist(), strict=True)))

    def doubts(self) -> list[str]:
        return [*super().doubts(), *(f"is read from a table. There, {r}" for r in self._remarks)]


def _read_step(when: Any) -> int:
    if (time := read_integer(date_as_steps(when))) < 0:
        raise ValueError("lies before the start. Give a time from 0 on")
    return time


def _read_value(value: Any) -> float:
    value = guess(value) if isinstance(value, str) else value
    return value if type(value) in (bool, int) else read_number(value)


def _read_values(values: Any) -> Tree:
    if not isinstance(values, dict) or not values:
        raise ValueError("needs a number or a switch for each of some times, as in {20: 0.01}")
    return _by_time(values, _read_step, _read_value)


class Values(Block):
    """The values that a parameter takes from some times on. Until the first, it has its own."""

    values: Annotated[dict[str, Any], BeforeValidator(_read_values)]


class Product(NamedTuple):
    """Several curves on one key."""

    curves: tuple[Season | Points | Tabulated | Drift | DriftPath, ...]

    def factor(self, time: Any) -> Any:
        """The product of the curves' factors."""
        return math.prod(curve.factor(time) for curve in self.curves)

    def turning_points(self, start: int, stop: int) -> np.ndarray:
        """A product may turn where none of its curves does."""
        steps = np.arange(start, min(stop, start + _LONGEST_SEARCH))
        return np.concatenate([steps, *(c.turning_points(start, stop) for c in self.curves)])

    def doubts(self) -> list[str]:
        """Those about each of the curves."""
        return [doubt for curve in self.curves for doubt in curve.doubts()]


Curve = Season | Points | Tabulated | Drift | DriftPath | Product
_FORMS: dict[str, type[Block]] = {
    "season": Season,
    "points": Points,
    "file": Tabulated,
    "drift": Drift,
    "values": Values,
}
_NEEDS_CURVE = "needs a curve: a mapping with `season`, `points`, `file`, `drift` or `values`"


def _listed(leaf: Any) -> list[Any]:
    return leaf if isinstance(leaf, list) else [leaf]


def _blocks_in(value: Any) -> list[Tree]:
    """The mapping that a value is, or those that it lists."""
    return [each for each in _listed(value) if isinstance(each, dict)]


def form_of(block: Tree) -> type[Block] | None:
    """The kind of curve that a mapping is. None if it is one of parameters."""
    for key, form in _FORMS.items():
        has_curves = any(_FORMS.keys() & inner.keys() for inner in _blocks_in(block.get(key)))
        if key in block and not has_curves:
            return form
    return None


def _read_list(blocks: list[Any]) -> list[Block]:
    curves: list[Block] = []
    for index, block in enumerate(blocks):
        with blamed_on(index):
            if not (isinstance(block, dict) and (form := form_of(block))):
                raise ValueError(_NEEDS_CURVE)
            if form is Values and Values in map(type, curves):
                raise ValueError("gives `values` once more: join the two")
            curves.append(validate(form, block))
    return curves


def read_curves(tree: Any) -> Tree:
    """The block `varying`, nested as the parameters are, with curves for leaves."""
    if not isinstance(tree, dict) or form_of(tree):
        raise ValueError("needs a curve for a parameter, as in {transmissibility: {season: …}}")
    curves: Tree = {}
    for key, block in tree.items():
        with blamed_on(key):
            if isinstance(block, dict) and (form := form_of(block)):
                curves[str(key)] = validate(form, block)
            elif isinstance(block, dict) and any(map(_blocks_in, block.values())):
                curves[str(key)] = read_curves(block)
            elif isinstance(block, list) and _blocks_in(block):
                curves[str(key)] = _read_list(block)
            elif block is not None:
                raise ValueError(_NEEDS_CURVE)
    return curves


def each_listed_curve(varying: Tree | None) -> Iterator[tuple[Key, Key, Any]]:
    """Each single curve, after the key that it multiplies and its own place under `varying`."""
    for key, leaf in leaves(varying or {}):
        for at, curve in enumerate(_listed(leaf)):
            if not isinstance(curve, Values):
                yield key, (*key, at) if isinstance(leaf, list) else key, curve


def each_curve(varying: Tree | None, seed: int | None = None) -> Iterator[tuple[Key, Curve]]:
    """Each key that has factors, with its curve. A drift has the path of the seed, if given."""
    if not varying:  # Most configs have none, and each universe asks several times.
        return
    for key, listed in itertools.groupby(each_listed_curve(varying), lambda each: each[0]):
        curves = tuple(
            # The first of a list draws as it would alone, so that a curve can be added to it.
            curve.path_for(seed, key if place == (*key, 0) else place)
            if isinstance(curve, Drift) and seed is not None
            else curve
            for _, place, curve in listed
        )
        yield key, Product(curves) if curves[1:] else curves[0]


def each_series(varying: Tree | None) -> Iterator[tuple[Key, dict[int, Any]]]:
    """Each key that has `values`, with these by time."""
    for key, leaf in leaves(varying or {}):
        for curve in (curve for curve in _listed(leaf) if isinstance(curve, Values)):
            yield key, {int(float(time)): value for time, value in curve.values.items()}


def nested_at(key: Key, value: Any) -> Tree:
    """`("a", "b")` and 1 as `{"a": {"b": 1}}`."""
    for part in reversed(key):
        value = {part: value}
    return value


def times_of_extremes(curve: Curve, start: int, stop: int) -> tuple[float, float]:
    """When, from `start` until `stop`, the factor is first lowest and first highest."""
    times = np.sort(curve.turning_points(start, max(stop, start + 1)))
    factors = curve.factor(times)
    return float(times[factors.argmin()]), float(times[factors.argmax()])
