"""What a universe's file holds beside its frames: layout, config, outcomes and tables."""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from seird.config.emitter import to_yaml
from seird.errors import ConfigError
from seird.files.caching import RECENT_SCENARIOS, cached_by_identity
from seird.kernels.cache import numba_version
from seird.models.capabilities import NO_POOL, LogsEvents
from seird.models.outcomes import Outcome, outcomes_of, to_json
from seird.models.people import Outcomes
from seird.models.protocol import Layout
from seird.models.registry import ModelType
from seird.plan.schemas import default_config
from seird.plan.spec import UniverseSpec
from seird.plan.terms import own_outcomes
from seird.runner.campaigns import DOSE_COUNTS
from seird.runner.config_text import ConfigText
from seird.runner.observed import lay_out_data
from seird.runner.outcomes import Result
from seird.runner.universe import Universe
from seird.storage.format import (
    OUTCOME_RECORDS,
    SPANS,
    Contents,
    Header,
    LazyText,
    Variable,
    check_storable,
)
from seird.version import __version__


def _whole(dims: tuple[str, ...], values: np.ndarray, **attrs: object) -> Variable:
    return Variable(dims, values.dtype, attrs, values)


@functools.cache
def _defaults_text(model: ModelType) -> str:
    return to_yaml(default_config(model))


class _Shape(NamedTuple):
    """The numbers and names that a header depends on. Most universes of a run have the same."""

    compression: int
    times: range
    num_steps: int
    start_date: str | None
    interventions: tuple[str, ...]
    by_region: bool  # Some of them act in regions,
    gives_doses: bool  # or vaccinate.
    checkpoints: tuple[float, ...]
    own_outcomes: tuple[Outcome, ...]


@cached_by_identity(1)
def _shape_of(settings: UniverseSpec, gives_doses: bool) -> _Shape:
    run = settings.run
    return _Shape(
        settings.params.compression,
        run.output_times,
        run.num_steps,
        run.start_date,
        tuple(run.intervention_names),
        any(entry.regions for entry in run.interventions),
        gives_doses,
        tuple(sorted({float(change.time) for change in settings.params.timed_changes()})),
        tuple(own_outcomes(settings).values()),
    )


def header_of(universe: Universe, layout: Layout, outcomes: Outcomes) -> Header:
    """The part of a file that is known before the first step. Equal ones are mostly one object.

    It has blanks for the datasets of the ending, as filling one is far quicker than adding it.
    """
    settings, observer = universe.settings, universe.observer
    observed = lay_out_data(observer.matched, settings.run) if observer else None
    headers = _headers_of(settings.model, outcomes, layout, observed)
    return headers(_shape_of(settings, bool(universe.ledgers)))


@cached_by_identity(1)
def _headers_of(*common: Any) -> Callable[[_Shape], Header]:
    return functools.lru_cache(RECENT_SCENARIOS)(functools.partial(_make_header, *common))


def _make_header(
    model: ModelType, outcomes: Outcomes, layout: Layout, observed: Contents | None, shape: _Shape
) -> Header:
    times = shape.times
    header = Header(model=model.name, compression=shape.compression)
    header.coords = {"time": np.arange(times.start, times.stop, times.step, dtype=np.int64)}
    header.coords |= {dim: np.asarray(values) for dim, values in layout.coords.items()}
    for name, field in layout.fields.items():
        dims = ("time", *field.dims)
        header.variables[name] = Variable(dims, np.dtype(field.dtype), dict(field.attrs))
    for name, constant in layout.constants.items():
        header.variables[name] = _whole(constant.dims, np.asarray(constant.values))
    check_storable(header)
    if shape.interventions:
        _lay_out_interventions(header, shape)
    if observed:
        _add_data(header, observed)
    header.attrs = dict(layout.attrs)
    if shape.checkpoints:
        header.attrs["checkpoints"] = list(shape.checkpoints)
    if records := (*outcomes_of(outcomes).values(), *shape.own_outcomes):
        header.coords["outcome"] = np.array([each.name for each in records])
        header.variables["outcomes"] = _whole(("outcome",), np.full(len(records), np.nan))
        header.attrs["outcome_definitions"] = [f"{r.name}: {r.definition}" for r in records]
    for role in ("prevalence", "infected", "living"):
        if kinds := getattr(outcomes, role):
            header.attrs[f"{role}_kinds"] = list(kinds)
    header.root_attrs = {
        "model": model.name,
        "seird_version": __version__,
        "numpy_version": np.__version__,
        "numba_version": numba_version(),
        "defaults": _defaults_text(model),
        OUTCOME_RECORDS: to_json(records),
        **({"start_date": shape.start_date} if shape.start_date else {}),
        "seed": 0,  # These three come at the end, so that a sweep has one header.
        "config": "",
        "still_infected": 0.0,
    }
    return header


def _lay_out_interventions(header: Header, shape: _Shape) -> None:
    header.coords["step"] = np.arange(shape.num_steps)
    header.coords["intervention"] = np.array(shape.interventions)
    blanks: dict[str, tuple[tuple[str, ...], type]] = {
        "interventions": (("step", "intervention"), np.uint8)
    }
    if shape.by_region:
        blanks["regional_interventions"] = ("step", "region", "intervention"), np.uint8
    if shape.gives_doses:
        header.coords["dose_count"] = np.array(DOSE_COUNTS)
        blanks["doses_by_campaign"] = ("intervention", "dose_count"), float
    for name, (dims, dtype) in blanks.items():
        sizes = [len(header.coords[dim]) for dim in dims]
        header.variables[name] = _whole(dims, np.zeros(sizes, dtype))


def _add_data(header: Header, observed: Contents) -> None:
    for name in {*header.variables, *header.coords} & {"observed", "predicted", "series", SPANS}:
        raise ConfigError(f"this model has its own `{name}`, which `data` needs. Rename it")
    header.coords |= observed.coords
    header.variables |= observed.variables


def _add_interventions(ending: Contents, universe: Universe) -> None:
    """When and where each was in force, and what became of its doses."""
    settings, history = universe.settings, universe.history()
    names = settings.run.intervention_names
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
        ending.variables["doses_by_campaign"] = _whole(("intervention", "dose_count"), doses)


def attrs_of_seed(config: ConfigText, seed: int) -> dict[str, object]:
    """The attributes of the root that tell a universe from one with the same data."""
    return {"seed": seed, "config": LazyText(functools.partial(config.with_seed, seed))}


def ending_of(universe: Universe, config: ConfigText, result: Result) -> Contents:
    """The part of a file that is added after the last step."""
    ending = Contents(root_attrs=attrs_of_seed(config, universe.seed))
    ending.root_attrs["still_infected"] = result.still_infected
    if result.outcomes:
        ending.variables["outcomes"] = _whole(("outcome",), np.array([*result.outcomes.values()]))
    if universe.settings.run.interventions:
        _add_interventions(ending, universe)
    if universe.observer:
        universe.observer.add_to(ending, universe.seed)
    tables = universe.model.tables() if isinstance(universe.model, LogsEvents) else {}
    for table, columns in tables.items():
        for position, (name, column) in enumerate(columns.items()):
            ending.coords[f"{table}_row"] = np.arange(len(column.values))
            attrs = {"table": table, "column": name, "position": position}
            attrs |= {"indexes": column.indexes} if column.indexes else {}
            ending.variables[f"{table}_{name}"] = _whole((f"{table}_row",), column.values, **attrs)
    return ending
