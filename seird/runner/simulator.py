"""One config under many values of its priors, in this process: in lanes, or else one by one."""

import contextlib
import functools
from collections.abc import Sequence
from typing import Any

import numpy as np

from seird.config.tree import replaced, walk
from seird.errors import Key, ParameterError
from seird.files.caching import RECENT
from seird.models.capabilities import RunsInLanes, WeightedSum
from seird.models.registry import ModelType
from seird.plan.cases import Case
from seird.plan.checking import Checker
from seird.plan.lanes import NotInLanes, Uncertain, curves_in_lanes, lay_out_lanes
from seird.plan.matching import Matched, match_data
from seird.plan.merging import in_scenario, run_keys_of
from seird.plan.priors import with_values
from seird.plan.spec import UniverseSpec
from seird.runner.job import Progress

# A simulation drives other code from the processor's cache, so they are checked, run and summed
# up in groups. A model still knows what it worked out for their checks.
_GROUP = RECENT // 2
_LANE_STEPS_AT_ONCE = 2**17  # Beyond that, the arrays by step and lane leave the cache.


class Draws:
    """Some draws side by side, for a statistic to run."""

    def __init__(
        self, simulator: "Simulator", uncertain: Uncertain, width: int, threads: int
    ) -> None:
        self.settings, self.matched = simulator.settings, simulator.matched
        self.uncertain, self.width, self._threads = uncertain, width, threads
        self.curves: dict[Key, np.ndarray] = {}  # Those of the last `watch`.

    def watch(self, sums: Sequence[WeightedSum], steps: int) -> np.ndarray:
        """Run them for some steps. The sums are by (time, sum, lane), and NaN if it cannot run."""
        settings, cls = self.settings, self.settings.model.cls
        self.curves = curves_in_lanes(settings, self.uncertain, max(steps, 1))
        lanes, can_run = lay_out_lanes(settings, self.uncertain, self.curves, self.width, steps)
        if any(key[0] not in ("data", "outcomes") for key in self.uncertain.unasked):
            raise NotInLanes
        assert issubclass(cls, RunsInLanes)
        levels = cls.run_lanes(settings.params, lanes._replace(threads=self._threads), sums)
        levels[..., ~can_run] = np.nan
        return levels


class Statistic:
    """What is wanted of each simulation. Its `repr` tells it from others."""

    def __call__(self, settings: UniverseSpec, seed: int, threads: int) -> Any:
        """Its numbers for one universe, or a function that gives them later."""
        raise NotImplementedError

    def in_lanes(self, draws: Draws) -> np.ndarray:
        """The same as (lane, number)."""
        raise NotInLanes


class Simulator:
    """Runs a case under any values."""

    def __init__(self, model: ModelType, case: Case) -> None:
        self.case, self._checker = case, Checker(model)
        self._scenario = next(iter(case.tree.get("scenarios", ())), None)
        self._takes_lanes: dict[type, bool] = {}

    def for_case(self, case: Case) -> "Simulator":
        """One of the same sort for another case."""
        return Simulator(self._checker.model, case)

    @functools.cached_property
    def settings(self) -> UniverseSpec:
        """Those of the first example that can run."""
        each = (self._checked(values) for values in self.case.examples.tolist())
        return next(filter(None, each), None) or self._check(self.case.examples[0].tolist())

    @functools.cached_property
    def matched(self) -> dict[str, Matched]:
        """The series of `data`, as far as no prior changes them."""
        return match_data(self.settings)

    @functools.cached_property
    def _columns(self) -> dict[Key, int]:
        """The prior at each key of the scenario's config. Interventions go by their position."""
        tree, model = self.case.tree, self.settings.model
        if any(prior.distribution.options for prior in self.case.priors):
            raise NotInLanes
        for at, prior in enumerate(self.case.priors):
            for place in prior.places:
                tree = replaced(tree, place, _Mark(at))
        given, origin = in_scenario(model, tree, self._scenario)
        own = (key for key in given if key not in run_keys_of(model))
        if origin and "R0" in given and any(given[key] is not origin.get(key) for key in own):
            raise NotInLanes  # R0 is for the config without the scenario.
        if isinstance(entries := given.get("interventions"), dict):
            given = given | {"interventions": [e for e in entries.values() if e is not None]}
        found = ((key, node) for key, node in walk(given) if isinstance(node, _Mark))
        return {tuple(_plain(part) for part in key): node.prior for key, node in found}

    def takes_lanes(self, statistic: Statistic) -> bool:
        """Whether the statistic can be had in lanes, which it finds by trying an example."""
        if type(statistic) not in self._takes_lanes:
            try:
                self._in_lanes(self.case.examples[:1], statistic, 0, 1)
                self._takes_lanes[type(statistic)] = True
            except NotInLanes:
                self._takes_lanes[type(statistic)] = False
        return self._takes_lanes[type(statistic)]

    def run(
        self,
        values: np.ndarray,
        seeds: Sequence[int],
        statistic: Statistic,
        width: int,
        progress: Progress = lambda simulations: None,
        threads: int = 1,
    ) -> np.ndarray:
        """A statistic as (simulation, width), with NaN where the config refuses the values."""
        if len(values) and self.takes_lanes(statistic):
            size = max(16, _LANE_STEPS_AT_ONCE // (self.settings.run.num_steps + 1))
            parts = np.array_split(values, -(-len(values) // size))
            results = np.vstack([self._in_lanes(part, statistic, width, threads) for part in parts])
        else:
            results = self._one_by_one(values, seeds, statistic, width, threads)
        progress(len(results))
        return results

    def _one_by_one(
        self,
        values: np.ndarray,
        seeds: Sequence[int],
        statistic: Statistic,
        width: int,
        threads: int,
    ) -> np.ndarray:
        results = np.full((len(values), width), np.nan)
        for start in range(0, len(values), _GROUP):
            rows = range(start, min(start + _GROUP, len(values)))
            group = {row: self._checked(values[row].tolist()) for row in rows}
            found = {
                row: statistic(each, seeds[row], threads) for row, each in group.items() if each
            }
            for row, each in found.items():
                results[row] = each() if callable(each) else each
        return results

    def _in_lanes(
        self, values: np.ndarray, statistic: Statistic, width: int, threads: int
    ) -> np.ndarray:
        """Values that the config refuses are found by halving."""
        cls = self.settings.model.cls
        if not (issubclass(cls, RunsInLanes) and cls.takes_lanes(self.settings.params, [], [])):
            raise NotInLanes
        columns = values.T.copy()
        uncertain = Uncertain({key: columns[at] for key, at in self._columns.items()})
        with contextlib.suppress(ParameterError), np.errstate(all="ignore"):
            return statistic.in_lanes(Draws(self, uncertain, len(values), threads))
        if len(values) == 1:
            return np.full((1, width), np.nan)
        halves = np.array_split(values, 2)
        return np.vstack([self._in_lanes(half, statistic, width, threads) for half in halves])

    def _check(self, values: list[float]) -> UniverseSpec:
        given = with_values(self.case.tree, self.case.priors, values)
        return self._checker.check(*in_scenario(self._checker.model, given, self._scenario))[0]

    def _checked(self, values: list[float]) -> UniverseSpec | None:
        with contextlib.suppress(ParameterError):
            return self._check(values)
        return None


class _Mark:
    """Stands for a prior in a config."""

    def __init__(self, prior: int) -> None:
        self.prior = prior


def _plain(part: str | int) -> str | int:
    return part if type(part) is int else str(part)
