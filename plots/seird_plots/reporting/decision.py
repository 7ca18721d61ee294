"""The report's part on decisions: the best choices in words, and what the scenarios cost."""

from typing import TYPE_CHECKING, NamedTuple

from seird_plots.reporting import interventions
from seird_plots.reporting.plain_table import Table
from seird_plots.reporting.results import Results
from seird_plots.reporting.sweep import key_in_words
from seird_plots.runs import has_costs, is_moment, is_optimisation
from seird_plots.wording import listed

if TYPE_CHECKING:
    from seird.analysis.decision import Profile


class Advice(NamedTuple):
    """An optimisation's finding, in sentences."""

    opening: str
    measures: list[str]
    leeway: list[str]
    effects: list[str]
    doubts: list[str]
    notes: list[str]


def _leeway(results: Results, profile: "Profile") -> str:
    """Which other values of a choice do about as well."""
    words, good = results.words, profile.as_good
    subject = key_in_words(tuple(profile.key), words).words
    if not profile.matters:
        return f"For {subject}, none that was tried does clearly worse."
    if len(good) == 1:
        return f"For {subject}, no other that was tried does as well."
    if not profile.is_ordered:
        others = [f"“{profile.labels[at]}”" for at in good if at != profile.best]
        return f"For {subject}, {listed(others, 'or')} does about as well."
    low, high = (
        words.time(profile.values[at]) if is_moment(profile.key) else profile.labels[at]
        for at in (good[0], good[-1])
    )
    if profile.key[::2] == ["interventions", "for"]:
        high = words.span(profile.values[good[-1]])
    return f"For {subject}, anything from {low} to {high} does about as well."


def advise(results: Results) -> Advice | None:
    """The decision in words, if the run is an optimisation."""
    run = results.run
    if not is_optimisation(run):
        return None
    decision = run.decision()
    aim = "lowest" if decision.goal.minimise else "highest"
    opening = f"For the {aim} {run.outcomes[decision.goal.outcome].topic.removeprefix('the ')}"
    if not decision.keeps_bounds:
        opening = "No choice keeps the bounds. This comes closest"
    elif not decision.gain[1] > 0:
        opening = "No choice is clearly better than “without”. The best that was found"
    told = {each.scenario: each.sentences for each in interventions.describe(results)}
    return Advice(
        f"{opening}:",
        told.get("best") or ["The same as “without”."],
        [_leeway(results, profile) for profile in decision.profiles],
        decision.effects,
        [*decision.doubts, *filter(None, [run.caveats.under_way, run.caveats.stayed_small])],
        decision.notes,
    )


def costs(results: Results) -> Table | None:
    """Each scenario's extra cost for each one averted, if an outcome is named `cost`."""
    if not has_costs(results.run):
        return None
    table = results.run.cost_effectiveness(text=True)
    caption = f"{results.run.outcomes[table.attrs['per']].title} averted, and at what cost"
    return Table.of(caption, table)
