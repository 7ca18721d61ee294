"""What each scenario takes: the time that its measures are in force, its doses and its tests."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from seird_plots.reporting.results import Results
from seird_plots.wording import amount, between, capital, counted, listed

if TYPE_CHECKING:
    import xarray as xr

_MOST_LISTED = 3  # Durations, each with its number of runs.
_MOST_MEASURES = 6
_SPENT = {"tests": ("test", "tests"), "isolation_days": ("day in isolation", "days in isolation")}


def describe(results: Results) -> list[str]:
    """A sentence for each scenario that takes anything."""
    durations, doses = _durations(results), _doses(results)
    sentences = []
    for name, label in results.labels.items() or [(None, "")]:
        spent = [(doses, ("dose", "doses"))] if doses is not None else []
        spent += [
            (results.run["outcomes"].sel(outcome=outcome), nouns)
            for outcome, nouns in _SPENT.items()
            if outcome in results.run.outcomes and label  # Else they stand among the outcomes.
        ]
        amounts = [(values, nouns) for each, nouns in spent if (values := _of(each, name)).any()]
        clauses = [*_in_force(results, durations, name)]
        opening = f"in “{label}”, " if label and clauses else ""
        if amounts:
            mean = " on average" * any(amount(v.min()) != amount(v.max()) for v, _ in amounts)
            subject = ("the scenario" if clauses else f"“{label}”") if label else "the run"
            clauses.append(
                f"{subject} takes {listed([counted(v.mean(), *n) for v, n in amounts])}{mean}"
            )
        if clauses:
            sentences.append(capital(f"{opening}{'; '.join(clauses)}."))
    return sentences


def _of(array: "xr.DataArray", scenario: Any) -> np.ndarray:
    """The values of all runs of a scenario that have one."""
    values = (array if scenario is None else array.sel(scenario=scenario)).values.ravel()
    return values[~np.isnan(values)]


def _doses(results: Results) -> "xr.DataArray | None":
    if "doses_by_campaign" in results.run:
        given = results.run["doses_by_campaign"].sel(dose_count="given")
        return given.sum("intervention", min_count=1)
    if results.indicators is None or not results.has("doses"):
        return None
    return results.indicators.sel(indicator="doses").max("time")  # As release 1.1.0 stored them.


def _durations(results: Results) -> dict[str, "xr.DataArray"]:
    """By run, the steps in force of each measure that changes a parameter.

    Those that all scenarios share for equally long are no cost of any.
    """
    names = {
        name: None
        for each in results.examples
        if "interventions" in each
        for name, entry in zip(
            each["interventions"]["intervention"].values.tolist(),
            each.config["interventions"],
            strict=True,
        )
        if entry.get("set") or entry.get("scale")
    }
    if not names:
        return {}
    steps = results.run["interventions"].sel(intervention=[*names]).sum("step", min_count=1)
    durations = {name: steps.sel(intervention=name) for name in names}
    if len(results.labels) < 2:
        return durations
    return {name: own for name, own in durations.items() if (own != own.isel(scenario=0)).any()}


def _in_force(
    results: Results, durations: dict[str, "xr.DataArray"], scenario: Any
) -> Iterator[str]:
    own = {name: steps for name, each in durations.items() if (steps := _of(each, scenario)).size}
    regional = "regional_interventions" in results.run
    for name, steps in list(own.items())[:_MOST_MEASURES]:
        where = " somewhere" if regional else ""
        span = f"in force{where} {_span(results, steps)}" if steps.any() else "never in force"
        yield f"“{name}” is {span}"
    if len(own) > _MOST_MEASURES:
        yield f"there are {len(own) - _MOST_MEASURES:,} more measures"


def _span(results: Results, steps: np.ndarray) -> str:
    """How long a measure is in force: each duration with its runs, or their mean and range."""
    words, (values, counts) = results.words, np.unique(steps, return_counts=True)
    if len(values) == 1:
        return f"for {words.span(values[0])}"
    if len(values) > _MOST_LISTED or results.exact:
        extent = between(amount(values[0]), amount(values[-1]))
        return f"for {words.span(steps.mean())} on average ({extent} from run to run)"
    first, *rest = sorted(zip(counts, values, strict=True), reverse=True)
    parts = [f"for {words.span(first[1])} in {first[0]:,} of {len(steps):,} runs"]
    return listed(parts + [f"for {words.span(value)} in {count:,}" for count, value in rest])
