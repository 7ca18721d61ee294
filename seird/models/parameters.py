"""A model's checked parameters, and the one way in which they change: by an overlay."""

import functools
from collections.abc import Callable, Mapping, Sequence
from typing import Annotated, Any, ClassVar, NamedTuple, Self, TypeVar

import pydantic
from pydantic import Field as Constraint

from seird.config.interventions import Exposure, Vaccination
from seird.config.schema import Block, Count
from seird.config.tree import Tree, lookup, merge, touched_keys
from seird.config.validation import validate
from seird.errors import Key, ParameterError, describe
from seird.files.caching import RECENT_SCENARIOS, cached_by_identity


class Change(NamedTuple):
    """New values for some parameters, nested as in the config, from `time` on."""

    time: float
    values: dict[str, Any]


class Parameters(Block):
    """A model's part of the config. `model_dump()` must validate to equal parameters again."""

    # Dotted keys that cannot change during a run, with all that is under them.
    fixed: ClassVar[tuple[str, ...]] = ()

    # No key's type looks at another key, and `after` validators of the whole do all that spans
    # keys. A change then needs to check only the keys that it touches.
    independent_keys: ClassVar[bool] = False
    # The indicators that a model has only if its config has some key, with that key.
    indicators_by_key: ClassVar[Mapping[str, str]] = {}

    compression: Annotated[Count, Constraint(le=9)] = 3

    @classmethod
    def replaces(cls, key: tuple[str, ...], old: dict[str, Any], new: dict[str, Any]) -> bool:
        """Whether a mapping takes the place of an earlier one, where mappings otherwise merge."""
        return False

    @classmethod
    def adapt_defaults(cls, defaults: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
        """The defaults that go with what the user gave, which is unchecked. Edit neither."""
        return defaults

    @classmethod
    def adapt_to_change(cls, current: dict[str, Any], values: dict[str, Any]) -> dict[str, Any]:
        """The current values without those that a change displaces, as under another name."""
        return current

    def timed_changes(self) -> list[Change]:
        """Changes that these parameters ask for at set times. They last."""
        return []

    def scaled_by(self, factors: Mapping[Key, float]) -> Self:
        """With numbers, and lists of them, multiplied. Whole numbers are rounded.

        A model extends this for values in other forms, such as a distribution. The result goes
        to `check_change` and `change`, and is never dumped or overlaid.
        """
        tree = self.model_dump(include={str(key[0]) for key in factors})
        layers = []
        for key, factor in factors.items():
            layer = _multiplied(lookup(tree, key), factor, key)
            for part in reversed(key):
                layer = {part: layer}
            layers.append(layer)
        return overlay(self, *layers)


class Regimes(NamedTuple):
    """All the parameters that may be in force in a universe, for the notices of its model."""

    params: Sequence[Any]  # The first parameters, then all that they may change to.
    num_steps: int
    exposes: bool = False  # An intervention brings cases in.
    vaccinates: bool = False  # With an all-or-nothing vaccine.
    vaccinates_groups: bool = False
    watched: frozenset[str] = frozenset()  # The indicators that thresholds look at.
    sets_r0: bool = False
    exposures: Sequence[Exposure] = ()
    campaigns: Sequence[Vaccination] = ()

    @property
    def first(self) -> Any:
        """The parameters at the start."""
        return self.params[0]

    def ever(self, holds: Callable[[Any], Any]) -> bool:
        """Whether something holds of any of the parameters."""
        return any(map(holds, self.params))


P = TypeVar("P", bound=Parameters)


def _multiplied(value: Any, factor: float, key: Key) -> Any:
    if isinstance(value, list | tuple):
        return [_multiplied(item, factor, key) for item in value]
    if type(value) not in (int, float):
        raise ParameterError(key, f"only numbers can be multiplied, and this is {describe(value)}")
    return round(value * factor) if type(value) is int else value * factor


def scaled(params: P, factors: Mapping[Key, float]) -> P:
    """The parameters times some numbers.

    Equal products are mostly one object, so that seeds and scenarios share what follows from it.
    """
    return _products_of(params)(*factors.items()) if factors else params


@cached_by_identity(4)
def _products_of(params: P) -> Callable[..., P]:
    return functools.lru_cache(RECENT_SCENARIOS)(lambda *pairs: params.scaled_by(dict(pairs)))


def differing_keys(old: Parameters, new: Parameters) -> list[str]:
    """The top-level keys whose values a change has touched. An overlay shares all others."""
    before, after = vars(old), vars(new)
    return [
        name
        for name in touched_keys(before, after)
        if type(after[name]) is not float or after[name] != before[name]
    ]


@functools.lru_cache(256)
def _schema_of_keys(schema: type[Parameters], names: tuple[str, ...]) -> type[Block]:
    fields: Any = {name: (f.annotation, f) for name in names for f in [schema.model_fields[name]]}
    return pydantic.create_model("Overlay", __base__=Block, **fields)


def _check_touched(params: P, before: Tree, after: Tree) -> P | None:
    """The parameters of `after`, checking only the keys that differ. None if that cannot tell."""
    schema = type(params)
    touched = {key: after[key] for key in touched_keys(before, after)}
    known = touched.keys() <= schema.__pydantic_fields__.keys() and before.keys() <= after.keys()
    if not (schema.independent_keys and known):
        return None
    try:
        part = _schema_of_keys(schema, tuple(map(str, touched))).model_validate(touched)
        result = params.model_copy(update=vars(part))
        for validator in schema.__pydantic_decorators__.model_validators.values():
            result = validator.func(result) if validator.info.mode == "after" else result
    except ValueError:  # The check of the whole has the better words for it.
        return None
    return result


def reread(params: P, before: Tree, after: Tree) -> P:
    """The parameters of the tree `after`, given those of a tree with which it shares values."""
    return _check_touched(params, before, after) or validate(type(params), after)


def overlay(params: P, *layers: Tree) -> P:
    """The parameters with values merged over them. What lies between two layers is not checked."""
    schema = type(params)

    def merged(tree: Tree) -> Tree:
        for layer in layers:
            tree = merge(schema.adapt_to_change(tree, layer), layer, schema.replaces)
        return tree

    if not layers:
        return params
    blocks = {key for layer in layers for key, value in layer.items() if isinstance(value, dict)}
    before = vars(params) | params.model_dump(include=blocks) if blocks else vars(params)
    quick = schema.independent_keys and _check_touched(params, before, merged(before))
    return quick or validate(schema, merged(params.model_dump()))
