"""Drawing the plots of a run: sharing them among processes, and moving the files into place."""

import functools
import os
import platform
import shutil
import tempfile
import warnings
import zlib
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future, as_completed
from contextlib import closing
from dataclasses import dataclass, field
from numbers import Integral
from pathlib import Path
from typing import Any

from psutil import pid_exists

from seird import ConfigError, Notice, capacity
from seird_plots.messages import Job, JobStatus, Request
from seird_plots.pool import ProcessPool, some_pool
from seird_plots.sources import Source, on_disk, path_of
from seird_plots.worker import Worker, WorkerDied

# Each takes a second and 200 MB to start, which more than these would not earn back.
MAX_PROCESSES = 8
BYTES_PER_PROCESS = 400_000_000  # While it draws, with its encoder.

PlotsConfig = str | os.PathLike[str] | Mapping[str, Any] | None
Done = tuple[JobStatus, list[Path]]
Drawn = tuple[Done, list[str]]  # With its notices.


@dataclass
class PlotResult:
    """By the name of each plot: its files, why it was skipped, or why it failed."""

    drawn: dict[str, list[Path]] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)
    failed: dict[str, str] = field(default_factory=dict)


class PlotError(RuntimeError):
    """Some plots failed. All others were drawn, and `result` tells which."""

    def __init__(self, result: PlotResult) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return "\n".join(f"plot {name} failed: {why}" for name, why in self.result.failed.items())


def plot(
    run_folder: Source,
    *,
    plots_cfg: PlotsConfig = None,
    only: str | Sequence[str] | None = None,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> PlotResult:
    """Draw the plots of a `Run`, a run folder or one HDF5 file.

    `plots_cfg` is a file or a mapping, by default the model's own plots. `only` picks plots by
    names with wildcards, disabled ones too. They go to `out`, by default `plots` in the run
    folder, beside the file, or for a run in memory here. `workers` is the number of cores to
    use, and `progress` is called with the plots done and their total.
    """
    cores = _cores(workers)
    home = path_of(run_folder) or Path()
    patterns = (only,) if isinstance(only, str) else tuple(only or ())
    folder = Path(out).expanduser() if out else (home if home.is_dir() else home.parent) / "plots"
    with on_disk(run_folder) as run:
        return draw(Request(_plain(plots_cfg), run, patterns or None), folder, cores, progress)


def draw(
    request: Request, folder: Path, cores: int, progress: Callable[[int, int], object] | None = None
) -> PlotResult:
    """Draw the plots of a request into `folder`. Raise `PlotError` at the end if any failed."""
    with some_pool() as pool:
        drawing = Drawing(pool, request, folder, cores)
        while pool.meanwhile:
            pool.meanwhile.pop(0)()
        if progress:
            progress(0, len(drawing.jobs))
        pool.fill(min(len(drawing.jobs), process_count(cores)))
        return drawing.wait(progress)


class Drawing:
    """The plots of one request, which a pool draws in the background."""

    def __init__(self, pool: ProcessPool, request: Request, folder: Path, cores: int = 1) -> None:
        """Its jobs share the `cores` for their videos."""
        self._pool, self._request, self._folder, self._cores = pool, request, folder, cores
        self._staging: Path | None = None
        self._planning = pool.submit(self._plan)

    def _plan(self, worker: Worker) -> tuple[dict[Job, Future[Drawn]], list[str]]:
        jobs, notices = worker.ask(self._request, "plan")
        running = {}
        if jobs:
            self._staging = staging = _make_staging(self._folder).absolute()
            self._pool.afterwards.callback(shutil.rmtree, staging, ignore_errors=True)
            threads = self._cores // min(len(jobs), process_count(self._cores))
            for number, job in enumerate(sorted(jobs, key=lambda job: not job.slow)):
                task = functools.partial(self._draw_one, job, staging / str(number), threads)
                running[job] = self._pool.submit(task)
        return {job: running[job] for job in jobs}, notices

    def _draw_one(self, job: Job, stage: Path, threads: int, worker: Worker) -> Drawn:
        if job.mistake:
            return (JobStatus(failed=job.mistake), []), []
        try:
            status, notices = worker.ask(self._request, "draw", job, stage, threads)
        except WorkerDied as error:
            status, notices = JobStatus(failed=str(error)), []
        return (status, []) if any(status) else _publish(stage, self._folder), notices

    @property
    def jobs(self) -> dict[Job, Future[Drawn]]:
        """Each job with its future, once they are planned."""
        return self._planning.result()[0]

    def wait(self, progress: Callable[[int, int], object] | None = None) -> PlotResult:
        """The result, once all is drawn. Raise `PlotError` if any plot failed."""
        jobs, notices = self._planning.result()
        for done, _ in enumerate(as_completed(jobs.values()), 1):
            if progress:
                progress(done, len(jobs))
        if self._staging:
            shutil.rmtree(self._staging, ignore_errors=True)
        notices = notices + [notice for each in jobs.values() for notice in each.result()[1]]
        for message in dict.fromkeys(notices):
            warnings.warn(message, Notice, stacklevel=4)
        result = _gather({job: each.result()[0] for job, each in jobs.items()})
        if result.failed:
            raise PlotError(result)
        return result


def process_count(workers: int | None) -> int:
    """The number of drawing processes that fit `workers` cores and the machine's memory."""
    room = max(1, capacity().memory // BYTES_PER_PROCESS)
    return min(_cores(workers), room, MAX_PROCESSES)


def check(plots_cfg: PlotsConfig, model: str) -> None:
    """Raise `ConfigError` for any mistake in a plot config that shows without data."""
    if plots_cfg is not None:
        request = Request(_plain(plots_cfg))

        def ask(worker: Worker) -> None:
            with closing(worker):  # It has run a user's code, and the run may need its memory.
                worker.ask(request, "check", model)

        with some_pool() as pool:
            try:
                pool.submit(ask).result()
            except WorkerDied as error:
                raise ConfigError(f"cannot read the plot config: {error}") from None


def _plain(plots_cfg: PlotsConfig) -> Path | dict[str, Any] | None:
    if plots_cfg is None:
        return None
    return dict(plots_cfg) if isinstance(plots_cfg, Mapping) else Path(plots_cfg).expanduser()


def _cores(workers: int | None) -> int:
    if workers is None:
        return capacity().cores
    if isinstance(workers, bool) or not isinstance(workers, Integral) or workers < 1:
        raise ConfigError(f"workers must be a whole number, 1 or more, not {workers!r}")
    return int(workers)


def _make_staging(folder: Path) -> Path:
    """Make a folder to draw in, so that a failure leaves no half file and spoils no earlier one."""
    here = f".drawing-{zlib.crc32(platform.node().encode(errors='replace')):x}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for earlier in folder.glob(f"{here}-*-*"):  # Left by a process that was killed.
            if (number := earlier.name.split("-")[2]).isdecimal() and not pid_exists(int(number)):
                shutil.rmtree(earlier, ignore_errors=True)
        return Path(tempfile.mkdtemp(prefix=f"{here}-{os.getpid()}-", dir=folder))
    except OSError as error:
        raise ConfigError(
            f"cannot write plots to {folder}: {error.strerror}. Choose another folder"
        ) from None


def _publish(stage: Path, folder: Path) -> Done:
    """Move a job's files from its staging folder to their places."""
    drawn = sorted(path for path in stage.rglob("*") if path.is_file())
    files = [folder / path.relative_to(stage) for path in drawn]
    try:
        for path, file in zip(drawn, files, strict=True):
            file.parent.mkdir(parents=True, exist_ok=True)
            if file.stem == "0000000":  # Numbered frames: an earlier drawing may have had more.
                for old in file.parent.glob("[0-9]" * len(file.stem) + file.suffix):
                    old.unlink()
            path.replace(file)
    except OSError as error:
        return JobStatus(failed=f"cannot write {file}: {error.strerror}"), []
    return JobStatus(failed=None if files else "the plot function wrote no file"), files


def _gather(done: dict[Job, Done]) -> PlotResult:
    result = PlotResult()
    for job, (status, files) in done.items():
        if status.failed:
            result.failed.setdefault(job.name, status.failed)
        elif status.skipped:
            result.skipped.setdefault(job.name, status.skipped)
        else:
            result.drawn.setdefault(job.name, []).extend(files)
    return result
