"""Which swept parameters matter to an outcome, and in which direction.

Whether one matters is told by an analysis of variance, with the runs paired by their seed.
"""

import math
import warnings
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from seird_plots.figures.spread import like_with_like
from seird_plots.reporting.results import Results
from seird_plots.wording import between, capital, listed

if TYPE_CHECKING:
    from seird.models.outcomes import Outcome

_LEVEL = 0.01  # A page makes many such tests.
_SLIGHT, _ROUNDING = 0.02, 1e-9  # Of the outcome's size.
_STEADY = 0.8  # Of the range of the means. If the two ends span that, there is a direction.
_UNEVEN = 1 / 3  # The least effect over the largest, along another parameter.
_FEWEST_IN_A_ROW = 6  # Single runs, whose neighbours tell of the noise.
_MOST_OUTCOMES = 4


class Effect(NamedTuple):
    """What one swept parameter does to some figure."""

    dim: str
    values: list[object]  # In rising order, if they are numbers.
    means: np.ndarray  # For each, over the seeds and all other swept values.
    size: float  # The range over its values, as a share of the figure.
    is_clear: bool | None  # None if the runs are too few to tell it from chance.

    @property
    def matters(self) -> bool:
        return self.is_clear is not False and self.size >= _SLIGHT

    @property
    def is_ordered(self) -> bool:
        return _are_numbers(self.values)


class Account(NamedTuple):
    """The effects on one outcome in sentences, with the largest first."""

    outcome: "Outcome"
    sentences: list[str]
    dims: list[str]  # Those that matter.


def _are_numbers(values: list[object]) -> bool:
    return all(type(value) in (int, float) for value in values)


def _exceeds_chance(runs: np.ndarray, is_ordered: bool) -> bool | None:
    """The F test of whether the first axis matters, in runs as (value, other point, seed)."""
    from scipy.special import fdtrc

    values, points, seeds = runs.shape
    if seeds == 1:  # The other points then stand for the repeats.
        runs, points, seeds = runs.swapaxes(1, 2), 1, points
    runs = runs - np.nanmean(runs, axis=0)
    means = np.nanmean(runs, axis=2, keepdims=True)
    known, cells = np.isfinite(runs), np.isfinite(means).sum()
    freedom, left = cells - points, known.sum() - known.any(axis=0).sum() - (cells - points)
    noise = np.nansum((runs - means) ** 2)
    if seeds == 1 and is_ordered and values >= _FEWEST_IN_A_ROW:
        bends = np.diff(runs.ravel(), 2)  # A smooth curve has next to none: Gasser et al. (1986).
        noise, left = np.nansum(bends**2) / 12, np.isfinite(bends).sum() / 2
    if min(freedom, left) < 1:
        return None
    signal = np.nansum(means**2 * known)
    return bool(not noise or fdtrc(freedom, left, signal / freedom / (noise / left)) < _LEVEL)


def effects_on(results: Results, figures: np.ndarray) -> list[Effect]:
    """Each swept parameter's effect on figures by swept dimension and seed, the largest first."""
    effects = []
    for axis, dim in enumerate(results.swept):
        values, runs = results.run.dims[dim], np.moveaxis(like_with_like(figures, axis), axis, 0)
        if np.isfinite(runs).reshape(len(values), -1).any(axis=1).sum() < 2:
            continue
        order = np.argsort(values) if _are_numbers(values) else np.arange(len(values))
        runs = runs[order].reshape(len(values), -1, figures.shape[-1])
        runs = runs[:, np.isfinite(runs).any(axis=(0, 2))]
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # Missing runs.
            cells = np.nanmean(runs, axis=2)
            reach = np.nanmean(np.nanmax(cells, axis=0) - np.nanmin(cells, axis=0))
            size = float(reach / (np.nanmean(np.abs(cells)) or 1))
            is_clear = size > _ROUNDING and (
                results.exact or _exceeds_chance(runs, _are_numbers(values))
            )
            means = np.nanmean(cells, axis=1)
        effects.append(Effect(dim, [values[at] for at in order], means, size, is_clear))
    return sorted(effects, key=lambda each: (not each.matters, -each.size))


def _change(results: Results, outcome: "Outcome", effect: Effect) -> str:
    """A sentence on an effect that matters."""
    known = np.flatnonzero(np.isfinite(effect.means))
    means, subject = effect.means[known], results.swept[effect.dim]
    values = [results.value(effect.dim, effect.values[at]) for at in known]
    figures = [results.words.outcome(outcome, mean) for mean in means]
    low, high, rise = means.argmin(), means.argmax(), means[-1] - means[0]
    if np.ptp(means) < effect.size * np.abs(means).mean() / 2:
        text = f"What {subject} does to {outcome.topic} depends on the other swept values"
    elif effect.is_ordered and abs(rise) >= _STEADY * np.ptp(means):
        verb = "Moving" if results.terms[effect.dim].is_time else "Raising"
        text = f"{verb} {subject} from {values[0]} to {values[-1]} gives "
        text += (
            f"{outcome.more if rise > 0 else outcome.less}: {figures[-1]} instead of {figures[0]}"
        )
    else:
        text = f"{capital(subject)} matters to {outcome.topic}: from {figures[low]} where it is "
        text += f"{values[low]}, to {figures[high]} where it is {values[high]}"
    return f"{text}." if effect.is_clear else f"{text}, in single runs that may owe this to chance."


def _interplay(results: Results, outcome: "Outcome", effect: Effect, runs: np.ndarray) -> str:
    """A sentence on the swept parameter along which an effect is least even, if far from even."""
    dims, found = [*results.swept], []
    runs = like_with_like(runs, dims.index(effect.dim))
    for other in (dim for dim in dims if dim != effect.dim):
        pair = np.moveaxis(runs, [dims.index(other), dims.index(effect.dim)], [0, 1])
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # Missing runs.
            means = np.nanmean(pair.reshape(*pair.shape[:2], -1), axis=2)
            ends = np.array([np.nanmin(means, axis=1), np.nanmax(means, axis=1)]).T
        reach = np.ptp(ends, axis=1) / np.maximum(np.abs(ends).max(axis=1), _ROUNDING)
        if np.isfinite(reach).all() and reach.min() < _UNEVEN * reach.max():
            found.append((np.ptp(reach), other, ends, (reach.argmax(), reach.argmin())))
    if not found:
        return ""
    _, other, ends, places = max(found, key=lambda each: each[0])
    wide, narrow = (
        between(*(results.words.outcome(outcome, end) for end in ends[at])) for at in places
    )
    here, there = (results.value(other, results.run.dims[other][at]) for at in places)
    return (
        f" How much depends on {results.swept[other]}: where that is {here}, the figure ranges "
        f"from {wide}, and where it is {there}, it stays at {narrow}."
    )


def _no_change(effect: Effect) -> str:
    """What completes "There is … infections" for an effect that does not matter."""
    if effect.size <= _ROUNDING:
        return "no change in"
    return "no clear change in" if effect.is_clear is False else "hardly a change in"


def _account(results: Results, outcome: "Outcome") -> Account:
    effects = effects_on(results, runs := results.by_sweep(outcome.name)[..., 0, :])
    sentences = [
        _change(results, outcome, each) + _interplay(results, outcome, each, runs)
        for each in effects
        if each.matters
    ]
    idle: dict[str, list[str]] = {}
    for effect in (each for each in effects if not each.matters):
        idle.setdefault(_no_change(effect), []).append(results.swept[effect.dim])
    for words, names in idle.items():
        sentences.append(f"There is {words} {outcome.topic} with {listed(names, 'or')}.")
    return Account(outcome, sentences, [each.dim for each in effects if each.matters])


def describe(results: Results) -> list[Account]:
    """An account of each main outcome in the first scenario. Those that move come first."""
    if results.apart or not results.swept:
        return []

    def occurs(outcome: "Outcome") -> bool:
        means = (point.mean(outcome.name) for point in results.points)
        return any(mean and not math.isnan(mean) for mean in means)

    outcomes = [each for each in results.outcomes if each.less and occurs(each)]
    chosen = [
        each for at, each in enumerate(outcomes) if at < _MOST_OUTCOMES or each.statistic == "terms"
    ]
    accounts = [account for each in chosen if (account := _account(results, each)).sentences]
    return sorted(accounts, key=lambda account: not account.dims)
