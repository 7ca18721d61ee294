"""Checking each intervention and curve by itself, against what the model has."""

from typing import Any

import numpy as np

from seird.config.curves import each_curve, nested_at
from seird.config.interventions import Exposure, Intervention, Threshold, Vaccination
from seird.config.tree import Tree, leaves, lookup, to_plain, walk
from seird.config.validation import advise
from seird.errors import Key, ParameterError, blamed_on, suggest
from seird.models.capabilities import Exposable, HasDeclaredDisease, LivingByGroup, Protectable
from seird.models.parameters import Parameters, differing_keys
from seird.models.protocol import Model
from seird.plan.changes import changed, refuse_fixed
from seird.plan.groups import people_among, scope_of, strata_among
from seird.plan.spec import UniverseSpec

_NEEDED: dict[str, tuple[type[Model], str]] = {
    "expose": (Exposable, "expose_people(self, number, strata, rng)"),
    "vaccinate": (Protectable, "protect_people(self, chances, rng)"),
}
_FOR_INDICATORS = {
    "Rt": "the method `contagious_period(self)`, and `prevalence` and `infections` in its outcomes",
    "doses": f"the method `{_NEEDED['vaccinate'][1]}`",
    "contagious": "`prevalence` in its outcomes",
    "prevalence": "`prevalence` in its outcomes",
    "new_infections": "`infections` in its outcomes",
    "total_infections": "`infections` in its outcomes",
    "new_deaths": "`deaths` in its outcomes",
    "total_deaths": "`deaths` in its outcomes",
    "hospital": "`hospital` in its outcomes",
    "new_admissions": "`admissions` in its outcomes",
    "isolated": "`isolated` in its outcomes",
    "new_tests": "`tests` in its outcomes",
    "new_positives": "`positives` in its outcomes",
}


def _check_threshold(settings: UniverseSpec, threshold: Threshold) -> None:
    kinds, names = settings.vocabulary.kinds, settings.indicators.names
    if threshold.kind and not set(threshold.kind) <= set(kinds):
        kinds += settings.census.values
    for kind in threshold.kind or ():
        if kind not in kinds:
            hint = f"Write `indicator: {kind}`." if kind in names else suggest(kind, kinds)
            raise ParameterError("kind", f"there is no kind `{kind}`. {hint}")
    if (name := threshold.indicator) and name not in names:
        hint = f"Write `kind: {name}`." if name in kinds else suggest(name, names)
        if name in _FOR_INDICATORS and not settings.model.built_in:
            hint = f"For that, it needs {_FOR_INDICATORS[name]}."
        elif name in settings.model.cls.Parameters.indicators_by_key:
            hint = (
                f"It comes with the key `{settings.model.cls.Parameters.indicators_by_key[name]}`."
            )
        raise ParameterError("indicator", f"this model has no indicator `{name}`. {hint}")


def _check_exposure(
    settings: UniverseSpec, cls: type[HasDeclaredDisease], exposure: Exposure
) -> None:
    kinds = settings.vocabulary.kinds
    exposable = cls.list_exposable(settings.params, exposure.variant, exposure.into)
    people = np.any(people_among(settings.census, kinds, exposure.among), axis=0)
    if not people[:, np.isin(kinds, exposable)].any():
        problem = f"has nobody whom this infection can reach, who are in {', '.join(exposable)}"
        raise ParameterError("among", f"{problem}. Name one of these")


def _check_doses(settings: UniverseSpec, campaign: Vaccination) -> None:
    census, vocabulary = settings.census, settings.vocabulary
    people_among(census, vocabulary.kinds, campaign.among)
    if campaign.to is None:
        for name in {*(campaign.among or ())}.intersection(vocabulary.kinds):
            raise ParameterError(
                "among",
                f"`{name}` is a compartment. For doses to its people, write `from` and `to`",
            )
        return
    living = vocabulary.outcomes.living or vocabulary.kinds
    sorts = dict.fromkeys(living, "a compartment of the living")
    sorts |= {v: f"a value of `{trait}`" for trait, values in census.traits.items() for v in values}
    for key, name in [("to", campaign.to), *(("from", name) for name in campaign.sources or ())]:
        if name not in sorts:
            problem = f"`{name}` is no compartment of the living, and no value of a trait"
            raise ParameterError(key, f"{problem}. {suggest(name, sorts)}")
        if sorts[name] != sorts[campaign.to]:
            problem = f"`{name}` is {sorts[name]}, but `{campaign.to}` is {sorts[campaign.to]}"
            raise ParameterError(key, f"{problem}. To choose who gets the doses, write `among`")


def _check_people(settings: UniverseSpec, action: str, block: Exposure | Vaccination) -> None:
    cls, (capability, method) = settings.model.cls, _NEEDED[action]
    if not issubclass(cls, capability):
        raise ParameterError((), f"for this, {settings.model.name} needs the method `{method}`")
    if issubclass(cls, HasDeclaredDisease):
        if isinstance(block, Exposure):
            _check_exposure(settings, cls, block)
        else:
            _check_doses(settings, block)
        return
    for key in {"variant", "into", "to"} & block.model_dump(exclude_none=True).keys():
        problem = f"needs a disease that the config declares, and {settings.model.name} has its own"
        raise ParameterError(
            key, f"{problem}. Leave it out, or take `model: Compartments` or `Individuals`"
        )
    if block.among:
        strata_among(settings.census, block.among)
    by_group = capability is Protectable and settings.census.num_strata > 1
    if by_group and not issubclass(cls, LivingByGroup):
        problem = (
            f"with groups, {settings.model.name} needs the method `population_by_stratum(self)`"
        )
        raise ParameterError((), problem)


def check_campaigns(settings: UniverseSpec) -> None:
    """Raises `ParameterError` if the model's own keys lack what `expose` or `vaccinate` needs."""
    cls, entries = settings.model.cls, settings.run.interventions
    if issubclass(cls, Protectable) and any(e.vaccinate and not e.vaccinate.to for e in entries):
        cls.check_protection(settings.params)
    if issubclass(cls, Exposable) and any(entry.expose for entry in entries):
        cls.check_exposure(settings.params)


def _as_checked(values: Any, checked: Any) -> Any:
    """The same keys, with the values that the schema read."""
    if not (isinstance(values, dict) and isinstance(checked, dict)):
        return checked
    return {
        str(key): _as_checked(value, checked[key]) if key in checked else to_plain(value)
        for key, value in values.items()
    }


def _check_values(settings: UniverseSpec, values: Tree) -> Tree:
    params = settings.params
    result = changed(params, values)
    settings.model.cls.check_change(params, result, settings.run.num_steps)
    numbers = all(type(getattr(result, key)) is float for key in differing_keys(params, result))
    if not numbers and result.timed_changes() != params.timed_changes():
        raise ParameterError((), "cannot switch a list of timed changes: set their values here")
    known = values.keys() <= type(params).model_fields.keys()
    return _as_checked(values, result.model_dump(include=set(values) if known else None))


def _check_scalable(params: Parameters, tree: Tree) -> None:
    """The keys exist and may change. Whether the products fit is seen with all that is in force."""
    refuse_fixed(params, tree)
    for key, _ in leaves(tree):
        if lookup(params.model_dump(include={str(key[0])}), key, ...) is not ...:
            params.scaled_by({key: 1.0})
        elif key[0] not in type(params).model_fields or not _scales(params, key):
            known: Any = (k for k, _ in walk(params.model_dump()) if k and isinstance(k[-1], str))
            raise ParameterError(key, f"unknown key. {advise(key, tuple(known))}")


def _scales(params: Parameters, key: Key) -> bool:
    """A model may know keys that its config does not list, such as its country's settings."""
    try:
        params.scaled_by({key: 1.0})
    except ParameterError:
        return False
    return True


def check_intervention(settings: UniverseSpec, entry: Intervention) -> Intervention:
    """The intervention with the values under `set` as the schema read them."""
    if entry.regions:
        scope_of(settings.census, entry.regions)
    for key, threshold in entry.thresholds:
        with blamed_on(key):
            _check_threshold(settings, threshold)
    for action in _NEEDED:
        if block := getattr(entry, action):
            with blamed_on(action):
                _check_people(settings, action, block)
    with blamed_on("scale"):
        _check_scalable(settings.params, entry.scale or {})
    if not entry.set:
        return entry
    with blamed_on("set"):
        return entry.model_copy(update={"set": _check_values(settings, entry.set)})


def check_curves(settings: UniverseSpec) -> None:
    """Raise `ParameterError` for a curve on a key that cannot be multiplied."""
    with blamed_on("varying"):
        for key, curve in each_curve(settings.run.varying):
            if not settings.is_of_reports(key):
                _check_scalable(settings.params, nested_at(key, curve))
            elif not (series := settings.run.data):
                raise ParameterError(key, "needs a series under `data`, of which it is the share")
            elif key[1:] and key[1] not in series:
                raise ParameterError(key[:2], f"is no series. {suggest(str(key[1]), series)}")
