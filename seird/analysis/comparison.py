"""How much each scenario changes the outcomes, and whether that is more than noise."""

import itertools
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from seird.errors import ConfigError
from seird.storage.format import swept_dim_name

CONFIDENCE = 0.95
# The outcomes that the end of a run cuts off.
_TOTALS = ("total_infections", "deaths", "tests", "isolation_days")
_FEWEST_DRAWS = 20
_SAME = "the same in every run"
_COLUMNS = (
    "scenario",
    "outcome",
    "runs",
    "mean",
    "low",
    "high",
    "difference",
    "difference_low",
    "difference_high",
    "verdict",
    "percent",
    "percent_low",
    "percent_high",
    "under_way",
)


def mean_interval(sample: np.ndarray) -> tuple[float, float, float]:
    """The mean and the ends of its Student's t interval, which takes two values or more."""
    sample = sample[~np.isnan(sample)]
    if len(sample) < 2:
        return (float(sample[0]) if len(sample) else math.nan), math.nan, math.nan
    mean, error = float(sample.mean()), sample.std(ddof=1) / math.sqrt(len(sample))
    half_width = float(stdtrit(len(sample) - 1, (1 + CONFIDENCE) / 2) * error)
    return mean, mean - half_width, mean + half_width


def percent_interval(sample: np.ndarray, baseline: np.ndarray) -> tuple[float, float, float]:
    """How much one mean lies above another, with Fieller's interval for paired values.

    That leaves out 0 just when the interval of the difference does. It has no ends unless the
    baseline can be told from zero.
    """
    pairs = np.array([sample, baseline])[:, ~np.isnan(sample + baseline)]
    if not pairs.size or not pairs[1].mean():
        return math.nan, math.nan, math.nan
    (above, below), count = pairs.mean(axis=1), pairs.shape[1]
    low = high = math.nan
    if count > 1:
        doubt = np.cov(pairs) / count * stdtrit(count - 1, (1 + CONFIDENCE) / 2) ** 2
        a, b, c = below**2 - doubt[1, 1], above * below - doubt[0, 1], above**2 - doubt[0, 0]
        if a > 0:
            root = math.sqrt(max(0, b**2 - a * c))
            low, high = max(0, (b - root) / a), (b + root) / a
    return 100 * (above / below - 1), 100 * (low - 1), 100 * (high - 1)


def range_of_draws(sample: np.ndarray) -> tuple[float, float, float]:
    """The mean, and the points that hold 95% of the draws. More draws do not narrow them."""
    sample = sample[~np.isnan(sample)]
    if len(sample) < _FEWEST_DRAWS:
        return (float(sample.mean()) if len(sample) else math.nan), math.nan, math.nan
    low, high = np.quantile(sample, [0.025, 0.975]).tolist()
    return float(sample.mean()), low, high


def percent_of_draws(sample: np.ndarray, baseline: np.ndarray) -> tuple[float, float, float]:
    """How much one mean lies above another, and the range of that figure draw by draw."""
    if np.mean((baseline == 0) & (sample > 0)) > 0.01:
        return percent_interval(sample, baseline)[0], math.nan, math.nan
    ratios = np.divide(sample, baseline, out=np.where(sample > 0, 1e300, 1.0), where=baseline != 0)
    _, low, high = range_of_draws(ratios)
    return percent_interval(sample, baseline)[0], 100 * (low - 1), 100 * (high - 1)


def _verdict(outcome: str, differences: np.ndarray, low: float, high: float, drawn: bool) -> str:
    if math.isnan(low):
        return f"too few {'draws' if drawn else 'seeds'} to tell"
    if low == high == 0:
        return "the same in 95% of the draws" if np.nansum(np.abs(differences)) else _SAME
    less, more = ("earlier", "later") if outcome.endswith("_time") else ("lower", "higher")
    if not low <= 0 <= high:
        return less if high < 0 else more
    return _tally(differences, less, more) if drawn else "cannot be told from zero"


def _tally(differences: np.ndarray, less: str, more: str) -> str:
    """A range of draws may reach zero by a few ties, while all others go one way."""
    sides = {less: np.count_nonzero(differences < 0), more: np.count_nonzero(differences > 0)}
    rare, usual = sorted(sides, key=sides.__getitem__)
    draws = np.count_nonzero(~np.isnan(differences))
    others = f"{sides[rare]:,}" if sides[rare] else "none"
    return f"{usual} in {sides[usual]:,} of {draws:,} draws, {rare} in {others}"


def compare(
    summary: pd.DataFrame,
    dims: Mapping[str, list[Any]],
    seed: str | None = "seed",
    under_way: np.ndarray | None = None,
    drawn: bool = False,
) -> pd.DataFrame:
    """A row for each outcome and scenario, at each point of the other swept dimensions.

    `under_way` says for each row of the summary whether its epidemic had not ended. If the runs
    are `drawn` from priors, an interval is that of their values, and not of their mean.
    """
    interval, in_percent = (
        (range_of_draws, percent_of_draws) if drawn else (mean_interval, percent_interval)
    )
    if "scenario" not in dims:
        raise ConfigError("this run has no scenarios to compare. Add `scenarios` to its config")
    outcomes = list(summary.columns[len(dims) :])
    if not outcomes:
        raise ConfigError("this run's model names no `outcomes`, so there is nothing to compare")
    others = [dim for dim in dims if dim not in ("scenario", seed)]
    shape = [len(values) for values in dims.values()]
    values = np.full((*shape, len(outcomes) + 1), np.nan)
    positions = (
        pd.Index(labels).get_indexer(summary.iloc[:, axis])
        for axis, labels in enumerate(dims.values())
    )
    unfinished = np.zeros(len(summary)) if under_way is None else under_way
    values[tuple(positions)] = np.column_stack([summary[outcomes].to_numpy(), unfinished])
    array = np.moveaxis(
        values, [list(dims).index(d) for d in (*others, "scenario")], range(len(others) + 1)
    )
    array = array.reshape(
        -1, len(dims["scenario"]), len(dims.get(seed or "", [0])), values.shape[-1]
    )

    rows = []
    for point, runs in zip(itertools.product(*(dims[dim] for dim in others)), array, strict=True):
        for (column, outcome), (number, scenario) in itertools.product(
            enumerate(outcomes), enumerate(dims["scenario"])
        ):
            sample = runs[number, :, column]
            differences = sample - runs[0, :, column]
            difference = interval(differences) if number else (math.nan,) * 3
            verdict = (
                _verdict(outcome, differences, *difference[1:], drawn) if number else "baseline"
            )
            seeds = int(np.count_nonzero(~np.isnan(sample)))
            relative = number and not outcome.endswith("_time")
            percent = in_percent(sample, runs[0, :, column]) if relative else (math.nan,) * 3
            figures = (*interval(sample), *difference, verdict, *percent)
            rows.append(
                (*point, scenario, outcome, seeds, *figures, int(np.nansum(runs[number, :, -1])))
            )
    return pd.DataFrame(
        rows, columns=[*(swept_dim_name(dim, _COLUMNS) for dim in others), *_COLUMNS]
    )


def _figure(values: np.ndarray, unit: str, sign: str) -> str:
    """A mean and its interval, with as many digits as the interval's width bears."""
    mean, low, high = values.tolist()
    if math.isnan(mean):
        return ""
    scale = high - low if high > low else abs(mean) / 100
    digits = min(12, max(0, 1 - math.floor(math.log10(scale)))) if scale else 0
    digits = 0 if not high > low and mean.is_integer() else digits
    numbers = [f"{value:{sign if value else ''},.{digits}f}" for value in (mean, low, high)]
    has_range = high > low or (high == low and not math.isclose(mean, low))  # A few draws differ.
    return f"{numbers[0]}{unit}" + f" ({numbers[1]} to {numbers[2]})" * has_range


def _figures(table: pd.DataFrame, columns: list[str], of_share: str, sign: str = "") -> list[str]:
    """A share is given in hundredths, with the unit `of_share`."""
    shares = table["outcome"] == "peak_prevalence"
    return [
        _figure(100 * values, of_share, sign) if is_share else _figure(values, "", sign)
        for is_share, values in zip(shares, table[columns].to_numpy(), strict=True)
    ]


def _notes(table: pd.DataFrame) -> list[str]:
    others = list(table.columns[: table.columns.get_loc("scenario")])
    same = (table["verdict"] == _SAME).groupby(
        [table[c] for c in (*others, "scenario")], sort=False
    )
    notes, baseline = [], None
    for row, idle in zip(table.to_dict("records"), same.transform("all"), strict=True):
        baseline = row if row["verdict"] == "baseline" else baseline
        assert baseline
        parts = [f"equals {baseline['scenario']} in every run"] * idle
        if row["outcome"] in _TOTALS and row["under_way"]:
            parts.append(f"not final: still under way in {row['under_way']} of {row['runs']} runs")
        elif row["outcome"] in _TOTALS and baseline["under_way"]:
            parts.append(
                f"the difference is not final, as {baseline['scenario']} is still under way"
            )
        notes.append("; ".join(parts))
    return notes


def as_text(table: pd.DataFrame, drawn: bool = False) -> pd.DataFrame:
    text = table.loc[:, :"runs"].astype(str)
    span = "95% of draws" if drawn else "95% interval"
    text[f"mean ({span})"] = _figures(table, ["mean", "low", "high"], "%")
    differences = ["difference", "difference_low", "difference_high"]
    text[f"difference ({span})"] = _figures(table, differences, " points", "+")
    text["verdict"] = table["verdict"]
    text["note"] = _notes(table)
    return text
