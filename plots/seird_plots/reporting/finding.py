"""What a run found, in a sentence or two, and the chart that shows it."""

import math
from typing import Any, NamedTuple

from seird_plots.reporting.glossary import amount, between, counted, listed, percent
from seird_plots.reporting.outcomes import Outcome
from seird_plots.reporting.results import Point, Results, is_clear, is_relative

MOST_NAMED = 3  # Scenarios in the finding.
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
    return finding._replace(caveat=_caveat(results, points))


def _of_scenarios(results: Results) -> Finding | None:
    if not (outcome := _leading_outcome(results)):
        return None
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
    return Finding(text, "; ".join(rest) + "." * bool(rest), indicator=outcome.indicator)


def _leading_outcome(results: Results) -> Outcome | None:
    """The weightiest in which any scenario clearly differs, or else that occurs at all."""

    def rows(outcome: Outcome) -> list[Any]:
        return [row for point in results.contrasts[outcome.name] for row in point]

    def occurs(outcome: Outcome) -> bool:
        least = FEWEST_DEATHS if outcome.name == "deaths" else 0
        return any(row.mean > least for row in rows(outcome))

    worded = [each for each in results.outcomes if each.less and occurs(each)]
    return next((each for each in worded if any(map(is_clear, rows(each)))), None) or next(
        iter(worded), None
    )


def _mean_difference(rows: tuple[Any, ...]) -> float:
    known = [row.difference for row in rows if not math.isnan(row.difference)]
    return sum(known) / len(known) if known else math.inf


def _effect(results: Results, outcome: Outcome, label: str, rows: tuple[Any, ...]) -> str:
    """What a scenario does, at all the points of a sweep."""
    known = [row for row in rows if not math.isnan(row.difference)]
    topic = outcome.title.lower()
    if not known:
        return "has no finished run to compare"
    if label in results.idle:
        return "changes nothing at all"
    if all(row.difference == 0 and not row.difference_high > 0 for row in known):
        return f"changes nothing in {topic}"
    judged = all(math.isfinite(row.difference_low) for row in known)
    if judged and not any(map(is_clear, known)):
        return f"makes no clear difference in {topic}"
    chance = "" if judged else ", in a single run that may owe this to chance"
    relative = all(map(is_relative, known))
    changes = [row.percent if relative else row.difference for row in known]
    low, high = (_change(outcome, change, relative) for change in (min(changes), max(changes)))
    if len(known) > 1:
        extent = low if low == high else f"between {low} and {high}"
        return f"gives {extent}, depending on {_swept(results)}{chance}"
    return f"gives {low}{_interval(known[0]) if relative and judged else ''}{chance}"


def _change(outcome: Outcome, change: float, relative: bool) -> str:
    if not relative and outcome.name == "peak_prevalence":
        size = f"{amount(100 * abs(change))} points"
    else:
        size = f"{percent(abs(change))}%" if relative else amount(abs(change))
    return f"{size} {outcome.less if change < 0 else outcome.more}"


def _interval(row: Any) -> str:
    ends = sorted([abs(row.percent_low), abs(row.percent_high)])
    low, high = map(percent, ends)
    return f" ({low} to {high}%)" if low != high else ""


def _swept(results: Results) -> str:
    return listed([results.words.parameter(dim) for dim in results.swept] or ["the scenario"])


def _of_one_setting(results: Results, points: list[Point]) -> Finding:
    def extent(values: list[float], text: Any = amount) -> str:
        known = [value for value in values if not math.isnan(value)]
        return between(text(min(known)), text(max(known))) if known else ""

    def of(name: str) -> str:
        outcome = next((each for each in results.outcomes if each.name == name), None)
        means = [point.mean(name) for point in points]
        return extent(means, lambda mean: outcome.text(mean, results.words)) if outcome else ""

    infections, deaths, peak = of("total_infections"), of("deaths"), of("peak_prevalence")
    rate = extent([point.infections_per_100 for point in points])
    parts = []
    if infections:
        total = "1 infection" if infections == "1" else f"{infections} infections"
        total += f" ({rate} per 100 people)" if rate else ""
        parts.append("no new infections" if infections == "0" else total)
    if deaths:
        parts.append({"0": "no deaths", "1": "1 death"}.get(deaths, f"{deaths} deaths"))
    text = ""
    if parts:
        opening = "On average there are" if max(each.runs for each in points) > 1 else "There are"
        depending = f", depending on {_swept(results)}" * (len(points) > 1)
        text = f"{opening} {listed(parts)}{depending}."
    more = ""
    if peak not in ("", "0%") and "living_kinds" in results.run.attrs:
        time = points[0].mean("peak_time")
        when = f", {results.words.on(time)}," if len(points) == 1 and time >= 0 else ""
        more = f"At the peak{when} {peak} of the living are contagious."
    return Finding(text or more, more if text else "")


def _caveat(results: Results, points: list[Point]) -> str:
    going = [point for point in points if point.under_way]
    if not going:
        return ""
    names = list(dict.fromkeys(point.coords.get("scenario", "") for point in going))
    count, runs = sum(point.under_way for point in going), sum(point.runs for point in points)
    where = f" in {count:,} of {runs:,} runs" * (count < runs)
    if len(names) < len(results.labels) and len(names) <= MOST_NAMED:
        where = " in " + listed([f"“{results.labels[name]}”" for name in names])
    return f"Totals are not final: the epidemic is still under way at the end{where}."
