"""What a universe's file holds beside its frames."""

import functools
import pickle

import numba
import numpy as np

from seird.config.emitter import to_yaml
from seird.config.tree import map_leaves
from seird.errors import ConfigError
from seird.models.registry import ModelType
from seird.plan.settings import Settings, read_settings
from seird.runner.job import InputName, Job
from seird.runner.outcomes import definitions
from seird.runner.universe import Universe
from seird.storage.format import Contents, Header, Variable
from seird.version import __version__


def _whole(dims: tuple[str, ...], values: np.ndarray, **attrs: object) -> Variable:
    return Variable(dims, values.dtype, attrs, values)


@functools.cache
def _defaults_text(model: ModelType) -> str:
    """As a default run would store them, unless the model has keys that must be given."""
    try:
        return to_yaml(read_settings(model, {}).config)
    except ConfigError:
        return to_yaml(model.defaults)


@functools.lru_cache(maxsize=256)
def _entry_text(key: str, pickled: bytes) -> str:
    """Key by key, because the universes of a sweep share all but a few."""
    value = map_leaves(pickle.loads(pickled), lambda v: str(v) if isinstance(v, InputName) else v)
    return to_yaml({key: value})


@functools.lru_cache(maxsize=1)
def _entry_texts(config: bytes) -> dict[str, str]:
    entries = pickle.loads(config).items()
    return {key: _entry_text(key, pickle.dumps(value)) for key, value in entries}


def _config_text(job: Job) -> str:
    texts = _entry_texts(job.config) | {"seed": f"seed: {job.seed}\n"}
    return _entry_text("model", pickle.dumps(job.model)) + "".join(texts.values())


def header_of(universe: Universe, settings: Settings) -> Header:
    layout, times = universe.layout(settings.run.num_steps), settings.run.output_times
    header = Header(model=settings.model.name, compression=settings.params.compression)
    header.coords = {"time": np.arange(times.start, times.stop, times.step, dtype=np.int64)}
    header.coords |= {dim: np.asarray(values) for dim, values in layout.coords.items()}
    for name, field in layout.fields.items():
        dims = ("time", *field.dims)
        header.variables[name] = Variable(dims, np.dtype(field.dtype), dict(field.attrs))
    for name, constant in layout.constants.items():
        header.variables[name] = _whole(constant.dims, np.asarray(constant.values))
    header.attrs = dict(layout.attrs)
    if changes := settings.params.timed_changes():
        header.attrs["checkpoints"] = sorted({float(change.time) for change in changes})
    if meanings := definitions(settings.model.cls):
        header.coords["outcome"] = np.array(list(meanings))
        header.variables["outcomes"] = _whole(("outcome",), np.full(len(meanings), np.nan))
        header.attrs["outcome_definitions"] = [f"{name}: {text}" for name, text in meanings.items()]
    if prevalent := settings.model.cls.outcomes.prevalence:
        header.attrs["prevalence_kinds"] = list(prevalent)
    header.root_attrs = {
        "model": settings.model.name,
        "seird_version": __version__,
        "numpy_version": np.__version__,
        "numba_version": numba.__version__,
        "defaults": _defaults_text(settings.model),
        "seed": 0,  # This and the config come at the end, so that a sweep has one header.
        "config": "",
    }
    return header


def ending_of(
    universe: Universe, settings: Settings, job: Job, outcomes: dict[str, float]
) -> Contents:
    ending = Contents(root_attrs={"seed": job.seed, "config": _config_text(job)})
    if outcomes:
        ending.variables["outcomes"] = _whole(("outcome",), np.array([*outcomes.values()]))
    if names := settings.run.intervention_names:
        ending.coords |= {"step": np.arange(universe.time), "intervention": np.array(names)}
        history = universe.schedule.history(universe.time)
        ending.variables["interventions"] = _whole(("step", "intervention"), history)
    for table, columns in universe.model.tables().items():
        for position, (name, column) in enumerate(columns.items()):
            ending.coords[f"{table}_row"] = np.arange(len(column.values))
            attrs = {"table": table, "column": name, "position": position}
            attrs |= {"indexes": column.indexes} if column.indexes else {}
            ending.variables[f"{table}_{name}"] = _whole((f"{table}_row",), column.values, **attrs)
    return ending
