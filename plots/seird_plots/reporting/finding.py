"""What a run found, in a sentence or two, and the chart that shows it."""

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from seird_plots.reporting import effects
from seird_plots.reporting.results import Point, Results, is_clear, is_relative
from seird_plots.wording import amount, between, counted, listed, percent

if TYPE_CHECKING:
    from seird.models.outcomes import Outcome

MOST_NAMED = 3  # Scenarios in the finding.
FEWEST_DRAWS = 20


class Finding(NamedTuple):
    """The top of the report: a sentence, what follows it, a caveat, and the indicator to draw."""

    text: str  # The first sentence.
    more: str = ""
    caveat: str = ""
    indicator: str = "new_infections"
    accounts: Sequence[effects.Account] = ()  # Of a sweep.
    is_mixed: bool = False  # Whether it tells of two sorts of run.


def find(results: Results) -> Finding | None:
    """The finding of a run: by its scenarios if it has some to compare, or else by its totals."""
    points = [point for point in results.points if point.runs]
    if not points:
        return None
    finding = _of_scenarios(results) if len(results.labels) > 1 else None
    accounts = effects.describe(results)
    finding = finding or _of_sorts(results, points) or _of_sweep(results, points, accounts)
    caveats = (
        _under_way(results),
        results.run.caveats.stayed_small,
        results.run.caveats.wasted_doses,
    )
    return finding._replace(caveat=" ".join(filter(None, caveats)), accounts=accounts)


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
    so_far = _so_far(results) if results.run.caveats.under_way else ""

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


def _of_scenarios(results: Results) -> Finding | None:
    """What the scenarios do to the most important outcome in which any clearly differs."""
    if not (weighed := _weighed_outcomes(results)):
        return None
    *unclear, outcome = weighed
    baseline, *others = results.labels.values()
    _, *by_scenario = zip(*results.contrasts[outcome.name], strict=True)
    ranked = sorted(
        zip(others, by_scenario, strict=True),
        key=lambda pair: (not any(map(is_clear, pair[1])), _mean_difference(pair[1])),
    )
    first, *rest = [
        f"“{label}” {_effect(results, outcome, label, rows)}" for label, rows in ranked[:MOST_NAMED]
    ]
    if (unnamed := len(ranked) - MOST_NAMED) > 0:
        rest.append(f"the comparison below has {counted(unnamed, 'more scenario')}")
    text = f"Compared with “{baseline}”, {first}."
    more = ["; ".join(rest) + "."] if rest else []
    if unclear:  # Else the one outcome that differs would pass for the whole story.
        topics = listed([each.topic for each in unclear], "or")
        more.append(f"There is no clear difference in {topics}.")
    return Finding(text, " ".join(more), indicator=outcome.indicator)


def _weighed_outcomes(results: Results) -> list["Outcome"]:
    """The outcomes by rank, up to the first in which any scenario clearly differs.

    If there is no such one, it is the first alone.
    """

    def rows(outcome: "Outcome") -> list[Any]:
        return [row for point in results.contrasts[outcome.name] for row in point]

    def occurs(outcome: "Outcome") -> bool:
        return any(row.mean > outcome.fewest for row in rows(outcome))

    worded = [each for each in results.outcomes if each.less and occurs(each)]
    clear = (n for n, each in enumerate(worded) if any(map(is_clear, rows(each))))
    return worded[: next(clear, 0) + 1]


def _mean_difference(rows: Sequence[Any]) -> float:
    known = [row.difference for row in rows if not math.isnan(row.difference)]
    return sum(known) / len(known) if known else math.inf


def _effect(results: Results, outcome: "Outcome", label: str, rows: Sequence[Any]) -> str:
    """What a scenario does, at all the points of a sweep."""
    known = [row for row in rows if not math.isnan(row.difference)]
    if not known:
        return "has no finished run to compare"
    if label in results.idle:
        return "changes nothing at all"
    so_far = _so_far(results) if _is_open(results, outcome, label) else ""
    judged = [row for row in known if math.isfinite(row.difference_low)]
    if all(row.difference == 0 and not row.difference_high > 0 for row in known):
        return f"changes nothing in {outcome.topic}{so_far}"
    told = [row for row in judged if is_clear(row)] if judged else known
    if not told:
        return f"makes no clear difference in {outcome.topic}{so_far}"
    text = f"gives {_changes(outcome, told)}{so_far}"
    if len(told) == 1:
        text += _interval(outcome, told[0])
    if len(told) < len(known):
        text += f" in {len(told):,} of the {len(known):,} cases tried"
        text += ", and no clear difference in the rest"
    elif len(told) > 1:
        differ = len({_changes(outcome, [row]) for row in told}) > 1
        text += _depending(results, outcome, label) * differ or _across(len(told), differ)
    few = (
        "too few draws to rely on" if results.drawn else "a single run that may owe this to chance"
    )
    return text if judged else f"{text}, in {few}"


def _so_far(results: Results) -> str:
    """The words for a total that is not final. In a forecast, "so far" would mean "up to today"."""
    if not results.drawn:
        return " so far"
    ends = {each.config["num_steps"] for each in results.examples}
    return " by the end" if len(ends) > 1 else f" by {results.words.time(ends.pop())}"


def _range_of_draws(results: Results, points: list[Point]) -> str:
    if not results.drawn or len(points) > 1 or points[0].runs < FEWEST_DRAWS:
        return ""
    parts = [
        f"{between(*map(amount, np.quantile(values, [0.025, 0.975])))} {outcome.nouns[-1]}"
        for outcome in results.run.outcomes.values()
        if outcome.nouns and np.any(values := points[0].outcomes[outcome.name])
    ]
    return f" In 95% of the draws, there are {listed(parts)}." if parts else ""


def _is_open(results: Results, outcome: "Outcome", label: str) -> bool:
    """Whether a longer run may change the difference, from either side."""
    pair = (label, next(iter(results.labels.values())))
    points = (each for each in results.points if results.labels[each.coords["scenario"]] in pair)
    return any(results.run.caveats.on_mean(outcome.name, point.coords) for point in points)


def _changes(outcome: "Outcome", rows: Sequence[Any]) -> str:
    relative = all(map(is_relative, rows))
    changes = [row.percent if relative else row.difference for row in rows]
    least, most = min(changes), max(changes)
    if least < 0 < most:
        fewer, more = (_sizes(outcome, relative, change) for change in (least, most))
        return f"between {fewer} {outcome.less} and {more} {outcome.more}"
    return f"{_sizes(outcome, relative, least, most)} {outcome.less if least < 0 else outcome.more}"


def _ends(outcome: "Outcome", relative: bool, *changes: float) -> tuple[str, str]:
    """The smallest and the largest of some changes, rounded and without their sign."""
    low, high = min(map(abs, changes)), max(map(abs, changes))
    if relative:
        return percent(low), percent(high)
    scale = 100 if outcome.is_share else 1
    return amount(scale * low), amount(scale * high)


def _sizes(outcome: "Outcome", relative: bool, *changes: float) -> str:
    """The range of some changes, with its unit."""
    unit = "%" if relative else " points" if outcome.is_share else ""
    return between(*_ends(outcome, relative, *changes)) + unit


def _interval(outcome: "Outcome", row: Any) -> str:
    """A difference's interval in brackets, unless its ends read the same."""
    if not row.difference_low < row.difference_high:
        return ""
    relative = is_relative(row)
    ends = (
        (row.percent_low, row.percent_high)
        if relative
        else (row.difference_low, row.difference_high)
    )
    low, high = _ends(outcome, relative, *ends)
    return "" if low == high else f" ({_sizes(outcome, relative, *ends)})"


def _across(cases: int, differ: bool) -> str:
    """The end of a statement about several points of a sweep."""
    return f", {'across' if differ else 'in each of'} the {cases:,} cases tried"


def _depending(results: Results, outcome: "Outcome", label: str) -> str:
    """The swept parameters that matter to a scenario's difference, as the end of a statement."""
    values = results.by_sweep(outcome.name)
    own, first = values[..., [*results.labels.values()].index(label), :], values[..., 0, :]
    scale = np.nanmean(first, axis=-1, keepdims=True)
    differences = (own - first) / (scale if np.all(scale > 0) else 1)
    names = [results.swept[e.dim] for e in effects.effects_on(results, differences) if e.matters]
    return f", depending on {listed(names)}" if names else ""


def _extent(values: list[float], text: Callable[[float], str] = amount) -> list[str]:
    """The lowest and the highest known value as texts: one if they read the same, or none."""
    known = [value for value in values if not math.isnan(value)]
    return list(dict.fromkeys([text(min(known)), text(max(known))])) if known else []


def _of_totals(results: Results, points: list[Point]) -> Finding:
    """The finding without a comparison: how many infections and deaths there are, and the peak."""
    parts, differ, is_one = [], False, []
    for outcome in (each for each in results.run.outcomes.values() if each.nouns):
        if not (means := _extent([max(point.mean(outcome.name), 0) for point in points])):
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
        text += _so_far(results)
    if len(points) > 1:
        text += _across(len(points), differ)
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
    if caveat and len(results.labels) > 1:
        return f"{caveat} A mere delay then looks like a gain."
    return caveat
