"""The checked settings of one universe."""

import functools
from dataclasses import dataclass

from seird.config.parser import read_config
from seird.config.run_keys import RUN_KEYS, WHOLE_RUN_KEYS, RunKeys
from seird.config.shipped import default_files
from seird.config.tree import Tree, merge
from seird.config.validation import UnknownKey, advise, known_keys, validate
from seird.errors import ConfigError, ParameterError
from seird.machine import format_bytes
from seird.models.parameters import Parameters
from seird.models.protocol import Needs
from seird.models.registry import ModelType
from seird.plan.changes import check_changes


@dataclass(frozen=True)
class Settings:
    model: ModelType
    run: RunKeys
    params: Parameters

    @functools.cached_property
    def config(self) -> Tree:
        """Flat and complete, but for `model`."""
        run = self.run.model_dump(exclude_none=True, exclude={"interventions"})
        if self.run.interventions:
            run["interventions"] = [
                entry.model_dump(exclude_none=True) | {"set": entry.set}
                for entry in self.run.interventions
            ]
        return run | self.params.model_dump()

    @functools.cached_property
    def needs(self) -> Needs:
        return self.model.cls.needs(self.params, self.run.num_steps)

    @property
    def disk(self) -> float:
        series = 8 * (len(self.model.cls.kinds) + len(self.model.cls.labels) + 1)
        return 20_000 + (self.needs.disk_per_frame + series / 2) * len(self.run.output_times)


def _split(tree: Tree) -> tuple[Tree, Tree]:
    run = {key: value for key, value in tree.items() if key in RUN_KEYS}
    return run, {key: value for key, value in tree.items() if key not in RUN_KEYS}


def _advise_widely(error: UnknownKey, model: ModelType) -> ParameterError:
    """The advice again, knowing the run keys and the other models too."""
    name = error.key[-1]
    known = known_keys(model.cls.Parameters) + known_keys(RunKeys)
    known += tuple((key,) for key in WHOLE_RUN_KEYS)
    if len(error.key) == 1 and not any(key[-1] == name for key in known):
        for other, file in default_files().items():
            if other != model.name and name in read_config(file):
                advice = f"`{name}` belongs to another model: set `model: {other}`."
                return ParameterError(error.key, f"unknown key for {model.name}. {advice}")
    return ParameterError(error.key, f"unknown key. {advise(error.key, known)}")


def read_settings(model: ModelType, given: Tree) -> Settings:
    """The given values over the model's defaults, as far as the schemas can check them."""
    schema = model.cls.Parameters
    (run_defaults, defaults), (run, values) = _split(model.defaults), _split(given)
    tree = merge(schema.adapt_defaults(defaults, values), values, schema.replaces)
    try:
        params = validate(schema, tree)
    except UnknownKey as error:
        raise _advise_widely(error, model) from None
    return Settings(model, validate(RunKeys, run_defaults | run), params)


def check_settings(model: ModelType, given: Tree, memory: float) -> Settings:
    """Settings that are known to run in that much memory."""
    settings = read_settings(model, given)
    params, run, needs = settings.params, settings.run, settings.needs
    if needs.memory > memory:
        raise ParameterError(
            needs.key or (),
            f"this would need about {format_bytes(needs.memory)} of memory, "
            f"and {format_bytes(memory)} are available. Make it smaller",
        )
    try:
        model.cls.check(params, run.num_steps)
    except ConfigError:
        raise
    except ValueError as error:  # As a user's model may well say it.
        raise ParameterError((), str(error)) from error
    if run.interventions or params.timed_changes():
        return Settings(model, check_changes(model.cls, params, run), params)
    return settings
