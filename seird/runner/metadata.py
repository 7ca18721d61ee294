"""What a universe's file holds beside its frames: layout, config, outcomes and tables."""

import functools
import pickle
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from seird.config.emitter import to_yaml
from seird.config.tree import map_leaves
from seird.kernels.cache import numba_version
from seird.models.capabilities import NO_POOL, LogsEvents
from seird.models.outcomes import outcomes_of, to_json
from seird.models.people import Outcomes
from seird.models.protocol import Layout
from seird.models.registry import ModelType
from seird.plan.schemas import default_config
from seird.plan.spec import UniverseSpec
from seird.plan.terms import own_outcomes
from seird.runner.campaigns import DOSE_COUNTS
from seird.runner.outcomes import Result
from seird.runner.universe import Universe
from seird.storage.format import (
    OUTCOME_RECORDS,
    Contents,
    Header,
    LazyText,
    Variable,
    check_storable,
)
from seird.version import __version__

_BLOCKS = (dict, list, tuple, Path)


def _whole(dims: tuple[str, ...], values: np.ndarray, **attrs: object) -> Variable:
    return Variable(dims, values.dtype, attrs, values)


@functools.cache
def _defaults_text(model: ModelType) -> str:
    return to_yaml(default_config(model))


@functools.lru_cache(maxsize=512, typed=True)
def _scalar_text(key: str, value: Any) -> str:
    if key == "seed":  # It is new in each universe.
        return f"seed: {value}\n"
    return to_yaml({key: value})


@functools.lru_cache(maxsize=64)
def _block_text(key: str, pickled: bytes, files: tuple[tuple[str, Path], ...]) -> str:
    names = {path: name for name, path in files}
    return to_yaml({key: map_leaves(pickle.loads(pickled), lambda leaf: names.get(leaf, leaf))})


def _config_text(settings: UniverseSpec, seed: int, model: str, files: Mapping[str, Path]) -> str:
    """A universe's config as YAML. Each key's text is cached, as a sweep shares all but a few."""
    config, places = {"model": model} | settings.config, tuple(files.items())
    return "".join(
        _block_text(key, pickle.dumps(value), places)
        if isinstance(value, _BLOCKS)
        else _scalar_text(key, value)
        for key, value in (config | {"seed": seed}).items()
    )


def header_of(settings: UniverseSpec, layout: Layout, outcomes: Outcomes) -> Header:
    """The part of a file that is known before the first step. No seed changes it."""
    times = settings.run.output_times
    header = Header(model=settings.model.name, compression=settings.params.compression)
    header.coords = {"time": np.arange(times.start, times.stop, times.step, dtype=np.int64)}
    header.coords |= {dim: np.asarray(values) for dim, values in layout.coords.items()}
    for name, field in layout.fields.items():
        dims = ("time", *field.dims)
        header.variables[name] = Variable(dims, np.dtype(field.dtype), dict(field.attrs))
    for name, constant in layout.constants.items():
        header.variables[name] = _whole(constant.dims, np.asarray(constant.values))
    check_storable(header)
    header.attrs = dict(layout.attrs)
    if changes := settings.params.timed_changes():
        header.attrs["checkpoints"] = sorted({float(change.time) for change in changes})
    if records := (*outcomes_of(outcomes).values(), *own_outcomes(settings).values()):
        header.coords["outcome"] = np.array([each.name for each in records])
        header.variables["outcomes"] = _whole(("outcome",), np.full(len(records), np.nan))
        header.attrs["outcome_definitions"] = [f"{r.name}: {r.definition}" for r in records]
    for role in ("prevalence", "infected", "living"):
        if kinds := getattr(outcomes, role):
            header.attrs[f"{role}_kinds"] = list(kinds)
    header.root_attrs = {
        "model": settings.model.name,
        "seird_version": __version__,
        "numpy_version": np.__version__,
        "numba_version": numba_version(),
        "defaults": _defaults_text(settings.model),
        OUTCOME_RECORDS: to_json(records),
        **({"start_date": settings.run.start_date} if settings.run.start_date else {}),
        "seed": 0,  # These three come at the end, so that a sweep has one header.
        "config": "",
        "still_infected": 0.0,
    }
    return header


def _add_interventions(ending: Contents, universe: Universe) -> None:
    """When and where each was in force, and what became of its doses."""
    settings, history = universe.settings, universe.history()
    names = settings.run.intervention_names
    ending.coords |= {"step": np.arange(universe.time), "intervention": np.array(names)}
    anywhere = np.stack([copies.any(axis=1) for copies in history], axis=1)
    ending.variables["interventions"] = _whole(("step", "intervention"), anywhere.view(np.uint8))
    if any(entry.regions for entry in settings.run.interventions):
        by_region = np.zeros((universe.time, len(settings.regions), len(names)), np.uint8)
        for at, (copies, scope) in enumerate(zip(history, settings.scopes, strict=True)):
            by_region[..., at] = (
                copies if scope.copy_of is None else copies & (scope.copy_of != NO_POOL)
            )
        ending.variables["regional_interventions"] = _whole(
            ("step", "region", "intervention"), by_region
        )
    if universe.ledgers:
        doses = np.full((len(names), len(DOSE_COUNTS)), np.nan)
        for at, ledger in universe.ledgers.items():
            doses[at] = ledger.counts()
        ending.coords["dose_count"] = np.array(DOSE_COUNTS)
        ending.variables["doses_by_campaign"] = _whole(("intervention", "dose_count"), doses)


def ending_of(
    universe: Universe, model: str, files: Mapping[str, Path], result: Result
) -> Contents:
    """The part of a file that is added after the last step."""
    ending = Contents()
    config = functools.partial(_config_text, universe.settings, universe.seed, model, files)
    ending.root_attrs = {
        "seed": universe.seed,
        "config": LazyText(config),
        "still_infected": result.still_infected,
    }
    if result.outcomes:
        ending.variables["outcomes"] = _whole(("outcome",), np.array([*result.outcomes.values()]))
    if universe.settings.run.interventions:
        _add_interventions(ending, universe)
    if universe.observer:
        layout = universe.model.layout(universe.time)
        universe.observer.add_to(
            ending, universe.seed, {*layout.fields, *layout.constants, *layout.coords}
        )
    tables = universe.model.tables() if isinstance(universe.model, LogsEvents) else {}
    for table, columns in tables.items():
        for position, (name, column) in enumerate(columns.items()):
            ending.coords[f"{table}_row"] = np.arange(len(column.values))
            attrs = {"table": table, "column": name, "position": position}
            attrs |= {"indexes": column.indexes} if column.indexes else {}
            ending.variables[f"{table}_{name}"] = _whole((f"{table}_row",), column.values, **attrs)
    return ending
