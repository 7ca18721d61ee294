"""Each series of `data` against a run: what it stands for in the model, and which rows count."""

import functools
import math
from collections.abc import Hashable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from seird.config.data import Match, Series
from seird.config.dates import name_time, read_date
from seird.config.run_keys import RunKeys
from seird.config.series.reader import TimeSeries
from seird.config.series.zeros import find_stray_zeros
from seird.config.table_file import FilteredTable
from seird.errors import ParameterError, blamed_on, notice, some_of, suggest
from seird.files.caching import cached, cached_by_identity
from seird.models.capabilities import (
    NO_POOL,
    PLAIN_METHODS,
    EventsByGroup,
    HasDeclaredDisease,
    PeopleByGroup,
)
from seird.models.parameters import Parameters
from seird.models.people import Vocabulary
from seird.models.protocol import Model
from seird.models.registry import ModelType
from seird.plan.groups import people_among, people_named, scope_of, strata_among
from seird.plan.spec import UniverseSpec
from seird.space.places.matrices import NameIndex

_FEWEST_DAYS_FOR_WEEKDAYS = 14
_AS_GOOD_AS_FINAL = 0.95
_DOUBT_OF_NO_REPORT, _DOUBT_OF_A_BACKLOG = 100.0, 1.0  # The row after may hold what was missed.


class Counted(NamedTuple):
    """One of a model's arrays of people or of events."""

    events: bool
    by_stratum: bool = False

    def of(self, model: Any) -> np.ndarray:
        """The array as it is now, in a model or its particles."""
        if self.by_stratum:
            return model.counts_by_stratum() if self.events else model.population_by_stratum()
        return model.counts if self.events else model.population()


_PEOPLE, _EVENTS = Counted(events=False), Counted(events=True)


class Observable(NamedTuple):
    """What a series stands for in a model: a weighted sum over one of its arrays."""

    counted: Counted
    weights: np.ndarray


class Matched(NamedTuple):
    """A series of `data`, with what it counts in the model and which of its rows are fitted."""

    name: str  # Under `data`.
    region: str | None  # If the series has a `region`, the one whose rows these are.
    series: Series
    observed: TimeSeries
    observable: Observable
    living: Observable  # What a survey takes its sample from.
    of_events: (
        bool  # A row counts the rise of the observable over its span, and not the observable.
    )
    in_run: np.ndarray  # For each row.
    fitted: np.ndarray
    people_per_unit: float  # How many people a value of 1 stands for. It is 1 but for a rate.

    @property
    def has_unlike_rows(self) -> bool:
        """Whether its rows of events cover unlike numbers of steps. Months count as alike."""
        observed, rows = self.observed, self.in_run
        are_alike = observed.is_usual[rows].all() and not np.ptp(observed.usual_spans)
        return self.of_events and not are_alike

    @property
    def newest_shares(self) -> list[float]:
        """How complete the newest row is, the one before it, and so on."""
        return self.series.complete or list(self.observed.learnt.shares)

    @property
    def doubts(self) -> np.ndarray:
        """For each row, the dispersion that it has beyond its series', as its report is unsure."""
        doubts = np.zeros(len(self.fitted))
        newest = () if self.series.complete else self.observed.learnt.doubts[: len(doubts)]
        doubts[len(doubts) - len(newest) :] = newest[::-1]
        if len(unreported := self.unreported):
            doubts[unreported + 1], doubts[unreported] = _DOUBT_OF_A_BACKLOG, _DOUBT_OF_NO_REPORT
        return doubts

    @property
    def unreported(self) -> np.ndarray:
        """The fitted rows whose 0 can only mean that no report came."""
        is_noisy = self.series.law in ("poisson", "negative_binomial")
        if not (self.of_events and is_noisy) or self.series.missing == "zero":
            return np.empty(0, int)
        rows = find_stray_zeros(self.observed.values * self.people_per_unit)
        return rows[self.fitted[rows]]

    @property
    def completeness(self) -> np.ndarray:
        """For each row, the share of its final value that has come in."""
        shares = np.ones(len(self.fitted))
        newest = self.newest_shares[: len(shares)]
        shares[len(shares) - len(newest) :] = newest[::-1]
        return shares

    @property
    def unrounded(self) -> np.ndarray:
        """The values for a likelihood. A rate that is rounded to 0 may stand for many people."""
        values = self.observed.values
        if not self.series.per:
            return values
        rounded_away = self.observed.resolution / 4 * self.people_per_unit // 1
        return np.where(values > 0, values, rounded_away / self.people_per_unit)

    @property
    def num_incomplete(self) -> int:
        """How many of the newest rows are incomplete: as `complete` says, or else by their look."""
        if self.newest_shares:
            final = 1 if self.series.complete else _AS_GOOD_AS_FINAL
            return len(self.fitted) - int(np.argmax(np.append(self.completeness, 0) < final))
        return self.observed.count_falling_away(self.people_per_unit) if self.of_events else 0


@functools.lru_cache(32)
def _look_up(
    schema: type[Parameters],
    vocabulary: Vocabulary,
    values: tuple[str, ...],
    all_indicators: tuple[str, ...],
    sort: str,
    names: tuple[str, ...],
) -> tuple[Counted, tuple[str, ...]]:
    """The model's array that some names stand for, and the names of its entries that count."""
    kinds, labels, outcomes = vocabulary
    indicators = {
        "people": (_PEOPLE, outcomes.living or kinds),
        "contagious": (_PEOPLE, outcomes.prevalence),
        "hospital": (_PEOPLE, outcomes.hospital),
        "isolated": (_PEOPLE, outcomes.isolated),
        "new_admissions": (_EVENTS, outcomes.admissions),
        "new_tests": (_EVENTS, outcomes.tests),
        "new_positives": (_EVENTS, outcomes.positives),
        **dict.fromkeys(("new_infections", "total_infections"), (_EVENTS, outcomes.infections)),
        **dict.fromkeys(("new_deaths", "total_deaths"), (_EVENTS, outcomes.deaths)),
    }
    known = {
        "kind": (*kinds, *values),
        "counter": labels,
        "indicator": tuple(name for name, (_, names) in indicators.items() if names),
    }
    for name in names:
        if name not in known[sort]:
            others = [other for other, choices in known.items() if name in choices]
            hint = f"Write `{others[0]}: {name}`." if others else suggest(name, known[sort])
            if sort == "indicator" and name in schema.indicators_by_key:
                hint = f"In this model, it takes the key `{schema.indicators_by_key[name]}`."
            problem = "counts no people or events" if name in all_indicators else None
            problem = problem if sort == "indicator" else None
            raise ParameterError(
                sort, f"`{name}` {problem or f'is no {sort} of this model'}. {hint}"
            )
    if sort == "indicator":
        return indicators[names[0]]
    return _PEOPLE if sort == "kind" else _EVENTS, names


def observable_of(settings: UniverseSpec, match: Match) -> Observable:
    """What a match stands for. Raises `ParameterError` if the model cannot count it."""
    kinds, labels, _ = vocabulary = settings.vocabulary
    cls, all_indicators = settings.model.cls, settings.indicators.names
    by_value = match.sort == "kind" and not set(match.names) <= set(kinds)
    values = settings.census.values if by_value else ()
    counted, names = _look_up(
        cls.Parameters, vocabulary, values, all_indicators, match.sort, match.names
    )
    weights = np.array([name in names for name in (labels if counted.events else kinds)], float)
    if not (match.among or match.regions or by_value):
        return Observable(counted, weights)
    census = settings.census
    if counted.events or not issubclass(cls, HasDeclaredDisease):
        chosen = np.zeros((census.num_strata, 1), bool)
        chosen[np.concatenate(strata_among(census, match.among))] = True
    else:
        chosen = np.any(people_among(census, kinds, match.among), axis=0)
    if by_value:
        weights = people_named(census, kinds, vocabulary.is_living, list(names)) * 1.0
    if (scope := scope_of(census, match.regions)).num_copies > 1:
        raise ParameterError("in", "needs the regions that this series counts, by name")
    chosen &= (scope.by_stratum(census) != NO_POOL)[:, np.newaxis]
    capability: type[Model] = EventsByGroup if counted.events else PeopleByGroup
    if not issubclass(cls, capability):
        what, (method,) = "events" if counted.events else "people", PLAIN_METHODS[capability]
        remedy = "Leave it out" if settings.model.built_in else f"It needs the method `{method}`"
        raise ParameterError(
            "among", f"{settings.model.name} does not count {what} by group. {remedy}"
        )
    return Observable(counted._replace(by_stratum=True), (chosen * weights).ravel())


def _living_of(match: Match) -> Match:
    """All the living in the groups and regions of a match."""
    return match.model_copy(update={"kind": None, "counter": None, "indicator": "people"})


def _people_among(settings: UniverseSpec, match: Match) -> float:
    """The living at time 0, of whom a rate speaks."""
    cls = settings.model.cls
    if not (match.among or match.regions) and not math.isnan(people := settings.census.people):
        return people
    living, model = (
        observable_of(settings, _living_of(match)),
        cls(settings.first_params, settings.run.seed, 1),
    )
    return float(living.weights @ np.ravel(living.counted.of(model)))


def _match(settings: UniverseSpec, name: str, region: str | None, series: Series) -> Matched:
    observed, match = series.observed(settings.run.start_date), series.matches
    with blamed_on("matches"):
        living = observable = observable_of(settings, match)
        if series.of is not None:
            living = observable_of(settings, _living_of(match))
    times, of_events = observed.times, series.of_events
    in_run = (times - observed.spans * of_events >= 0) & (times <= settings.run.num_steps)
    fitted = in_run & series.in_span(times)
    unit = _people_among(settings, match) / series.per if series.per else 1.0
    return Matched(
        name, region, series, observed, observable, living, of_events, in_run, fitted, unit
    )


@cached(16)
def _find_cells(
    version: Hashable, rows: FilteredTable, column: str, regions: tuple[str, ...]
) -> dict[str, str]:
    from seird.files.tables import read_table

    table, index = rows.chosen_rows(read_table(rows, [column])), NameIndex(regions)
    found = {cell: index.find(cell) for cell in dict.fromkeys(table.texts(column))}
    cells = {at: cell for cell, at in found.items() if at is not None}
    if not cells:
        raise ParameterError(
            "region",
            f"`{column}` has names such as `{next(iter(found))}`, and the `regions` such as "
            f"`{regions[0]}`. Let their `columns` pick the same kind of name",
        )
    if others := [f"`{cell}`" for cell, at in found.items() if cells.get(at) != cell]:  # type: ignore[arg-type]
        notice(
            f"{table.document}: the rows of {some_of(others)} are left out, as those are not among"
            f" the `regions`. Confirm that with `except: {{{column}: …}}`"
        )
    if lacking := [f"`{name}`" for at, name in enumerate(regions) if at not in cells]:
        notice(f"{table.document} has no rows for {some_of(lacking)}")
    return {regions[at]: cells[at] for at in sorted(cells)}


def cells_of_regions(series: Series, regions: tuple[str, ...]) -> dict[str, str]:
    """For each region that has rows, what the series' column `region` calls it."""
    rows = FilteredTable.model_construct(
        **{k: getattr(series, k) for k in FilteredTable.model_fields}
    )
    return _find_cells(rows.stamp(), rows, str(series.region), regions)


def _split_by_region(settings: UniverseSpec, series: Series) -> Iterator[tuple[str, Series]]:
    """The series of each region."""
    if not settings.regions:
        raise ParameterError("region", "needs `regions`. For the rows of one place, write `where`")
    for region, cell in cells_of_regions(series, settings.regions).items():
        match = series.matches.model_copy(update={"regions": [region]})
        where = (series.where or {}) | {str(series.region): (cell,)}
        yield region, series.model_copy(update={"matches": match, "where": where, "region": None})


def match_data(settings: UniverseSpec) -> dict[str, Matched]:
    """Each series of a universe's `data`, matched to its model."""
    if not (run := settings.run).data:
        return {}
    span = run.start_date, run.num_steps
    return _match_each(settings.model, settings.params, settings.factor, run.seed, run.data, *span)


@cached_by_identity(4)  # The scenarios of a draw mostly agree in all this.
def _match_each(
    model: ModelType,
    params: Parameters,
    factor: float,
    seed: int,
    data: dict[str, Series],
    start_date: str | None,
    num_steps: int,
) -> dict[str, Matched]:
    run = RunKeys.model_construct(seed=seed, start_date=start_date, num_steps=num_steps)
    settings, matched = UniverseSpec(model, run, params, factor), {}
    for name, series in data.items():
        with blamed_on("data", name):
            if series.region is None:
                matched[name] = _match(settings, name, None, series)
            for region, own in _split_by_region(settings, series) if series.region else ():
                try:
                    matched[f"{name} ({region})"] = _match(settings, name, region, own)
                except ValueError as error:
                    raise ValueError(f"in the region `{region}`, it {error}") from None
    return matched


def last_fitted_time(matched: Mapping[str, Matched]) -> int:
    """The time of the newest row that any series fits."""
    return max(int(each.observed.times[each.fitted][-1]) for each in matched.values())


def when(settings: UniverseSpec, time: float) -> str:
    """A time as messages give it in this run."""
    return name_time(float(time), read_date(start) if (start := settings.run.start_date) else None)


def _check_span(settings: UniverseSpec, matched: Matched) -> None:
    times, end = matched.observed.times, settings.run.num_steps
    wanted, dated = times[matched.series.in_span(times)], bool(settings.run.start_date)
    if len(wanted) and wanted[0] < 0:
        remedy = f"Fit later ones alone with `from`{', or move `start_date`' if dated else ''}"
        first, start = when(settings, wanted[0]), when(settings, 0)
        raise ValueError(f"has values from {first}, and the run starts at {start}. {remedy}")
    if len(wanted) and wanted[-1] > end:
        remedy = "Fit earlier ones alone with `to`, or let the run go on for longer"
        last, end_of_run = when(settings, wanted[-1]), when(settings, end)
        raise ValueError(f"has values until {last}, and the run ends at {end_of_run}. {remedy}")
    if not matched.fitted.any():
        span = f"{when(settings, times[0])} to {when(settings, times[-1])}"
        raise ValueError(f"has no value to fit. Its values go from {span}: check `from` and `to`")


def _count_people(settings: UniverseSpec) -> float:
    cls = settings.model.cls
    if math.isnan(size := settings.census.size):
        return float(np.sum(cls(settings.first_params, settings.run.seed, 1).population()))
    return size


def _check_counts(settings: UniverseSpec, matched: Matched, people: float) -> None:
    observed, rows = matched.observed, matched.fitted
    largest, time = (
        observed.values[rows].max(),
        observed.times[rows][observed.values[rows].argmax()],
    )
    if (per := matched.series.per) and largest > per:
        problem = (
            f"is {per:,g}, but the value at {when(settings, time)} is {largest:,g}. Check both"
        )
        raise ParameterError("per", problem)
    if not per and largest > people:
        raise ValueError(
            f"counts {largest:,.0f} at {when(settings, time)}, and the model has {people:,.0f} "
            "people. Check the column, or simulate more people"
        )
    if matched.series.weekday is True and (
        observed.usual_spans[rows].min() > 1 or rows.sum() < _FEWEST_DAYS_FOR_WEEKDAYS
    ):
        raise ParameterError("weekday", "needs daily values for two weeks or more. Remove it")
    if matched.series.weekday and not settings.run.start_date:
        raise ParameterError("weekday", "needs a `start_date`")


def check_data(settings: UniverseSpec) -> None:
    """Raise `ParameterError` for data that lie outside the run, or exceed its people."""
    all_matched = match_data(settings)
    people = _count_people(settings) if all_matched else math.nan
    for matched in all_matched.values():
        with blamed_on("data", matched.name):
            _check_span(settings, matched)
            _check_counts(settings, matched, people)
