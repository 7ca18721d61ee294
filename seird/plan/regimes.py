"""Checking the regimes of a universe: every set of parameters that may come to be in force."""

import contextlib
import dataclasses
import itertools
import math
from collections import deque
from collections.abc import Iterator

from seird.config.curves import each_curve, each_series, nested_at, times_of_extremes
from seird.config.dates import counting_from
from seird.config.emitter import to_line
from seird.config.interventions import Intervention, Threshold
from seird.config.schema import without_percent_hint
from seird.config.tree import Tree, leaves, lookup
from seird.errors import Key, ParameterError, blamed_on
from seird.models.parameters import Change, Parameters, Regimes, overlay, scaled
from seird.plan.changes import changed, factors_of, timed_changes, with_values_of
from seird.plan.interventions import check_campaigns, check_curves, check_intervention
from seird.plan.spec import UniverseSpec

_ALL_OVERLAPS_UP_TO = 6

Moment = dict[Key, float]  # For each curve, the time at which it is read.


def _overlaps(interventions: list[Intervention], time: float) -> Iterator[tuple[int, ...]]:
    """The sets of interventions that may change parameters together at a time."""
    certain: list[int] = []
    possible: list[int] = []
    for index, entry in enumerate(interventions):
        if (entry.set or entry.scale) and (entry.at or 0) <= time < entry.end:
            unsure = entry.at is None or isinstance(entry.until, Threshold) or entry.regions
            (possible if unsure else certain).append(index)
    few = len(possible) <= _ALL_OVERLAPS_UP_TO
    for size in range(len(possible) + 1) if few else (0, 1, len(possible)):
        for chosen in itertools.combinations(possible, size):
            yield tuple(sorted((*certain, *chosen)))


def _key_to_blame(key: Key, varying: Tree | None, time: float) -> Key:
    """If `values` change anything at that time, the fault lies under `varying`."""
    keys = [each for each, series in each_series(varying) if time in series]
    return ("varying", *(key if key in keys or keys[1:] else keys[0])) if keys else key


def _after(base: Parameters, change: Change, varying: Tree | None) -> Parameters:
    try:
        return changed(base, change.values)
    except ParameterError as error:
        ours = any(lookup(varying, key) for key, _ in leaves(change.values))
        key = _key_to_blame(error.key, varying, change.time) if ours else error.key
        which = f"the change at time {change.time:g}: {to_line(change.values):.80}"
        raise ParameterError(key, f"{error.problem} (in {which})") from None


def _switches_timed_changes(params: Parameters, key: Key, value: bool) -> bool:
    with contextlib.suppress(
        ParameterError
    ):  # The check of the regimes has the better words for it.
        return changed(params, nested_at(key, value)).timed_changes() != params.timed_changes()
    return False


def _check_switches(settings: UniverseSpec) -> None:
    for key, series in each_series(settings.run.varying):
        positions = {value for value in series.values() if type(value) is bool}
        if any(_switches_timed_changes(settings.params, key, each) for each in positions):
            problem = "cannot switch a list of timed changes. Give their `values` here instead"
            raise ParameterError(("varying", *key), problem)


def _when(start: float, moment: Moment) -> str:
    """The time of a fault in a stretch. Under curves, it need not hold from the stretch's start."""
    times = [f"{time:g}" for time in sorted(set(moment.values()))]
    if times[1:]:
        return f"with the curves as at times {' and '.join(times)}"
    return f"at time {times[0]}" if times else f"from time {start:g}"


def _blamed(
    error: ParameterError,
    settings: UniverseSpec,
    active: tuple[int, ...],
    time: float,
    moment: Moment,
) -> ParameterError:
    run, when = settings.run, _when(time, moment)
    error = ParameterError(error.key, without_percent_hint(error.problem))
    if active:
        names = " and ".join(f"`{run.intervention_names[index]}`" for index in active)
        action = "set" if run.interventions[active[-1]].set else "scale"
        problem = f"{error} (with {names} in force, {when})"
        return ParameterError(("interventions", active[-1], action), problem)
    if any(error.key[:1] == key[:1] for key, _ in each_curve(run.varying)):
        problem = f"{error.problem} (times this curve, {when})"
        return ParameterError(("varying", error.key[0]), problem)
    if error.key and lookup(run.varying, error.key):
        return ParameterError(("varying", *error.key), f"{error.problem} ({when})")
    if moment or any(time in series for _, series in each_series(run.varying)):
        return ParameterError("varying", f"{error} ({when})")  # Any may be the cause.
    return ParameterError(error.key, f"{error.problem} ({when})")


def _curves_at_extremes(
    settings: UniverseSpec, start: float, stop: float
) -> list[tuple[Moment, dict[Key, float]]]:
    """All at their lowest and at their highest, and each at one of these against the others."""
    span = math.floor(start), math.ceil(max(start, min(stop, settings.run.num_steps)))
    curves = {k: c for k, c in each_curve(settings.run.varying) if not settings.is_of_reports(k)}
    if not curves:
        return [({}, {})]
    times = {key: times_of_extremes(curve, *span) for key, curve in curves.items()}
    moments = [{key: times[key][side] for key in curves} for side in range(2)]
    moments += [dict.fromkeys(curves, time) for pair in times.values() for time in pair]
    return [(at, {key: float(curves[key].factor(at[key])) for key in curves}) for at in moments]


def _later_regimes(
    settings: UniverseSpec, pending: deque[Change], since: int
) -> Iterator[Parameters]:
    entries, cls, num_steps = settings.run.interventions, settings.model.cls, settings.run.num_steps
    times = {0, *(change.time for change in pending)}
    times |= {time for entry in entries for time in (entry.at or 0, entry.end)}
    # A stretch is checked as a whole, so that a later check of the whole run finds no more.
    start = max(time for time in times if time <= since) if since else -math.inf
    times = {time for time in times if time >= start}
    past = [pending.popleft().values for change in [*pending] if change.time < start]
    base, seen = overlay(settings.params, *past), set[object]()
    for time, next_time in itertools.pairwise(sorted(times | {math.inf})):
        while pending and pending[0].time <= time:
            base, seen = _after(base, pending.popleft(), settings.run.varying), set()
        stretches = _curves_at_extremes(settings, time, next_time)
        overlaps = sorted(set(_overlaps(entries, time)))
        for active, (moment, curves) in itertools.product(overlaps, stretches):
            if (regime := (active, *curves.values())) in seen:
                continue
            seen.add(regime)
            in_force = [entries[index] for index in active]
            try:
                factors = factors_of(settings.factor, in_force, curves)
                params = scaled(with_values_of(base, in_force), factors)
                cls.check_change(settings.params, params, num_steps)
            except ParameterError as error:
                raise _blamed(error, settings, active, time, moment) from None
            yield params


def _first_regime(settings: UniverseSpec) -> Parameters:
    try:
        if settings.factor != 1:
            cls, num_steps = settings.model.cls, settings.run.num_steps
            cls.check_change(settings.params, settings.first_params, num_steps)
        return settings.first_params
    except ParameterError as error:
        key = "R0_factor" if settings.run.R0 is None else "R0"
        problem = f"is too high for this model. With it, {without_percent_hint(str(error))}"
        raise ParameterError(key, problem) from None


def check_regimes(settings: UniverseSpec, since: int = 0) -> tuple[UniverseSpec, Regimes]:
    """The universe with its interventions as checked, and all that may be in force.

    What lies before the time `since` has been checked already.
    """
    run, pending = settings.run, deque(timed_changes(settings.params, settings.run.varying))
    regimes = [_first_regime(settings)]
    if not (run.interventions or run.varying or pending):
        return settings, Regimes(regimes, run.num_steps, sets_r0=run.R0 is not None)
    check_campaigns(settings)
    check_curves(settings)
    _check_switches(settings)
    entries = []
    with counting_from(run.start_date):
        for index, entry in enumerate(run.interventions):
            with blamed_on("interventions", index):
                entries.append(check_intervention(settings, entry))
    settings = dataclasses.replace(settings, run=run.model_copy(update={"interventions": entries}))
    regimes += _later_regimes(settings, pending, since)
    exposures = [entry.expose for entry in entries if entry.expose]
    campaigns = [entry.vaccinate for entry in entries if entry.vaccinate]
    protecting = [campaign for campaign in campaigns if not campaign.to]
    watched = frozenset(
        t.indicator for entry in entries for _, t in entry.thresholds if t.indicator
    )
    return settings, Regimes(
        regimes,
        run.num_steps,
        exposes=bool(exposures),
        vaccinates=bool(protecting),
        vaccinates_groups=any(campaign.among for campaign in protecting),
        watched=watched,
        sets_r0=run.R0 is not None,
        exposures=exposures,
        campaigns=campaigns,
    )
