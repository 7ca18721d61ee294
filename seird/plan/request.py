"""Both forms of a config, and what the command line adds, as one flat tree."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from seird.config.parser import parse, read_config
from seird.config.run_keys import RUN_KEYS, WHOLE_RUN_KEYS, Options
from seird.config.scalars import Origin, Text, error_at
from seird.config.tree import Sweep, Tree, from_python, is_choice, nested, walk, written_key
from seird.config.validation import locate, validate
from seird.errors import ConfigError, ParameterError, dotted, notice, suggest
from seird.files.names import as_text
from seird.models.registry import BUILT_IN, DEFAULT_MODEL, ModelType, find_model, model_names
from seird.plan.merging import by_name, merged, options_of, run_keys_of

Source = str | os.PathLike[str] | Mapping[str, Any] | None

UTOPIA_MACHINERY = frozenset(
    {
        "backups",
        "cluster_mode",
        "cluster_params",
        "data_manager",
        "debug_level",
        "executable_control",
        "log_level",
        "log_levels",
        "log_pattern",
        "monitor_emit_interval",
        "output_dir",
        "output_file_mode",
        "output_path",
        "parallel_execution",
        "parameters_to_validate",
        "perform_validation",
        "plot_manager",
        "reporter",
        "root_model_name",
        "run_kwargs",
        "skipping",
        "worker_kwargs",
        "worker_manager",
    }
)


_OUTER_KEYS = (*WHOLE_RUN_KEYS, *Options.model_fields, *RUN_KEYS, "window")


@dataclass(frozen=True)
class Request:
    """A config as it was read, before its sweeps are laid out."""

    model: ModelType
    given: Tree  # Flat, with its sweeps and `scenarios`; without `model` and the options.
    options: Options
    source: str | None
    few_draws: bool = False  # Enough to check the config, as a fit will bring its own.
    undated: Tree | None = None  # What was given, if a `window` has since become dates.


def _mapping(tree: Tree, key: str) -> Tree:
    value = tree[key]
    if isinstance(value, Sweep):
        raise error_at(value, f"`{key}` cannot be swept as a whole: sweep the keys in it")
    if not isinstance(value, dict | None):
        raise error_at(written_key(tree, key), f"`{key}` needs a mapping of keys under it")
    return value or {}


def _lifted(tree: Tree, block: str) -> Tree:
    """The tree with the keys of one of its blocks moved up beside the others."""
    if block not in tree:
        return tree
    inner = _mapping(tree, block)
    for key in inner:
        if key in tree and key not in UTOPIA_MACHINERY:
            first = getattr(written_key(tree, key), "origin", "the level above")
            raise error_at(key, f"`{key}` is set twice, here and at {first}: keep one")
    return {key: value for key, value in tree.items() if key != block} | inner


def _named_model(tree: Tree) -> str | None:
    """What `model` says, or else the name of the block in Utopia's form."""
    space = _mapping(tree, "parameter_space") if "parameter_space" in tree else {}
    if (named := tree.get("model", space.get("model"))) is not None:
        return named
    blocks = [key for key in space if key not in _OUTER_KEYS and key not in UTOPIA_MACHINERY]
    blocks += [key for key in tree if key in BUILT_IN]
    for key in blocks:
        if key in BUILT_IN or key in model_names():
            return key
    for key in blocks:
        if key[:1].isupper() and len(key) > 3 and isinstance(space[key], dict):
            raise error_at(key, f"there is no model `{key}`. {suggest(key, model_names())}")
    return None


def _choose_model(tree: Tree, asked: Any) -> ModelType:
    named = _named_model(tree)
    model = find_model(next(spec for spec in (asked, named, DEFAULT_MODEL) if spec is not None))
    if named is not None and find_model(named) is not model:
        raise error_at(named, f"this config is for `{named}`, but `{asked}` was asked for")
    return model


def _without_machinery(tree: Tree, model: ModelType) -> Tree:
    foreign = UTOPIA_MACHINERY - set(model.cls.Parameters.model_fields)
    if passed_over := [f"`{key}`" for key in tree if key in foreign]:
        notice(f"Passed over, as they steer Utopia's own machinery: {', '.join(passed_over)}")
    return {key: value for key, value in tree.items() if key not in foreign}


def _flat_scenarios(tree: Tree, model: ModelType) -> Tree:
    scenarios = _mapping(tree, "scenarios")
    if not scenarios:
        raise error_at(written_key(tree, "scenarios"), "`scenarios` needs at least one entry")
    flat = {
        name: _lifted(_lifted(_mapping(scenarios, name), "parameter_space"), model.name)
        for name in scenarios
    }
    for name, scenario in flat.items():
        for key in scenario:
            if key in (*WHOLE_RUN_KEYS, *options_of(model), "seed") or (
                key == "window" and key not in model.defaults
            ):
                raise error_at(key, f"`{key}` holds for all scenarios: move it out of `{name}`")
    return flat


def _check_named_interventions(given: Tree) -> None:
    """A term may count an intervention that its scenario lacks, but not one that all of them do."""
    layers = [given, *given.get("scenarios", {}).values()]
    known: list[str] = []
    for entries in (layer.get("interventions") or {} for layer in layers):
        named = by_name(entries) if isinstance(entries, list) else entries
        if not isinstance(named, dict):
            return
        for name, entry in named.items():
            versions = walk(entry.arguments if isinstance(entry, Sweep) else entry)
            known += [name, *(str(value) for key, value in versions if key[-1:] == ("name",))]
    for key, name in walk([layer.get("outcomes") for layer in layers]):
        if key[2:] and key[-1] == "intervention" and isinstance(name, str) and name not in known:
            hint = suggest(name, dict.fromkeys(known)) if known else "Remove this term."
            raise error_at(name, f"outcomes.{key[1]}: there is no intervention `{name}`. {hint}")


def read_setting(setting: str) -> Tree:
    """The tree of one `--set KEY=VALUE`."""
    key, equals, value = as_text(setting).partition("=")
    origin = Origin(f"--set {setting[:80]}")
    if not (equals and all(key.strip().split("."))):
        raise error_at(origin, "needs the form KEY=VALUE, such as p_exposed=0.01")
    return nested(key.strip(), parse(value, origin), origin)


def flag(name: str, key: str, value: Any) -> Tree:
    """A run key that a flag or an argument sets."""
    return {} if value is None else nested(key, Text(str(value), Origin(name)), Origin(name))


def _refuse_choices(given: Tree, options: Options) -> None:
    for key, node in walk(given):
        if is_choice(node):
            remedy = "Search for the best with `seird optimise`, or give one value"
            raise error_at(node, f"`{dotted(key)}` is left to choose. {remedy}")
    if options.goal is not None:
        notice("`goal` has no effect here. It is for `seird optimise`, with a `!choose`")


def read_request(
    source: Source, overrides: Sequence[Tree] = (), limited: bool = True, choices: bool = False
) -> Request:
    """The request in a file or a mapping, with the overrides of the command line.

    Only with `choices` may it have a `!choose`.
    """
    if isinstance(source, Mapping | None):
        tree, name = from_python(source or {}), None
    elif isinstance(source, str | os.PathLike):
        tree, name = read_config(Path(source), limited), os.fspath(source)
    else:
        raise ConfigError(f"a config is a file name or a mapping, not a {type(source).__name__}")

    asked = [override["model"] for override in overrides if "model" in override]
    model = _choose_model(tree, asked[-1] if asked else None)
    tree = _without_machinery(_lifted(_lifted(tree, "parameter_space"), model.name), model)
    for override in overrides:
        tree = merged(model, tree, _lifted(override, model.name))
    if "scenarios" in tree:
        tree = tree | {"scenarios": _flat_scenarios(tree, model)}

    try:
        options = validate(Options, {k: v for k, v in tree.items() if k in options_of(model)})
    except ParameterError as error:
        raise locate(error, tree, name) from None
    if options.paths.out_dir:
        notice("`paths.out_dir` is passed over: choose the folder with -o")
    given = {k: v for k, v in tree.items() if k != "model" and k not in options_of(model)}
    if not choices:
        _refuse_choices(given, options)
    if "outcomes" in run_keys_of(model):
        _check_named_interventions(given)
    return windowed(Request(model, given, options, name))


def windowed(request: Request) -> Request:
    """The request with the dates that its `window` gives, if it has one."""
    if "window" not in request.given or "window" in request.model.cls.Parameters.model_fields:
        return request
    from seird.plan.window import with_window

    try:
        return replace(request, given=with_window(request.given), undated=request.given)
    except ParameterError as error:
        raise locate(error, request.given, request.source) from None
