"""The labels along the dimensions of a sweep, as its output has them."""

import contextlib
from pathlib import Path
from typing import Any

from seird.config.emitter import to_line
from seird.config.scalars import error_at
from seird.config.schema import is_percentage, read_number
from seird.config.tree import lookup, to_plain
from seird.errors import Key
from seird.plan.draws import DRAW
from seird.plan.universes import Universes


def as_labels(universes: Universes, key: Key, chosen: list[Any]) -> list[Any]:
    """Some values of a key as coordinates: numbers if it takes numbers, else text."""
    example = lookup(universes.at(next(universes.space.points()))[0].config, key)
    plain = to_plain(chosen)
    if key[-1] != "per_step":  # There, a share is no number of doses.
        with contextlib.suppress(ValueError):
            plain = [read_number(value) if is_percentage(value) else value for value in plain]
    if isinstance(example, Path):
        names = [Path(to_line(value)).name for value in chosen]
        return names if len(set(names)) == len(names) else [*map(to_line, chosen)]
    if not isinstance(example, str):
        if all(type(value) in (int, float) for value in plain):
            return [float(v) for v in plain] if isinstance(example, float) else plain
        if all(isinstance(value, bool) for value in plain):
            return plain
    return [to_line(value) for value in chosen]


def _labels_along(universes: Universes, axis: int, place: int = 0) -> list[Any]:
    """The values that a dimension gives to one of its places."""
    dim = universes.space.dimensions[axis]
    if universes.is_drawn(axis):
        return dim.positions
    key, values = dim.places[place]
    chosen = [values[position] for position in dim.positions]
    if axis == universes.seed_axis:
        return [universes.read_seed(value) for value in chosen]
    if axis in universes.chosen_axes:
        return [to_line(name) for name in chosen]
    return as_labels(universes, key, chosen)


def coordinates_of(universes: Universes) -> dict[str, list[Any]]:
    """The labels along each dimension. Raises an error for a value that repeats."""
    coordinates = {}
    for axis, dim in enumerate(universes.space.dimensions):
        labels = coordinates[dim.name] = _labels_along(universes, axis)
        if len(set(labels)) < len(labels):
            sweep = lookup(universes.space.tree, dim.places[0][0])
            raise error_at(sweep, f"the sweep over `{dim.name}` has a value twice: keep one")
    return coordinates


def coupled_coordinates(universes: Universes) -> dict[str, tuple[str, list[Any]]]:
    """Each prior's and coupled sweep's dimension, and its values along that."""
    drawn = universes.draws.by_name() if universes.draws and not universes.apart else {}
    return {name: (DRAW, values) for name, values in drawn.items()} | {
        name: (dim.name, _labels_along(universes, axis, place))
        for axis, dim in enumerate(universes.space.dimensions)
        for name, place in dim.coupled.items()
    }
