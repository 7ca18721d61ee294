"""Many simulations of one config with other values for its priors, of which little is kept."""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from seird.errors import RunError
from seird.models.registry import ModelReference, ModelType
from seird.plan.cases import Case, first_case
from seird.plan.packing import Packer, Unpacker
from seird.plan.plan import Plan
from seird.runner.executors.local import BRIEF_SECONDS, START_SECONDS
from seird.runner.job import Executor, Job, Load, Progress
from seird.runner.simulator import Simulator, Statistic

_JOB_SECONDS = 0.2  # Long beside the way to a worker, and short beside a user's patience.
_FEWEST_JOBS = 16
_SECONDS_IF_UNKNOWN = 0.003
_LANES_SPEED = 50  # About how many times as fast a draw is in a lane as by itself.


@functools.lru_cache(maxsize=1)
def _simulator(model: ModelType, base: bytes, case: bytes, files: tuple[Path, ...]) -> Simulator:
    """Kept from job to job, so that a process checks the whole config once."""
    return Simulator(model, Unpacker(model, base, files).unpack(case))


@dataclass(frozen=True)
class CaseJob(Job):
    """A job on one case."""

    base: bytes  # The first universe's settings, which the case may have parts of.
    case: bytes

    @staticmethod
    def pack(plan: Plan, case: Case) -> tuple[ModelReference, dict[str, Path], None, bytes, bytes]:
        """The fields that follow a job's name."""
        packer = Packer(plan.first)
        packed = packer.pack(case)
        paths = [*packer.files, *filter(None, [plan.model.file])]
        model = ModelReference.to(plan.model, {path: str(path) for path in paths})
        return model, {str(path): path for path in paths}, None, packer.base, packed

    @property
    def simulator(self) -> Simulator:
        """That of its case, in the process that performs it."""
        files = tuple(self.files.values())
        return _simulator(self.model.find(self.files), self.base, self.case, files)


@dataclass(frozen=True)
class _Simulations(CaseJob):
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
        return self.simulator.run(
            self.values, self.seeds, self.statistic, self.width, progress, threads
        )


class Batch(Simulator):
    """A simulator that shares its work out among an executor's workers, where that pays."""

    def __init__(self, plan: Plan, executor: Executor, case: Case | None = None) -> None:
        """The case is by default the plan's first."""
        super().__init__(plan.model, case or first_case(plan))
        self._plan, self._executor = plan, executor
        self._packed = CaseJob.pack(plan, self.case)
        self._seconds_to_share = 0.0

    def for_case(self, case: Case) -> "Batch":
        return Batch(self._plan, self._executor, case)

    def _workers_pay(self, seconds: float) -> bool:
        """Not for a brief batch, nor until the others have taken as long as workers do to start."""
        if seconds < _JOB_SECONDS:
            return False
        self._seconds_to_share += seconds
        return self._seconds_to_share > START_SECONDS

    def run(
        self,
        values: np.ndarray,
        seeds: Sequence[int],
        statistic: Statistic,
        width: int,
        progress: Progress = lambda simulations: None,
        threads: int = 1,
    ) -> np.ndarray:
        plan = self._plan
        seconds = plan.seconds if 0 < plan.seconds < math.inf else _SECONDS_IF_UNKNOWN
        if self.takes_lanes(statistic):
            seconds /= _LANES_SPEED
            if not self._workers_pay(seconds * len(values)):
                return super().run(values, seeds, statistic, width, progress, self._executor.cores)
        size = math.ceil(min(_JOB_SECONDS / seconds, len(seeds) / _FEWEST_JOBS)) or 1
        parts = [slice(start, start + size) for start in range(0, len(seeds), size)]
        jobs = (
            _Simulations(str(at), *self._packed, values[part], seeds[part], statistic, width)
            for at, part in enumerate(parts)
        )
        # More batches follow, so workers pay however brief this one is.
        load = Load(len(parts), plan.memory, max(seconds * size, BRIEF_SECONDS))
        results = np.empty((len(seeds), width))
        for done in self._executor.run(jobs, load, progress):
            if done.failure:
                raise RunError(f"a simulation failed: {done.failure}") from done.cause
            results[parts[int(done.name)]] = done.result
        return results
