"""The config as it ran: complete, and with its files named as in the run folder."""

import contextlib
import dataclasses
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from seird.config.run_keys import NUM_DRAWS
from seird.config.schema import find_file
from seird.config.tree import Sweep, Tree, is_prior, lookup, walk
from seird.errors import ConfigError, Key
from seird.models.registry import ModelReference
from seird.plan.merging import options_of
from seird.plan.plan import Plan
from seird.plan.universes import Point, Universes

_SAMPLES_PER_DIMENSION = 25


def input_names(plan: Plan) -> dict[Path, str]:
    """Where each file goes in a run folder. Namesakes get folders of their own."""
    names: dict[Path, str] = {}
    for number, file in enumerate(plan.files):
        taken = any(other.name.casefold() == file.name.casefold() for other in names)
        names[file] = f"inputs/{number}/{file.name}" if taken else f"inputs/{file.name}"
    return names


def _filled(given: Tree, common: Tree, complete: Tree) -> Tree:
    filled = {}
    for key, value in given.items():
        swept = any(isinstance(node, Sweep) for _, node in walk(value))
        if isinstance(value, dict) and isinstance(common.get(key), dict):
            filled[key] = _filled(value, common[key], complete[key])
        elif key in common and not swept:
            filled[key] = common[key]
        elif swept or key in complete or key == "scenarios":  # Otherwise it is an alias.
            filled[key] = value
    return filled | {key: value for key, value in common.items() if key not in filled}


def _samples(universes: Universes) -> Iterator[Point]:
    first = next(universes.space.points())
    for axis, dim in enumerate(universes.space.dimensions):
        for position in dim.positions[:_SAMPLES_PER_DIMENSION]:
            yield (*first[:axis], position, *first[axis + 1 :])


def _means_the_same(tree: Tree, ours: Universes) -> bool:
    with contextlib.suppress(ConfigError), warnings.catch_warnings(action="ignore"):
        again = Universes(
            dataclasses.replace(ours.request, given=tree),
            factors=ours.checker.factors,
            draws={None: ours.draws} if ours.draws else None,
        )
        return all(again.at(p)[0].config == ours.at(p)[0].config for p in _samples(ours))
    return False


def _with_defaults(plan: Plan) -> Tree:
    """A sweep's config, with the defaults written out that all its universes share."""
    ours = plan.universes
    filled = _filled(ours.given, plan.common, plan.first.config)
    if _means_the_same(filled, ours):
        return filled
    # A default may depend on what else is given, and then writing it out changes the meaning.
    tree = ours.given
    for key, value in filled.items():
        tree = candidate if _means_the_same(candidate := tree | {key: value}, ours) else tree
    return tree


def with_files_as(tree: Tree, plan: Plan, names: Mapping[Path, Any]) -> Tree:
    """The tree with each of the plan's input files under another name."""
    sweeps: dict[Sweep, Sweep] = {}

    def renamed(value: Any, key: Key) -> Any:
        if isinstance(value, Sweep) and not is_prior(value):
            arguments = {
                name: [renamed(item, key) for item in given] if name == "values" else given
                for name, given in value.arguments.items()
            }
            arguments |= (
                {"default": renamed(arguments["default"], key)} if "default" in arguments else {}
            )
            return sweeps.setdefault(value, Sweep(value.tag, arguments))
        if isinstance(value, dict):
            inner = {name: () if key == ("scenarios",) else (*key, name) for name in value}
            return {name: renamed(item, inner[name]) for name, item in value.items()}
        if isinstance(value, list | tuple):
            return [renamed(item, (*key, index)) for index, item in enumerate(value)]
        # What was not checked as it stands is a file if it names one, unless the key takes text.
        is_text = isinstance(lookup(plan.first.config, key), str)
        if isinstance(value, Path) or (isinstance(value, str) and not is_text):
            with contextlib.suppress(ValueError):
                return names.get(find_file(value, beside=value), value)
        return value

    return renamed(tree, ()) if names else tree


def recorded_config(plan: Plan, names: dict[Path, str]) -> Tree:
    """The config for a run folder, with its defaults written out."""
    universes = plan.universes
    tree = universes.given
    if not universes.apart:  # Else the universes' configs are each of one region.
        tree = _with_defaults(plan) if plan.space.dimensions else plan.common
    seeds = {"num_seeds": universes.num_seeds} if universes.num_seeds else {}
    if universes.draws and "num_draws" in options_of(plan.model):
        seeds["num_draws"] = universes.request.options.num_draws or NUM_DRAWS
    packed = {"packed": True} if plan.packed else {}
    model = {"model": ModelReference.to(plan.model, names).spec}
    return model | seeds | packed | with_files_as(tree, plan, names)
