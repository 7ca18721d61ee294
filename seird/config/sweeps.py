"""The dimensions of a sweep. paramspace gives their values, names, order and numbering."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from seird.config.emitter import to_line
from seird.config.limits import MAX_UNIVERSES
from seird.config.scalars import Text, error_at
from seird.config.schema import read_integer, read_number
from seird.config.tags import read_range
from seird.config.tree import COUPLED_SWEEP, SWEEP, Sweep, Tree, is_prior, replaced, to_plain, walk
from seird.errors import ConfigError, Key, dotted, suggest

_SOURCES = ("values", "range", "linspace", "logspace")
_COMMON = (*_SOURCES, "default", "order", "name", "as_type")
_ARGUMENTS = {SWEEP: (*_COMMON, "mask", "assert_unique"), COUPLED_SWEEP: (*_COMMON, "target_name")}
# The data have dimensions of these names already.
_RESERVED = [
    "time",
    "kind",
    "label",
    "x",
    "y",
    "node",
    "group",
    "city",
    "step",
    "intervention",
    "outcome",
    "universe",
]


@dataclass
class Dimension:
    """One axis of a sweep, and the places in the config that vary along it."""

    name: str
    size: int  # Masked values count here, as they do in a universe's number.
    positions: list[int]  # The values that are not masked.
    # Each place in the tree that follows this dimension, with its values. Its own comes first.
    places: list[tuple[Key, Sequence[Any]]] = field(default_factory=list)
    coupled: dict[str, int] = field(default_factory=dict)  # By name, the place of each such sweep.


def _generated(source: str, arguments: Any) -> list[Any]:
    if source == "range":
        return list(read_range(arguments, source))
    import paramspace

    if not isinstance(arguments, list) or len(arguments) not in (2, 3):
        raise ValueError(f"`{source}` needs [first, last, number of values]")
    bounds = [*map(read_number, arguments[:2]), *map(read_integer, arguments[2:])]
    if not 0 < (bounds[2:] or [1])[0] <= MAX_UNIVERSES:
        raise ValueError(f"`{source}` makes from 1 to {MAX_UNIVERSES:,} values")
    if source == "logspace" and max(bounds[:2]) > 300:
        raise ValueError("`logspace` takes exponents: [-3, -1, 5] goes from 0.001 to 0.1")
    dim = paramspace.ParamDim(default=0, assert_unique=False, **{source: bounds})
    return [float(value) for value in dim.values]


def _as_bool(value: Any) -> Any:
    """Words such as `no` are left for the schema to read."""
    plain = to_plain(value)
    return bool(plain) if isinstance(plain, int | float) else value


def _converted(values: list[Any], type_name: Any) -> list[Any]:
    conversions = {
        "int": lambda value: int(read_number(value)),
        "float": read_number,
        "str": to_line,
        "bool": _as_bool,
        "tuple": lambda value: value,
    }
    if to_line(type_name) not in conversions:
        raise ValueError(f"`as_type` is one of {', '.join(conversions)}")
    return [conversions[type_name](value) for value in values]


def values_of(sweep: Sweep) -> list[Any] | None:
    """None for a coupled sweep that takes its target's values."""
    arguments = sweep.arguments
    try:
        if not isinstance(arguments, dict):
            raise ValueError("needs a mapping, such as {default: 0.1, values: [0.1, 0.2]}")
        for key in arguments:
            if key not in _ARGUMENTS[sweep.tag]:
                raise ValueError(f"unknown key `{key}`. {suggest(key, _ARGUMENTS[sweep.tag])}")
        if any(isinstance(node, Sweep) for _, node in walk(arguments)):
            raise ValueError("cannot hold another sweep, or a prior: put the two side by side")
        sources = [source for source in _SOURCES if source in arguments]
        if not sources and sweep.tag == COUPLED_SWEEP:
            return None
        if len(sources) != 1:
            raise ValueError(f"needs one of {', '.join(_SOURCES)}")
        values = arguments[sources[0]]
        values = values if sources == ["values"] else _generated(sources[0], values)
        if not isinstance(values, list) or not values:
            raise ValueError("needs a list with at least one value")
        return _converted(values, arguments["as_type"]) if arguments.get("as_type") else values
    except ValueError as error:
        raise error_at(sweep, f"{sweep.tag}: {error}") from None


def _stand_in(sweep: Sweep, values: list[Any] | None) -> Any:
    """paramspace's dimension for a sweep, over positions, as lists and mappings do not hash."""
    import paramspace

    given = sweep.arguments
    options: Tree = {key: to_plain(given[key]) for key in ("mask", "target_name") if key in given}
    options |= {"name": to_line(given["name"])} if given.get("name") is not None else {}
    options |= {"values": range(len(values))} if values else {}
    mask = options.get("mask", False)
    try:
        if not all(isinstance(m, bool) for m in (mask if isinstance(mask, list) else [mask])):
            raise ValueError("`mask` is a list of `true` and `false`")
        order = read_number(given.get("order") or 0)
        if sweep.tag == COUPLED_SWEEP:
            return paramspace.CoupledParamDim(default=-1, order=order, **options)
        # Its own check for repeats takes quadratic time.
        return paramspace.ParamDim(default=-1, order=order, assert_unique=False, **options)
    except (TypeError, ValueError) as error:
        raise error_at(sweep, f"{sweep.tag}: {error}") from None


class Space:
    """The universes that the sweeps in a tree span."""

    def __init__(self, tree: Tree, model: str, outer_keys: tuple[str, ...]) -> None:
        """Keys other than `outer_keys` are named and sorted as if under `model`, as in Utopia."""
        self.tree = tree
        self._places: dict[Sweep, list[Key]] = {}
        for key, node in walk(tree):
            if isinstance(node, Sweep) and not is_prior(node):
                self._places.setdefault(node, []).append(key)
        self._values = {sweep: values_of(sweep) for sweep in self._places}
        self._check_size()
        self._defaults: list[tuple[Key, Any]] = []
        self.dimensions = self._find_dimensions(model, outer_keys) if self._places else []
        self._digits = len(str(math.prod(dim.size + 1 for dim in self.dimensions) - 1))

    def _find_dimensions(self, model: str, outer_keys: tuple[str, ...]) -> list[Dimension]:
        import paramspace

        skeleton: dict[Any, Any] = {}
        sweeps: dict[Key, Sweep] = {}
        for sweep, keys in self._places.items():
            key = ("seed",) if ("seed",) in keys else keys[0]
            key = tuple(str(part) if isinstance(part, Text) else part for part in key)
            key = key if key[0] in outer_keys else (model, *key)
            node = skeleton
            for part in key[:-1]:
                node = node.setdefault(part, {})
            node[key[-1]], sweeps[key] = _stand_in(sweep, self._values[sweep]), sweep
        try:
            space = paramspace.ParamSpace(skeleton)
        except (TypeError, ValueError) as error:
            raise self._explain(error) from None

        dimensions: dict[int, Dimension] = {}
        for (name, dim), key in zip(space.dims.items(), space.dims_by_loc, strict=True):
            positions = [i for i, masked in enumerate(dim.mask_tuple) if not masked]
            if name in _RESERVED or not positions:
                problem = f"`{name}` is a dimension of the data: give the sweep another `name`"
                raise error_at(sweeps[key], problem if positions else "`mask` leaves no value")
            dimensions[id(dim)] = Dimension(name.lstrip("."), dim.num_values, positions)
            self._attach(sweeps[key], sweeps[key], dimensions[id(dim)])
        targets = {id(dim): sweeps[key] for key, dim in space.dims_by_loc.items()}
        for key, dim in space.coupled_dims_by_loc.items():
            target = id(dim.target_pdim)
            name = self._name_of_coupled(sweeps[key], dimensions.values())
            dimensions[target].coupled[name] = len(dimensions[target].places)
            self._attach(sweeps[key], targets[target], dimensions[target])
        return list(dimensions.values())

    def _name_of_coupled(self, sweep: Sweep, dimensions: Iterable[Dimension]) -> str:
        """Its `name`, or as much of its key as tells it from the others."""
        taken = {name for dim in dimensions for name in (dim.name, *dim.coupled)}
        key, given = self._places[sweep][0], sweep.arguments.get("name")
        names = [] if given is None else [to_line(given)]
        names += [dotted(key[start:]) for start in reversed(range(len(key)))]
        free = (name for name in names if name not in taken and not name.startswith("["))
        return next(free, f"{names[-1]}_coupled")

    def _attach(self, sweep: Sweep, target: Sweep, dimension: Dimension) -> None:
        values = self._values[sweep] or self._values[target] or []
        inherited = values[0] if self._values[sweep] else target.arguments.get("default", values[0])
        for key in self._places[sweep]:
            dimension.places.append((key, values))
            self._defaults.append((key, sweep.arguments.get("default", inherited)))

    def _explain(self, error: Exception) -> ConfigError:
        coupled = [sweep for sweep in self._places if sweep.tag == COUPLED_SWEEP]
        first_sentence = " ".join(str(error).split("\n")[0].split(". ")[0].split())
        if "coupling" in first_sentence or len(coupled) == len(self._places):
            return error_at(coupled[0], "`target_name` must be the name or the key of a `!sweep`")
        about_coupled = coupled and "Coupled" in first_sentence
        return error_at(coupled[0] if about_coupled else next(iter(self._places)), first_sentence)

    def _check_size(self) -> None:
        swept = {s: len(values) for s, values in self._values.items() if s.tag == SWEEP and values}
        if math.prod(swept.values()) > MAX_UNIVERSES:
            sizes = " x ".join(f"{n:,} {self._places[s][0][-1]}" for s, n in swept.items())
            problem = f"{sizes} make more than {MAX_UNIVERSES:,} runs: sweep fewer values"
            raise error_at(next(iter(self._places)), problem)

    def __len__(self) -> int:
        return math.prod(len(dim.positions) for dim in self.dimensions)

    def points(self) -> Iterator[tuple[int, ...]]:
        """Every combination of positions, with the last dimension varying fastest."""
        return itertools.product(*(dim.positions for dim in self.dimensions))

    def name(self, point: tuple[int, ...]) -> str:
        """The name of a point's universe. The numbers have gaps, as they do in paramspace."""
        number = 0
        for dim, position in zip(self.dimensions, point, strict=True):
            number = number * (dim.size + 1) + position + 1
        return f"uni{str(number).zfill(self._digits)}"

    def at(self, point: tuple[int, ...]) -> Tree:
        """The config at a point, with a value in the place of each sweep."""
        tree = self.tree
        for dim, position in zip(self.dimensions, point, strict=True):
            for key, values in dim.places:
                tree = replaced(tree, key, values[position])
        return tree

    def at_defaults(self) -> Tree:
        """The config with each sweep at its default."""
        tree = self.tree
        for key, value in self._defaults:
            tree = replaced(tree, key, value)
        return tree
