"""How a config gives a numeric parameter: a number, a list, a file, a distribution or by age.

A factor from `scale` or `varying` multiplies any of these forms.
"""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from seird.ages.keys import ByAge
from seird.config.schema import Block, Name, Rate, percent_hint, read_number
from seird.config.table_file import TableFile
from seird.config.validation import validate
from seird.errors import Key, ParameterError, blamed_on, describe, suggest
from seird.models.network.engine.quantities import FOLLOWS, PAIRWISE, PROBABILITIES, leader
from seird.models.network.setup.limits import LARGEST, check_range

Bounded = Annotated[Rate, Field(le=LARGEST)]


class FromFile(TableFile):
    """A value from a file: a column with a number per node, or a matrix with one per pair."""

    column: Name | None = None  # Without one, the file is a matrix.


class Gamma(Block):
    """A value that each node draws from a gamma distribution."""

    distribution: Literal["gamma"]
    mean: Bounded
    cv: Annotated[Rate, Field(le=100)]  # The standard deviation over the mean.

    def draw(self, random: np.random.Generator, size: int) -> np.ndarray:
        """Draw a number for each of `size` nodes."""
        if self.cv < 1e-100:
            return np.full(size, self.mean)
        return self.mean * (random.standard_gamma(self.cv**-2, size) * self.cv**2)


class Uniform(Block):
    """A value that each node draws from a uniform distribution."""

    distribution: Literal["uniform"]
    low: Bounded
    high: Bounded

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.high < self.low:
            raise ParameterError("high", f"must be at least `low`, {self.low:g}")
        return self

    def draw(self, random: np.random.Generator, size: int) -> np.ndarray:
        """Draw a number for each of `size` nodes."""
        return random.uniform(self.low, self.high, size)


Distribution = Gamma | Uniform
ValueSpec = float | list[float] | list[list[float]] | FromFile | Distribution | ByAge
DISTRIBUTIONS: dict[str, type[Distribution]] = {"gamma": Gamma, "uniform": Uniform}


def read_value_spec(name: str, spec: Any) -> ValueSpec:
    """Read and check a numeric parameter in any of its forms. No file is opened yet."""
    if isinstance(spec, dict):
        return _read_mapping(name, spec)
    numbers = _read_list(name, spec) if isinstance(spec, list) else read_number(spec)
    try:
        check_range(name, np.array(numbers) if isinstance(spec, list) else numbers)
    except ParameterError as error:
        hint = percent_hint(numbers) if name in PROBABILITIES and type(numbers) is float else ""
        raise ValueError(error.problem + hint) from None
    return numbers


def _read_mapping(name: str, spec: dict[str, Any]) -> ValueSpec:
    if "file" in spec:
        source = validate(FromFile, spec)
        if source.column is None and name not in PAIRWISE:
            raise ParameterError("column", "is missing: name the file's column with the values")
        return source
    if "by_age" in spec:
        by_age = validate(ByAge, spec)
        for edge, number in by_age.by_age.items():
            with blamed_on("by_age", edge):
                read_value_spec(name, number)
        return by_age
    if "distribution" not in spec:
        raise ValueError("a mapping here needs `file` and `column`, a `distribution`, or `by_age`")
    family = spec["distribution"]
    if not isinstance(family, str) or family not in DISTRIBUTIONS:
        problem = (
            f"there is no distribution {describe(family)}. {suggest(str(family), DISTRIBUTIONS)}"
        )
        raise ParameterError("distribution", problem)
    return validate(DISTRIBUTIONS[family], spec)


def _read_list(name: str, items: list[Any]) -> Any:
    if not items or not all(isinstance(item, list) for item in items):
        return _read_numbers(items)
    if all(len(row) == 1 for row in items):  # A column, as the Python class has them.
        return _read_numbers([number for (number,) in items])
    if name not in PAIRWISE:
        raise ValueError(f"takes a value per node. Only {', '.join(PAIRWISE)} take a matrix")
    if any(len(row) != len(items) for row in items):
        raise ValueError(f"a matrix is square: each of its {len(items)} rows needs as many values")
    return [_read_numbers(row, (index,)) for index, row in enumerate(items)]


def _read_numbers(items: list[Any], at: tuple[int, ...] = ()) -> list[float]:
    numbers = []
    for index, item in enumerate(items):
        try:
            numbers.append(read_number(item))
        except ValueError as error:
            raise ParameterError((*at, index), str(error)) from None
    return numbers


def checked_draws(
    name: str, spec: Distribution, random: np.random.Generator, size: int
) -> np.ndarray:
    """Draw a value for each of `size` nodes, and refuse one that the parameter cannot take."""
    values = spec.draw(random, size)
    try:
        check_range(name, values)
    except ParameterError as error:
        remedy = "`high`" if isinstance(spec, Uniform) else "`mean` or `cv`, or draw from `uniform`"
        raise ParameterError(name, f"{error.problem} among its draws. Lower {remedy}") from None
    return values


class Scaled(NamedTuple):
    """A value that is no plain number, times a factor."""

    owner: str  # The key that it was given for, which decides its random numbers.
    spec: Any  # None for the default of `delta`.
    factor: float


def scaled_specs(specs: Mapping[str, Any], factors: Mapping[str, float]) -> dict[str, Any]:
    """Multiply parameters by factors, and return those that change.

    A follower takes its leader's factor, and its own on top.
    """
    changed: dict[str, Any] = {}
    for name in sorted(factors, key=_leaders_above):
        latest = {**specs, **changed} if specs[name] is None else specs
        owner = leader(latest, name)
        spec, factor = latest[owner], float(factors[name])
        if isinstance(spec, float):
            changed[name] = checked_product(name, spec, factor)
        elif isinstance(spec, Scaled):
            changed[name] = spec._replace(factor=spec.factor * factor)
        elif spec is not None or specs["delta_pairwise_mode"]:
            changed[name] = Scaled(owner, spec, factor)
    return changed


def scaled_settings(settings: Mapping[str, float], key: Key, factor: float) -> dict[str, float]:
    """Multiply the factor of the contact setting that a key such as `settings.school` names."""
    if len(key) != 2:
        raise ParameterError(key, "needs a factor by setting, as in `{settings: {school: 0}}`")
    name = str(key[1])
    return {**settings, name: checked_product("settings", settings.get(name, 1.0), factor)}


def checked_product(name: str, value: Any, factor: float) -> Any:
    """Multiply a value by a factor, and refuse a product that the parameter cannot take."""
    product = value * factor
    try:
        check_range(name, product.data if hasattr(product, "tocsr") else product)
    except ParameterError as error:
        raise ParameterError(name, f"{error.problem} once multiplied by {factor:g}") from None
    return product


def _leaders_above(name: str) -> int:
    return 1 + _leaders_above(FOLLOWS[name]) if name in FOLLOWS else 0
