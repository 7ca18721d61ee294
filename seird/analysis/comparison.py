"""Comparing scenarios: paired differences to the first, with their 95% intervals.

Over seeds these are Student's t intervals, and Fieller's for percentages. Over draws from priors
they are quantiles, and without chance there are none. A chance has Wilson's interval, and a
difference of two has Newcombe's.
"""

import itertools
import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtrit

from seird.models.outcomes import Outcome
from seird.storage.format import swept_dim_name

if TYPE_CHECKING:
    from seird.analysis.run import Run

# What the runs at one point differ in, and so what an interval allows for.
Basis = Literal["seeds", "draws", "exact"]
INTERVAL_WORDS: dict[Basis, str] = {
    "seeds": " (95% interval)",
    "draws": " (95% of draws)",
    "exact": "",
}
CONFIDENCE = 0.95
_ROUNDING = 1e-9  # Relative. Exact results that differ by less are the same.
_FEWEST_DRAWS = 20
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


def wilson_interval(sample: np.ndarray) -> tuple[float, float, float]:
    """The share of ones among ones and zeros, with Wilson's score interval."""
    if not len(sample := sample[~np.isnan(sample)]):
        return math.nan, math.nan, math.nan
    share, pull = float(sample.mean()), float(ndtri((1 + CONFIDENCE) / 2)) ** 2 / len(sample)
    centre, half_width = share + pull / 2, math.sqrt(pull * (share * (1 - share) + pull / 4))
    low, high = (centre - half_width) / (1 + pull), (centre + half_width) / (1 + pull)
    return share, low if share > 0 else 0.0, high if share < 1 else 1.0


def newcombe_interval(sample: np.ndarray, baseline: np.ndarray) -> tuple[float, float, float]:
    """The difference of two paired chances, by method 10 of Newcombe (1998)."""
    pairs = np.array([sample, baseline])[:, ~np.isnan(sample + baseline)]
    (one, one_low, one_high), (other, other_low, other_high) = map(wilson_interval, pairs)
    phi, spread = 0.0, math.sqrt(one * (1 - one) * other * (1 - other))
    if spread > 0:
        covariance = np.mean(pairs[0] * pairs[1]) - one * other
        phi = (max(covariance - 0.5 / pairs.shape[1], 0) if covariance > 0 else covariance) / spread

    def reach(a: float, b: float) -> float:
        return math.sqrt(a**2 - 2 * phi * a * b + b**2)

    below, above = (
        reach(one - one_low, other_high - other),
        reach(one_high - one, other - other_low),
    )
    return one - other, one - other - below, one - other + above


def ratio_interval(sample: np.ndarray, baseline: np.ndarray) -> tuple[float, float, float]:
    """The ratio of two means, with Fieller's interval for paired values.

    It has no ends unless the baseline can be told from zero.
    """
    pairs = np.array([sample, baseline])[:, ~np.isnan(sample + baseline)]
    if not pairs.size or not pairs[1].mean():
        return math.nan, math.nan, math.nan
    (above, below), count = pairs.mean(axis=1), pairs.shape[1]
    low = high = math.nan
    if count > 1:
        spread = np.cov(pairs) / count * stdtrit(count - 1, (1 + CONFIDENCE) / 2) ** 2
        a, b, c = below**2 - spread[1, 1], above * below - spread[0, 1], above**2 - spread[0, 0]
        if a > 0:
            root = math.sqrt(max(0, b**2 - a * c))
            low, high = (b - root) / a, (b + root) / a
    return above / below, low, high


def percent_interval(sample: np.ndarray, baseline: np.ndarray) -> tuple[float, float, float]:
    """By how many per cent one mean lies above another, with Fieller's interval.

    That leaves out 0 just when the interval of the difference does.
    """
    ratio, low, high = ratio_interval(sample, baseline)
    return 100 * (ratio - 1), 100 * (max(low, 0) - 1), 100 * (high - 1)


def range_of_draws(sample: np.ndarray) -> tuple[float, float, float]:
    """The mean, and the 2.5% and 97.5% quantiles of the draws. More draws do not narrow them."""
    sample = sample[~np.isnan(sample)]
    if len(sample) < _FEWEST_DRAWS:
        return (float(sample.mean()) if len(sample) else math.nan), math.nan, math.nan
    low, high = np.quantile(sample, [0.025, 0.975]).tolist()
    return float(sample.mean()), low, high


def percent_of_draws(sample: np.ndarray, baseline: np.ndarray) -> tuple[float, float, float]:
    """By how many per cent one mean lies above another, with the quantiles of that draw by draw."""
    if np.mean((baseline == 0) & (sample > 0)) > 0.01:
        return percent_interval(sample, baseline)[0], math.nan, math.nan
    ratios = np.divide(sample, baseline, out=np.where(sample > 0, 1e300, 1.0), where=baseline != 0)
    _, low, high = range_of_draws(ratios)
    return percent_interval(sample, baseline)[0], 100 * (low - 1), 100 * (high - 1)


def _directions(outcome: Outcome) -> tuple[str, str]:
    return ("earlier", "later") if outcome.unit == "time" else ("lower", "higher")


def _verdict(
    outcome: Outcome, differences: np.ndarray, low: float, high: float, drawn: bool
) -> str:
    if math.isnan(low):
        return f"too few {'draws' if drawn else 'seeds'} to tell"
    if not (any_differs := np.nansum(np.abs(differences))) or low == high == 0:
        return "the same in 95% of the draws" if any_differs else "the same in every run"
    less, more = _directions(outcome)
    if not low <= 0 <= high:
        return less if high < 0 else more
    return _tally(differences, less, more) if drawn else "cannot be told from zero"


def _tally(differences: np.ndarray, less: str, more: str) -> str:
    """Count the draws on each side, as a range may reach zero by a few ties alone."""
    sides = {less: np.count_nonzero(differences < 0), more: np.count_nonzero(differences > 0)}
    rare, usual = sorted(sides, key=sides.__getitem__)
    draws = np.count_nonzero(~np.isnan(differences))
    others = f"{sides[rare]:,}" if sides[rare] else "none"
    return f"{usual} in {sides[usual]:,} of {draws:,} draws, {rare} in {others}"


def other_dims(dims: Mapping[str, list[Any]], seed: str | None) -> list[str]:
    return [dim for dim in dims if dim not in ("scenario", seed)]


def by_point(
    values: np.ndarray, dims: Mapping[str, list[Any]], seed: str | None
) -> Iterator[tuple[tuple[Any, ...], np.ndarray]]:
    """Each point of the other sweeps, with its part of an array, as (scenario, seed, last axis)."""
    others = other_dims(dims, seed)
    order = [list(dims).index(dim) for dim in (*others, "scenario")]
    shape = -1, len(dims["scenario"]), len(dims.get(seed or "", [0])), values.shape[-1]
    array = np.moveaxis(values, order, range(len(order))).reshape(shape)
    return zip(itertools.product(*(dims[dim] for dim in others)), array, strict=True)


def exact_value(sample: np.ndarray) -> float:
    """The value that equal runs share, without the rounding errors of a mean."""
    return float(np.fmax.reduce(sample))


def _exact_contrast(
    outcome: Outcome, sample: np.ndarray, baseline: np.ndarray | None
) -> tuple[Any, ...]:
    """As `_contrast`, where chance has no part. Each interval is then a point."""
    value, nothing = exact_value(sample), (math.nan,) * 3
    if baseline is None:
        return *[value] * 3, *nothing, "baseline", *nothing
    first = exact_value(baseline)
    difference = 0.0 if math.isclose(value, first, rel_tol=_ROUNDING) else value - first
    less, more = _directions(outcome)
    verdict = {-1: less, 0: "the same", 1: more}.get(np.sign(difference), "")
    is_relative = outcome.unit not in ("time", "chance") and first > 0 and value >= 0
    percent = 100 * difference / first if is_relative else math.nan
    return *[value] * 3, *[difference] * 3, verdict, *[percent] * 3


def _contrast(
    outcome: Outcome, sample: np.ndarray, baseline: np.ndarray | None, basis: Basis, varies: bool
) -> tuple[Any, ...]:
    """The columns from `mean` to `percent_high`. The baseline itself has none to go with it."""
    if basis == "exact":
        return _exact_contrast(outcome, sample, baseline)
    drawn = basis == "draws"
    is_chance, nothing = outcome.unit == "chance" and varies, (math.nan,) * 3
    interval = wilson_interval if is_chance else range_of_draws if drawn else mean_interval
    if baseline is None:
        return *interval(sample), *nothing, "baseline", *nothing
    difference = newcombe_interval(sample, baseline) if is_chance else interval(sample - baseline)
    verdict = _verdict(outcome, sample - baseline, *difference[1:], drawn and not is_chance)
    percent = nothing
    if outcome.unit not in ("time", "chance") and not (np.minimum(sample, baseline) < -1e-6).any():
        percent = (percent_of_draws if drawn else percent_interval)(sample, baseline)
    return *interval(sample), *difference, verdict, *percent


def compare(
    summary: pd.DataFrame,
    outcomes: Mapping[str, Outcome],
    dims: Mapping[str, list[Any]],
    seed: str | None = "seed",
    under_way: np.ndarray | None = None,
    basis: Basis = "seeds",
) -> pd.DataFrame:
    """A row for each outcome and scenario, at each point of the other swept dimensions.

    `under_way` says for each row of the summary whether its epidemic had not ended. Over draws
    from priors, an interval is that of their values, and not of their mean.
    """
    shape = [len(values) for values in dims.values()]
    values = np.full((*shape, len(outcomes) + 1), np.nan)
    positions = (
        pd.Index(labels).get_indexer(summary.iloc[:, axis])
        for axis, labels in enumerate(dims.values())
    )
    unfinished = np.zeros(len(summary)) if under_way is None else under_way
    values[tuple(positions)] = np.column_stack([summary[list(outcomes)].to_numpy(), unfinished])

    rows = []
    for point, runs in by_point(values, dims, seed):
        varies = runs.shape[1] == 1 or bool((np.abs(np.diff(runs, axis=1)) > 0).any())
        for (column, outcome), (number, scenario) in itertools.product(
            enumerate(outcomes.values()), enumerate(dims["scenario"])
        ):
            sample, baseline = runs[number, :, column], runs[0, :, column] if number else None
            figures = _contrast(outcome, sample, baseline, basis, varies)
            seeds, unended = np.count_nonzero(~np.isnan(sample)), np.nansum(runs[number, :, -1])
            rows.append((*point, scenario, outcome.name, int(seeds), *figures, int(unended)))
    others = (swept_dim_name(dim, _COLUMNS) for dim in other_dims(dims, seed))
    return pd.DataFrame(rows, columns=[*others, *_COLUMNS])


def as_figure(values: np.ndarray, unit: str, sign: str) -> str:
    """A mean and its interval, with as many digits as the interval's width bears."""
    mean, low, high = values.tolist()
    if math.isnan(mean):
        return ""
    if math.isclose(low, high, rel_tol=1e-7) and math.isclose(mean, low, rel_tol=1e-7):
        low = high = mean  # Equal runs leave rounding errors, which are no interval.
    few_differ = high == low and not math.isclose(mean, low)  # They move the mean alone.
    scale = high - low if high > low else abs(mean - low) if few_differ else abs(mean) / 100
    digits = min(12, max(0, 1 - math.floor(math.log10(scale)))) if scale else 0
    digits = 0 if not high > low and mean.is_integer() else digits
    numbers = [f"{value:{sign if value else ''},.{digits}f}" for value in (mean, low, high)]
    text, span = f"{numbers[0]}{unit}", " to ".join(numbers[1:]) if low or high else "0 to 0"
    return f"{text} ({span})" if high > low or few_differ else text


def as_text(
    table: pd.DataFrame, outcomes: Mapping[str, Outcome], basis: Basis = "seeds"
) -> pd.DataFrame:
    """The table of `compare`, with each mean and its interval rounded and joined in one cell."""
    shares = [outcomes[name].is_share for name in table["outcome"]]

    def figures(columns: list[str], unit_of_share: str, sign: str) -> list[str]:
        """A share is given in hundredths."""
        return [
            as_figure(100 * values, unit_of_share, sign)
            if is_share
            else as_figure(values, "", sign)
            for is_share, values in zip(shares, table[columns].to_numpy(), strict=True)
        ]

    is_exact, span = basis == "exact", INTERVAL_WORDS[basis]
    text = table.loc[:, : "outcome" if is_exact else "runs"].astype(str)
    text["result" if is_exact else f"mean{span}"] = figures(["mean", "low", "high"], "%", "")
    differences = ["difference", "difference_low", "difference_high"]
    text[f"difference{span}"] = figures(differences, " points", "+")
    text["verdict"] = table["verdict"]
    return text


def notes_on(run: "Run", seed: str | None) -> list[str]:
    """The run's caveats for each row of `compare`, in the order of the rows."""
    others, caveats, notes = other_dims(run.dims, seed), run.caveats, []
    equality = f"equals {run.dims['scenario'][0]} in every run"
    for values in itertools.product(*(run.dims[dim] for dim in others)):
        place = dict(zip(others, values, strict=True))
        points = [place | {"scenario": name} for name in run.dims["scenario"]]
        equalities = [equality if caveats.equals_baseline(point) else "" for point in points]
        for outcome in run.outcomes:
            for point, equal in zip(points, equalities, strict=True):
                not_final = caveats.on_mean(outcome, point) or caveats.on_difference(outcome, point)
                sorts = caveats.on_sorts(outcome, point)
                notes.append("; ".join(filter(None, (equal, sorts, not_final))))
    return notes
