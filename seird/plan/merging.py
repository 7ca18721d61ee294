"""Laying one config over another: a scenario, a `--set`, or a draw."""

import functools

from seird.config.curves import form_of
from seird.config.run_keys import RUN_KEYS, Options, unnamed
from seird.config.scalars import error_at
from seird.config.terms import SORTS
from seird.config.tree import Tree, merge
from seird.errors import suggest
from seird.models.registry import ModelType

# Two ways to say one thing. The later takes the place of the earlier.
RIVALS = (("num_steps", "end_date"), ("R0", "R0_factor"))


def _own_keys(model: ModelType) -> set[str]:
    return {field.alias or name for name, field in model.cls.Parameters.model_fields.items()}


@functools.cache
def run_keys_of(model: ModelType) -> frozenset[str]:
    """The run keys that a model has not taken for parameters of its own."""
    return frozenset(RUN_KEYS) - _own_keys(model)


@functools.cache
def options_of(model: ModelType) -> frozenset[str]:
    """The keys of a whole run that a model has not taken for parameters of its own."""
    return frozenset(Options.model_fields) - _own_keys(model)


def by_name(interventions: list[Tree]) -> Tree:
    """A list of interventions as a mapping."""
    named = {}
    for index, entry in enumerate(interventions):
        name = entry.get("name") if isinstance(entry, dict) else None
        named[name if isinstance(name, str) else unnamed(index)] = entry
    return named


def _ready_for(base: Tree, over: Tree, run_keys: frozenset[str]) -> Tree:
    for pair in filter(run_keys.issuperset, RIVALS):
        if not over.keys().isdisjoint(pair):
            base = {key: value for key, value in base.items() if key in over or key not in pair}
    if isinstance(more := over.get("interventions"), dict):
        common = base.get("interventions")
        if isinstance(common, list):
            common = by_name(common)
            base = base | {"interventions": common}
        known = common if isinstance(common, dict) else {}
        for name in (name for name, entry in more.items() if entry is None and name not in known):
            hint = suggest(name, known) if known else "Leave it out."
            raise error_at(name, f"there is no intervention `{name}` to remove. {hint}")
    return base


def merged(model: ModelType, base: Tree, over: Tree) -> Tree:
    """One config laid over another, by the rules of the run keys and of the model."""
    run_keys, schema = run_keys_of(model), model.cls.Parameters

    def replaces(key: tuple[str, ...], old: Tree, new: Tree) -> bool:
        own = key[2:] if key[0] == "scenarios" else key
        match own:
            case ("varying", _, *_) if "varying" in run_keys:
                return bool(form_of(old) or form_of(new))
            case ("interventions", _, "when" | "until"):
                return "kind" in new or "indicator" in new
            case ("interventions", _, "set", _, *_):
                return schema.replaces(own[3:], old, new)
            case ("data", _, "values" | "of") if "data" in run_keys:
                return True
            case ("interventions", _, "vaccinate", "per_step"):
                return "file" in new
            case ("data", _, "matches") if "data" in run_keys:
                return new.keys() != {"among"}
            case ("outcomes", _) if "outcomes" in run_keys:
                return not new.keys().isdisjoint(SORTS)
            case ("outcomes", _, "each") if "outcomes" in run_keys:
                return True
            case (name, *_) if name in run_keys:
                return False
        return schema.replaces(key, old, new)

    return merge(_ready_for(base, over, run_keys), over, replaces)


def overlaid(model: ModelType, base: Tree, over: Tree) -> Tree:
    """One config laid over another, where a parameter also displaces its other names."""
    return merged(model, model.cls.Parameters.adapt_to_change(base, over), over)


def in_scenario(model: ModelType, tree: Tree, name: str | None) -> tuple[Tree, Tree | None]:
    """The config under a scenario, and the one without, if that is what `R0` is for."""
    if name is None:
        return tree, None
    rest = {key: value for key, value in tree.items() if key != "scenarios"}
    if not (scenario := tree["scenarios"][name]):
        return rest, None
    return overlaid(model, rest, scenario), None if "R0" in scenario else rest
