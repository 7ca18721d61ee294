"""Incremental cost-effectiveness ratios: each scenario's extra cost for each one averted."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from seird.analysis.comparison import (
    INTERVAL_WORDS,
    Basis,
    as_figure,
    by_point,
    mean_interval,
    other_dims,
    range_of_draws,
    ratio_interval,
)
from seird.storage.format import swept_dim_name

_COLUMNS = ("scenario", "extra_cost", "averted", "ratio", "low", "high", "beaten_by")
_HUGE = 1e300


def _ratio(extra: np.ndarray, averted: np.ndarray, basis: Basis) -> tuple[float, float, float]:
    """The ratio of the means, if any is averted. Its interval has ends only if that is sure."""
    if not mean_interval(averted)[0] > 0:
        return math.nan, math.nan, math.nan
    ratio, low, high = ratio_interval(extra, averted)
    if basis == "exact" or (len(extra) > 1 and not (np.ptp(extra) or np.ptp(averted))):
        return ratio, ratio, ratio
    if basis == "draws":
        ratios = np.divide(extra, averted, out=extra + _HUGE, where=averted > 0)
        low, high = (
            range_of_draws(ratios)[1:] if range_of_draws(averted)[1] > 0 else (math.nan,) * 2
        )
    return ratio, low, high


def cost_effectiveness(
    values: np.ndarray, dims: Mapping[str, list[Any]], seed: str | None, basis: Basis
) -> pd.DataFrame:
    """A row for each scenario at each point, from the cost and the effect of every run."""
    rows, names = [], dims["scenario"]
    for point, runs in by_point(values, dims, seed):
        means = np.array([[mean_interval(each)[0] for each in own.T] for own in runs])
        for name, own, mean in zip(names, runs, means, strict=True):
            extra, averted = own[:, 0] - runs[0, :, 0], runs[0, :, 1] - own[:, 1]
            better = np.flatnonzero((means <= mean).all(axis=1) & (means < mean).any(axis=1))
            rival = names[min(better, key=lambda at: means[at, 1])] if len(better) else ""
            figures = mean_interval(extra)[0], mean_interval(averted)[0]
            rows.append((*point, name, *figures, *_ratio(extra, averted, basis), rival))
    others = (swept_dim_name(dim, _COLUMNS) for dim in other_dims(dims, seed))
    return pd.DataFrame(rows, columns=[*others, *_COLUMNS])


def _remark(row: Any, is_first: bool) -> str:
    remarks = ["baseline"] if is_first else []
    if not is_first and not math.isnan(row.averted):
        if row.averted <= 0:
            remarks.append("averts none")
        elif math.isnan(row.low):
            remarks.append("may avert none")
        elif row.extra_cost < 0:
            remarks.append("saves more than it costs")
    return "; ".join(
        [*remarks, *([f"“{row.beaten_by}” beats it on both"] if row.beaten_by else [])]
    )


def as_text(table: pd.DataFrame, basis: Basis) -> pd.DataFrame:
    """The table, rounded and worded for reading."""
    text, is_first = (
        table.loc[:, :"scenario"].astype(str),
        table["scenario"] == table["scenario"][0],
    )
    for heading, column in (("extra cost", "extra_cost"), ("averted", "averted")):
        means = table[column].mask(is_first)
        text[heading] = [as_figure(np.array([mean, mean, mean]), "", "") for mean in means]
    ratios = table[["ratio", "low", "high"]].to_numpy()
    heading = f"for each one averted{INTERVAL_WORDS[basis]}"
    text[heading] = [as_figure(each, "", "") for each in ratios]
    text["note"] = list(map(_remark, table.itertuples(), is_first))
    return text
