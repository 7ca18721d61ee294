"""Drawing the plots of a run: sharing them among processes, and moving the files into place."""

import os
import platform
import shutil
import tempfile
import warnings
import zlib
from collections.abc import Callable, Generator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from numbers import Integral
from pathlib import Path
from queue import LifoQueue
from typing import Any

from psutil import pid_exists

from seird import ConfigError, Notice, capacity
from seird_plots.messages import Job, JobStatus, Request
from seird_plots.processes import work_meanwhile
from seird_plots.sources import Source, on_disk, path_of
from seird_plots.worker import Worker, WorkerDied

# Each takes a second and 200 MB to start, which more than these would not earn back.
MAX_PROCESSES = 8
BYTES_PER_PROCESS = 400_000_000  # While it draws, with its encoder.

PlotsConfig = str | os.PathLike[str] | Mapping[str, Any] | None
Done = tuple[JobStatus, list[Path]]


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
    workers = [Worker(request) for _ in range(process_count(cores))]
    done: dict[Job, Done] = {}
    with ExitStack() as stack:
        for worker in workers:
            stack.enter_context(closing(worker))
        jobs: list[Job] = workers[0].ask("plan")
        if progress:
            progress(0, len(jobs))
        drawing = _draw_all(jobs, folder, workers[: len(jobs)], cores)
        for job, outcome in stack.enter_context(closing(drawing)):
            done[job] = outcome
            if progress:
                progress(len(done), len(jobs))

    for message in dict.fromkeys(notice for worker in workers for notice in worker.notices):
        warnings.warn(message, Notice, stacklevel=3)
    result = _gather({job: done[job] for job in jobs})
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
        with closing(Worker(Request(_plain(plots_cfg)))) as worker:
            try:
                worker.ask("check", model)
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


def _draw_all(
    jobs: list[Job], folder: Path, workers: list[Worker], cores: int
) -> Generator[tuple[Job, Done], None, None]:
    if not jobs:
        return
    staging = _make_staging(folder)
    idle: LifoQueue[Worker] = LifoQueue()
    for worker in reversed(workers):
        idle.put(worker)

    def draw_one(job: Job, stage: Path) -> JobStatus:
        if job.mistake:
            return JobStatus(failed=job.mistake)
        worker = idle.get()
        try:
            return worker.ask("draw", job, stage, cores // len(workers))
        except WorkerDied as error:
            return JobStatus(failed=str(error))
        finally:
            idle.put(worker)

    threads = ThreadPoolExecutor(len(workers))
    try:
        slow_first = sorted(jobs, key=lambda job: not job.slow)
        stages = {job: staging.absolute() / str(n) for n, job in enumerate(slow_first)}
        running = {threads.submit(draw_one, job, stage): job for job, stage in stages.items()}
        work_meanwhile()
        for future in as_completed(running):
            job, status = running[future], future.result()
            yield job, (status, []) if any(status) else _publish(stages[job], folder)
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.cancel()
        threads.shutdown()
        shutil.rmtree(staging, ignore_errors=True)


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
