"""Each series of `data` against a run: what it stands for in the model, and which rows count."""

import datetime
import functools
import math
from typing import NamedTuple

import numpy as np

from seird.config.data.observed import Observed, name_time
from seird.config.data.series import Match, Series
from seird.config.dates import read_date
from seird.config.tree import Tree
from seird.config.validation import place_of
from seird.errors import ParameterError, blamed_on, notice, suggest
from seird.models.people import Vocabulary
from seird.models.protocol import defines
from seird.plan.groups import strata_among
from seird.plan.settings import Settings

_FEWEST_DAYS_FOR_WEEKDAYS = 14
_ROLES = dict.fromkeys(("new_deaths", "total_deaths"), "dead")
_ROLES |= dict.fromkeys(("hospital", "new_admissions"), "hospital")


class Tally(NamedTuple):
    """A sum over some entries of one of the model's members."""

    member: str  # `population` or `counts`, or either `_by_stratum`.
    weights: np.ndarray


class Matched(NamedTuple):
    series: Series
    observed: Observed
    tally: Tally
    living: Tally  # What a survey takes its sample from.
    of_events: bool  # A row counts the rise of the tally over its span, and not the tally.
    in_run: np.ndarray  # For each row.
    fitted: np.ndarray


@functools.lru_cache(32)
def _look_up(
    vocabulary: Vocabulary, all_indicators: tuple[str, ...], sort: str, names: tuple[str, ...]
) -> tuple[str, tuple[str, ...]]:
    """The model's member, and the names in it."""
    kinds, labels, outcomes = vocabulary
    indicators = {
        "people": ("population", outcomes.living or kinds),
        "contagious": ("population", outcomes.prevalence),
        "hospital": ("population", outcomes.hospital),
        "isolated": ("population", outcomes.isolated),
        "new_admissions": ("counts", outcomes.admissions),
        "new_tests": ("counts", outcomes.tests),
        "new_positives": ("counts", outcomes.positives),
        **dict.fromkeys(("new_infections", "total_infections"), ("counts", outcomes.infections)),
        **dict.fromkeys(("new_deaths", "total_deaths"), ("counts", outcomes.deaths)),
    }
    known = {
        "kind": kinds,
        "counter": labels,
        "indicator": tuple(name for name, (_, names) in indicators.items() if names),
    }
    for name in names:
        if name not in known[sort]:
            others = [other for other, choices in known.items() if name in choices]
            hint = f"Write `{others[0]}: {name}`." if others else suggest(name, known[sort])
            if sort == "indicator" and name in _ROLES:
                hint = f"In `Compartments`, it takes the key `{_ROLES[name]}`."
            problem = "counts no people or events" if name in all_indicators else None
            problem = problem if sort == "indicator" else None
            raise ParameterError(
                sort, f"`{name}` {problem or f'is no {sort} of this model'}. {hint}"
            )
    if sort == "indicator":
        return indicators[names[0]]
    return "population" if sort == "kind" else "counts", names


def _tally(settings: Settings, match: Match) -> Tally:
    kinds, labels, _ = vocabulary = settings.vocabulary
    member, names = _look_up(vocabulary, settings.indicators.names, match.sort, match.names)
    weights = np.array([name in names for name in (labels if member == "counts" else kinds)], float)
    if match.among is None:
        return Tally(member, weights)
    census = settings.model.cls.take_census(settings.params)
    chosen = np.zeros(census.num_strata)
    chosen[np.concatenate(strata_among(census, match.among))] = 1
    if not defines(settings.model.cls, member := f"{member}_by_stratum"):
        what = "events" if member.startswith("counts") else "people"
        remedy = "Leave it out" if settings.model.built_in else f"It needs the method `{member}`"
        raise ParameterError(
            "among", f"{settings.model.name} does not count {what} by group. {remedy}"
        )
    return Tally(member, np.outer(chosen, weights).ravel())


def _in_span(series: Series, times: np.ndarray) -> np.ndarray:
    first = -math.inf if series.first is None else series.first
    return (times >= first) & (times <= (math.inf if series.last is None else series.last))


def _match(settings: Settings, series: Series) -> Matched:
    observed, match = series.observed(settings.run.start_date), series.matches
    with blamed_on("matches"):
        living = tally = _tally(settings, match)
        if series.of is not None:
            living = _tally(settings, Match(indicator="people", among=match.among))
    of_events = bool(series.cumulative or match.counter or str(match.indicator).startswith("new_"))
    times = observed.times
    in_run = (times - observed.spans * of_events >= 0) & (times <= settings.run.num_steps)
    return Matched(
        series, observed, tally, living, of_events, in_run, in_run & _in_span(series, times)
    )


def match_data(settings: Settings) -> dict[str, Matched]:
    matched = {}
    for name, series in (settings.run.data or {}).items():
        with blamed_on("data", name):
            matched[name] = _match(settings, series)
    return matched


def when(settings: Settings, time: float) -> str:
    return name_time(float(time), read_date(start) if (start := settings.run.start_date) else None)


def _check_span(settings: Settings, matched: Matched) -> None:
    times, end = matched.observed.times, settings.run.num_steps
    wanted, dated = times[_in_span(matched.series, times)], bool(settings.run.start_date)
    if len(wanted) and wanted[0] < 0:
        remedy = "Fit later ones alone with `from`" + ", or move `start_date`" * dated
        first, start = when(settings, wanted[0]), when(settings, 0)
        raise ValueError(f"has values from {first}, and the run starts at {start}. {remedy}")
    if len(wanted) and wanted[-1] > end:
        remedy = "Fit earlier ones alone with `to`, or let the run go on for longer"
        last, end_of_run = when(settings, wanted[-1]), when(settings, end)
        raise ValueError(f"has values until {last}, and the run ends at {end_of_run}. {remedy}")
    if not matched.fitted.any():
        span = f"{when(settings, times[0])} to {when(settings, times[-1])}"
        raise ValueError(f"has no value to fit. Its values go from {span}: check `from` and `to`")


def _count_people(settings: Settings) -> float:
    cls = settings.model.cls
    if math.isnan(size := cls.take_census(settings.params).size):
        return float(np.sum(cls(settings.first_params, settings.run.seed, 1).population()))
    return size


def _check_counts(settings: Settings, matched: Matched, people: float) -> None:
    observed, rows = matched.observed, matched.fitted
    if (largest := observed.counts[rows].max()) > people:
        time = observed.times[rows][observed.counts[rows].argmax()]
        raise ValueError(
            f"counts {largest:,.0f} at {when(settings, time)}, and the model has {people:,.0f} "
            "people. Check the column, or simulate more people"
        )
    if matched.series.weekday is True and (
        observed.usual_span > 1 or rows.sum() < _FEWEST_DAYS_FOR_WEEKDAYS
    ):
        raise ParameterError("weekday", "needs daily values for two weeks or more. Remove it")
    if matched.series.weekday and not settings.run.start_date:
        raise ParameterError("weekday", "needs a `start_date`")


def check_data(settings: Settings) -> None:
    all_matched = match_data(settings)
    people = _count_people(settings) if all_matched else math.nan
    for name, matched in all_matched.items():
        with blamed_on("data", name):
            _check_span(settings, matched)
            _check_counts(settings, matched, people)


def _catches_up(observed: Observed) -> bool:
    """Whether the rows after gaps are much higher than those that follow them."""
    after = np.flatnonzero(np.diff(observed.times[:-1]) > observed.spans[1:-1]) + 1
    own, following = observed.counts[after], observed.counts[after + 1]
    mostly = np.count_nonzero(own > following) >= max(3, 0.7 * np.count_nonzero(own != following))
    return bool(mostly and own.sum() > 1.5 * following.sum())


def _is_total(settings: Settings, tally: Tally) -> bool:
    """Whether it counts events, the dead, or kinds that people enter and never leave."""
    kinds, labels, outcomes = settings.vocabulary
    if tally.member.startswith("counts"):
        return True

    def is_final(kind: str) -> bool:
        entered = any(label.endswith(f"_to_{kind}") for label in labels)
        left = any(label.startswith((f"{kind}_to_", f"out_of_{kind}")) for label in labels)
        left |= kind in settings.model.cls._fleeting_kinds
        return not left and (entered or kind not in (outcomes.living or kinds))

    return all(map(is_final, np.compress(tally.weights.reshape(-1, len(kinds)).any(0), kinds)))


def _falls(counts: np.ndarray) -> bool:
    """By more than corrections would explain."""
    return bool(-np.diff(counts).clip(None, 0).sum() > max(1, 0.2 * counts.max()))


def _on_dating(settings: Settings, matched: Matched) -> tuple[str, bool]:
    """If a row of several days bears one date: what is assumed, and whether that looks wrong."""
    observed, start = matched.observed, settings.run.start_date
    summed = matched.of_events and not matched.series.cumulative and observed.usual_span > 1
    if not (start and summed and observed.by_day):
        return "", False
    dates = [read_date(start) + datetime.timedelta(time) for time in observed.times.tolist()]
    mondays = observed.usual_span == 7 and all(date.weekday() == 0 for date in dates)
    span = "month" if observed.usual_span == 31 else f"{observed.usual_span} days"
    remedy = "If a date is the first of those days, move it to the last"
    text = f"each row is taken as the {span} ending on its date. {remedy}"
    return text, mondays or all(date.day == 1 for date in dates)


def doubts_about(settings: Settings, matched: Matched) -> list[str]:
    """Signs that the rows do not mean what they are taken to."""
    dating, looks_wrong = _on_dating(settings, matched)
    doubts = [dating] * looks_wrong
    if matched.observed.looks_cumulative:
        doubts.append(
            "the values keep rising, as a running total does. Say whether they are one, "
            "with `cumulative: true` or `cumulative: false`"
        )
    is_level = not matched.of_events and matched.series.of is None
    if is_level and _falls(matched.observed.counts) and _is_total(settings, matched.tally):
        doubts.append(
            "the values rise and fall, as new events do, but are not matched to new events. "
            "If they are, match a `counter`, or an indicator such as `new_deaths`"
        )
    if matched.of_events and _catches_up(matched.observed):
        doubts.append(
            "the rows after missing ones are much higher, as if they held those too. "
            "If so, give running totals with `cumulative: true`: a difference covers its gap"
        )
    return doubts


def _remarks(settings: Settings, matched: Matched) -> list[str]:
    observed, (dating, _) = matched.observed, _on_dating(settings, matched)
    remarks = [*observed.remarks, *doubts_about(settings, matched)]
    remarks += [dating] * bool(dating and dating not in remarks)
    if len(early := observed.times[_in_span(matched.series, observed.times) & ~matched.in_run]):
        remarks.append(
            f"left out {when(settings, early[0])}, which counts events from before the start of "
            "the run. To fit it too, let the run start earlier"
        )
    if not set(observed.times[matched.in_run].tolist()) <= set(settings.run.output_times):
        remarks.append("some values are not stored or drawn, as their times are not written")
    return remarks


def mention_data(settings: Settings, given: Tree) -> None:
    for name, matched in match_data(settings).items():
        origin = getattr(place_of(("data", name), given), "origin", None)
        for remark in _remarks(settings, matched):
            notice(f"{f'{origin}: ' if origin else ''}in the series `{name}`, {remark}")
