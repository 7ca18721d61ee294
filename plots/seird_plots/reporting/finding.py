"""What a run found, in a sentence or two, and the chart that shows it."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from seird_plots.reporting.glossary import amount, between, counted, listed, percent
from seird_plots.reporting.outcomes import Outcome
from seird_plots.reporting.results import Point, Results, is_clear, is_relative

MOST_NAMED = 3  # Scenarios in the finding.
FEWEST_DRAWS = 20
FEWEST_DEATHS = 5  # Of fewer, a percentage says little, and infections lead.


class Finding(NamedTuple):
    text: str  # The first sentence.
    more: str = ""
    caveat: str = ""
    indicator: str = "new_infections"


def find(results: Results) -> Finding | None:
    points = [point for point in results.points if point.runs]
    if not points:
        return None
    finding = _of_scenarios(results) if len(results.labels) > 1 else None
    finding = finding or _of_one_setting(results, points)
    caveats = _caveat(results, points), _by_chance(results, points)
    return finding._replace(caveat=" ".join(filter(None, caveats)))


def _of_scenarios(results: Results) -> Finding | None:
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
    more = ["; ".join(rest) + "."] * bool(rest)
    if unclear:  # Else the one outcome that differs would pass for the whole story.
        topics = listed([each.topic for each in unclear], "or")
        more.append(f"There is no clear difference in {topics}.")
    return Finding(text, " ".join(more), indicator=outcome.indicator)


def _weighed_outcomes(results: Results) -> list[Outcome]:
    """From the weightiest to the first in which any scenario clearly differs, if there is one."""

    def rows(outcome: Outcome) -> list[Any]:
        return [row for point in results.contrasts[outcome.name] for row in point]

    def occurs(outcome: Outcome) -> bool:
        least = FEWEST_DEATHS if outcome.name == "deaths" else 0
        return any(row.mean > least for row in rows(outcome))

    worded = [each for each in results.outcomes if each.less and occurs(each)]
    clear = (n for n, each in enumerate(worded) if any(map(is_clear, rows(each))))
    return worded[: next(clear, 0) + 1]


def _mean_difference(rows: Sequence[Any]) -> float:
    known = [row.difference for row in rows if not math.isnan(row.difference)]
    return sum(known) / len(known) if known else math.inf


def _effect(results: Results, outcome: Outcome, label: str, rows: Sequence[Any]) -> str:
    """What a scenario does, at all the points of a sweep."""
    known = [row for row in rows if not math.isnan(row.difference)]
    if not known:
        return "has no finished run to compare"
    if label in results.idle:
        return "changes nothing at all"
    so_far = _so_far(results) * _is_open(results, outcome, label)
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
        text += _across(results, len(told), len({_changes(outcome, [row]) for row in told}) > 1)
    few = (
        "too few draws to rely on" if results.drawn else "a single run that may owe this to chance"
    )
    return text + f", in {few}" * (not judged)


def _so_far(results: Results) -> str:
    """Draws may be a forecast, of which "so far" would read as "up to today"."""
    if not results.drawn:
        return " so far"
    ends = {each.config["num_steps"] for each in results.examples}
    return " by the end" if len(ends) > 1 else f" by {results.words.time(ends.pop())}"


def _range_of_draws(results: Results, points: list[Point]) -> str:
    if not results.drawn or len(points) > 1 or points[0].runs < FEWEST_DRAWS:
        return ""
    parts = [
        f"{between(*map(amount, np.quantile(values, [0.025, 0.975])))} {noun}"
        for name, noun in (("total_infections", "infections"), ("deaths", "deaths"))
        if np.any(values := points[0].outcomes.get(name, ()))
    ]
    return f" In 95% of the draws, there are {listed(parts)}." * bool(parts)


def _is_open(results: Results, outcome: Outcome, label: str) -> bool:
    """Whether a longer run may change the difference, from either side."""
    pair = (label, next(iter(results.labels.values())))
    points = (each for each in results.points if results.labels[each.coords["scenario"]] in pair)
    return any(point.not_final.get(outcome.name) for point in points)


def _changes(outcome: Outcome, rows: Sequence[Any]) -> str:
    relative = all(map(is_relative, rows))
    changes = [row.percent if relative else row.difference for row in rows]
    least, most = min(changes), max(changes)
    if least < 0 < most:
        fewer, more = (_sizes(outcome, relative, change) for change in (least, most))
        return f"between {fewer} {outcome.less} and {more} {outcome.more}"
    return f"{_sizes(outcome, relative, least, most)} {outcome.less if least < 0 else outcome.more}"


def _sizes(outcome: Outcome, relative: bool, *changes: float) -> str:
    """From the smallest to the largest, without their sign."""
    low, high = min(map(abs, changes)), max(map(abs, changes))
    if relative:
        return f"{between(percent(low), percent(high))}%"
    if outcome.name == "peak_prevalence":
        return f"{between(amount(100 * low), amount(100 * high))} points"
    return between(amount(low), amount(high))


def _interval(outcome: Outcome, row: Any) -> str:
    if not row.difference_low < row.difference_high:
        return ""
    if relative := is_relative(row):
        sizes = _sizes(outcome, relative, row.percent_low, row.percent_high)
    else:
        sizes = _sizes(outcome, relative, row.difference_low, row.difference_high)
    return f" ({sizes})" if " to " in sizes else ""


def _across(results: Results, cases: int, differ: bool) -> str:
    """Ends a statement about several points of a sweep."""
    if not differ:
        return f", in each of the {cases:,} cases tried"
    return f", depending on {listed([*results.swept.values()] or ['the scenario'])}"


def _of_one_setting(results: Results, points: list[Point]) -> Finding:
    def extent(values: list[float], text: Callable[[float], str] = amount) -> str:
        known = [value for value in values if not math.isnan(value)]
        return between(text(min(known)), text(max(known))) if known else ""

    def of(name: str) -> str:
        outcome = next((each for each in results.outcomes if each.name == name), None)
        means = [point.mean(name) for point in points]
        return extent(means, lambda mean: outcome.text(mean, results.words)) if outcome else ""

    infections, deaths = of("total_infections"), of("deaths")
    rate = extent([point.infections_per_100 for point in points])
    parts = []
    if infections:
        total = "1 infection" if infections == "1" else f"{infections} infections"
        total += f" ({rate} per 100 people)" if rate else ""
        parts.append("no new infections" if infections == "0" else total)
    if deaths:
        parts.append({"0": "no deaths", "1": "1 death"}.get(deaths, f"{deaths} deaths"))
    peak = _peak(results, points, of("peak_prevalence"))
    if not parts:
        return Finding(peak, indicator="contagious")
    averaged = max(each.runs for each in points) > 1 and not results.exact
    opening = "On average there" if averaged else "There"
    opening += " is" if infections == "1" else " are"
    so_far = _so_far(results) * any(point.under_way for point in points)
    differ = any(" to " in each for each in (infections, rate, deaths))
    depending = _across(results, len(points), differ) * (len(points) > 1)
    spread = _range_of_draws(results, points)
    return Finding(f"{opening} {listed(parts)}{so_far}{depending}.{spread}", peak)


def _peak(results: Results, points: list[Point], height: str) -> str:
    if height in ("", "0%") or "living_kinds" not in results.run.attrs:
        return ""
    if any(point.not_final.get("peak_prevalence") for point in points):
        return f"The share of the living who are contagious reaches {height}, and may yet rise."
    when = ""
    if len(points) == 1 and (time := points[0].mean("peak_time")) >= 0:
        words, varies = results.words, len({*points[0].outcomes["peak_time"]}) > 1
        when = f", around {words.time(time)}," if varies else f", {words.on(time)},"
    return f"At the peak{when} {height} of the living are contagious."


def _caveat(results: Results, points: list[Point]) -> str:
    going = [point for point in points if point.under_way]
    if not going:
        return ""
    names = list(dict.fromkeys(point.coords.get("scenario", "") for point in going))
    count, runs = sum(point.under_way for point in going), sum(point.runs for point in points)
    where = f" in {count:,} of {runs:,} runs" * (count < runs)
    if len(names) < len(results.labels) and len(names) <= MOST_NAMED:
        where = " in " + listed([f"“{results.labels[name]}”" for name in names])
    delay = " A mere delay then looks like a gain." * (len(results.labels) > 1)
    return f"Totals are not final: the epidemic is still under way at the end{where}.{delay}"


def _by_chance(results: Results, points: list[Point]) -> str:
    small = results.run.stayed_small()
    if not small.any():
        return ""
    where = f"{int(small.sum()):,} of {sum(point.runs for point in points):,} runs"
    if results.labels:
        name = next(name for name in results.labels if small.sel(scenario=name).any())
        runs = sum(point.runs for point in points if point.coords["scenario"] == name)
        count = int(small.sel(scenario=name).sum())
        where = f"{count:,} of {runs:,} runs of “{results.labels[name]}”"
    return (
        f"Chance decides whether the outbreak takes off: it stays small in {where}. "
        "The averages, also of the time of the peak, mix both sorts of run."
    )
