"""Many simulations of one config with other numbers, of which only some series are kept."""

import functools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

from seird.config.tree import Tree
from seird.errors import ConfigError, RunError, suggest
from seird.models.registry import ModelReference, ModelType
from seird.plan.checking import Checker
from seird.plan.merging import overlaid
from seird.plan.packing import Packer, unpack
from seird.plan.settings import Settings
from seird.runner.job import Executor, Job, Load, Progress
from seird.runner.universe import Universe

_JOB_SECONDS = 0.2  # Long beside the way to a worker, and short beside a user's patience.
_FEWEST_JOBS = 8
_MOST_NUMBERS = 2**22  # In the readings of one job.


class Wanted(NamedTuple):
    """A series: the people of a kind, the running total of a counter, or an indicator."""

    sort: Literal["kind", "counter", "indicator"]
    name: str


def _column(settings: Settings, wanted: Wanted) -> int:
    """In a reading that has the indicators after it."""
    kinds, labels, _ = settings.vocabulary
    start, names = {
        "kind": (0, kinds),
        "counter": (len(kinds), labels),
        "indicator": (settings.indicators.width, settings.indicators.names),
    }[wanted.sort]
    if wanted.name not in names:
        problem = f"there is no {wanted.sort} `{wanted.name}`. {suggest(wanted.name, names)}"
        raise ConfigError(problem)
    return start + names.index(wanted.name)


@functools.lru_cache(maxsize=1)
def _ground(model: ModelType, config: bytes, files: tuple[Path, ...]) -> tuple[Tree, Checker]:
    """Kept from job to job, so that a process checks the whole config once."""
    return unpack(model, config, files), Checker(model)


@dataclass(frozen=True)
class _Simulations(Job):
    config: bytes
    overlays: bytes
    seeds: Sequence[int]
    columns: Sequence[int]
    shape: tuple[int, int]  # Of the readings of one.

    def _each_settings(self) -> Iterator[Settings]:
        model, files = self.model.find(self.files), tuple(self.files.values())
        config, checker = _ground(model, self.config, files)
        last: Any = None
        for values in unpack(model, self.overlays, files):
            if values is not last:
                settings, last = checker.check(overlaid(model, config, values))[0], values
                if (settings.run.num_steps + 1, settings.indicators.width) != self.shape:
                    raise ConfigError("the simulations of a batch cannot differ in length or kinds")
            yield settings

    def perform(
        self,
        store: Any,
        saved: Any,
        threads: int,
        progress: Progress,
        pause: Callable[[], bool] | None = None,
    ) -> np.ndarray:
        times, width = self.shape
        readings = np.empty((len(self.seeds), 1 + times, width))  # Time 0 twice: nothing is new.
        for rows, seed, settings in zip(readings, self.seeds, self._each_settings(), strict=True):
            universe = Universe(settings, seed, threads)
            universe.read_into(rows[1])
            for row in rows[2:]:
                universe.step()
                universe.read_into(row)
        readings[:, 0] = readings[:, 1]
        flat = readings.reshape(-1, width)
        if max(self.columns) >= width:
            flat = np.hstack([flat, settings.indicators.since(np.vstack([flat[:1], flat]))])
        progress(len(self.seeds) * (times - 1))
        return flat[:, self.columns].reshape(len(self.seeds), 1 + times, -1)[:, 1:]


def run_batch(
    executor: Executor,
    settings: Settings,
    overlays: Sequence[Tree],
    seeds: Sequence[int],
    wanted: Sequence[Wanted],
    progress: Progress = lambda steps: None,
) -> np.ndarray:
    """By simulation, time and series. Each simulation has an overlay and a seed.

    An overlay merges over the config as a scenario does, and only what it touches is checked.
    """
    if len(overlays) != len(seeds):
        raise ValueError("a batch needs a seed for each overlay")
    columns = [_column(settings, each) for each in wanted]
    shape, seconds = (settings.run.num_steps + 1, settings.indicators.width), settings.needs.seconds
    fitting = min(
        _JOB_SECONDS / seconds if 0 < seconds < math.inf else 64, len(seeds) / _FEWEST_JOBS
    )
    size = max(1, min(math.ceil(fitting), _MOST_NUMBERS // math.prod(shape)))
    starts, packer = range(0, len(seeds), size), Packer(settings)
    config = packer.pack(settings.config)
    packed = [packer.pack(list(overlays[start : start + size])) for start in starts]
    paths = [*packer.files, *filter(None, [settings.model.file])]
    model = ModelReference.to(settings.model, {path: str(path) for path in paths})
    files = {str(path): path for path in paths}
    jobs = (
        _Simulations(
            str(start),
            model,
            files,
            None,
            config,
            part,
            seeds[start : start + size],
            columns,
            shape,
        )
        for start, part in zip(starts, packed, strict=True)
    )
    series = np.empty((len(seeds), shape[0], len(columns)))
    load = Load(len(starts), settings.needs.memory, seconds * size)
    for done in executor.run(jobs, load, progress):
        if done.failure:
            raise RunError(f"a simulation failed: {done.failure}") from done.cause
        series[int(done.name) :][:size] = done.result
    return series
