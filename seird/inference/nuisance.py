"""Nuisance parameters, which a fit finds unasked: dispersions, and factors for the weekdays."""

import dataclasses
from collections.abc import Sized

import numpy as np

from seird.config.dates import read_date
from seird.config.priors import read_distribution
from seird.config.tree import PRIOR, Sweep, Tree
from seird.plan.cases import Case
from seird.plan.matching import Matched, match_data
from seird.plan.merging import merged
from seird.plan.priors import Prior, within_scenario
from seird.plan.request import Request
from seird.plan.spec import UniverseSpec

DISPERSION = {"distribution": "exponential", "mean": 0.2}
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


def is_weekday(prior: Prior) -> bool:
    """Whether a prior is the factor of a weekday."""
    return within_scenario(prior.places[0])[:3:2] == ("data", "weekday")


def _weekday_priors(matched: Matched, start_date: str, prefix: str) -> list[Sweep]:
    """About each day's share of the weeks around it, twice as wide as that is uncertain.

    That leaves the likelihood to decide, and spares the sampler a search in seven more directions.
    """
    rows = matched.fitted & (matched.observed.usual_spans == 1)
    final = matched.observed.values * matched.people_per_unit / matched.completeness
    times, counts = matched.observed.times[rows], final[rows]
    around = np.abs(times[:, np.newaxis] - times) <= 3
    whole = around.sum(axis=1) == around.sum(axis=1).max()
    usual = (around @ counts / around.sum(axis=1))[whole] + 0.5
    days, counts = (read_date(start_date).weekday() + times[whole]) % 7, counts[whole] + 0.5
    sums, numbers = np.bincount(days, counts, 7), np.bincount(days, minlength=7)
    factors = np.where(numbers, sums / np.maximum(np.bincount(days, usual, 7), 0.5), 1)
    scatter = np.square(counts - factors[days] * usual).sum() / np.square(usual).sum()
    scatter *= len(days) / max(1, len(days) - 7)
    shares = np.bincount(days, usual**2, 7) / np.maximum(np.bincount(days, usual, 7), 0.5) ** 2
    errors = np.sqrt(np.maximum(scatter * shares / factors**2, 1 / np.maximum(sums, 1)))
    return [
        Sweep(PRIOR, {"distribution": "lognormal", "mean": mean, "cv": cv, "name": prefix + day})
        for day, factor, error in zip(WEEKDAYS, factors.tolist(), errors.tolist(), strict=True)
        for mean, cv in [(float(f"{factor:.3g}"), float(f"{min(2 * error, 1):.3g}"))]
    ]


def with_own_weekdays(case: Case, settings: UniverseSpec) -> Case:
    """The case with the priors that a fit gives the weekdays, taken from its own rows."""
    priors = {prior.name: prior for prior in case.priors}
    all_matched = match_data(settings)
    for name, matched in all_matched.items():
        if priors.keys() >= {_prefix(name, all_matched) + day for day in WEEKDAYS}:
            for node in _weekday_priors(
                matched, str(settings.run.start_date), _prefix(name, all_matched)
            ):
                own = node.arguments["name"]
                priors[own] = priors[own]._replace(distribution=read_distribution(node.arguments))
    return case._replace(priors=list(priors.values()))


def _prefix(series: str, all_series: Sized) -> str:
    return f"{series}.".replace("/", "_") if len(all_series) > 1 else ""


def with_nuisance_priors(request: Request, first: UniverseSpec) -> Request:
    """The request with a prior for each nuisance parameter that it does not give."""
    all_matched = {each.name: each for each in match_data(first).values()}
    more: Tree = {}
    for name, matched in all_matched.items():
        series, own = matched.series, dict[str, object]()
        if series.law == "negative_binomial" and series.dispersion is None:
            own["dispersion"] = Sweep(PRIOR, DISPERSION)
        if series.weekday is True:
            prefix = _prefix(name, all_matched)
            own["weekday"] = _weekday_priors(matched, str(first.run.start_date), prefix)
        more |= {name: own} if own else {}
    given = merged(request.model, request.given, {"data": more}) if more else request.given
    return dataclasses.replace(request, given=given)
