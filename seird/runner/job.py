"""A universe as plain data, so that any process on any machine can run it."""

import dataclasses
import functools
import pickle
import traceback
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Protocol

from seird.config.tree import map_leaves
from seird.errors import DISK_FULL
from seird.models.registry import ModelType, find_model
from seird.plan.plan import Plan
from seird.plan.record import model_spec
from seird.plan.settings import Settings, read_settings
from seird.plan.universes import Point

Progress = Callable[[int], None]  # Takes the number of steps made since its last call.


class InputName(str):
    """An input file under the name that the stored config has for it."""


@dataclass(frozen=True)
class Job:
    name: str
    model: str
    config: bytes  # Pickled once for all seeds, which also makes it a key for caches.
    seed: int
    files: Mapping[str, Path]  # Where each input file lies on this machine.
    folder: Path | None = None  # Where the output goes; None keeps it in memory.

    def moved_to(self, files: Mapping[str, Path]) -> "Job":
        return dataclasses.replace(self, files=files, folder=None)

    def settings(self) -> Settings:
        file, _, name = self.model.rpartition(":")
        model = find_model(f"{self.files[file]}:{name}" if file else name)
        return _settings(model, self.config, tuple(self.files.items()))


@functools.lru_cache(maxsize=1)
def _settings(model: ModelType, config: bytes, files: tuple[tuple[str, Path], ...]) -> Settings:
    paths = dict(files)
    tree = map_leaves(pickle.loads(config), lambda v: paths[v] if isinstance(v, InputName) else v)
    return read_settings(model, tree)


class Done(NamedTuple):
    """How a job ended."""

    name: str
    outcomes: Mapping[str, float] = {}
    image: bytes | None = None  # The file, if the job had no folder.
    failure: str | None = None
    fatal: bool = False  # The other jobs would fail in the same way.
    cause: BaseException | None = None  # Only within one process.


class Executor(Protocol):
    """Where universes run."""

    memory: float  # What one universe may take there.

    def run(
        self, jobs: Iterable[Job], count: int, memory: float, progress: Progress
    ) -> Iterator[Done]:
        """Run `count` jobs, the largest of which takes `memory`."""


def failed(name: str, error: BaseException) -> Done:
    if isinstance(error, OSError) and error.errno in DISK_FULL:
        return Done(name, failure=f"the disk is full ({error.strerror})", fatal=True)
    if isinstance(error, MemoryError):
        return Done(name, failure="out of memory")
    frames = traceback.extract_tb(error.__traceback__)
    where = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return Done(name, failure=" ".join(f"{type(error).__name__}: {error}{where}".split()))


def jobs_of(plan: Plan, names: dict[Path, str], files: Mapping[str, Path]) -> Iterator[Job]:
    """`names` says what each of the plan's files is called, and `files` where to read it."""

    @functools.lru_cache(maxsize=64)
    def packed(shared: Point) -> tuple[bytes, int]:
        config = plan.config(shared)
        named = map_leaves(config, lambda v: InputName(names[v]) if isinstance(v, Path) else v)
        return pickle.dumps(named), config["seed"]

    model = model_spec(plan, names)
    for point in plan.space.points():
        config, seed = packed(plan.universes.shared(point))
        swept = plan.universes.swept_seed(point)
        yield Job(plan.space.name(point), model, config, seed if swept is None else swept, files)
