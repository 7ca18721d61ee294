"""What a run found, in a sentence or two, and the chart that shows it."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from seird_plots.reporting import effects, ranking
from seird_plots.reporting.ranking import MOST_NAMED, across, until_when
from seird_plots.reporting.results import Point, Results
from seird_plots.wording import amount, between, listed, percent

FEWEST_DRAWS = 20


class Finding(NamedTuple):
    """The top of the report: a sentence, what follows it, a caveat, and the indicator to draw."""

    text: str  # The first sentence.
    more: str = ""
    caveat: str = ""
    indicator: str = "new_infections"
    accounts: Sequence[effects.Account] = ()  # Of a sweep.
    is_mixed: bool = False  # Whether it tells of two sorts of run.
    still_infected: str = ""


def find(results: Results) -> Finding | None:
    """The finding of a run: by its scenarios if it has some to compare, or else by its totals."""
    points = [point for point in results.points if point.runs]
    if not points:
        return None
    ranked = ranking.describe(results) if len(results.labels) > 1 else None
    finding = ranked and Finding(ranked.first, ranked.more, indicator=ranked.outcome.indicator)
    accounts = effects.describe(results)
    finding = finding or _of_sorts(results, points) or _of_sweep(results, points, accounts)
    caveats = (
        _under_way(results),
        results.run.caveats.stayed_small,
        results.run.caveats.wasted_doses,
    )
    return finding._replace(
        caveat=" ".join(filter(None, caveats)),
        accounts=accounts,
        still_infected=_still_infected(results),
    )


def _of_sweep(results: Results, points: list[Point], accounts: list[effects.Account]) -> Finding:
    """The largest effect of a swept parameter, and then the totals."""
    totals = _of_totals(results, points)
    if not (accounts and accounts[0].dims):
        return totals
    more = f"{totals.text} {totals.more}".strip()
    return Finding(accounts[0].sentences[0], more, indicator=totals.indicator)


def _of_sorts(results: Results, points: list[Point]) -> Finding | None:
    """The infections in each sort of run with its share, where their mean would describe none."""
    counted_ones = [each for each in results.run.outcomes.values() if each.nouns]
    if points[1:] or not counted_ones:
        return None
    outcome, (point,) = counted_ones[0], points
    if not (sorts := results.sorts(outcome.name, point)):
        return None
    usual, rare = sorted(sorts, key=len, reverse=True)
    so_far = until_when(results) if results.run.caveats.under_way else ""

    def typical(values: np.ndarray, noun: str = "") -> str:
        median, extent = (
            amount(np.median(values)),
            between(*map(amount, np.quantile(values, [0, 1]))),
        )
        return f"{extent}{noun}" if np.ptp(values) <= 2 else f"about {median}{noun} ({extent})"

    return Finding(
        f"In {len(usual):,} of {point.runs:,} runs ({percent(100 * len(usual) / point.runs)}%) "
        f"there are {typical(usual, f' {outcome.nouns[-1]}{so_far}')}, "
        f"and in the other {len(rare):,} there are {typical(rare)}.",
        is_mixed=True,
    )


def _range_of_draws(results: Results, points: list[Point]) -> str:
    if not results.drawn or len(points) > 1 or points[0].runs < FEWEST_DRAWS:
        return ""
    parts = [
        f"{between(*map(amount, np.quantile(values, [0.025, 0.975])))} {outcome.nouns[-1]}"
        for outcome in results.run.outcomes.values()
        if outcome.nouns and np.any(values := points[0].outcomes[outcome.name])
    ]
    return f" In 95% of the draws, there are {listed(parts)}." if parts else ""


def _extent(values: list[float], text: Callable[[float], str] = amount) -> list[str]:
    """The lowest and the highest known value as texts: one if they read the same, or none."""
    known = [value for value in values if not math.isnan(value)]
    return list(dict.fromkeys([text(min(known)), text(max(known))])) if known else []


def _of_totals(results: Results, points: list[Point]) -> Finding:
    """The finding without a comparison: how many infections and deaths there are, and the peak."""
    parts, differ, is_one = [], False, []
    for outcome in (each for each in results.run.outcomes.values() if each.nouns):
        means = _extent([max(point.mean(outcome.name), 0) for point in points])
        if not means or (outcome.level == "deaths" and means == ["0"] and not results.can_kill):
            continue
        rates = _extent([point.per_100(outcome.name) for point in points if outcome.per_100])
        none, one, many = outcome.nouns
        is_one.append(means == [amount(1)])
        text = f"{' to '.join(means)} {one if is_one[-1] else many}"
        if rates:
            text += f" ({' to '.join(rates)} per 100 people)"
        parts.append(none if means == [amount(0)] else text)
        differ = differ or len(means) > 1 or len(rates) > 1
    peak = _peak(results, points)
    if not parts:
        return Finding(peak, indicator="contagious")
    averaged = max(each.runs for each in points) > 1 and not results.exact
    text = f"{'On average there' if averaged else 'There'} {'is' if is_one[0] else 'are'} "
    text += listed(parts)
    if results.run.caveats.under_way:
        text += until_when(results)
    if len(points) > 1:
        text += across(len(points), differ)
    return Finding(f"{text}.{_range_of_draws(results, points)}", peak)


def _peak(results: Results, points: list[Point]) -> str:
    """A sentence on the peak of the indicator `prevalence`, if an outcome is that peak."""
    peaks = (each for each in results.outcomes if each.statistic == "peak")
    peak = next((each for each in peaks if each.indicator == "prevalence"), None)
    if peak is None or not any(point.mean(peak.name) > 0 for point in points):
        return ""
    words, means = results.words, [point.mean(peak.name) for point in points]
    height = " to ".join(_extent(means, lambda mean: words.outcome(peak, mean)))
    if any(results.run.caveats.on_mean(peak.name, point.coords) for point in points):
        return f"The share of the living who are contagious reaches {height}, and may yet rise."
    timings = (each for each in results.outcomes if each.statistic == "peak_time")
    timing, when = next((each for each in timings if each.level == peak.level), None), ""
    if timing and len(points) == 1 and (time := points[0].mean(timing.name)) >= 0:
        varies = len({*points[0].outcomes[timing.name]}) > 1
        when = f", around {words.time(round(time))}," if varies else f", {words.on(time)},"
        if sorts := results.sorts(timing.name, points[0]):
            early, late = (f"{words.time(round(np.median(s)))} in {len(s):,}" for s in sorts)
            when = f", which is around {early} of the runs and around {late},"
    return f"At the peak{when} {height} of the living are contagious."


def _under_way(results: Results) -> str:
    caveat = results.run.caveats.under_way
    is_open = (results.run.caveats.is_open({"scenario": name}) for name in [*results.labels][1:])
    return f"{caveat} A mere delay then looks like a gain." if any(is_open) else caveat


def _still_infected(results: Results) -> str:
    """A sentence that tells an epidemic in full swing from one with a few cases left."""
    if not results.run.caveats.under_way:
        return ""
    left = results.run.under_way()
    most = "" if left.size == 1 or (results.exact and not results.swept) else "up to "
    counts = [
        (left.sel(scenario=name).max().item(), f" in “{label}”")
        for name, label in results.labels.items()
        if results.run.caveats.is_open({"scenario": name})
    ]
    counts = sorted(counts, reverse=True)[: MOST_NAMED + 1] or [(left.max().item(), "")]
    return f"Still infected at the end: {most}{listed([amount(n) + where for n, where in counts])}."
