"""Who was simulated, for how long, with what R0, and how often."""

import math
from collections import defaultdict
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from seird_plots.reporting.results import Results
from seird_plots.runs import infers_drift
from seird_plots.wording import amount, between, counted, listed

if TYPE_CHECKING:
    from seird.analysis.run import UniverseRun

MOST_DESCRIBED = 24  # An R0 may take a simulation to find.
MOST_CAMPAIGNS = 24
_NEXT_TO_NONE = 0.01


def describe(results: Results) -> str:
    """The paragraph under the heading `What was simulated`."""
    described, where = _telling(results)
    facts = [each.describe() for each in described]
    if any(each.attrs.get("num_variants", 0) > 1 for each in described):
        where = f" for the first variant{where}"
    r0 = "" if results.drawn else _r0(facts, where)
    sentences = [
        f"{_who(results, facts)} {_how_long(results)}.",
        r0,
        "The scenarios differ in it."
        if r0 and _scenarios_move_r0(results, described, facts)
        else "",
        r0 and results.words.on_r0,
        _how_often(results),
    ]
    return " ".join(filter(None, sentences))


def _telling(results: Results) -> tuple[list["UniverseRun"], str]:
    """The universes to describe, and words for them: all points, or else the sweep's corners."""
    if results.drawn or len(results.examples) <= MOST_DESCRIBED:
        return results.examples[: 1 if results.drawn else None], ""
    ends = {dim: _ends(results.run.dims[dim]) for dim in results.swept}
    corners = {
        tuple(value for dim, value in each.coords.items() if dim != results.replicate_dim): each
        for each in results.run.universes
        if all(each.coords[dim] in values for dim, values in ends.items())
    }
    found = list(corners.values()) or results.examples
    if len(found) > MOST_DESCRIBED:
        return [*found[:: len(found) // MOST_DESCRIBED + 1], found[-1]], " in a sample of the runs"
    return found, " at the ends of the sweep"


def _ends(values: list[Any]) -> list[Any]:
    is_ordered = all(isinstance(value, int | float) for value in values)
    return [min(values), max(values)] if is_ordered else values


def _extent(values: list[Any], text: Callable[[Any], str] = amount) -> str:
    known = [value for value in values if value is not None and math.isfinite(value)]
    return between(text(min(known)), text(max(known))) if known else ""


def _who(results: Results, facts: list[dict[str, Any]]) -> str:
    counts = [point.people for point in results.points if point.people.size]
    people = _extent([each.mean() for each in counts] or [each["people"] for each in facts])
    if any(each.min() < each.max() for each in counts):
        people = f"about {people}"
    places = {each["place"] for each in facts}
    place = places.pop() if len(places) == 1 else None
    if results.apart:
        regions = counted(len(results.run.dims["region"]), "region")
        place = f"in each of {regions}, which are fitted apart,"
    who = ("1 person" if people == "1" else f"{people} people") if people else "a population"
    if infers_drift(results.run) and _is_hardly_touched(results):
        who = "a population so large that immunity plays no part,"
    return f"The simulation follows {who}{f' {place}' if place else ''}"


def _is_hardly_touched(results: Results) -> bool:
    """Whether the typical draw infects next to none of the people, whose number is then moot."""
    shares = (
        np.median(p.outcomes["total_infections"]) / p.people.mean()
        for p in results.points
        if p.runs
    )
    return "total_infections" in results.run.outcomes and all(
        each < _NEXT_TO_NONE for each in shares
    )


def _how_long(results: Results) -> str:
    words = results.words
    steps = [
        each.config.get("num_steps", None) or each["densities"]["time"].values[-1]
        for each in results.examples
    ]
    span = words.span(steps[0]) if len(set(steps)) == 1 else f"{_extent(steps)} {words.unit}s"
    dates = f", from {words.time(0)} to {words.time(max(steps))}" if words.start else ""
    return f"for {span}{dates}"


def _r0_figure(r0: float) -> str:
    """It has one decimal, or two near 1, as 1.04 is not 1."""
    return f"{r0:.{2 if 0.9 < r0 < 1.1 else 1}f}"


def _r0(facts: list[dict[str, Any]], which: str) -> str:
    r0 = _extent([each["R0"] for each in facts], _r0_figure)
    meaning = "the number of people that one case infects while nobody is immune"
    return f"R0, {meaning}, is {r0}{which}." if r0 else ""


def _scenarios_move_r0(
    results: Results, described: list["UniverseRun"], facts: list[dict[str, Any]]
) -> bool:
    """Whether it differs where the swept values are the same, and so may lie beyond a swept R0."""
    figures = defaultdict(set)
    for universe, known in zip(described, facts, strict=True):
        point = tuple(universe.coords[dim] for dim in results.swept)
        figures[point].add(_extent([known["R0"]], _r0_figure))
    return any(len(each) > 1 for each in figures.values())


def _how_often(results: Results) -> str:
    dims = results.run.dims
    varied = [counted(len(results.labels), "scenario")] if results.labels else []
    varied += [
        f"{counted(len(dims[dim]), 'value')} of {name}"
        for dim, name in results.swept.items()
        if not results.apart
    ]
    seeds = len(dims.get(results.replicate_dim, [0]))
    times = {1: "once", 2: "twice"}.get(seeds, f"{seeds:,} times")
    repeats = f"{times}, with other random numbers each time" if seeds > 1 else times
    if results.apart:
        times += " in each region"
    if results.drawn:
        source = "the fit" if results.run.is_fit else "the priors"
        repeats = f"{times}, with other values from {source} each time"
    if results.exact:
        sentences = [f"It tries {listed(varied)}."] if varied else []
        sentences.append("Chance has no part in it.")
    elif varied:
        sentences = [f"It tries {listed(varied)}, and runs each {repeats}."]
    else:
        sentences = [f"It ran {repeats}."]
        if seeds == 1:
            sentences.append("Another run may differ by chance.")
    return " ".join(sentences)


def unfinished(results: Results) -> str:
    """A warning for the top of the page, if some runs are missing."""
    planned, finished = math.prod(map(len, results.run.dims.values())), len(results.run.universes)
    if finished == planned:
        return ""
    return f"Only {finished:,} of {planned:,} runs are done, so the figures may change."


def doses(results: Results) -> list[str]:
    """A sentence on the doses that each campaign gave."""
    lines = results.run.caveats.doses_given
    more = len(lines) - MOST_CAMPAIGNS
    return lines if more <= 0 else [*lines[:MOST_CAMPAIGNS], f"And {more:,} more."]
