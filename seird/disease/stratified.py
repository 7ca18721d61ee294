"""Values that differ by age, region, group or trait, as in `{by_age: {0: 1, 65: 2}}`.

Where there are no regions, their axis serves for *columns*: many steps or many draws at once. A
number is then an array of shape (column, 1).
"""

import functools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import model_serializer

from seird.ages.demography import Demography
from seird.ages.keys import ByAge, read_by_edge
from seird.config.schema import Block
from seird.errors import Key, ParameterError, blamed_on, describe, some_of, suggest

AGE, REGION, GROUP = "age", "region", "group"
DEFAULT = "default"
_PREFIX = "by_"

Traits = Mapping[str, Sequence[str]]  # The values of each.


class Stratified(Block):
    """A value for each age, region or value of a trait. Each may be stratified in turn."""

    by: str
    values: dict[str, Any]

    @property
    def key(self) -> str:
        """What a config calls it, such as `by_age`."""
        return _PREFIX + self.by

    @model_serializer
    def _as_written(self) -> dict[str, Any]:
        parts = self.values.items()
        return {self.key: {k: v.model_dump() if isinstance(v, Stratified) else v for k, v in parts}}

    def __hash__(self) -> int:
        return hash((self.by, frozenset(self.values.items())))

    def scaled(self, factor: Any, within: Key) -> Self:
        """With all its numbers multiplied, or those under a key such as `("by_age", "65")`."""
        if within and within[0] != self.key:
            raise ParameterError(within[:1], f"does not fit this value, which is `{self.key}`")
        if within[1:] and within[1] not in self.values:
            what = "edge" if self.by == AGE else "name"
            hint = suggest(str(within[1]), self.values)
            raise ParameterError(within[:2], f"is no {what} of this value by {self.by}. {hint}")
        products = {}
        for label in map(str, within[1:2] or self.values):
            with blamed_on(self.key, label):
                products[label] = scale_value(self.values[label], factor, within[2:])
        return self.model_copy(update={"values": self.values | products})


def scale_value(value: Any, factor: Any, within: Key = ()) -> Any:
    """A number or a stratified value, multiplied."""
    if isinstance(value, Stratified):
        return value.scaled(factor, within)
    if within:
        raise ParameterError((), "is one number for everybody, so it takes one factor")
    return value * factor


def is_stratified(tree: Mapping[Any, Any]) -> bool:
    """Whether a mapping in a config is written as a stratified value."""
    return len(tree) == 1 and str(next(iter(tree))).startswith(_PREFIX)


def read_stratified(value: Any, read_one: Callable[[Any], Any], outer: Key = ()) -> Any:
    """What `read_one` makes of a plain value, or a `Stratified` of such."""
    if isinstance(value, Stratified):
        return value
    if not isinstance(value, dict):
        return read_one(value)
    if not is_stratified(value):
        raise ParameterError(
            tuple(map(str, value))[-1:],
            "a mapping here has one key: `by_age`, `by_region`, `by_group`, or `by_` and a trait. "
            "To combine them, put one within the other",
        )
    ((key, parts),) = value.items()
    by = str(key).removeprefix(_PREFIX)
    read_part = functools.partial(read_stratified, read_one=read_one, outer=(*outer, by))
    with blamed_on(str(key)):
        if by in outer:
            raise ValueError("stands within itself. Keep one")
        values = (read_by_edge if by == AGE else _read_by_name)(parts, read_part)
    return Stratified.model_construct(by=by, values=values)


def _read_by_name(parts: Any, read: Callable[[Any], Any]) -> dict[str, Any]:
    if not isinstance(parts, dict) or not parts:
        raise ValueError(f"needs values by name, such as `{{North: 2, {DEFAULT}: 1}}`")
    values = {}
    for name, part in parts.items():
        with blamed_on(str(name)):
            values[str(name)] = read(part)
    return values


def walk_strata(value: Any) -> Iterator[Any]:
    """A value, and all the values within it."""
    yield value
    for part in value.values.values() if isinstance(value, Stratified) else ():
        yield from walk_strata(part)


def count_columns(values: Iterable[Any]) -> int:
    """How many columns some values have, which is 1 if they hold no array."""
    parts = (part for value in values for part in walk_strata(value))
    return max((len(part) for part in parts if isinstance(part, np.ndarray)), default=1)


def differs_by(value: Any) -> set[str]:
    """All that a value is stratified by."""
    return {part.by for part in walk_strata(value) if isinstance(part, Stratified)}


@dataclass(frozen=True, eq=False)
class Strata:
    """The ages and the regions that tell people apart. A stratum is one band in one region."""

    demography: Demography
    regions: tuple[str, ...] = ()
    axis: ClassVar[str] = REGION  # What a value along the regions is `by`.

    @functools.cached_property
    def positions(self) -> dict[str, int]:
        """The number of each region."""
        return {name: at for at, name in enumerate(self.regions)}

    def choose_parts(self, value: Stratified) -> list[int]:
        """For each region, the position of its part in a value."""
        return _choose_parts(value, self.positions)


@dataclass(frozen=True, eq=False)
class GroupStrata(Strata):
    """Groups may overlap. So each set of groups that somebody is in takes a region's place."""

    sets: Sequence[Sequence[str]] = ()
    axis: ClassVar[str] = GROUP

    @classmethod
    def of(cls, demography: Demography, sets: Sequence[Sequence[str]]) -> Self:
        """The strata of these sets, with a name for each."""
        return cls(demography, tuple(" and ".join(each) or "no group" for each in sets), sets)

    def choose_parts(self, value: Stratified) -> list[int]:
        """For each set, the first of its groups that a value names, or else its default."""
        labels = list(value.values)
        named = [[at for at, label in enumerate(labels) if label in each] for each in self.sets]
        if DEFAULT not in labels and not all(named):
            problem = f"has no value for those in none of these groups. Add a `{DEFAULT}`"
            raise ParameterError((value.key,), problem)
        return [each[0] if each else labels.index(DEFAULT) for each in named]


def check_names(value: Stratified, names: Mapping[str, int] | Sequence[str]) -> None:
    """Raise `ParameterError` if a value names a region, or a value of a trait, that is none."""
    if not names:
        raise ParameterError((value.key,), "needs `regions`")
    for name in value.values:
        if name != DEFAULT and name not in names:
            what = "region" if value.by == REGION else f"value of `{value.by}`"
            problem = f"{describe(name)} is no {what}. {suggest(name, names)}"
            raise ParameterError((value.key, name), problem)


def tabulate(
    value: Any, evaluate: Callable[[Any], Any], strata: Strata, traits: Traits | None = None
) -> Any:
    """A value as an array that broadcasts to (each trait, region, band), or as a number."""
    if not isinstance(value, Stratified):
        return evaluate(value)
    axes = [*(traits or ()), strata.axis, AGE]
    if value.by not in axes:
        hint = suggest(value.key, [_PREFIX + axis for axis in axes])
        raise ParameterError((value.key,), f"there is no trait `{value.by}`. {hint}")
    parts = []
    for label, part in value.values.items():
        with blamed_on(value.key, label):
            parts.append(tabulate(part, evaluate, strata, traits))
    if value.by == AGE and not any(map(np.ndim, parts)):
        return _by_band(strata.demography, value, parts)
    axis = axes.index(value.by)
    shape = np.broadcast_shapes((1,) * len(axes), *set(map(np.shape, parts)))
    if value.by == AGE:
        units = (_by_band(strata.demography, value, row) for row in np.eye(len(parts)))
        return sum(
            np.broadcast_to(part, shape) * unit for part, unit in zip(parts, units, strict=True)
        )
    stacked = np.concatenate([np.broadcast_to(part, shape) for part in parts], axis)
    if value.by == strata.axis:
        return stacked.take(strata.choose_parts(value), axis)
    return stacked.take(_choose_parts(value, (traits or {})[value.by]), axis)


def _by_band(demography: Demography, value: Stratified, numbers: Any) -> np.ndarray:
    by_age = dict(zip(value.values, map(float, numbers), strict=True))
    return demography.by_band(ByAge.model_construct(by_age=by_age))


def _choose_parts(value: Stratified, names: Mapping[str, int] | Sequence[str]) -> list[int]:
    """For each name, the position of its part in the value."""
    check_names(value, names)
    positions = {label: at for at, label in enumerate(value.values)}
    if DEFAULT not in positions and (lacking := [name for name in names if name not in positions]):
        problem = f"has no value for {some_of(lacking)}. Add it, or a `{DEFAULT}` for the rest"
        raise ParameterError((value.key,), problem)
    return [positions[name if name in positions else DEFAULT] for name in names]
