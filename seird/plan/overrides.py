"""Values that are given but never run, as a scenario or a measure puts its own in their place."""

from collections.abc import Iterator
from typing import Any

from seird.config.tree import Sweep, Tree, leaves, lookup
from seird.config.validation import place_of
from seird.errors import Key, dotted, notice
from seird.plan.changes import timed_changes
from seird.plan.coordinates import as_labels
from seird.plan.merging import run_keys_of
from seird.plan.r0_factor import is_cancelled_by_r0
from seird.plan.schemas import default_config
from seird.plan.spec import TRANSMISSIBILITY
from seird.plan.universes import Point, Universes

_ABSENT = object()


def _say(key: Key, universes: Universes, message: str) -> None:
    origin = getattr(place_of(key, universes.given), "origin", None) or universes.request.source
    notice(f"{origin}: {message}" if origin else message)


def _moved(point: Point, axis: int, position: int) -> Point:
    return (*point[:axis], position, *point[axis + 1 :])


def _in_each_scenario(universes: Universes) -> Iterator[tuple[str | None, Point]]:
    first, axis = next(universes.space.points()), universes.scenario_axis
    if axis is None:
        yield None, first
        return
    for position in universes.space.dimensions[axis].positions:
        point = _moved(first, axis, position)
        yield universes.scenario_at(point)[0], point


def _value_that_runs(universes: Universes, point: Point, key: Key) -> Any:
    """As it was written, and by what holds from time 0 on if that takes its place."""
    settings = universes.at(point)[0]
    run = settings.run
    layers = [entry.set for entry in run.interventions if entry.at == 0 and _stays(entry, run)]
    layers.reverse()
    layers += [change.values for change in timed_changes(settings.params) if change.time <= 0][::-1]
    for layer in (*layers, universes.given_at(point), settings.config):
        if (value := lookup(layer, key, _ABSENT)) is not _ABSENT:
            return value
    return _ABSENT


def _stays(entry: Any, run: Any) -> bool:
    return entry.end >= run.num_steps and not any(entry.thresholds)


def find_overrides(universes: Universes) -> dict[str, dict[str, Any]]:
    """By scenario, the swept dimensions along which it stays at one value, and that value."""
    overrides: dict[str, dict[str, Any]] = {}
    for axis, dim in enumerate(universes.space.dimensions):
        place = dim.places[0][0]
        if axis in universes.chosen_axes or place == ("seed",) or len(dim.positions) < 2:
            continue
        common = place[0] != "scenarios"
        key = place if common else place[2:]
        for scenario, point in _in_each_scenario(universes):
            points = (_moved(point, axis, position) for position in dim.positions)
            first, second = (_value_that_runs(universes, next(points), key) for _ in range(2))
            if first != second:
                continue
            who = f"the scenario `{scenario}`" if scenario else "every simulation"
            if first is _ABSENT:
                ran = f"{who} has no `{dotted(key)}`"
            else:
                (label,) = as_labels(universes, key, [first])
                ran = f"{who} runs at `{dotted(key)}` = {label}"
                if scenario:
                    overrides.setdefault(scenario, {})[dim.name] = label
            if common:
                _say(place, universes, f"{ran}, whatever the sweep over `{dim.name}` says")
    return overrides


def mention_overridden(universes: Universes) -> None:
    """Give a notice for each key at the top level that every scenario sets anew."""
    scenarios: list[Tree] = list(universes.given.get("scenarios", {}).values())
    if not scenarios or any(isinstance(scenario, Sweep) for scenario in scenarios):
        return
    settings = universes.at(next(universes.space.points()))[0]
    for key, value in leaves({k: v for k, v in universes.given.items() if k != "scenarios"}):
        gives_r0 = "R0" in universes.given and key[0] not in run_keys_of(settings.model)
        own = [lookup(scenario, key, _ABSENT) for scenario in scenarios]
        replaced = not any(each is _ABSENT or isinstance(each, dict) for each in own)
        if replaced and value not in own and not (isinstance(value, Sweep) or gives_r0):
            _say(key, universes, f"`{dotted(key)}` has no effect, as every scenario sets its own")


def mention_cosmetic(universes: Universes) -> None:
    """Give a notice for each sweep over keys that the simulation never reads."""
    cosmetic = [("compression",)]
    if "title" in run_keys_of(universes.model):
        cosmetic.append(("title",))
    for dim in universes.space.dimensions:
        keys = [place[2:] if place[0] == "scenarios" else place for place, _ in dim.places]
        if len(dim.positions) > 1 and all(key in cosmetic for key in keys):
            problem = f"the sweep over `{dim.name}` only repeats one run, as `{dotted(keys[0])}`"
            _say(dim.places[0][0], universes, f"{problem} changes no result. Give it one value")


def _is_cancelled(key: Key, universes: Universes, points: list[Point]) -> bool:
    """Whether `R0` makes up for its value, in the scenarios of all those points."""
    everywhere = [universes.at(point)[0] for point in points]
    if any(each.run.R0 is None and each.run.R0_factor is None for each in everywhere):
        return False
    changed = any(
        lookup(layer, key, _ABSENT) is not _ABSENT
        for each, point in zip(everywhere, points, strict=True)
        for layer in (universes.scenario_at(point)[1], *(e.set for e in each.run.interventions))
    )
    return key != TRANSMISSIBILITY and not changed and is_cancelled_by_r0(key, everywhere[0])


def mention_cancelled(universes: Universes) -> None:
    """Give a notice for each key, swept or given, that `R0` makes up for."""
    if "R0_factor" in universes.given:
        return
    scenarios = dict(_in_each_scenario(universes))
    points, model = list(scenarios.values()), universes.model
    for dim in universes.space.dimensions:
        key, idle = dim.places[0][0], f"the sweep over `{dim.name}` has no effect"
        cause = "as `R0` makes up for each value"
        if _is_cancelled(key, universes, points):
            _say(key, universes, f"{idle}, {cause}. Sweep `R0` instead, or leave `R0` out")
            continue
        for name, point in scenarios.items():
            if "R0" in universes.scenario_at(point)[1] and _is_cancelled(key, universes, [point]):
                _say(key, universes, f"in the scenario `{name}`, {idle}, {cause}")
    defaults = model.cls.Parameters.adapt_defaults(model.defaults, universes.given)
    for key, value in leaves(universes.given) if "R0" in universes.given else ():
        optional = not isinstance(value, Sweep) and lookup(defaults, key, _ABSENT) is not _ABSENT
        if optional and _is_cancelled(key, universes, points):
            usual = lookup(default_config(model), key)
            if lookup(universes.at(points[0])[0].config, key) != usual:
                _say(key, universes, f"`{dotted(key)}` has no effect, as `R0` makes up for it")
