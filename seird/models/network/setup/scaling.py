"""A factor on a numeric parameter, in whatever form its value is given."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from seird.errors import Key, ParameterError
from seird.models.network.engine.quantities import FOLLOWS, leader
from seird.models.network.setup.limits import check_range


class Scaled(NamedTuple):
    """A value that is no plain number, times a factor."""

    owner: str  # The key that it was given for, which decides its random numbers.
    spec: Any  # None for the default of `delta`.
    factor: float


def scaled_specs(specs: Mapping[str, Any], factors: Mapping[str, float]) -> dict[str, Any]:
    """The specs that change. A follower takes its leader's factor, and its own on top."""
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
    if len(key) != 2:
        raise ParameterError(key, "needs a factor by setting, as in `{settings: {school: 0}}`")
    name = str(key[1])
    return {**settings, name: checked_product("settings", settings.get(name, 1.0), factor)}


def checked_product(name: str, value: Any, factor: float) -> Any:
    product = value * factor
    try:
        check_range(name, product.data if hasattr(product, "tocsr") else product)
    except ParameterError as error:
        raise ParameterError(name, f"{error.problem} once multiplied by {factor:g}") from None
    return product


def _leaders_above(name: str) -> int:
    return 1 + _leaders_above(FOLLOWS[name]) if name in FOLLOWS else 0
