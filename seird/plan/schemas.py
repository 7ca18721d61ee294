"""From the values given for a universe to its settings, as far as the schemas can check them."""

import contextlib
import functools
from collections.abc import Iterator

from seird.config.data import Series
from seird.config.dates import counting_from, read_date
from seird.config.parser import read_config
from seird.config.run_keys import WHOLE_RUN_KEYS, RunKeys
from seird.config.shipped import default_files
from seird.config.tree import Tree, merge
from seird.config.validation import UnknownKey, advise, known_keys, validate
from seird.errors import ConfigError, ParameterError, blamed_on
from seird.models.parameters import Parameters, reread
from seird.models.registry import ModelType
from seird.plan.merging import RIVALS, run_keys_of
from seird.plan.spec import UniverseSpec


def _same_objects(one: Tree, other: Tree) -> bool:
    return one.keys() == other.keys() and all(one[key] is other[key] for key in one)


def _listed(interventions: Tree) -> list[Tree]:
    entries = []
    for name, entry in interventions.items():
        if isinstance(entry, dict):
            entries.append({"name": name} | entry)
        elif entry is not None:
            raise ParameterError(
                ("interventions", name),
                "needs a mapping of keys. Give each intervention a name, or a `-` in front",
            )
    return entries


@contextlib.contextmanager
def naming_interventions(given: Tree) -> Iterator[None]:
    """An error calls an intervention what the user did: by its name, if they are a mapping."""
    try:
        yield
    except ParameterError as error:
        match error.key, given.get("interventions"):
            case ("interventions", int(index), *rest), dict(named):
                name = [name for name, entry in named.items() if entry is not None][index]
                raise ParameterError(("interventions", name, *rest), error.problem) from None
        raise


class Reader:
    """Reads one universe after another. A value that the last one had is not checked again."""

    def __init__(self, model: ModelType) -> None:
        self.model, self._run_keys = model, run_keys_of(model)
        self._run_defaults, self._defaults = self._split(model.defaults)
        self._last_run: tuple[Tree, RunKeys] | None = None
        self._last: tuple[object, Tree, Tree, Tree, Parameters] | None = None

    def _split(self, tree: Tree) -> tuple[Tree, Tree]:
        values = dict(tree)
        return {key: values.pop(key) for key in tree if key in self._run_keys}, values

    def read(self, given: Tree) -> UniverseSpec:
        """The universe that some values give, over the model's defaults."""
        run, values = self._split(given)
        with blamed_on("start_date"):
            start = run.get("start_date") and read_date(run["start_date"]).isoformat()
        with counting_from(start), naming_interventions(given):
            params = self._read_parameters(values, start)
            return UniverseSpec(self.model, self._read_run_keys(run), params)

    def _read_run_keys(self, given: Tree) -> RunKeys:
        if self._last_run and _same_objects(self._last_run[0], given):
            return self._last_run[1]
        for one, other in RIVALS:
            if given.get(one) is not None and given.get(other) is not None:
                raise ParameterError(other, f"stands in place of `{one}`: keep one of the two")
        tree = self._run_defaults | given
        if isinstance(tree.get("interventions"), dict):
            tree["interventions"] = _listed(tree["interventions"])
        try:
            self._last_run = given, validate(RunKeys, tree)
        except UnknownKey as error:
            if error.key[0] != "data":
                raise
            advice = advise(error.key[2:], known_keys(Series))  # The series' name is no key.
            raise ParameterError(error.key, f"unknown key. {advice}") from None
        return self._last_run[1]

    def _read_parameters(self, values: Tree, start: str | None) -> Parameters:
        schema = self.model.cls.Parameters
        defaults = schema.adapt_defaults(self._defaults, values)
        tree = merge(defaults, values, schema.replaces)
        try:
            if self._last and self._last[0] == start:
                _, old_defaults, old_values, old_tree, old = self._last
                for key in [key for key, value in values.items() if isinstance(value, dict)]:
                    same_default = defaults.get(key) is old_defaults.get(key)
                    if same_default and values[key] is old_values.get(key):
                        tree[key] = old_tree[key]  # Merging has made an equal mapping anew.
                params = reread(old, old_tree, tree)
            else:
                params = validate(schema, tree)
        except UnknownKey as error:
            raise _advise_widely(error, self.model) from None
        self._last = start, defaults, values, tree, params
        return params


@functools.cache
def default_config(model: ModelType) -> Tree:
    """The config that a default run would store, or the bare defaults if none can run."""
    with contextlib.suppress(ConfigError):
        return Reader(model).read({}).config
    return model.defaults


def _advise_widely(error: UnknownKey, model: ModelType) -> ParameterError:
    """The advice again, knowing the run keys and the other models too."""
    name = error.key[-1]
    known = known_keys(model.cls.Parameters) + known_keys(RunKeys)
    known += tuple((key,) for key in (*WHOLE_RUN_KEYS, "num_draws", "packed", "window"))
    if len(error.key) == 1 and not any(key[-1] == name for key in known):
        for other, file in default_files().items():
            if other != model.name and name in read_config(file):
                advice = f"`{name}` belongs to another model: set `model: {other}`."
                return ParameterError(error.key, f"unknown key for {model.name}. {advice}")
    return ParameterError(error.key, f"unknown key. {advise(error.key, known)}")
