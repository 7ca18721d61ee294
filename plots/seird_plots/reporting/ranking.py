"""What the scenarios do to the most important outcome, in sentences."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from seird_plots.reporting import effects
from seird_plots.reporting.results import Results, is_clear, is_relative
from seird_plots.wording import amount, between, counted, listed, percent

if TYPE_CHECKING:
    from seird.models.outcomes import Outcome

MOST_NAMED = 3  # Scenarios in the finding.
_RAREST = 1 / 20  # Of the runs. Fewer exceptions are not told.


class Ranking(NamedTuple):
    """The sentence on the scenario that stands out, those on the others, and their outcome."""

    first: str
    more: str
    outcome: "Outcome"


def describe(results: Results) -> Ranking | None:
    """What the scenarios do to the most important outcome in which any clearly differs."""
    if not (weighed := _weighed_outcomes(results)):
        return None
    *unclear, outcome = weighed
    baseline, *others = results.labels.values()
    _, *by_scenario = zip(*results.contrasts[outcome.name], strict=True)
    # The largest gain leads, or if there is none, the largest harm.
    sign = -1 if all(_mean_difference(rows) >= 0 for rows in by_scenario) else 1
    ranked = sorted(
        zip(others, by_scenario, strict=True),
        key=lambda pair: (not any(map(is_clear, pair[1])), sign * _mean_difference(pair[1])),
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
    if sign > 0 and ranked[1:] and len(ranked[0][1]) == 1 and is_clear(ranked[0][1][0]):
        more += _rivals(results, outcome, [label for label, _ in ranked])
    return Ranking(text, " ".join(more), outcome)


def _runs_of(results: Results, outcome: "Outcome", label: str) -> np.ndarray:
    """An outcome in one scenario, by the swept dimensions and the seed."""
    return results.by_sweep(outcome.name)[..., [*results.labels.values()].index(label), :]


def _beats(results: Results, outcome: "Outcome", one: str, other: str) -> bool:
    """Whether one scenario's outcome is clearly lower than another's, by a paired t test."""
    from scipy.special import stdtrit

    gains = (_runs_of(results, outcome, other) - _runs_of(results, outcome, one)).ravel()
    gains = gains[~np.isnan(gains)]
    if results.exact or len(gains) < 2:
        return results.exact and bool(gains.sum() > 0)
    return bool(
        gains.mean() > stdtrit(len(gains) - 1, 0.975) * gains.std(ddof=1) / len(gains) ** 0.5
    )


def _rivals(results: Results, outcome: "Outcome", ranked: list[str]) -> Iterator[str]:
    """Sentences on a second that is as good as the first, and on one that wins on another total."""
    first, second = ranked[:2]
    if results.by_sweep(outcome.name).shape[-1] > 1 and not _beats(results, outcome, first, second):
        yield f"There is no clear difference between “{first}” and “{second}” in {outcome.topic}."
    for other in (each for each in results.outcomes if each.nouns and each is not outcome):
        means = {label: np.nanmean(_runs_of(results, other, label)) for label in ranked}
        best = min(ranked, key=means.__getitem__)
        fewer, more = amount(means[best]), amount(means[first])
        if fewer != more and means[first] > other.fewest and _beats(results, other, best, first):
            yield f"But “{best}” gives {other.less} than “{first}”: {fewer} against {more}."


def _exceptions(results: Results, outcome: "Outcome", label: str, row: Any) -> str:
    """In how many pairs of runs a clear difference goes the other way, or is none."""
    first = next(iter(results.labels.values()))
    differences = _runs_of(results, outcome, label) - _runs_of(results, outcome, first)
    runs = np.count_nonzero(~np.isnan(differences))
    count = np.count_nonzero(differences * row.difference <= 0)
    is_told = count >= _RAREST * runs and not results.drawn  # Their range tells of that.
    return f", though not in {count:,} of {runs:,} runs" if is_told else ""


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
    so_far = until_when(results) if _is_open(results, outcome, label) else ""
    judged = [row for row in known if math.isfinite(row.difference_low)]
    if all(row.difference == 0 and not row.difference_high > 0 for row in known):
        return f"changes nothing in {outcome.topic}{so_far}"
    told = [row for row in judged if is_clear(row)] if judged else known
    if not told:
        return f"makes no clear difference in {outcome.topic}{so_far}"
    text = f"gives {_changes(outcome, told)}{so_far}"
    if len(told) == 1:
        text += _interval(outcome, told[0])
        text += _exceptions(results, outcome, label, told[0]) if judged and len(rows) == 1 else ""
    if len(told) < len(known):
        text += f" in {len(told):,} of the {len(known):,} cases tried"
        text += ", and no clear difference in the rest"
    elif len(told) > 1:
        differ = len({_changes(outcome, [row]) for row in told}) > 1
        text += _depending(results, outcome, label) * differ or across(len(told), differ)
    few = (
        "too few draws to rely on" if results.drawn else "a single run that may owe this to chance"
    )
    return text if judged else f"{text}, in {few}"


def until_when(results: Results) -> str:
    """The words for a total that is not final. In a forecast, "so far" would mean "up to today"."""
    if not results.drawn:
        return " so far"
    ends = {each.config["num_steps"] for each in results.examples}
    return " by the end" if len(ends) > 1 else f" by {results.words.time(ends.pop())}"


def across(cases: int, differ: bool) -> str:
    """The end of a statement about several points of a sweep."""
    return f", {'across' if differ else 'in each of'} the {cases:,} cases tried"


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


def _depending(results: Results, outcome: "Outcome", label: str) -> str:
    """The swept parameters that matter to a scenario's difference, as the end of a statement."""
    own, first = _runs_of(results, outcome, label), results.by_sweep(outcome.name)[..., 0, :]
    scale = np.nanmean(first, axis=-1, keepdims=True)
    differences = (own - first) / (scale if np.all(scale > 0) else 1)
    names = [results.swept[e.dim] for e in effects.effects_on(results, differences) if e.matters]
    return f", depending on {listed(names)}" if names else ""
