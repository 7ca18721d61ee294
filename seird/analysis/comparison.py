"""How much each scenario changes the outcomes, and whether that is more than noise."""

import itertools
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from seird.errors import ConfigError
from seird.storage.format import giving_way

CONFIDENCE = 0.95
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
)


def mean_interval(sample: np.ndarray) -> tuple[float, float, float]:
    """The mean and the ends of its Student's t interval, which takes two values or more."""
    sample = sample[~np.isnan(sample)]
    if len(sample) < 2:
        return (float(sample[0]) if len(sample) else math.nan), math.nan, math.nan
    mean, error = float(sample.mean()), sample.std(ddof=1) / math.sqrt(len(sample))
    half_width = float(stdtrit(len(sample) - 1, (1 + CONFIDENCE) / 2) * error)
    return mean, mean - half_width, mean + half_width


def _verdict(outcome: str, low: float, high: float) -> str:
    if math.isnan(low):
        return "too few seeds to tell"
    if low == high == 0:
        return "the same in every run"
    if low <= 0 <= high:
        return "cannot be told from zero"
    less, more = ("earlier", "later") if outcome.endswith("_time") else ("lower", "higher")
    return less if high < 0 else more


def compare(
    summary: pd.DataFrame, dims: Mapping[str, list[Any]], seed: str | None = "seed"
) -> pd.DataFrame:
    """A row for each outcome and scenario, at each point of the other swept dimensions."""
    if "scenario" not in dims:
        raise ConfigError("this run has no scenarios to compare. Add `scenarios` to its config")
    outcomes = list(summary.columns[len(dims) :])
    if not outcomes:
        raise ConfigError("this run's model names no `outcomes`, so there is nothing to compare")
    others = [dim for dim in dims if dim not in ("scenario", seed)]
    shape = [len(values) for values in dims.values()]
    values = np.full((*shape, len(outcomes)), np.nan)
    positions = (
        pd.Index(labels).get_indexer(summary.iloc[:, axis])
        for axis, labels in enumerate(dims.values())
    )
    values[tuple(positions)] = summary[outcomes].to_numpy()
    array = np.moveaxis(
        values, [list(dims).index(d) for d in (*others, "scenario")], range(len(others) + 1)
    )
    array = array.reshape(-1, len(dims["scenario"]), len(dims.get(seed or "", [0])), len(outcomes))

    rows = []
    for point, runs in zip(itertools.product(*(dims[dim] for dim in others)), array, strict=True):
        for (column, outcome), (number, scenario) in itertools.product(
            enumerate(outcomes), enumerate(dims["scenario"])
        ):
            sample = runs[number, :, column]
            difference = mean_interval(sample - runs[0, :, column]) if number else (math.nan,) * 3
            verdict = _verdict(outcome, *difference[1:]) if number else "baseline"
            seeds = int(np.count_nonzero(~np.isnan(sample)))
            rows.append(
                (*point, scenario, outcome, seeds, *mean_interval(sample), *difference, verdict)
            )
    return pd.DataFrame(rows, columns=[*(giving_way(dim, _COLUMNS) for dim in others), *_COLUMNS])


def _figure(mean: float, low: float, high: float, sign: str = "") -> str:
    """As many digits as the interval's width bears."""
    if math.isnan(mean):
        return ""
    scale = high - low if high > low else abs(mean) / 100
    digits = min(12, max(0, 1 - math.floor(math.log10(scale)))) if scale else 0
    digits = 0 if not high > low and float(mean).is_integer() else digits
    numbers = [f"{value:{sign if value else ''},.{digits}f}" for value in (mean, low, high)]
    return f"{numbers[0]} ({numbers[1]} to {numbers[2]})" if high > low else numbers[0]


def as_text(table: pd.DataFrame) -> pd.DataFrame:
    text = table.loc[:, :"runs"].astype(str)
    text["mean (95% interval)"] = [_figure(*row) for row in table[["mean", "low", "high"]].values]
    differences = table[["difference", "difference_low", "difference_high"]].values
    text["difference (95% interval)"] = [_figure(m, lo, hi, "+") for m, lo, hi in differences]
    text["verdict"] = table["verdict"]
    return text
