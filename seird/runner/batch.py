"""Many simulations of one config with other values for its priors, of which little is kept."""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from seird.config.tree import Tree, is_prior, lookup, map_leaves
from seird.errors import RunError
from seird.models.registry import ModelReference, ModelType
from seird.plan.packing import Packer, unpack
from seird.plan.plan import Plan
from seird.plan.priors import Prior
from seird.plan.record import with_files_as
from seird.plan.settings import Settings
from seird.runner.executors.local import BRIEF_SECONDS
from seird.runner.job import Executor, Job, Load, Progress
from seird.runner.simulator import Simulator, Statistic

_JOB_SECONDS = 0.2  # Long beside the way to a worker, and short beside a user's patience.
_FEWEST_JOBS = 16
_SECONDS_IF_UNKNOWN = 0.003
_LANES_SPEED = 50  # About how many times as fast a draw is in a lane as by itself.


@functools.lru_cache(maxsize=1)
def _simulator(model: ModelType, config: bytes, files: tuple[Path, ...]) -> Simulator:
    """Kept from job to job, so that a process checks the whole config once."""
    tree, priors, run, params = unpack(model, config, files)
    return Simulator(Settings(model, run, params), tree, priors)


@dataclass(frozen=True)
class _Simulations(Job):
    config: bytes
    values: np.ndarray
    seeds: Sequence[int]
    statistic: Statistic
    width: int

    def perform(
        self,
        store: Any,
        saved: Any,
        threads: int,
        progress: Progress,
        pause: Callable[[], bool] | None = None,
    ) -> np.ndarray:
        simulator = _simulator(self.model.find(self.files), self.config, tuple(self.files.values()))
        results = simulator.run(self.values, self.seeds, self.statistic, self.width, threads)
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
        self._config = packer.pack((with_paths, self.priors, plan.first.run, plan.first.params))
        paths = [*packer.files, *filter(None, [plan.model.file])]
        self._model = ModelReference.to(plan.model, {path: str(path) for path in paths})
        self._files = {str(path): path for path in paths}
        self._here = Simulator(plan.first, with_paths, self.priors)

    def run(
        self,
        values: np.ndarray,
        seeds: Sequence[int],
        statistic: Statistic,
        width: int,
        progress: Progress = lambda simulations: None,
    ) -> np.ndarray:
        """A statistic as (simulation, width), with NaN where the config refuses the values."""
        seconds = self.plan.seconds if 0 < self.plan.seconds < math.inf else _SECONDS_IF_UNKNOWN
        if len(values) and self._here.takes_lanes(values[:1], statistic, width):
            seconds /= _LANES_SPEED
            if seconds * len(values) < _JOB_SECONDS:  # No worker would have it sooner.
                results = self._here.run(values, seeds, statistic, width)
                progress(len(results))
                return results
        size = math.ceil(min(_JOB_SECONDS / seconds, len(seeds) / _FEWEST_JOBS)) or 1
        parts = [slice(start, start + size) for start in range(0, len(seeds), size)]
        common = self._model, self._files, None, self._config
        jobs = (
            _Simulations(str(at), *common, values[part], seeds[part], statistic, width)
            for at, part in enumerate(parts)
        )
        # More batches follow, so workers pay however brief this one is.
        load = Load(len(parts), self.plan.memory, max(seconds * size, BRIEF_SECONDS))
        results = np.empty((len(seeds), width))
        for done in self._executor.run(jobs, load, progress):
            if done.failure:
                raise RunError(f"a simulation failed: {done.failure}") from done.cause
            results[parts[int(done.name)]] = done.result
        return results
