"""The parameters in force at some moment of a run, as overlays on the first ones."""

import functools
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from seird.config.curves import each_series, nested_at
from seird.config.interventions import Intervention
from seird.config.run_keys import RUN_KEYS
from seird.config.tree import Tree, lookup, merge
from seird.errors import Key, ParameterError
from seird.models.parameters import Change, Parameters, overlay
from seird.plan.spec import TRANSMISSIBILITY


@functools.cache
def _fixed_keys(schema: type[Parameters]) -> dict[str, list[Key]]:
    """By their first part."""
    run_keys = [name for name in RUN_KEYS if name not in schema.model_fields]
    fixed: dict[str, list[Key]] = {}
    for name in (*run_keys, "model", "compression", *schema.fixed):
        fixed.setdefault(name.split(".")[0], []).append(tuple(name.split(".")))
    return fixed


def refuse_fixed(params: Parameters, values: Tree) -> None:
    """Raise `ParameterError` if some values touch a key that cannot change during a run."""
    fixed = _fixed_keys(type(params))
    for key in (key for name in values for key in fixed.get(name, ())):
        if lookup(values, key, ...) is not ...:
            remedy = "Vary it by a scenario or a sweep"
            remedy = "Scale `transmissibility` instead" if key == ("R0",) else remedy
            raise ParameterError(key, f"cannot change during a run. {remedy}")


def changed(params: Parameters, values: Tree) -> Parameters:
    """The parameters with some values that a run may change."""
    refuse_fixed(params, values)
    return overlay(params, values)


def timed_changes(params: Parameters, varying: Tree | None = None) -> list[Change]:
    """The model's own changes, and those of `values` under `varying`, in order of time."""
    by_time: dict[int, Tree] = {}
    for key, series in each_series(varying) if varying else ():
        for time, value in series.items():
            by_time[time] = merge(by_time.get(time, {}), nested_at(key, value), lambda *_: False)
    changes = [*params.timed_changes(), *map(Change._make, by_time.items())]
    return sorted(changes, key=lambda change: change.time)


def with_values_of(base: Parameters, interventions: Iterable[Intervention]) -> Parameters:
    """The parameters with what some interventions `set`. The later one wins."""
    return overlay(base, *(entry.set for entry in interventions if entry.set))


def factors_of(
    hidden: float, interventions: Iterable[Intervention], curves: Mapping[Key, Any]
) -> dict[Key, Any]:
    """The product of all factors on each key, where that is not 1."""
    factors = {TRANSMISSIBILITY: hidden}
    for pairs in (*(entry.factors for entry in interventions), curves.items()):
        for key, factor in pairs:
            factors[key] = factors.get(key, 1.0) * factor
    return {key: f for key, f in factors.items() if isinstance(f, np.ndarray) or f != 1}
