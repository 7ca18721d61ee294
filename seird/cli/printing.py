"""The outcomes of a run, and what `seird check` says of a config, as lines of text."""

import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta
from typing import TYPE_CHECKING

import numpy as np

from seird.analysis import caveats
from seird.analysis.sorts import say_sorts, small_below, two_sorts
from seird.cli.terminal import printable
from seird.config.emitter import to_line
from seird.machine import format_bytes
from seird.models.outcomes import TOTAL_INFECTIONS, Outcome, in_figures

if TYPE_CHECKING:
    from seird.analysis.run import Run
    from seird.config.priors import Distribution
    from seird.plan.plan import Plan
    from seird.plan.spec import UniverseSpec
    from seird.runner.outcomes import Result


def show(*lines: str) -> None:
    """Print lines to standard output, with `?` for each control character."""
    for line in lines:
        print(printable(line))


def counted(number: int, thing: str) -> str:
    """A number with its noun: `1 run`, `2,000 runs`."""
    return f"{number:,} {thing}" if number == 1 else f"{number:,} {thing}s"


def columns(rows: Sequence[Sequence[str]], indent: str = "") -> list[str]:
    """Rows of cells as lines, with the columns aligned."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [(indent + "  ".join(map(str.ljust, row, widths))).rstrip() for row in rows]


def _outcome_row(
    outcome: Outcome, values: np.ndarray, spread: str, start_date: str | None
) -> list[str]:
    """An outcome's title, its mean, and the remarks on that."""
    mean = float(values.mean())
    date_of_mean = ""
    if outcome.unit == "time" and start_date:
        date_of_mean = f" on {date.fromisoformat(start_date) + timedelta(round(mean))}"
    return [outcome.title, in_figures(outcome, mean), (spread + date_of_mean).strip()]


def _spread(outcome: Outcome, values: np.ndarray, drawn: bool, swept: bool) -> str:
    """The range of an outcome over the runs, or the interval of a chance."""
    label, ends = "", np.quantile(values, [0.025, 0.975] if drawn else [0, 1]).tolist()
    if outcome.unit == "chance" and not swept:
        from seird.analysis.comparison import wilson_interval

        label, ends = "95% interval ", wilson_interval(values)[1:]
    return f"({label}{' to '.join(in_figures(outcome, end) for end in ends)})"


def results(
    universes: Sequence["Result"],
    outcomes: Mapping[str, Outcome],
    start_date: str | None,
    drawn: bool = False,
    swept: Sequence[str] = (),
) -> list[str]:
    """The outcomes of a run without scenarios: their means and ranges over all its universes.

    `swept` names all that those differ in, apart from chance. Nothing is read from disk, as the
    imports for that would take longer than a short run.
    """
    runs, lines, rows = len(universes), [], []
    if varies := any(each != universes[0] for each in universes):
        pooled = f", for all values of {' and '.join(swept)} together" if swept else ""
        lines.append(f"Mean and {'95% range' if drawn else 'range'} over {runs:,} runs{pooled}:")
    elif runs > 1:
        lines.append(f"The same in all {runs:,} runs:")
    infections = np.array([each.outcomes.get(TOTAL_INFECTIONS.name, 0) for each in universes])
    limit = np.zeros(1) if swept or drawn else small_below(infections)
    if (small := infections < limit).any():
        lines.append(caveats.say_stayed_small(caveats.in_runs(small.sum(), runs), limit))
    still_infected = np.array([each.still_infected for each in universes])
    if under_way := caveats.is_under_way(still_infected).sum():
        lines.append(caveats.say_under_way(caveats.in_runs(under_way, runs)))
    for name, outcome in outcomes.items():
        values = np.array([each.outcomes.get(name, math.nan) for each in universes])
        if not (known := values[~np.isnan(values)]).size:
            continue
        sorts = "" if swept else say_sorts(outcome, two_sorts(outcome, values, small))
        spread = sorts or _spread(outcome, known, drawn, bool(swept)) if varies else ""
        rows.append(_outcome_row(outcome, known, spread, None if sorts else start_date))
    lines += columns(rows)
    if swept and runs > 1:
        lines.append(
            "The report has the means for each value; `seird export RUN outcomes` lists all."
        )
    return lines


def doses(run: "Run") -> list[str]:
    """The doses that each campaign gave, and what is amiss with them."""
    amiss = (text for name, counts in run.caveats.doses.items() for text in counts.call_outs(name))
    return [*run.caveats.doses_given, *amiss]


def comparison(run: "Run", with_notices: bool = True) -> list[str]:
    """What `seird compare` prints: a block for each outcome, at each point of the other sweeps."""
    table = run.compare(text=True)
    others = list(table.columns[: table.columns.get_loc("scenario")])
    pairs = f", paired by {'draw' if run.priors else 'seed'}"
    method = ". Chance has no part in them" if run.caveats.is_exact else pairs
    lines = [f"Differences are to {run.dims['scenario'][0]}{method}.", ""]
    for (*point, name), block in table.groupby([*others, "outcome"], sort=False):
        outcome = run.outcomes[name]
        heading = f"{outcome.title}: {outcome.meaning}" if outcome.meaning else outcome.title
        where = ", ".join(f"{dim} = {value}" for dim, value in zip(others, point, strict=True))
        cells = block.drop(columns=[*others, "outcome"])
        if not block["note"].any():
            cells = cells.drop(columns="note")
        lines.append(f"{heading} (where {where})" if where else heading)
        lines += [*columns([list(cells.columns), *cells.to_numpy().tolist()], "  "), ""]
    lines += doses(run)
    if run.caveats.under_way:
        lines.append(f"{run.caveats.under_way} If it can end, run for longer.")
    if run.caveats.stayed_small:
        lines.append(run.caveats.stayed_small)
    for name, label in run.scenario_labels.items():
        if run.caveats.equals_baseline({"scenario": name}):
            lines.append(f"{label} changes no outcome in any run.")
    if with_notices or run.overrides:
        lines += [f"Notice: {message}" for message in run.notices]
    return lines


def _typical(plan: "Plan") -> tuple["UniverseSpec", str]:
    """The universe to describe, and a remark on which it is if there are others."""
    if not plan.universes.draws:
        return plan.first, " (in the first run)" if len(plan.overlays) > 1 else ""
    from seird.plan.draws import at_medians
    from seird.plan.universes import Universes

    with warnings.catch_warnings(action="ignore"):
        central = Universes(at_medians(plan.universes.request))
        settings = central.at(next(central.space.points()))[0]
    which = ", in the first run" if len(plan.coordinates) > 1 else ""
    return settings, f" (at the priors' medians{which})"


def _in_figures(r0: float) -> str:
    return "unbounded, as some cases stay contagious" if math.isinf(r0) else f"{r0:.3g}"


def _r0(plan: "Plan", settings: "UniverseSpec") -> str:
    from seird.plan.r0_factor import r0_by_variant, r0_of, why_no_r0

    if (r0 := r0_of(settings)) is None:
        why = why_no_r0(settings)
        return f"not defined. {why}" if why else "not defined for this model"
    variants = [f"{_in_figures(each)} for {name}" for name, each in r0_by_variant(settings).items()]
    return ", ".join(variants) or _in_figures(r0)


def _swept_r0(plan: "Plan") -> str:
    values = [each for each in plan.coordinates.get("R0", ()) if isinstance(each, int | float)]
    own = [
        f"{pinned['R0']} in `{name}`" for name, pinned in plan.overrides.items() if "R0" in pinned
    ]
    but = f", but {', '.join(own)}" if own else ""
    return f"{min(values):.3g} to {max(values):.3g}, as swept{but}" if values[1:] else ""


def _drawn_value(value: float, distribution: "Distribution", start_date: str | None) -> str:
    if distribution.dated and start_date:
        return str(date.fromisoformat(start_date) + timedelta(round(value)))
    if distribution.in_percent:
        return f"{100 * value:.4g}%"
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def _priors(plan: "Plan") -> Iterator[tuple[str, str]]:
    for prior in plan.universes.draws.priors if plan.universes.draws else ():
        distribution = prior.distribution
        if prior.is_choice:
            start, ends = plan.first.run.start_date, (distribution.low, distribution.high)
            span = " to ".join(_drawn_value(end, distribution, start) for end in ends)
            yield f"Choice {prior.name}", ", ".join(map(to_line, distribution.options)) or span
            continue
        low, median, high = (
            _drawn_value(value, distribution, plan.first.run.start_date)
            for value in distribution.quantile([0.025, 0.5, 0.975])
        )
        family = distribution.family
        if distribution.whole and not distribution.dated:
            family += ", whole numbers"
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
    """What `seird check` prints: who and what a plan simulates, and its memory and disk."""
    from seird.runner.executors.local import IDLE_PROCESS_BYTES

    settings, first = _typical(plan)
    census, run = settings.census, settings.run
    sweep = " x ".join(f"{name} ({len(values):,})" for name, values in plan.coordinates.items())
    start = run.start_date and date.fromisoformat(run.start_date)
    span = f", from {start} to {start + timedelta(run.num_steps)}" if start else ""
    people = f"{census.people:,.0f} {census.place}".strip()
    size, is_search = counted(len(plan), "run"), plan.universes.request.few_draws
    rows = [("Model", plan.model.name)]
    if not math.isnan(census.people):
        rows.append(("People", people + first))
    rows += [
        *census.facts.items(),
        ("R0", _swept_r0(plan) or _r0(plan, settings) + first),
        ("Time", counted(run.num_steps, "step") + span),
        *_priors(plan),
        *_series(plan),
        *([] if is_search else [("Size", f"{size}: {sweep}" if sweep else size)]),
        (
            "Memory",
            f"about {format_bytes(plan.memory + IDLE_PROCESS_BYTES)} for each run under way",
        ),
        *(
            []
            if is_search
            else [("Disk", f"about {format_bytes(plan.disk)} in all, without plots")]
        ),
    ]
    return columns(rows)
