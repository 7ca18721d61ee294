"""The outcomes of a run, one record for each: how it is computed, and the words for it.

The runner computes from the records and stores them with the run. Every reader takes them from
there, so a new outcome is one more record here.
"""

import dataclasses
import functools
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from seird.config.terms import Term
from seird.models.people import Outcomes

Unit = Literal["share", "people", "events", "time", "person_steps", "amount", "chance"]
# The highest value of a curve, the first time of that, its last value, or its sum over the
# beginnings of all steps. An outcome that a config defines has `terms` in place of a curve.
Statistic = Literal["peak", "peak_time", "final", "sum", "terms"]
COST = "cost"  # An outcome of this name is set against what the scenarios avert.


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """One figure for a whole run: a statistic of a curve that has a value at every step."""

    name: str
    unit: Unit
    statistic: Statistic
    # The curve is one of `Indicators.levels`, or else the number of people in these kinds.
    level: str = ""
    kinds: tuple[str, ...] = ()
    needs: tuple[str, ...] = ()  # The fields of `Outcomes` that a model must give to have it.
    indicator: str = ""  # The one whose curve shows it, if any does.

    # The words. In `definition` and `meaning`, `{deaths}` stands for that field of `Outcomes`.
    title: str
    definition: str  # Exact, by the names of kinds and counters.
    meaning: str = ""  # Plain. It follows the title.
    axis_label: str = ""  # Only if the title would mislead without its meaning.
    topic: str  # Completes "no clear difference in …".
    less: str = ""  # Completes "gives 48% …", as does `more`. Without them, it leads no finding.
    more: str = ""
    nouns: tuple[str, ...] = ()  # None, one and many of it, if the finding tells its number.

    # How it is shown.
    rank: int = 100  # The report begins with the lowest.
    fewest: float = 0  # Unless some mean is above this, it leads no finding.
    shown_with: str = ""  # Tables and plots leave it out while this outcome is 0 in all runs.
    per_100: bool = False  # Whether the report also gives it per 100 people.
    plotted: bool = False  # Whether the plot of outcomes shows it by default.

    @property
    def is_peak(self) -> bool:
        """Whether it is the height or the time of a peak, and not a total."""
        return self.statistic in ("peak", "peak_time")

    @property
    def is_share(self) -> bool:
        """Whether it lies between 0 and 1, and is shown in per cent."""
        return self.unit in ("share", "chance")


def in_figures(outcome: Outcome, value: float) -> str:
    """A value of an outcome, whole or to three digits."""
    if outcome.is_share:
        return f"{100 * value:.3g}%"
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


PEAK_PREVALENCE = Outcome(
    name="peak_prevalence",
    unit="share",
    statistic="peak",
    level="prevalence",
    needs=("prevalence", "living"),
    indicator="prevalence",
    title="Peak prevalence",
    definition="the highest share of the living who are {prevalence}",
    meaning="the highest share of the living who are contagious",
    topic="the peak prevalence",
    less="lower prevalence at the peak",
    more="higher prevalence at the peak",
    rank=4,
    plotted=True,
)
# Takes its place where nothing says who is alive, as in Utopia's files and those of 1.0.0. Their
# indicator `prevalence` is among the living, so its curve does not have this peak.
PEAK_DENSITY = replace(
    PEAK_PREVALENCE,
    needs=("prevalence",),
    indicator="",
    definition="the highest density of {prevalence}",
    meaning="the highest density of those that this file counts as ill ({prevalence})",
    axis_label="Peak density of the ill",
)
PEAK_TIME = Outcome(
    name="peak_time",
    unit="time",
    statistic="peak_time",
    level="prevalence",
    needs=("prevalence",),
    title="Peak time",
    definition="the first time of that peak",
    meaning="when prevalence is highest",
    topic="the time of the peak",
    rank=5,
    shown_with="peak_prevalence",
)
TOTAL_INFECTIONS = Outcome(
    name="total_infections",
    unit="events",
    statistic="final",
    level="infections",
    needs=("infections",),
    indicator="total_infections",
    title="Total infections",
    definition="the final count of {infections}",
    meaning="new ones during the run, repeated ones included",
    topic="infections",
    less="fewer infections",
    more="more infections",
    nouns=("no new infections", "infection", "infections"),
    rank=2,
    per_100=True,
)
DEATHS = Outcome(
    name="deaths",
    unit="events",
    statistic="final",
    level="deaths",
    needs=("deaths",),
    indicator="total_deaths",
    title="Deaths",
    definition="the final count of {deaths}",
    meaning="from the disease",
    topic="deaths",
    less="fewer deaths",
    more="more deaths",
    nouns=("no deaths", "death", "deaths"),
    rank=1,
    fewest=5,  # Of fewer, a percentage says little, and infections lead.
    shown_with="deaths",
    plotted=True,
)
PEAK_HOSPITAL = Outcome(
    name="peak_hospital",
    unit="people",
    statistic="peak",
    indicator="hospital",
    title="Peak in hospital",
    definition="",  # This and the kinds come from the model's `peaks`.
    meaning="the most people in hospital at once",
    topic="the peak in hospital",
    less="fewer hospital patients at the peak",
    more="more hospital patients at the peak",
    rank=3,
    shown_with="peak_hospital",
    plotted=True,
)

# In the order of the dataset `outcomes`, with the model's `peaks` between the two. Of records with
# one name, the last that a model has all for counts.
_BEFORE_PEAKS = (PEAK_DENSITY, PEAK_PREVALENCE, PEAK_TIME, TOTAL_INFECTIONS, DEATHS)
_AFTER_PEAKS = (
    Outcome(
        name="tests",
        unit="events",
        statistic="final",
        level="tests",
        needs=("tests",),
        shown_with="tests",
        title="Tests",
        definition="the final count of {tests}",
        meaning="those that people asked for and got",
        topic="tests",
        less="fewer tests",
        more="more tests",
        rank=6,
    ),
    Outcome(
        name="isolation_days",
        unit="person_steps",
        statistic="sum",
        level="isolated",
        needs=("tests", "isolated"),
        indicator="isolated",
        title="Days in isolation",
        definition="the number in {isolated}, summed over all steps",
        meaning="of all people together",
        topic="days in isolation",
        less="fewer days in isolation",
        more="more days in isolation",
        rank=7,
        shown_with="isolation_days",
    ),
)


def _for_model(records: Iterable[Outcome], roles: Outcomes) -> list[Outcome]:
    """The records whose needs a model meets, with its kinds and counters in their words."""
    sums = {role: " + ".join(names or ()) for role, names in vars(roles).items()}
    if roles.isolations:
        sums["isolated"] = "isolation"
    return [
        replace(
            each, definition=each.definition.format(**sums), meaning=each.meaning.format(**sums)
        )
        for each in records
        if all(sums[role] for role in each.needs)
    ]


def _peak(name: str, kinds: Iterable[str]) -> Outcome:
    """The record for one of a model's `peaks`. One that has no words here goes by its name."""
    words = name.replace("_", " ")
    record = PEAK_HOSPITAL
    if name != PEAK_HOSPITAL.name:
        record = Outcome(
            name=name,
            unit="people",
            statistic="peak",
            title=words[:1].upper() + words[1:],
            definition="",
            topic=f"the {words}",
            plotted=True,
        )
    definition = f"the highest number in {' + '.join(kinds)}"
    return replace(
        record, kinds=tuple(kinds), definition=definition, meaning=record.meaning or definition
    )


@functools.lru_cache(maxsize=16)
def outcomes_of(roles: Outcomes) -> Mapping[str, Outcome]:
    """The outcomes of a model whose kinds and counters have these roles, by name."""
    records = [
        *_for_model(_BEFORE_PEAKS, roles),
        *(_peak(name, kinds) for name, kinds in roles.peaks.items()),
        *_for_model(_AFTER_PEAKS, roles),
    ]
    return {record.name: record for record in records}


def _term_in_words(term: Term, step: str) -> str:
    text = " + ".join(term.names)
    if term.kind:
        text = f"people in {text} in each {step}"
    elif term.intervention:
        text = f"{step}s of {text}"
    elif term.is_threshold:
        side, bound = ("below", term.below) if term.above is None else ("above", term.above)
        text = f"whether {text} is {side} {bound:,.10g}"
    elif term.names[1:]:
        text = f"({text})"
    if term.among:
        text += f" among {', '.join(term.among)}"
    if term.by_age or term.each != 1:
        text = f"{'a weight by age' if term.by_age else f'{term.each:,.10g}'} × {text}"
    return f"{text}, discounted by {100 * term.discount:.10g}% a year" if term.discount else text


def own_outcome(name: str, terms: Sequence[Term], step: str = "step") -> Outcome:
    """The record for an outcome that a config defines. `step` is what it calls one."""
    is_chance = len(terms) == 1 and terms[0].is_threshold and terms[0].each == 1
    topic = f"chance of “{name}”" if is_chance else f"“{name}”"
    definition = " + ".join(_term_in_words(term, step) for term in terms) or "nothing"
    return Outcome(
        name=name,
        unit="chance" if is_chance else "amount",
        statistic="terms",
        title=name[:1].upper() + name[1:],
        definition=definition,
        meaning=definition,
        topic=f"the {topic}" if is_chance else topic,
        less=f"lower {topic}",
        more=f"higher {topic}",
        rank=8,
        plotted=True,
    )


def redefined(roles: Outcomes, definitions: Mapping[str, str]) -> list[Outcome]:
    """The records for a file that stores none: the outcomes that it defines, in its own words."""
    records = outcomes_of(roles)
    return [replace(records[name], definition=text) for name, text in definitions.items()]


@functools.lru_cache(maxsize=16)
def to_json(records: tuple[Outcome, ...]) -> str:
    """The records as a file stores them: a list of objects, without the fields at their default."""
    defaults = {field.name: field.default for field in dataclasses.fields(Outcome)}
    return json.dumps(
        [
            {key: value for key, value in vars(each).items() if value != defaults[key]}
            for each in records
        ]
    )


def from_json(text: str) -> list[Outcome]:
    """The records that `to_json` wrote. Fields that a later release has added are passed over."""
    known = {field.name for field in dataclasses.fields(Outcome)}

    def value_of(stored: Any) -> Any:
        return tuple(stored) if isinstance(stored, list) else stored

    return [
        Outcome(**{key: value_of(value) for key, value in record.items() if key in known})
        for record in json.loads(text)
    ]
