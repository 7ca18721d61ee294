"""From the values given for a universe to its settings, as far as the schemas can check them."""

import contextlib
import functools
from collections.abc import Iterator
from typing import NamedTuple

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
    """Whether two trees have the very same leaves. A sweep copies the mappings above its values."""
    if list(one) != list(other):
        return False
    for own, theirs in zip(one.values(), other.values(), strict=True):
        if own is not theirs and not (
            type(own) is type(theirs) is dict and _same_objects(own, theirs)
        ):
            return False
    return True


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


class _Reading(NamedTuple):
    """How some parameters came about."""

    start: str | None
    defaults: Tree
    values: Tree
    tree: Tree  # Those two, merged.
    params: Parameters

    def merged_blocks(self, defaults: Tree, values: Tree) -> Tree:
        """The mappings that merging these would only make anew."""
        return {
            key: self.tree[key]
            for key, value in values.items()
            if isinstance(value, dict)
            and value is self.values.get(key)
            and defaults.get(key) is self.defaults.get(key)
        }


class Reader:
    """Reads one universe after another. A value that the last one had is not checked again."""

    def __init__(self, model: ModelType) -> None:
        self.model, self._run_keys = model, run_keys_of(model)
        self._run_defaults, self._defaults = self._split(model.defaults)
        self._last_runs: list[tuple[Tree, RunKeys]] = []  # Two: a scenario's, and its origin's.
        self._last: _Reading | None = None

    def _split(self, tree: Tree) -> tuple[Tree, Tree]:
        values = dict(tree)
        return {key: values.pop(key) for key in tree if key in self._run_keys}, values

    def read(self, given: Tree) -> UniverseSpec:
        """The universe that some values give, over the model's defaults."""
        run, values = self._split(given)
        if start := run.get("start_date"):
            with blamed_on("start_date"):
                start = read_date(start).isoformat()
        with counting_from(start), naming_interventions(given):
            params = self._read_parameters(values, start)
            return UniverseSpec(self.model, self._read_run_keys(run), params)

    def _read_run_keys(self, given: Tree) -> RunKeys:
        known = (last for last in self._last_runs if _same_objects(last[0], given))
        entry = next(known, None) or (given, self._check_run_keys(given))
        self._last_runs = [entry, *[last for last in self._last_runs if last is not entry][:1]]
        return entry[1]

    def _known_data(self, given: Tree) -> dict[str, Series] | None:
        """The checked `data` of a recent universe that has the same."""
        keys = ("start_date", "data")
        for last, run in self._last_runs:
            if _same_objects(*({key: tree.get(key) for key in keys} for tree in (given, last))):
                return run.data
        return None

    def _check_run_keys(self, given: Tree) -> RunKeys:
        for one, other in RIVALS:
            if given.get(one) is not None and given.get(other) is not None:
                raise ParameterError(other, f"stands in place of `{one}`: keep one of the two")
        tree = self._run_defaults | given
        if isinstance(tree.get("interventions"), dict):
            tree["interventions"] = _listed(tree["interventions"])
        try:
            if data := self._known_data(given):
                return validate(RunKeys, tree | {"data": None}).model_copy(update={"data": data})
            return validate(RunKeys, tree)
        except UnknownKey as error:
            if error.key[0] != "data":
                raise
            advice = advise(error.key[2:], known_keys(Series))  # The series' name is no key.
            raise ParameterError(error.key, f"unknown key. {advice}") from None

    def _read_parameters(self, values: Tree, start: str | None) -> Parameters:
        last = self._last if self._last and self._last.start == start else None
        if last and _same_objects(last.values, values):
            return last.params
        schema = self.model.cls.Parameters
        defaults = schema.adapt_defaults(self._defaults, values)
        merged = last.merged_blocks(defaults, values) if last else {}
        rest = {key: value for key, value in values.items() if key not in merged}
        tree = merge(defaults, rest, schema.replaces) | merged
        try:
            params = reread(last.params, last.tree, tree) if last else validate(schema, tree)
        except UnknownKey as error:
            raise _advise_widely(error, self.model) from None
        self._last = _Reading(start, defaults, values, tree, params)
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
    known += tuple((key,) for key in (*WHOLE_RUN_KEYS, "num_draws", "goal", "packed", "window"))
    if len(error.key) == 1 and not any(key[-1] == name for key in known):
        for other, file in default_files().items():
            if other != model.name and name in read_config(file):
                advice = f"`{name}` belongs to another model: set `model: {other}`."
                return ParameterError(error.key, f"unknown key for {model.name}. {advice}")
    return ParameterError(error.key, f"unknown key. {advise(error.key, known)}")
