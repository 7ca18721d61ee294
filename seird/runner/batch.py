"""Many simulations of one config with other values for its priors, of which little is kept."""

import contextlib
import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from seird.config.tree import Tree, is_prior, lookup, map_leaves
from seird.errors import ParameterError, RunError
from seird.files.caching import RECENT
from seird.models.registry import ModelReference, ModelType
from seird.plan.checking import Checker
from seird.plan.merging import in_scenario
from seird.plan.packing import Packer, unpack
from seird.plan.plan import Plan
from seird.plan.priors import Prior, with_values
from seird.plan.record import with_files_as
from seird.plan.settings import Settings
from seird.runner.executors.local import BRIEF_SECONDS
from seird.runner.job import Executor, Job, Load, Progress

# What is wanted of one simulation, given its settings, its seed and the threads that it may use.
# It may give a function that sums the simulation up, in place of the result.
Statistic = Callable[[Settings, int, int], Any]

_JOB_SECONDS = 0.2  # Long beside the way to a worker, and short beside a user's patience.
_FEWEST_JOBS = 16
_SECONDS_IF_UNKNOWN = 0.003
# A simulation drives other code from the processor's cache, so they are checked, run and summed
# up in groups. A model still knows what it worked out for their checks.
_GROUP = RECENT // 2


@functools.lru_cache(maxsize=1)
def _ground(model: ModelType, config: bytes, files: tuple[Path, ...]) -> tuple[Any, Checker]:
    """Kept from job to job, so that a process checks the whole config once."""
    return unpack(model, config, files), Checker(model)


@dataclass(frozen=True)
class _Simulations(Job):
    config: bytes
    values: np.ndarray
    seeds: Sequence[int]
    statistic: Statistic

    def perform(
        self,
        store: Any,
        saved: Any,
        threads: int,
        progress: Progress,
        pause: Callable[[], bool] | None = None,
    ) -> list[Any]:
        model, files = self.model.find(self.files), tuple(self.files.values())
        (tree, priors), checker = _ground(model, self.config, files)
        scenario = next(iter(tree.get("scenarios", ())), None)

        def checked(values: list[float]) -> Settings | None:
            given = with_values(tree, priors, values)
            with contextlib.suppress(ParameterError):
                return checker.check(*in_scenario(model, given, scenario))[0]
            return None

        results = list[Any]()
        for start in range(0, len(self.seeds), _GROUP):
            part = slice(start, start + _GROUP)
            group = [checked(values) for values in self.values[part].tolist()]
            pairs = zip(group, self.seeds[part], strict=True)
            found = [
                settings and self.statistic(settings, seed, threads) for settings, seed in pairs
            ]
            results += [each() if callable(each) else each for each in found]
        progress(len(results))
        return results


class Batch:
    """A plan's first scenario, at the first point of its sweeps."""

    def __init__(self, plan: Plan, executor: Executor) -> None:
        assert plan.universes.draws
        self.plan, self._executor = plan, executor
        tree = plan.universes.first_with_priors()
        if "scenarios" in tree:
            tree = tree | {"scenarios": dict([next(iter(tree["scenarios"].items()))])}
        self.tree: Tree = tree
        self.priors: list[Prior] = [
            prior._replace(places=places)
            for prior in plan.universes.draws.priors
            if (places := tuple(key for key in prior.places if is_prior(lookup(tree, key))))
        ]
        blank = map_leaves(tree, lambda leaf: None if is_prior(leaf) else leaf)
        packer = Packer(plan.first)
        with_paths = with_files_as(blank, plan, {path: path for path in plan.files})
        self._config = packer.pack((with_paths, self.priors))
        paths = [*packer.files, *filter(None, [plan.model.file])]
        self._model = ModelReference.to(plan.model, {path: str(path) for path in paths})
        self._files = {str(path): path for path in paths}

    def run(
        self,
        values: np.ndarray,
        seeds: Sequence[int],
        statistic: Statistic,
        progress: Progress = lambda simulations: None,
    ) -> list[Any]:
        """A result for each row of values and its seed; None if the config refuses those values."""
        seconds = self.plan.seconds if 0 < self.plan.seconds < math.inf else _SECONDS_IF_UNKNOWN
        size = math.ceil(min(_JOB_SECONDS / seconds, len(seeds) / _FEWEST_JOBS)) or 1
        starts = range(0, len(seeds), size)
        common = self._model, self._files, None, self._config
        jobs = (
            _Simulations(str(at), *common, values[at : at + size], seeds[at : at + size], statistic)
            for at in starts
        )
        # More batches follow, so workers pay however brief this one is.
        load = Load(len(starts), self.plan.memory, max(seconds * size, BRIEF_SECONDS))
        results: list[Any] = [None] * len(seeds)
        for done in self._executor.run(jobs, load, progress):
            if done.failure:
                raise RunError(f"a simulation failed: {done.failure}") from done.cause
            results[int(done.name) : int(done.name) + size] = done.result
        return results
