"""Notices about settings that can have no effect, or will not do what they seem to."""

import functools
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from seird.config.curves import Points, each_curve, each_series, times_of_extremes
from seird.config.interventions import DoseTable, Intervention
from seird.config.tree import Tree, leaves, lookup
from seird.config.validation import place_of
from seird.errors import Key, dotted, notice
from seird.models.capabilities import GivesNotices, Protectable
from seird.models.parameters import Regimes
from seird.models.registry import ModelType
from seird.plan.merging import run_keys_of
from seird.plan.schemas import default_config
from seird.plan.spec import UniverseSpec

_KEYS_NAMED = 6
_NO_CHANGE = "has no effect, as it leaves the value as it is"


def _own_name(model: ModelType, key: Key, value: Any) -> Key:
    """A key may be another name for a parameter, which it then displaces."""
    schema = model.cls.Parameters
    if key[0] in schema.model_fields:
        return key
    kept = schema.adapt_to_change(model.defaults, {str(key[0]): value})
    return (next((name for name in model.defaults if name not in kept), key[0]), *key[1:])


def _why_inert(model: ModelType, key: Key, regimes: Regimes) -> str | None:
    return model.cls.why_inert(key, regimes) if issubclass(model.cls, GivesNotices) else None


def _stays(key: Key, regimes: Regimes) -> bool:
    first = getattr(regimes.first, str(key[0]), None)
    return not regimes.ever(lambda params: getattr(params, str(key[0]), None) != first)


def _why_idle(entry: Intervention, num_steps: int) -> Iterator[tuple[Key, str | None]]:
    late = entry.at is not None and entry.at >= num_steps
    yield (), f"starts at {entry.at}, but the run ends at {num_steps}" if late else None
    if entry.when:
        never = entry.when.below == 0 or (entry.when.kind and entry.when.above == 1)
        yield ("when",), "can never hold, as thresholds are strict" if never else None
    if entry.expose:
        nobody = not (entry.expose.people or entry.expose.per_step)
        yield ("expose",), "has no effect, as it exposes nobody" if nobody else None
    if campaign := entry.vaccinate:
        void = not (campaign.has_doses and campaign.up_to and campaign.efficacy)
        reason = "has no effect while `per_step`, `up_to` or `efficacy` is 0"
        yield ("vaccinate",), reason if void else None
        if campaign.stock == 0:
            yield ("vaccinate", "stock"), "leaves no dose to give"


def _find_surprises(settings: UniverseSpec, regimes: Regimes) -> Iterator[tuple[Key, str]]:
    if issubclass(cls := settings.model.cls, GivesNotices):
        yield from cls.find_surprises(regimes)
    if (
        regimes.vaccinates
        and issubclass(cls, Protectable)
        and (cause := cls.why_doses_stray(regimes))
    ):
        yield (
            ("interventions",),
            f"{cause}, and `vaccinate` does not follow who has had a dose. It vaccinates nobody "
            "twice, and takes all the susceptible for people who may get one. So a dose protects "
            "more often than it would, up to its `efficacy`",
        )
    for index, entry in enumerate(settings.run.interventions):
        name, campaign = settings.run.intervention_names[index], entry.vaccinate
        if campaign and isinstance(campaign.per_step, DoseTable):
            for remark in campaign.per_step.remarks(
                entry.at or 0, min(entry.end, regimes.num_steps)
            ):
                yield ("interventions",), f"in the doses of `{name}`, {remark}"
    for key, curve in each_curve(settings.run.varying):
        for doubt in curve.doubts():
            yield ("varying", *key), f"the curve for `{dotted(key)}` {doubt}"


def _why_seeds_are_idle(settings: UniverseSpec, regimes: Regimes) -> str | None:
    return None if settings.adds_chance else _why_inert(settings.model, ("seed",), regimes)


class Review:
    """Looks at every universe of a run. A key is called out only if it acts in none."""

    def __init__(
        self, model: ModelType, source: str | None, seeds: Key | None = None, placed: bool = True
    ) -> None:
        """`seeds` is the key by which the user asks for several, if they do.

        Notices that are `placed` begin with their file and line.
        """
        self._model, self._source, self._seeds, self._placed = model, source, seeds, placed
        # A setting is known by the scenario that has it, if any, and by its key.
        self._acting: set[tuple[str | None, Key]] = set()
        self._inert: dict[tuple[str | None, Key], tuple[str, str]] = {}  # The reason, and where.
        self._surprises: dict[tuple[str, str], dict[str | None, None]] = defaultdict(dict)
        self._scenarios: set[str | None] = set()

    def look_at(
        self,
        given: Tree,
        scenario: tuple[str | None, Tree],
        settings: UniverseSpec,
        regimes: Regimes,
    ) -> None:
        """Note which keys act in one universe, and what may surprise there."""
        name, own = scenario
        self._scenarios.add(name)
        for key, ask in self._questions(given, settings, regimes):
            # A list of interventions is one value, wherever in it the key stands.
            in_scenario = lookup(own, key, ...) is not ... or isinstance(own.get(str(key[0])), list)
            setting = (name if in_scenario else None, key)
            if setting in self._acting or (reason := ask()) is ...:
                continue
            if reason is None:
                self._acting.add(setting)
                self._inert.pop(setting, None)
            elif setting not in self._inert:
                self._inert[setting] = reason, self._where(key, given)
        for key, message in _find_surprises(settings, regimes):
            self._surprises[self._where(key, given), message][name] = None

    def _where(self, key: Key, given: Tree) -> str:
        origin = getattr(place_of(key, given), "origin", self._source)
        return f"{origin}: " if origin and self._placed else ""

    def _questions(
        self, given: Tree, settings: UniverseSpec, regimes: Regimes
    ) -> Iterator[tuple[Key, Any]]:
        """Each key with a function that gives why it is inert, None, or ... for no opinion."""
        model, run = self._model, settings.run
        values = {key: value for key, value in given.items() if key not in run_keys_of(model)}

        def as_set(key: Key, value: Any) -> Any:
            key = _own_name(model, key, value)
            usual = lookup(settings.config, key, ...) == lookup(default_config(model), key)
            return ... if usual else _why_inert(model, key, regimes)

        def as_changed(key: Key, value: Any, idle: str | None) -> str | None:
            key = _own_name(model, key, value)
            return _why_inert(model, key, regimes) or (idle if _stays(key, regimes) else None)

        if self._seeds:
            yield self._seeds, functools.partial(_why_seeds_are_idle, settings, regimes)
        for key, value in leaves(values):
            yield key, functools.partial(as_set, key, value)
        for key, curve in each_curve(run.varying):
            low, high = map(curve.factor, times_of_extremes(curve, 0, run.num_steps))
            flat = f"stays at {low:g} from the first step to the last. Check its times"
            is_meant = low != 1 and isinstance(curve, Points) and curve.is_constant
            is_flat = low == high and not is_meant
            if not is_flat and settings.is_of_reports(key):
                continue
            yield (
                ("varying", *key),
                functools.partial(str, flat)
                if is_flat
                else functools.partial(as_changed, key, None, "multiplies a value of 0"),
            )
        for key, series in each_series(run.varying):
            late = f"starts at {min(series)}, but the run ends at {run.num_steps}"
            yield (
                ("varying", *key),
                functools.partial(str, late)
                if min(series) >= run.num_steps
                else functools.partial(as_changed, key, None, _NO_CHANGE),
            )
        written = given.get("interventions")
        named = isinstance(written, dict) and [n for n, e in written.items() if e is not None]
        for index, entry in enumerate(run.interventions):
            at = ("interventions", named[index] if named else index)
            for key, reason in _why_idle(entry, run.num_steps):
                yield (*at, *key), lambda reason=reason: reason
            for action in ("set", "scale"):
                for key, value in leaves(getattr(entry, action) or {}):
                    yield (*at, action, *key), functools.partial(as_changed, key, value, _NO_CHANGE)

    @property
    def reasons(self) -> dict[Key, str]:
        """Why each key acts in none of the universes, which have no scenarios."""
        return {key: reason for (_, key), (reason, _) in self._inert.items()}

    def give_notices(self) -> None:
        """Give the notices for all the universes that were looked at."""
        alike = defaultdict(list)
        for (scenario, key), (reason, where) in self._inert.items():
            alike[scenario, reason].append((key, where))
        for (scenario, reason), found in alike.items():
            notice(f"{found[0][1]}{_in([scenario])}{_subject([key for key, _ in found])} {reason}")
        for (where, message), scenarios in self._surprises.items():
            notice(f"{where}{_in([] if set(scenarios) == self._scenarios else scenarios)}{message}")


def _in(scenarios: Any) -> str:
    names = [f"`{name}`" for name in scenarios if name is not None]
    return f"in the scenario{'s' if names[1:] else ''} {', '.join(names)}, " if names else ""


def _subject(keys: list[Key]) -> str:
    names = [f"`{dotted(key)}`" for key in keys]
    if len(names) == 1:
        return names[0]
    rest = f"{len(names) - _KEYS_NAMED} more" if len(names) > _KEYS_NAMED + 1 else names.pop()
    return f"each of {', '.join(names[:_KEYS_NAMED])} and {rest}"
