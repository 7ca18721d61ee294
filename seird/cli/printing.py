"""Results as lines of text, for standard output."""

import math
import warnings
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from typing import TYPE_CHECKING

from seird.cli.terminal import printable
from seird.machine import format_bytes
from seird.models.people import ONE_PERSON, stay_small

if TYPE_CHECKING:
    from seird.analysis.run import Run
    from seird.config.priors import Distribution
    from seird.plan.plan import Plan
    from seird.plan.settings import Settings
    from seird.runner.outcomes import Result

# A file defines its outcomes by the names of kinds and counters. These are the words for readers.
_MEANINGS = {
    "peak_prevalence": "the highest share of the living who are contagious",
    "peak_time": "the step in which prevalence peaks",
    "total_infections": "",
    "deaths": "",
    "peak_hospital": "the most people in hospital at once",
    "tests": "",
    "isolation_days": "of all people together",
}
_STAYS_SMALL = (
    "Chance decides whether the outbreak takes off: it stays small in {}. "
    "The means, also of the peak time, mix both sorts of run."
)


def show(*lines: str) -> None:
    for line in lines:
        print(printable(line))


def counted(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'s' * (number != 1)}"


def columns(rows: Sequence[Sequence[str]], indent: str = "") -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [(indent + "  ".join(map(str.ljust, row, widths))).rstrip() for row in rows]


def _title(outcome: str) -> str:
    return outcome.replace("_", " ").capitalize()


def _outcome(name: str, value: float) -> str:
    if name == "peak_prevalence":
        return f"{100 * value:.3g}%"
    return f"{value:,.1f}".removesuffix(".0")


def results(
    universes: Sequence["Result"],
    start_date: str | None,
    drawn: bool = False,
    swept: Sequence[str] = (),
) -> list[str]:
    """`swept` names all that they differ in, apart from chance."""
    import numpy as np

    under_way = sum(each.still_infected >= ONE_PERSON for each in universes)
    several, rows = len(universes) > 1, []
    for name in universes[0].outcomes:
        values = [each.outcomes[name] for each in universes if name in each.outcomes]
        mean, remarks = sum(values) / len(values), []
        if several:
            low, high = np.quantile(values, [0.025, 0.975] if drawn else [0, 1]).tolist()
            remarks.append(f"({_outcome(name, low)} to {_outcome(name, high)})")
        if name == "peak_time" and start_date:
            remarks.append(f"on {date.fromisoformat(start_date) + timedelta(round(mean))}")
        rows.append([_title(name), _outcome(name, mean), " ".join(remarks)])
    spread = "95% range" if drawn else "range"
    pooled = f", for all values of {' and '.join(swept)} together" * bool(swept)
    lines = [f"Mean and {spread} over {counted(len(universes), 'run')}{pooled}:"] * several
    infections = np.array([each.outcomes.get("total_infections", 0) for each in universes])
    if not (swept or drawn) and (small := int(stay_small(infections).sum())):
        lines.append(_STAYS_SMALL.format(f"{small:,} of them"))
    if under_way:
        where = f" in {under_way:,} of them" if several else ""
        lines.append(
            f"The epidemic was still under way at the end{where}, so its totals are not final."
        )
    each_value = "The report has the means for each value; `seird export RUN outcomes` lists all."
    return lines + columns(rows) + [each_value] * bool(swept and several)


def _headings(run: "Run") -> dict[str, str]:
    defined = dict(line.split(": ", 1) for line in run.attrs["outcome_definitions"])
    meanings = defined | _MEANINGS
    if "living_kinds" not in run.attrs and "peak_prevalence" in defined:
        meanings["peak_prevalence"] = defined["peak_prevalence"]  # It is not among the living.
    return {name: _title(name) + f": {meanings[name]}" * bool(meanings[name]) for name in defined}


def comparison(run: "Run", with_notices: bool = True) -> list[str]:
    """A block for each outcome, at each point of the other swept dimensions."""
    table, figures = run.compare(text=True), run.compare()
    others = list(table.columns[: table.columns.get_loc("scenario")])
    headings, pairs = _headings(run), "draw" if run.priors else "seed"
    lines = [f"Differences are to {run.dims['scenario'][0]}, paired by {pairs}.", ""]
    for (*point, outcome), block in table.groupby([*others, "outcome"], sort=False):
        where = ", ".join(f"{dim} = {value}" for dim, value in zip(others, point, strict=True))
        cells = block.drop(columns=[*others, "outcome", *["note"] * (not block["note"].any())])
        lines.append(headings[outcome] + f" (where {where})" * bool(where))
        lines += [*columns([list(cells.columns), *cells.to_numpy().tolist()], "  "), ""]
    if cut_off := list(figures["scenario"][figures["under_way"] > 0].unique()):
        lines.append(
            f"Still under way at the end: {', '.join(cut_off)}. Their totals are not final, and "
            "their peaks may not be. If the epidemic can end, run for longer."
        )
    if (small := run.stayed_small()).any():
        counts = small.sum([dim for dim in small.dims if dim != "scenario"]).values
        runs = figures[figures["outcome"] == "total_infections"].groupby("scenario", sort=False)
        shares = zip(counts, runs["runs"].sum().items(), strict=True)
        where = ", ".join(f"{n:,} of {of:,} runs of {name}" for n, (name, of) in shares if n)
        lines.append(_STAYS_SMALL.format(where))
    idle = table["note"].str.startswith("equals").groupby(table["scenario"], sort=False).all()
    lines += [f"{name} changes no outcome in any run." for name in idle.index[idle]]
    return lines + [
        f"Notice: {message}" for message in run.notices if with_notices or run.overrides
    ]


def _typical(plan: "Plan") -> tuple["Settings", str]:
    """The settings to describe, and which they are."""
    if not plan.universes.draws:
        return plan.first, " (in the first run)" * (len(plan.overlays) > 1)
    from seird.plan.draws import at_medians
    from seird.plan.universes import Universes

    with warnings.catch_warnings(action="ignore"):
        central = Universes(at_medians(plan.universes.request))
        settings = central.at(next(central.space.points()))[0]
    return (
        settings,
        f" (at the priors' medians{', in the first run' * (len(plan.coordinates) > 1)})",
    )


def _r0(plan: "Plan", settings: "Settings") -> str:
    from seird.plan.r0_factor import r0_of

    if (r0 := r0_of(settings)) is None:
        return "not defined for this model" + " and config" * plan.model.built_in
    return "unbounded, as some cases stay contagious" if math.isinf(r0) else f"{r0:.3g}"


def _drawn_value(value: float, distribution: "Distribution", start_date: str | None) -> str:
    if distribution.dated and start_date:
        return str(date.fromisoformat(start_date) + timedelta(round(value)))
    if distribution.in_percent:
        return f"{100 * value:.4g}%"
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def _priors(plan: "Plan") -> Iterator[tuple[str, str]]:
    for prior in plan.universes.draws.priors if plan.universes.draws else ():
        distribution = prior.distribution
        low, median, high = (
            _drawn_value(value, distribution, plan.first.run.start_date)
            for value in distribution.quantile([0.025, 0.5, 0.975])
        )
        family = distribution.family
        family += ", whole numbers" * (distribution.whole and not distribution.dated)
        yield f"Prior {prior.name}", f"{family}: median {median}, 95% from {low} to {high}"


def _series(plan: "Plan") -> Iterator[tuple[str, str]]:
    from seird.config.interventions import DoseTable
    from seird.plan.matching import match_data, when

    for name, matched in match_data(plan.first).items():
        times, counts = matched.observed.times, matched.observed.values
        values = counted(len(times), "difference" if matched.series.cumulative else "value")
        span = f"from {when(plan.first, times[0])} to {when(plan.first, times[-1])}"
        later = int((matched.in_run & (times > times[matched.fitted][-1])).sum())
        text = f"{values} {span}, sum {round(counts.sum(), 6):,.12g}"
        if per := matched.series.per:
            text += f" per {per:,.12g}"
        if not matched.fitted.all():
            text += f"; {matched.fitted.sum():,} to fit"
        yield f"Data {name}", f"{text}, {later:,} held out" if later else text
    for name, entry in zip(
        plan.first.run.intervention_names, plan.first.run.interventions, strict=True
    ):
        if entry.vaccinate and isinstance(table := entry.vaccinate.per_step, DoseTable):
            yield f"Doses {name}", table.describe()


def needs(plan: "Plan") -> list[str]:
    from seird.runner.executors.local import IDLE_PROCESS_BYTES

    settings, first = _typical(plan)
    census, run = settings.census, settings.run
    sweep = " x ".join(f"{name} ({len(values):,})" for name, values in plan.coordinates.items())
    start = run.start_date and date.fromisoformat(run.start_date)
    span = f", from {start} to {start + timedelta(run.num_steps)}" if start else ""
    people = f"{census.people:,.0f} {census.place}".strip()
    rows = [
        ("Model", plan.model.name),
        *[("People", people + first)] * (not math.isnan(census.people)),
        *census.facts.items(),
        ("R0", _r0(plan, settings) + first),
        ("Time", counted(run.num_steps, "step") + span),
        *_priors(plan),
        *_series(plan),
        ("Size", counted(len(plan), "run") + f": {sweep}" * bool(sweep)),
        (
            "Memory",
            f"about {format_bytes(plan.memory + IDLE_PROCESS_BYTES)} for each run under way",
        ),
        ("Disk", f"about {format_bytes(plan.disk)} in all, without plots"),
    ]
    return columns(rows)
