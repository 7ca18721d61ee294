"""All the universes of a run: making their folder, and seeing each of them through."""

import contextlib
import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from seird.ages.countries import sources_of
from seird.config.emitter import to_yaml
from seird.errors import DISK_FULL, ConfigError, RunError, command_line, notice
from seird.files.names import as_text
from seird.machine import capacity, format_bytes, free_disk
from seird.models.people import Outcomes
from seird.plan.coordinates import coupled_coordinates
from seird.plan.fingerprint import fingerprint
from seird.plan.plan import Plan
from seird.plan.record import input_names, recorded_config
from seird.progress import Meter
from seird.runner.agenda import Agenda, RefusedDraw
from seird.runner.executors.local import BRIEF_SECONDS
from seird.runner.job import Done, Executor, Progress, failed
from seird.runner.outcomes import Result
from seird.storage import folder as folders
from seird.storage.format import LazyText
from seird.storage.memory import MemoryFile
from seird.storage.pack.folder import PackBuilder, packed_files
from seird.storage.reader import DataFile
from seird.storage.stored_run import StoredRun, discover, finished_file
from seird.version import __version__

_FAILURES_SHOWN = 10


@dataclass
class Ensemble:
    """A run that is ready to go. `ended` holds the universes that have, well or not."""

    plan: Plan
    executor: Executor
    folder: Path | None
    names: dict[Path, str]  # What the stored configs call each input file.
    ended: dict[str, Done] = field(default_factory=dict)
    former_outcomes: Outcomes | None = None
    study: folders.StudyRecord | None = None
    resume_command: str | None = None  # To suggest, if it has to have flags.
    _findings: dict[str, bytes] = field(default_factory=dict)
    _first_plan: Plan | None = None  # If a study has led to another.

    def keep(self, name: str, content: bytes) -> None:
        """Keep a file with what the study has found."""
        if self.folder:
            folders.write_file(self.folder / name, content)
        else:
            self._findings[name] = content

    def kept(self, name: str) -> bytes | None:
        """The content of such a file, if there is one."""
        if self.folder and (self.folder / name).is_file():
            return (self.folder / name).read_bytes()
        return self._findings.get(name)

    def go_on_with(self, plan: Plan) -> None:
        """Take the plan that a study has led to. The universes that have run stay."""
        self._first_plan = self._first_plan or self.plan
        plan.notices, self.plan = self.plan.notices, plan
        self._rewrite_manifest()

    def _draw_again(self) -> None:
        """Take other draws from the first that is refused on, none of which has begun to run."""
        self.plan = self.plan.with_every_draw()
        if self.folder:
            self.ended = {}  # A spool holds for one set of draws, so only files are found again.
            self._rewrite_manifest(fingerprint(self.plan))

    def _rewrite_manifest(self, digest: str | None = None) -> None:
        if self.folder:
            begun = folders.read_manifest(self.folder)
            manifest = manifest_of(
                self.plan, self.study, digest or begun.fingerprint, begun.command
            )
            folders.write_manifest(self.folder, manifest)
            self.find_finished()

    def find_finished(self) -> None:
        """Note the universes whose data are whole."""
        assert self.folder
        today = self.plan.first.vocabulary.outcomes
        manifest = folders.read_manifest(self.folder)
        packed = packed_files(self.folder, manifest) if self.plan.packed else {}
        has_begun = packed or folders.has_universe_folders(self.folder)
        for name in self.plan.names() if has_begun else ():
            with contextlib.suppress(ConfigError):  # What is not whole runs again.
                file = packed.get(name) or finished_file(self.folder, name)
                self.ended[name] = Done(name, _result_in(file))
                self.former_outcomes = self.former_outcomes or _former_outcomes(file, today)

    def run(self, progress: Progress = lambda steps: None) -> None:
        """Simulate the universes that have not ended."""
        counted = Meter("", None)

        def count(steps: int) -> None:
            counted.advance(steps)
            progress(steps)

        try:
            self._run_plan(count)
        except RefusedDraw:
            self._draw_again()
            progress(-counted.done)
            self._run_plan(progress)

    def _run_plan(self, progress: Progress) -> None:
        plan, root = self.plan, self.folder and self.folder.absolute()
        agenda = Agenda(plan, self.names, root, self.ended, self.former_outcomes)
        progress(plan.num_steps * len(self.ended) // len(plan))
        ending = agenda.carry_out(self.executor, progress)
        with contextlib.closing(ending), self._packing() as pack:
            for done in ending:
                if pack and done.output:
                    pack.add(done.name, done.output)
                self.ended[done.name] = done._replace(output=None) if pack else done
                if done.fatal:
                    raise self._lack_of_room(done)

    @contextlib.contextmanager
    def _packing(self) -> Iterator[PackBuilder | None]:
        """The builder of the pack, if the run has one. It is written at the end of the block."""
        if not (self.folder and self.plan.has_pack):
            yield None
            return
        manifest, brief = folders.read_manifest(self.folder), self.plan.seconds < BRIEF_SECONDS
        try:
            pack = PackBuilder(self.folder, manifest, self.plan.packed, brief)
            with contextlib.closing(pack):
                yield pack
                pack.finish([name for name, done in self.ended.items() if not done.failure])
        except OSError as error:
            if error.errno not in DISK_FULL:
                raise
            raise self._lack_of_room(failed("", error)) from None

    def _lack_of_room(self, done: Done) -> RunError:
        resume = self.resume_command or command_line("resume", self.folder)
        then = f", then finish the run with: {resume}" if self.folder else ""
        return RunError(f"{done.failure}. Make room{then}")

    def raise_failures(self) -> None:
        """Raise one `RunError` that lists the universes that failed, if any did."""
        failures = sorted((d for d in self.ended.values() if d.failure), key=lambda d: d.name)
        if not failures:
            return
        if len(self.plan) == 1:
            raise RunError(f"the run failed: {failures[0].failure}") from failures[0].cause
        labels = dict(zip(self.plan.names(), self.plan.labels(), strict=True))
        lines = [f"  {d.name} ({labels[d.name]}): {d.failure}" for d in failures[:_FAILURES_SHOWN]]
        if len(failures) > _FAILURES_SHOWN:
            lines.append(f"  and {len(failures) - _FAILURES_SHOWN} more")
        summary = f"{len(failures)} of {len(self.plan)} runs failed:"
        raise RunError("\n".join([summary, *lines])) from failures[0].cause

    def results(self) -> list[Result]:
        """The outcomes of the universes that ended well."""
        return [done.result for done in self.ended.values() if not done.failure]

    def stored(self) -> StoredRun:
        """The run as `Run` reads it, from the folder or from memory."""
        if self.folder:
            return discover(self.folder)
        manifest = manifest_of(self.plan, self.study)
        parcels = [self.ended[name].output for name in manifest.universes]
        config = (
            _config_text(self._first_plan or self.plan, self.names) if manifest.dimensions else None
        )
        files = [parcel and MemoryFile(parcel) for parcel in parcels]
        return StoredRun(manifest, files, config, self._findings, self.plan.packed)


def _config_text(plan: Plan, names: dict[Path, str]) -> str | LazyText:
    """The config of a run in memory.

    Writing it checks some points again. That can wait, unless it runs a user's code or reads files.
    """
    text = LazyText(lambda: to_yaml(recorded_config(plan, names)))
    return text if plan.model.built_in and not names else str(text)


def _result_in(file: DataFile) -> Result:
    piece = file.piece("outcomes", with_values=True)
    if piece is None or piece.values is None:
        return Result()
    outcomes = dict(zip(piece.coords["outcome"].tolist(), piece.values.tolist(), strict=True))
    return Result(outcomes, file.root_attrs.get("still_infected", 0.0))


def _former_outcomes(file: DataFile, today: Outcomes) -> Outcomes | None:
    """Format 1 took the prevalence as a share of all kinds."""
    if file.root_attrs["format_version"] > 1:
        return None
    kinds = tuple(file.attrs.get("prevalence_kinds", ()))
    return dataclasses.replace(today, prevalence=kinds, living=())


def manifest_of(
    plan: Plan, study: folders.StudyRecord | None, digest: str = "", command: str | None = None
) -> folders.Manifest:
    """What a run folder says of a plan."""
    draws = plan.universes.draws
    return folders.Manifest(
        model=plan.model.name,
        dimensions=plan.coordinates,
        universes=plan.names(),
        fingerprint=digest,
        command=command and as_text(command),
        seird_version=__version__,
        seed_dimension=plan.universes.seed_dimension,
        notices=[as_text(message) for message in plan.notices],
        overrides=plan.overrides,
        coupled=coupled_coordinates(plan.universes),
        priors=[prior.name for prior in draws.priors] if draws else [],
        study=study,
        sources=[
            *sources_of(plan.files),
            *(plan.first.census.sources if plan.first.regions else ()),
        ],
    )


def warn_of_small_disk(plan: Plan, folder: Path, share: float = 1) -> None:
    """Give a notice if a share of the plan's output may not fit the disk."""
    with contextlib.suppress(OSError):
        if (needed := plan.disk * share) > (free := free_disk(folder)):
            notice(
                f"The output may not fit the disk: about {format_bytes(needed)} are needed "
                f"and {format_bytes(free)} are free. Write less, as with `write_every`"
            )


def in_memory(plan: Plan, executor: Executor, study: folders.StudyRecord | None = None) -> Ensemble:
    """An ensemble without a folder, or an error if its output would not fit the memory."""
    if plan.disk > (memory := capacity().memory):
        raise ConfigError(
            f"the output would take about {format_bytes(plan.disk)}, and only "
            f"{format_bytes(memory)} of memory are available. Give `out=`, or write less"
        )
    return Ensemble(plan, executor, None, {path: str(path) for path in plan.files}, study=study)


@contextlib.contextmanager
def in_new_folder(
    plan: Plan,
    executor: Executor,
    folder: Path | None,
    command: str | None = None,
    study: folders.StudyRecord | None = None,
) -> Iterator[Ensemble]:
    """An ensemble in a new, locked folder, which by default is named after the time."""
    names = input_names(plan)
    config = to_yaml(recorded_config(plan, names))
    if folder:
        folders.check_unused(folder)
    manifest = manifest_of(plan, study, fingerprint(plan), command)
    warn_of_small_disk(plan, folder or Path())
    note = plan.universes.request.options.paths.model_note
    folder = folder or folders.default_folder(plan.model.name, note)
    with folders.locked(folder):
        folders.create(folder, config, names, manifest)
        yield Ensemble(plan, executor, folder, names, study=study)
