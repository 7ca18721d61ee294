"""Rt on the last date of a fit's data, and the time in which the cases then double or halve."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from seird.analysis.fitted import of_each_region
from seird.storage.format import dates_of

if TYPE_CHECKING:
    from seird.analysis.run import Run

_LEVELS = (0.5, 0.025, 0.975)
_COLUMNS = (
    *("region", "date", "median", "low", "high", "chance_above_1", "draws"),
    *("growth", "growth_low", "growth_high"),
)
_LIKELY, _UNLIKELY = 0.9, 0.1
_LONGEST = 365  # Steps. A longer time of doubling is no change to speak of.


def latest_rt(run: "Run") -> pd.DataFrame:
    """What `Run.latest_rt` returns, in figures.

    Without a drift, Rt follows from the priors and is no estimate by date, so there is no row.
    """
    attrs = run.posterior.attrs
    if not attrs.get("drifts") or attrs["verdict"] == "failed":
        return pd.DataFrame(columns=list(_COLUMNS))
    kinds = run.attrs.get("infected_kinds") or run.attrs["prevalence_kinds"]
    first = {"scenario": 0} if "scenario" in run.dims else {}
    arrays = run["indicators"].sel(indicator="Rt"), run["densities"].sel(kind=kinds).sum("kind")
    rows = []
    for region, observed, *own in of_each_region(run, *(each.isel(first) for each in arrays)):
        past = slice(None, np.max(observed.attrs["fitted_to"]))
        rt, infected = (each.sel(time=past).isel(time=slice(-2, None)) for each in own)
        times, numbers = rt["time"].to_numpy(), rt.to_numpy().reshape(-1, rt["time"].size)[:, -1]
        has_cases = bool((observed.sel(time=past) > 0).any())
        if len(times) < 2 or not has_cases or not (known := np.isfinite(numbers)).any():
            continue
        before, now = np.log(np.maximum(infected.to_numpy().reshape(-1, 2)[known].T, 1e-300))
        start = run.attrs.get("start_date")
        rows.append(
            [
                region,
                dates_of(start, times)[-1] if start else times[-1],
                *np.quantile(numbers[known], _LEVELS),
                np.mean(numbers[known] > 1),
                known.sum(),
                *np.quantile((now - before) / (times[1] - times[0]), _LEVELS),
            ]
        )
    return pd.DataFrame(rows, columns=list(_COLUMNS))


def _as_chance(chance: float, draws: int) -> str:
    """By the rule of three, so many draws may all miss what has a chance of 3 over their number."""
    least = min(max(math.ceil(300 / draws), 2), 50)
    if 100 * min(chance, 1 - chance) >= least / 3:
        return f"{chance:.0%}"
    return f"under {least}%" if chance < 0.5 else f"over {100 - least}%"


def _steps(growth: float) -> str:
    steps = math.log(2) / max(abs(growth), 1e-9)
    return f"over {_LONGEST}" if steps > _LONGEST else f"{steps:.{1 if steps < 10 else 0}f}"


def _pace(unit: str, median: float, low: float, high: float) -> str:
    if low <= 0 <= high:
        return f"between halving in {_steps(low)} {unit} and doubling in {_steps(high)}"
    fastest, slowest = sorted([low, high], key=abs, reverse=True)
    change = "doubling" if median > 0 else "halving"
    return f"{change} in {_steps(median)} {unit} ({_steps(fastest)} to {_steps(slowest)})"


def as_text(table: pd.DataFrame) -> pd.DataFrame:
    """The same, rounded and worded for reading."""
    is_dated = table["date"].dtype.kind == "M"
    rows: list[list[Any]] = [
        [
            region,
            f"{date:%Y-%m-%d}" if is_dated else f"step {date}",
            f"{median:.2f}",
            f"{low:.2f} to {high:.2f}",
            _as_chance(chance, draws),
            _pace("days" if is_dated else "steps", *growth),
        ]
        for region, date, median, low, high, chance, draws, *growth in table.itertuples(index=False)
    ]
    return pd.DataFrame(
        rows, columns=["region", "date", "Rt", "95% interval", "chance above 1", "cases"]
    )


def as_sentence(text: pd.DataFrame) -> str:
    """The one row of such a table, in words."""
    _, date, median, interval, chance, pace = text.iloc[0]
    return (
        f"Rt on {date}, the last of the data, is {median} (95% interval: {interval}). "
        f"The chance that it is above 1 is {chance}, and the cases are {pace}."
    )


def in_words(table: pd.DataFrame) -> str:
    """The one row of `latest_rt` in words, or else how many regions lie on either side of 1."""
    if table.empty:
        return ""
    text = as_text(table)
    if not text["region"].any():
        return as_sentence(text)
    dates, chances = text["date"].unique(), table["chance_above_1"]
    when = (
        "the last date of each region's data"
        if dates[1:].size
        else f"{dates[0]}, the last of the data"
    )
    likely = (chances >= _LIKELY).sum(), (chances <= _UNLIKELY).sum()
    above, below, unclear = (count or "none" for count in (*likely, len(table) - sum(likely)))
    return (
        f"On {when}, Rt is likely above 1 in {above} of the {len(table)} regions, likely below 1 "
        f"in {below}, and unclear in {unclear}. Likely is a chance of {_LIKELY:.0%} or more."
    )
