"""The outcomes of a config's own against its model: what each term counts, and their records."""

import graphlib
from collections.abc import Iterator, Mapping

import numpy as np

from seird.ages.bands import YEARS, band_of_years, read_band
from seird.ages.demography import check_covers
from seird.ages.keys import read_by_edge
from seird.config.data import Match
from seird.config.terms import Term
from seird.errors import ParameterError, blamed_on, suggest
from seird.models.outcomes import Outcome, outcomes_of, own_outcome
from seird.models.people import Census
from seird.plan.matching import Observable, observable_of
from seird.plan.spec import UniverseSpec

Place = tuple[str, int]  # Of a term: its outcome, and its position there.


def each_term(settings: UniverseSpec) -> Iterator[tuple[Place, Term]]:
    """The terms of all the outcomes of a config's own."""
    for name, terms in (settings.run.outcomes or {}).items():
        yield from (((name, at), term) for at, term in enumerate(terms))


def all_outcomes(settings: UniverseSpec) -> dict[str, Outcome]:
    """The records of a universe's outcomes: the model's, and then those of the config."""
    return {**outcomes_of(settings.vocabulary.outcomes), **own_outcomes(settings)}


def own_outcomes(settings: UniverseSpec) -> dict[str, Outcome]:
    """The records of the outcomes that a config defines."""
    given, step = settings.run.outcomes or {}, "day" if settings.run.start_date else "step"
    return {name: own_outcome(name, terms, step) for name, terms in given.items()}


def in_order(outcomes: Mapping[str, list[Term]]) -> list[str]:
    """The names of a config's outcomes, each after those that it is made of."""
    parts = {name: [t.outcome for t in terms if t.outcome] for name, terms in outcomes.items()}
    try:
        return [n for n in graphlib.TopologicalSorter(parts).static_order() if n in outcomes]
    except graphlib.CycleError as error:
        circle = error.args[1][::-1]
        problem = f"is made of itself: {' needs '.join(f'`{name}`' for name in circle)}"
        raise ParameterError((circle[0],), f"{problem}. Break the circle") from None


def _weights_by_stratum(census: Census, by_age: Mapping[str, float]) -> np.ndarray:
    """A band that an edge cuts takes its people's mean, as it does for a parameter."""
    if not census.age_bands:
        raise ValueError("needs people with ages, and these have none. Give one number")
    ordered = read_by_edge(by_age, float)
    edges = [read_band(label).low for label in ordered]
    bands = band_of_years([read_band(label).low for label in census.age_bands])
    people = np.ones(len(YEARS)) if census.years is None else census.years
    check_covers(edges, people)
    by_year, weights = (
        np.take([*ordered.values()], band_of_years(edges)),
        np.zeros(census.num_strata),
    )
    sizes, sums = np.bincount(bands, people), np.bincount(bands, people * by_year)
    for label, mean in zip(census.age_bands, sums / np.where(sizes, sizes, 1), strict=True):
        weights[np.asarray(census.groups[label], np.intp)] = mean
    return weights


def counted_by(settings: UniverseSpec, term: Term) -> Observable:
    """What a term of people or events stands for in the model, with any weights by age."""
    match = Match.model_construct(
        kind=term.kind, counter=term.counter, indicator=term.indicator, among=term.among
    )
    if term.by_age is None:
        return observable_of(settings, match)
    with blamed_on("each", "by_age"):
        by_stratum = _weights_by_stratum(settings.census, term.by_age)[:, np.newaxis]
    match = match.model_copy(update={"among": term.among or list(settings.census.age_bands)})
    try:
        counted, weights = observable_of(settings, match)
    except ParameterError as error:
        if term.among or error.key != ("among",):
            raise
        raise ParameterError(("each", "by_age"), error.problem) from None
    return Observable(counted, (weights.reshape(len(by_stratum), -1) * by_stratum).ravel())


def _check_term(settings: UniverseSpec, term: Term, known: Mapping[str, Outcome]) -> None:
    if term.is_of_people:
        counted_by(settings, term)
    elif term.indicator and term.indicator not in settings.indicators.names:
        raise ParameterError("indicator", f"{settings.model.name} gives no doses. Remove this term")
    elif term.outcome and term.outcome not in known:
        hint = suggest(term.outcome, known)
        raise ParameterError("outcome", f"there is no outcome `{term.outcome}`. {hint}")
    elif term.outcome and known[term.outcome].is_share and (term.above or term.below or 0) > 1:
        problem = f"must be at most 1, as `{term.outcome}` is a share. For per cent, write `%`"
        raise ParameterError("above" if term.above else "below", problem)


def check_outcomes(settings: UniverseSpec) -> None:
    """Raise `ParameterError` for an outcome of a config's own that cannot be counted."""
    if not (own := settings.run.outcomes):
        return
    known = all_outcomes(settings)
    with blamed_on("outcomes"):
        for name in own.keys() & outcomes_of(settings.vocabulary.outcomes).keys():
            raise ParameterError((name,), "is an outcome of the model's. Give yours another name")
        for (name, at), term in each_term(settings):
            with blamed_on(name, *([at] if own[name][1:] else [])):
                _check_term(settings, term, known)
        in_order(own)
