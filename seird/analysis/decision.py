"""What an optimisation has found, and the words for it. Every figure is from the final runs."""

import json
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from seird.analysis.comparison import (
    mean_interval,
    newcombe_interval,
    range_of_draws,
    wilson_interval,
)
from seird.config.goal import Bound, Goal
from seird.errors import ConfigError
from seird.models.outcomes import COST, Outcome, in_figures
from seird.storage.folder import DECISION_FILE

if TYPE_CHECKING:
    from seird.analysis.run import Run

_ROUNDING = 1e-12


class Profile(NamedTuple):
    """The objective along one choice, with the others at their best. Lists go by its values."""

    name: str
    key: list[str]
    is_ordered: bool  # Options are not.
    is_outside: bool  # Of all interventions, so that `without` has its first value.
    can_widen: list[bool]  # Whether its key allows lower values, and higher ones.
    best: int
    values: list[float]  # For options, their positions.
    written: list[Any]  # As a config has them.
    labels: list[str]
    means: list[float | None]  # None where the config cannot run.
    errors: list[float]  # Half the 95% interval of the difference to the best.
    keeps_bounds: list[bool]
    is_good: list[bool]
    matters: bool  # Whether any value does clearly worse than the best.

    @property
    def as_good(self) -> list[int]:
        """The values that do about as well as the best: in a range, those that join up with it."""
        good = [at for at, is_good in enumerate(self.is_good) if is_good]
        if not self.is_ordered:
            return good
        return [at for at in good if at - good.index(at) == self.best - good.index(self.best)]


def _as_change(outcome: Outcome, change: float) -> str:
    return in_figures(outcome, abs(change)).replace("%", " points")


class Decision:
    """What `Run.decision` gives."""

    def __init__(self, run: "Run", content: bytes) -> None:
        try:
            stored = json.loads(content)
            self.goal = Goal.model_validate(stored["goal"])
            self.profiles = [Profile(**each) for each in stored["choices"]]
            self.measures: list[str] = stored["measures"]  # The interventions with choices.
            self.is_random: bool = stored["is_random"]
            self.keeps_bounds: bool = stored["keeps_bounds"]  # In the runs of the search.
            self.simulations: int = stored["simulations"]
        except (ValueError, KeyError, TypeError):
            raise ConfigError(
                f"{DECISION_FILE} is damaged. Copy it again, or search again"
            ) from None
        self._run = run

    def _both(self, name: str) -> np.ndarray:
        """An outcome as (without or best, run), in the runs that both have finished."""
        values = self._run["outcomes"].sel(outcome=name).values.reshape(2, -1)
        return values[:, ~np.isnan(values).any(axis=0)]

    def _subject(self, outcome: Outcome) -> str:
        is_mean = self.is_random and outcome.unit != "chance"
        return f"{outcome.topic}, on average," if is_mean else outcome.topic

    @property
    def gain(self) -> tuple[float, float, float]:
        """By how much the objective's mean is better than without, with its 95% interval."""
        mean, *ends = (-self.goal.sign * each for each in self._difference(self.goal.outcome))
        return mean, min(ends), max(ends)

    def _difference(self, name: str) -> tuple[float, float, float]:
        without, best = self._both(name)
        if self.is_random and self._run.outcomes[name].unit == "chance":
            return newcombe_interval(best, without)
        return mean_interval(best - without)

    def _change(self, name: str) -> str:
        outcome, (mean, low, high) = self._run.outcomes[name], self._difference(name)
        if math.isnan(low):
            return f"There are too few runs to tell what it does to {outcome.topic}."
        before, after = (in_figures(outcome, each.mean()) for each in self._both(name))
        if low <= 0 <= high:
            difference = "clear difference" if self.is_random else "difference"
            return f"It makes no {difference} in {outcome.topic}: {after}, against {before}."
        size, least, most = (_as_change(outcome, x) for x in (mean, *sorted((low, high), key=abs)))
        change = f"{'raises' if mean > 0 else 'lowers'} {self._subject(outcome)}"
        interval = "" if least == most else f" (95% interval {least} to {most})"
        if self._run.priors and outcome.unit != "chance":
            interval = self._range_of_changes(outcome)  # The mean's would pass for all the doubt.
        return f"It {change} from {before} to {after}, by {size}{interval}."

    def _range_of_changes(self, outcome: Outcome) -> str:
        _, *ends = range_of_draws(np.diff(self._both(outcome.name), axis=0)[0])
        low, high = (
            f"{'−' * (end < 0)}{'+' * (end > 0)}{_as_change(outcome, end)}" for end in ends
        )
        is_told = low != high and not math.isnan(ends[0])
        return f" (in 95% of the draws, the change is {low} to {high})" if is_told else ""

    def _bound(self, name: str, bound: Bound) -> tuple[str, bool, bool]:
        """How the best meets a bound in words, whether it does, and whether it may."""
        outcome, values = self._run.outcomes[name], self._both(name)[1]
        limit = f"{'below' if bound.sign > 0 else 'above'} {in_figures(outcome, bound.limit)}"
        excess = bound.sign * (values - bound.limit) - _ROUNDING * abs(bound.limit)
        if bound.share is None or not self.is_random:
            mean, low, _ = mean_interval(excess)
            text = f"{self._subject(outcome)} {limit}: it is {in_figures(outcome, values.mean())}"
            return text, mean <= 0, self.is_random and low <= 0
        share, _, high = wilson_interval(excess <= 0)
        text = f"{outcome.topic} {limit} in {100 * bound.share:g}% of the runs"
        text += f": that holds in {np.count_nonzero(excess <= 0):,} of {len(excess):,}"
        return text, share >= bound.share, high >= bound.share

    @property
    def effects(self) -> list[str]:
        """Sentences on what the best gains and costs, and on the bounds that it keeps."""
        names = dict.fromkeys([self.goal.outcome, *({COST} & self._run.outcomes.keys())])
        bounds = (self._bound(*each) for each in self.goal.keep.items())
        return [*map(self._change, names), *(f"It keeps {text}." for text, met, _ in bounds if met)]

    @property
    def doubts(self) -> list[str]:
        """Sentences on all that speaks against taking the best as it is."""
        return [*self._on_bounds(), *self._on_gain(), *self._on_choices()]

    def _on_bounds(self) -> Iterator[str]:
        if not self.keeps_bounds:
            yield "No choices were found that meet `keep`. These come closest."
        for text, met, may_be in (self._bound(*each) for each in self.goal.keep.items()):
            if not met:
                doubt = ", a miss that chance may explain" if may_be else ""
                yield f"It does not keep {text}{doubt}."

    def _on_gain(self) -> Iterator[str]:
        if self.gain[2] < 0:
            yield f"For {self._run.outcomes[self.goal.outcome].topic}, `without` is better."

    def _on_choices(self) -> Iterator[str]:
        for each in self.profiles:
            ends = zip(("lower", "upper"), (0, len(each.values) - 1), each.can_widen, strict=True)
            for side, at, can_widen in ends if each.is_ordered and each.matters else ():
                if each.best == at:
                    advice = ", so a wider one may hold a better value" if can_widen else ""
                    yield f"The best `{each.name}` is the {side} edge of its range{advice}."

    @property
    def notes(self) -> list[str]:
        """Sentences on what is compared, and on the method."""
        lacks = [f"has no {' or '.join(f'“{name}”' for name in self.measures)}"] * any(
            self.measures
        )
        lacks += [f"has `{p.name}` at {p.labels[0]}" for p in self.profiles if p.is_outside]
        method = f"The search took {self.simulations:,} simulations."
        if self.is_random:
            runs, sort = len(self._both(self.goal.outcome)[0]), self._run.priors
            method += f" The figures are from {runs:,} {'draws' if sort else 'seeds'} new to it."
        return [f"The scenario `without` {', and '.join(lacks)}.", method]
