"""A whole run: planning it, making its folder, and seeing every universe through."""

import contextlib
import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import seird.machine as machine
from seird.config.emitter import to_yaml
from seird.config.schema import read_integer
from seird.config.tree import Tree
from seird.errors import ConfigError, ParameterError, RunError, command_line, notice
from seird.files.names import as_text
from seird.plan.plan import Plan
from seird.plan.record import input_names, recorded_config
from seird.plan.request import Source, read_request
from seird.runner.executors.local import Local
from seird.runner.job import Done, Executor, Progress, jobs_of
from seird.runner.simulate import snapshot_seconds
from seird.storage import folder as folders
from seird.storage.discovery import StoredRun, discover, finished_outcomes
from seird.storage.reader import DataFile
from seird.version import __version__

_FAILURES_SHOWN = 10


@contextlib.contextmanager
def executor_for(workers: Any, scheduler: Any) -> Iterator[Executor]:
    snapshot_seconds()  # A bad value should stop the run before it starts.
    try:
        if workers is not None and (workers := read_integer(workers)) < 1:
            raise ValueError("must be at least 1")
    except ValueError as error:
        raise ParameterError("workers", str(error)) from None
    if scheduler is None:
        yield Local(workers)
        return
    from seird.runner.executors.cluster import connect

    with connect(scheduler) as cluster:
        yield cluster


def make_plan(source: Source, overrides: Sequence[Tree], executor: Executor) -> Plan:
    return Plan(read_request(source, overrides), executor.memory)


@dataclass
class Ensemble:
    """A run that is ready to go. `results` holds the universes that have ended, well or not."""

    plan: Plan
    executor: Executor
    folder: Path | None
    names: dict[Path, str]  # What the stored configs call each input file.
    results: dict[str, Done] = field(default_factory=dict)

    def run(self, progress: Progress = lambda steps: None) -> None:
        if self.folder:
            files = {name: self.folder.absolute() / name for name in self.names.values()}
        else:
            files = {name: path for path, name in self.names.items()}
        jobs = (
            dataclasses.replace(job, folder=self._folder_of(job.name))
            for job in jobs_of(self.plan, self.names, files)
            if job.name not in self.results
        )
        count = len(self.plan) - len(self.results)
        progress(self.plan.num_steps * len(self.results) // len(self.plan))
        ending = self.executor.run(jobs, count, self.plan.memory, progress)
        with contextlib.closing(ending):  # type: ignore[type-var]
            for done in ending:
                self.results[done.name] = done
                if done.fatal:
                    raise RunError(f"{done.failure}. Make room{self._then_resume()}")

    def _folder_of(self, name: str) -> Path | None:
        return folders.universe_folder(self.folder.absolute(), name) if self.folder else None

    def _then_resume(self) -> str:
        resume = command_line("resume", self.folder)
        return f", then finish the run with: {resume}" if self.folder else ""

    def raise_failures(self) -> None:
        failures = sorted((d for d in self.results.values() if d.failure), key=lambda d: d.name)
        if not failures:
            return
        if len(self.plan) == 1:
            raise RunError(f"the run failed: {failures[0].failure}") from failures[0].cause
        labels = dict(zip(self.plan.names(), self.plan.labels(), strict=True))
        lines = [f"  {d.name} ({labels[d.name]}): {d.failure}" for d in failures[:_FAILURES_SHOWN]]
        if len(failures) > _FAILURES_SHOWN:
            lines.append(f"  and {len(failures) - _FAILURES_SHOWN} more")
        summary = f"{len(failures)} of {len(self.plan)} universes failed:"
        raise RunError("\n".join([summary, *lines])) from failures[0].cause

    def outcomes(self) -> list[Mapping[str, float]]:
        return [done.outcomes for done in self.results.values() if not done.failure]

    def stored(self) -> StoredRun:
        if self.folder:
            return discover(self.folder)
        manifest = _manifest(self.plan, None)
        images = [self.results[name].image for name in manifest.universes]
        files = [DataFile(image, manifest.model) if image else None for image in images]
        config = to_yaml(recorded_config(self.plan, self.names)) if manifest.dimensions else None
        return StoredRun(manifest, files, config)


def _manifest(plan: Plan, command: str | None) -> folders.Manifest:
    return folders.Manifest(
        model=plan.model.name,
        dimensions=plan.coordinates,
        universes=plan.names(),
        fingerprint=plan.fingerprint,
        command=command and as_text(command),
        seird_version=__version__,
        seed_dimension=plan.universes.seed_dimension,
    )


def warn_of_small_disk(plan: Plan, folder: Path, share: float = 1) -> None:
    with contextlib.suppress(OSError):
        if (needed := plan.disk * share) > (free := machine.free_disk(folder)):
            notice(
                f"The output may not fit the disk: about {machine.format_bytes(needed)} are needed "
                f"and {machine.format_bytes(free)} are free. Write less, as with `write_every`"
            )


def in_memory(plan: Plan, executor: Executor) -> Ensemble:
    if plan.disk > (memory := machine.memory()):
        raise ConfigError(
            f"the output would take about {machine.format_bytes(plan.disk)}, and only "
            f"{machine.format_bytes(memory)} of memory are available. Give `out=`, or write less"
        )
    return Ensemble(plan, executor, None, {path: str(path) for path in plan.files})


@contextlib.contextmanager
def in_new_folder(
    plan: Plan, executor: Executor, folder: Path | None, command: str | None = None
) -> Iterator[Ensemble]:
    """Without a `folder`, one is named after the time."""
    names = input_names(plan)
    config = to_yaml(recorded_config(plan, names))
    if folder:
        folders.check_unused(folder)
    warn_of_small_disk(plan, folder or Path())
    note = plan.universes.request.options.paths.model_note
    folder = folder or folders.default_folder(plan.model.name, note)
    with folders.locked(folder):
        folders.create(folder, config, names, _manifest(plan, command))
        yield Ensemble(plan, executor, folder, names)


@contextlib.contextmanager
def resumed(folder: Path, executor: Executor) -> Iterator[Ensemble]:
    manifest = folders.read_manifest(folder)
    with folders.locked(folder):
        plan = Plan(read_request(folder / folders.CONFIG_FILE, limited=False), executor.memory)
        if plan.fingerprint != manifest.fingerprint or plan.names() != manifest.universes:
            since = (
                "seird has" if manifest.seird_version != __version__ else "config or inputs have"
            )
            raise ConfigError(
                f"{folder} cannot be resumed, as its {since} changed since it began (with seird "
                f"{manifest.seird_version}). Undo the change, or run its config.yml anew"
            )
        root = folder.resolve()
        names = {
            path: path.relative_to(root).as_posix() if path.is_relative_to(root) else str(path)
            for path in plan.files
        }
        ensemble = Ensemble(plan, executor, folder, names)
        for name in manifest.universes:
            if (outcomes := finished_outcomes(folder, name)) is not None:
                ensemble.results[name] = Done(name, outcomes)
        warn_of_small_disk(plan, folder, 1 - len(ensemble.results) / len(plan))
        yield ensemble
