"""Changing parameters during a run: the one way that every kind of change takes."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

from seird.config.emitter import to_line
from seird.config.run_keys import RUN_KEYS, Intervention, RunKeys
from seird.config.tree import Tree, lookup, merge, to_plain
from seird.config.validation import validate
from seird.errors import Key, ParameterError, dotted, notice, suggest
from seird.models.parameters import Change, Parameters
from seird.models.protocol import Model

_ALL_OVERLAPS_UP_TO = 6


def changed(params: Parameters, values: Tree) -> Parameters:
    """The parameters with new values merged over them."""
    schema = type(params)
    for name in (*RUN_KEYS, "model", "compression", *schema.fixed):
        key = tuple(name.split("."))
        if lookup(values, key, ...) is not ...:
            raise ParameterError(
                key, "cannot change during a run. Vary it by a scenario or a sweep"
            )
    current = schema.adapt_to_change(params.model_dump(), values)
    return validate(schema, merge(current, values, schema.replaces))


def in_force(base: Parameters, interventions: Sequence[Intervention]) -> Parameters:
    """The parameters under some interventions. The later one wins."""
    if not interventions:
        return base
    # Checked once, at the end: what lies between two interventions never acts.
    schema, tree = type(base), base.model_dump()
    for intervention in interventions:
        tree = schema.adapt_to_change(tree, intervention.set)
        tree = merge(tree, intervention.set, schema.replaces)
    return validate(schema, tree)


def timed_changes(params: Parameters) -> list[Change]:
    return sorted(params.timed_changes(), key=lambda change: change.time)


def _as_checked(values: Any, checked: Any) -> Any:
    """The same keys, with the values that the schema read."""
    if not (isinstance(values, dict) and isinstance(checked, dict)):
        return checked
    return {
        str(key): _as_checked(value, checked[key]) if key in checked else to_plain(value)
        for key, value in values.items()
    }


def _check_alone(
    model: type[Model], params: Parameters, entry: Intervention, at: Key, num_steps: int
) -> Intervention:
    for name, threshold in (("when", entry.when), ("until", entry.until)):
        for kind in threshold.kind if threshold else []:
            if kind not in model.kinds:
                problem = f"there is no kind `{kind}`. {suggest(kind, model.kinds)}"
                raise ParameterError((*at, name, "kind"), problem)
    try:
        result = changed(params, entry.set)
        model.check_change(params, result, num_steps)
        if result.timed_changes() != params.timed_changes():
            raise ParameterError((), "cannot switch a list of timed changes: set their values here")
    except ParameterError as error:
        raise ParameterError((*at, "set", *error.key), error.problem) from None
    if entry.at is not None and entry.at >= num_steps:
        notice(f"{dotted(at)} starts at {entry.at}, but the run ends at {num_steps}")
    return entry.model_copy(update={"set": _as_checked(entry.set, result.model_dump())})


def _overlaps(interventions: list[Intervention], time: float) -> Iterator[tuple[int, ...]]:
    """The sets of interventions that may be in force together at a time."""
    certain: list[int] = []
    possible: list[int] = []
    for index, entry in enumerate(interventions):
        if entry.at is None:
            possible.append(index)
        elif entry.at <= time < entry.at + (entry.duration or math.inf):
            (possible if entry.until else certain).append(index)
    few = len(possible) <= _ALL_OVERLAPS_UP_TO
    for size in range(len(possible) + 1) if few else (0, 1, len(possible)):
        for chosen in itertools.combinations(possible, size):
            yield tuple(sorted((*certain, *chosen)))


def check_changes(model: type[Model], first: Parameters, run: RunKeys) -> RunKeys:
    """Check the parameters of every stretch of the run. Returns `run` with typed `set` values."""
    entries = [
        _check_alone(model, first, entry, ("interventions", index), run.num_steps)
        for index, entry in enumerate(run.interventions)
    ]
    pending = timed_changes(first)
    times = {change.time for change in pending} | {entry.at or 0 for entry in entries}
    times |= {
        entry.at + entry.duration for entry in entries if entry.at is not None and entry.duration
    }
    base, seen = first, {(), *((index,) for index in range(len(entries)))}
    for time in sorted(times):
        while pending and pending[0].time <= time:
            values = pending.pop(0).values
            try:
                base, seen = changed(base, values), set()
            except ParameterError as error:
                problem = f"{error.problem} (in the change at time {time:g}: {to_line(values):.80})"
                raise ParameterError(error.key, problem) from None
        for active in sorted(set(_overlaps(entries, time)) - seen):
            seen.add(active)
            try:
                params = in_force(base, [entries[index] for index in active])
                model.check_change(first, params, run.num_steps)
            except ParameterError as error:
                if not active:
                    raise ParameterError(
                        error.key, f"{error.problem} (from time {time:g})"
                    ) from None
                names = " and ".join(f"`{run.intervention_names[index]}`" for index in active)
                problem = f"{error} (with {names} in force, from time {time:g})"
                raise ParameterError(("interventions", active[-1], "set"), problem) from None
    return run.model_copy(update={"interventions": entries})
