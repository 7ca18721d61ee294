"""Finding the model that a config names: built in, installed, in a file, or a class itself."""

import atexit
import dataclasses
import functools
import gc
import hashlib
import importlib
import pickle
import sys
import traceback
import types
import uuid
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from seird.config.run_keys import RESERVED_KEYS, WHOLE_RUN_KEYS, RunKeys
from seird.config.scalars import error_at
from seird.config.schema import find_file
from seird.config.shipped import read_defaults
from seird.config.tree import Tree, to_plain
from seird.errors import ConfigError, describe, suggest
from seird.models.capabilities import with_capabilities
from seird.models.parameters import Parameters
from seird.models.protocol import Model

BUILT_IN = {
    "SEIRD": "seird.models.grid:SEIRD",
    "ExtSEIRS": "seird.models.network:ExtSEIRS",
    "CitySIR": "seird.models.cities:CitySIR",
    "Compartments": "seird.models.compartments:Compartments",
    "Individuals": "seird.models.individuals:Individuals",
}
DEFAULT_MODEL = "SEIRD"
ENTRY_POINT_GROUP = "seird.models"


@dataclass(frozen=True, eq=False)
class ModelType:
    """A model class, with its name and where it came from."""

    name: str
    cls: type[Model]
    file: Path | None = None
    token: str | None = None  # Of a class that was handed over itself, as from a notebook.

    @property
    def built_in(self) -> bool:
        """Whether it comes with seird."""
        return not self.file and self.name in BUILT_IN

    @functools.cached_property
    def defaults(self) -> Tree:
        """Its default config: from `cfg/` for a built-in model, and else from its schema."""
        if not self.built_in:
            defaults = self.cls.Parameters.model_construct().model_dump(warnings=False)
        else:
            defaults = to_plain(read_defaults(self.name))
            defaults.pop("model", None)
        return RunKeys().as_config() | defaults


def _installed() -> dict[str, Any]:
    from importlib.metadata import entry_points

    return {entry.name: entry for entry in entry_points(group=ENTRY_POINT_GROUP)}


def model_names() -> list[str]:
    """The built-in and the installed models."""
    return list(BUILT_IN | _installed())


def _checked(name: str, cls: Any, file: Path | None = None) -> ModelType:
    if not (isinstance(cls, type) and issubclass(cls, Model)):
        raise ValueError(f"`{name}` is not a subclass of seird.Model")
    by_config = cls.vocabulary_of.__func__ is not Model.vocabulary_of.__func__  # type: ignore[attr-defined]
    if not by_config and not getattr(cls, "kinds", None):
        raise ValueError(f"`{name}` needs `kinds`: the names of its states")
    if not (isinstance(cls.Parameters, type) and issubclass(cls.Parameters, Parameters)):
        raise ValueError(f"`{name}.Parameters` is not a subclass of seird.Parameters")
    for key, field in cls.Parameters.model_fields.items():
        if (field.alias or key) in (*RESERVED_KEYS, *WHOLE_RUN_KEYS, "parameter_space"):
            raise ValueError(f"the parameter `{key}` of `{name}` is one of seird's keys: rename it")
    if not by_config:
        unknown = [kind for kind in cls.outcomes.kinds_named if kind not in cls.kinds]
        for word in unknown + [
            word for word in cls.outcomes.labels_named if word not in cls.labels
        ]:
            raise ValueError(f"`{name}.outcomes` names `{word}`, which the model lacks")
    model = ModelType(name, with_capabilities(cls), file)
    if not model.built_in:
        # The command line skips Python's last search for garbage. A user's model needs that
        # search, as it closes the files that the model has left open.
        atexit.register(gc.unfreeze)
    return model


@functools.cache
def _from_file(file: Path, source: bytes, name: str) -> ModelType:
    module = types.ModuleType(f"seird_model_{hashlib.sha256(source).hexdigest()[:16]}")
    module.__file__ = str(file)
    sys.modules[module.__name__] = module
    try:
        exec(compile(source, file, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename == str(file)]
        line = frames[-1].lineno if frames else getattr(error, "lineno", 1)
        raise ConfigError(f"{file}, line {line}: {type(error).__name__}: {error}") from error
    if not hasattr(module, name):
        classes = [key for key, value in vars(module).items() if isinstance(value, type)]
        raise ValueError(f"{file} has no class `{name}`. {suggest(name, classes)}")
    return _checked(name, getattr(module, name), file)


@functools.cache
def _by_name(name: str) -> ModelType:
    if name in BUILT_IN:
        module, _, cls = BUILT_IN[name].partition(":")
        return _checked(name, getattr(importlib.import_module(module), cls))
    installed = _installed()
    if name not in installed:
        raise ValueError(
            f"there is no model {describe(name)}. {suggest(name, model_names())} "
            "A model in a file is named as `forest.py:Forest`"
        )
    try:
        return _checked(name, installed[name].load())
    except (ImportError, AttributeError) as error:
        raise ValueError(f"the package that provides `{name}` does not load: {error}") from error


_handed_over: dict[str, ModelType] = {}


@functools.cache
def _from_class(cls: type) -> ModelType:
    if cls.__name__ in BUILT_IN:
        raise ValueError(f"`{cls.__name__}` is the name of a built-in model: rename the class")
    token = uuid.uuid4().hex
    _handed_over[token] = dataclasses.replace(_checked(cls.__name__, cls), token=token)
    return _handed_over[token]


def find_model(spec: Any) -> ModelType:
    """The model that a config's `model` value names. Naming a Python file runs that file."""
    try:
        if isinstance(spec, type):
            return _from_class(spec)
        if not isinstance(spec, str):
            raise ValueError(f"needs the name of one model, not {describe(spec)}")
        path, _, name = spec.rpartition(":")
        if path.endswith(".py"):
            file = find_file(path, beside=spec)
            return _from_file(file, file.read_bytes(), name)
        return _by_name(str(spec))
    except ConfigError:
        raise
    except (ValueError, OSError) as error:
        raise error_at(spec, f"model: {error}") from None


class ModelReference(NamedTuple):
    """What another process needs to find a model."""

    spec: str  # As the stored config has it.
    token: str | None = None
    pickled: bytes = b""

    @classmethod
    def to(cls, model: ModelType, names: Mapping[Path, str]) -> "ModelReference":
        """The reference to a model. `names` says what the run calls its files."""
        import cloudpickle

        spec = f"{names[model.file]}:{model.name}" if model.file else model.name
        return cls(spec, model.token, cloudpickle.dumps(model.cls) if model.token else b"")

    @property
    def built_in(self) -> bool:
        """Whether the model comes with seird."""
        return not self.token and self.spec in BUILT_IN

    def find(self, files: Mapping[str, Path]) -> ModelType:
        """The model, given where the run's files lie on this machine."""
        if self.token:
            if self.token not in _handed_over:
                _handed_over[self.token] = ModelType(self.spec, pickle.loads(self.pickled))
            return _handed_over[self.token]
        file, _, name = self.spec.rpartition(":")
        return find_model(f"{files[file]}:{name}" if file else name)
