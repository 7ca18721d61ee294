"""The run folder: making one, keeping a second process out, and finding its universes."""

import contextlib
import datetime
import errno
import hashlib
import json
import re
import shutil
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from seird.errors import DISK_FULL, ConfigError, notice
from seird.files.names import as_path
from seird.storage.format import FORMAT_VERSION, check_version
from seird.storage.snapshots import atomic_write
from seird.storage.stores import DATA_FILE

CONFIG_FILE = "config.yml"
MANIFEST_FILE = "run.json"
PACK_FILE, SPOOL_FILE = "runs.h5", "runs.part"
_UNIVERSES = "data"
LOCK_FILE = ".lock"
POSTERIOR_FILE, DRAWS_FILE, SENSITIVITY_FILE = "posterior.nc", "draws.npz", "sensitivity.csv"
QUANTILES_FILE, SCORES_FILE, FAILURES_FILE = "quantiles.csv", "scores.csv", "failures.csv"
OBSERVED_FILE = "observed.csv"
FORECAST_FILES = (QUANTILES_FILE, SCORES_FILE, FAILURES_FILE, OBSERVED_FILE)
DECISION_FILE, BEST_FILE = "decision.json", "best.yml"
STUDY_FILES = (POSTERIOR_FILE, SENSITIVITY_FILE, DECISION_FILE, BEST_FILE, *FORECAST_FILES)
JOURNAL_FOLDER = "simulations"  # Of a study that is under way.
_NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)  # As on Lustre and NFS.


class StudyRecord(NamedTuple):
    """The study that a run folder is of."""

    kind: str  # The name of its command.
    effort: float


class BacktestRecord(NamedTuple):
    """The dates or times of a back-test, and the number of rows that it forecasts at each."""

    at: Sequence[str | int]
    ahead: int


@dataclass(frozen=True)
class Manifest:
    """What a reader needs to know of a run without running any of its config."""

    model: str
    dimensions: dict[str, list[Any]]
    universes: list[str]  # The last dimension varies fastest.
    fingerprint: str = ""
    command: str | None = None
    seird_version: str = ""
    seed_dimension: str | None = None
    notices: list[str] = field(default_factory=list)  # Those given before it ran.
    # By scenario, the dimensions along which it stays at one value, and that value.
    overrides: dict[str, dict[str, Any]] = field(default_factory=dict)
    coupled: dict[str, tuple[str, list[Any]]] = field(default_factory=dict)  # Dimension, values.
    priors: list[str] = field(default_factory=list)  # Those of `coupled` that are drawn.
    study: StudyRecord | None = None
    backtest: BacktestRecord | None = None
    sources: list[str] = field(default_factory=list)  # Credits for the data that seird supplied.

    def identity(self) -> str:
        """A digest that tells these universes from those of another run, or of other draws."""
        content = [self.fingerprint, self.model, self.dimensions, self.coupled, self.study]
        return hashlib.sha256(json.dumps(content).encode()).hexdigest()


def universe_folder(run: Path, name: str) -> Path:
    """The folder of one universe within a run folder."""
    return run / _UNIVERSES / name


def has_universe_folders(run: Path) -> bool:
    """Whether any universe of a run folder has one of its own, as in a packed run none does."""
    return (run / _UNIVERSES).exists()


def default_folder(model: str, note: str | None) -> Path:
    """Make a new folder under `out`, named after the model, the time and the note."""
    name = datetime.datetime.now().strftime("%y%m%d-%H%M%S")
    note = re.sub(r"[^\w.+=-]+", "_", note or "").strip("_.")[:60]
    parent, taken = Path("out", model), 0
    with _writable(parent):
        parent.mkdir(parents=True, exist_ok=True)
        while True:
            parts = (f"{name}-{taken + 1}" if taken else name, note)
            folder = parent / as_path("_".join(filter(None, parts)))
            with contextlib.suppress(FileExistsError):
                folder.mkdir()
                return folder
            taken += 1


@contextlib.contextmanager
def _writable(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno in (None, *DISK_FULL):
            raise
        raise ConfigError(f"cannot write to {folder}: {error.strerror}. Choose another") from None


def _is_unfinished_run(folder: Path) -> bool:
    try:
        names = read_manifest(folder).universes
    except ConfigError:
        return False
    if not names:  # A back-test.
        return not (folder / OBSERVED_FILE).is_file()
    if (folder / PACK_FILE).is_file() and not has_universe_folders(folder):
        return (folder / SPOOL_FILE).exists()
    return not all((universe_folder(folder, name) / DATA_FILE).is_file() for name in names)


def check_unused(folder: Path) -> None:
    """Raise `ConfigError` unless the folder is new, or empty but for its lock."""
    with _writable(folder):
        if folder.is_file():
            raise ConfigError(f"{folder} is a file. Name a new or empty folder")
        if folder.is_dir() and any(entry.name != LOCK_FILE for entry in folder.iterdir()):
            hint = ", or finish that run with `seird resume`" if _is_unfinished_run(folder) else ""
            raise ConfigError(f"{folder} is not empty. Name a new or empty folder{hint}")


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Make the folder if need be, and hold its lock, so that no second process works in it.

    The system releases the lock when the process ends, however it ends.
    """
    import filelock

    # filelock would fall back on a marker file, which a killed run leaves behind for good.
    lock = filelock.FileLock(folder / LOCK_FILE, timeout=0, fallback_to_soft=False)
    with contextlib.ExitStack() as stack:
        with _writable(folder):
            folder.mkdir(parents=True, exist_ok=True)
            try:
                stack.enter_context(lock)
            except filelock.Timeout:
                raise ConfigError(f"another seird process is at work in {folder}") from None
            except OSError as error:
                if error.errno not in _NO_LOCKS:
                    raise
                notice(f"{folder} cannot be locked: see that no second process works in it")
        yield


def write_file(path: Path, content: bytes) -> None:
    """Write a file atomically."""
    with atomic_write(path) as file:
        file.write(content)


def write_manifest(folder: Path, manifest: Manifest) -> None:
    """Write a run folder's `run.json`, with the version of the format."""
    record = {"format_version": FORMAT_VERSION} | vars(manifest)
    write_file(folder / MANIFEST_FILE, json.dumps(record).encode())


def create(folder: Path, config: str, inputs: Mapping[Path, str], manifest: Manifest) -> None:
    """Set up a run folder: copy the input files, and write the config and the manifest.

    The manifest comes last: with it, the folder is a run that can be resumed.
    """
    check_unused(folder)
    try:
        for source, name in inputs.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, folder / name)
        write_file(folder / CONFIG_FILE, config.encode(errors="replace"))
        write_manifest(folder, manifest)
    except BaseException:  # Leave the folder fit for another try. It was empty.
        shutil.rmtree(folder / "inputs", ignore_errors=True)
        (folder / CONFIG_FILE).unlink(missing_ok=True)
        raise


def read_manifest(folder: Path) -> Manifest:
    """Read a run folder's `run.json`. A `ConfigError` says why if that fails."""
    path = folder / MANIFEST_FILE
    if not folder.exists():
        raise ConfigError(f"{folder} does not exist. Name the folder that `seird run` printed")
    if not path.is_file():
        raise ConfigError(f"{folder} is not a run folder. Name the one that `seird run` printed")
    try:
        record = json.loads(path.read_bytes())
        version = record.pop("format_version")
        check_version(version, path)
        study, backtest = record.pop("study", None), record.pop("backtest", None)
        manifest = Manifest(
            **record,
            study=study and StudyRecord(*study),
            backtest=backtest and BacktestRecord(*backtest),
        )
        if not all(re.fullmatch(r"uni\d+", name) for name in manifest.universes):
            raise ValueError
    except ConfigError:
        raise
    except (OSError, ValueError, TypeError, KeyError, AttributeError):
        raise ConfigError(f"{path} is damaged. The files under data/ load one by one") from None
    return manifest
