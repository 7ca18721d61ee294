"""A piece of work as plain data, so that any process on any machine can do it."""

import dataclasses
import traceback
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, Protocol, Self

from seird.errors import DISK_FULL, ConfigError, RunError
from seird.models.registry import ModelReference
from seird.storage.snapshots import State
from seird.storage.stores import FolderStore, MemoryStore, Store

Progress = Callable[[int], None]  # Takes the number of steps made since its last call.


class Done(NamedTuple):
    """How a job ended."""

    name: str
    result: Any = None
    output: Any = None  # What its store leaves: all of it, a record for the pack, or nothing.
    failure: str | None = None
    fatal: bool = False  # The other jobs would fail in the same way.
    cause: BaseException | None = None  # Only within one process.


@dataclass(frozen=True)
class Job:
    """Work for one model, with the files that it needs."""

    name: str
    model: ModelReference
    files: Mapping[str, Path]  # By their names in the run, where the inputs lie on this machine.
    folder: Path | None  # Where the output goes; None keeps it in memory.

    @property
    def faults(self) -> tuple[type[BaseException], ...]:
        """The exceptions that fail this job alone, and do not end the program.

        A user's model may call `sys.exit`. During a built-in one, only the calling program can.
        """
        return (Exception,) if self.model.built_in else (Exception, SystemExit)

    def moved_to(self, files: Mapping[str, Path]) -> Self:
        """The same job on another machine, where it keeps its output in memory."""
        return dataclasses.replace(self, files=files, folder=None)

    def open_store(self) -> FolderStore | MemoryStore:
        """The store for its output."""
        return FolderStore(self.folder) if self.folder else MemoryStore()

    def perform(
        self,
        store: Store,
        saved: State | None,
        threads: int,
        progress: Progress,
        pause: Callable[[], bool] | None = None,
    ) -> Any:
        """Do the work. It gives None once `pause` says so, having left a snapshot."""
        raise NotImplementedError


class Load(NamedTuple):
    """What some jobs take."""

    jobs: int
    memory: float  # The most for one.
    seconds: float  # About the longest for one.


class Executor(Protocol):
    """Where jobs run."""

    memory: float  # What one job may take there.
    cores: int  # That this process may use while no job runs.

    def expect(self, load: Load) -> None:
        """Get ready for jobs that come once this process has done some other work."""

    def run(self, jobs: Iterable[Job], load: Load, progress: Progress) -> Iterator[Done]:
        """Do some jobs, and give each one's end as it comes."""

    def close(self) -> None:
        """Let go of the workers that it has started."""


def failed(name: str, error: BaseException) -> Done:
    """The end of a job that raised an error, with that error in one line."""
    if isinstance(error, OSError) and error.errno in DISK_FULL:
        return Done(name, failure=f"the disk is full ({error.strerror})", fatal=True)
    if isinstance(error, MemoryError):
        return Done(name, failure="out of memory")
    if isinstance(error, ConfigError | RunError):
        return Done(name, failure=" ".join(str(error).split()))
    frames = traceback.extract_tb(error.__traceback__)
    where = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return Done(name, failure=" ".join(f"{type(error).__name__}: {error}{where}".split()))
