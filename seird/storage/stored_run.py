"""A whole run in storage: finding what lies at a path, and saving a run that is in memory.

A path may hold a run folder or a single file, ours or Utopia's.
"""

import contextlib
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from seird.errors import ConfigError, command_line, notice
from seird.storage import utopia
from seird.storage.folder import (
    CONFIG_FILE,
    MANIFEST_FILE,
    OBSERVED_FILE,
    PACK_FILE,
    STUDY_FILES,
    Manifest,
    check_unused,
    create,
    locked,
    read_manifest,
    universe_folder,
    write_file,
)
from seird.storage.format import LazyText, check_version
from seird.storage.pack.folder import PackBuilder, packed_files
from seird.storage.pack.reader import Pack
from seird.storage.pack.records import read_record
from seird.storage.reader import DataFile, opened, plain
from seird.storage.stores import DATA_FILE


@dataclass(frozen=True)
class StoredRun:
    """A run's manifest and its universes' files, which are on disk or in memory."""

    manifest: Manifest
    files: list[DataFile | None]  # One for each universe of the manifest; None if unfinished.
    config: str | LazyText | None = None  # Of the whole run, if that is more than its files hold.
    findings: Mapping[str, bytes] = field(default_factory=dict)  # The files of a study, by name.
    packed: bool = False  # Of a run in memory: it is saved without a file for each universe.


def open_file(path: Path) -> DataFile:
    """Make the reader for one data file, ours or Utopia's, or raise `ConfigError`."""
    if path.suffix == ".part":
        raise ConfigError(f"{path} is half written. Finish its run with `seird resume`")
    with opened(path) as file:
        if "pack_of" in file.attrs:
            raise ConfigError(f"{path} is read through its run folder. Name that folder")
        if "format_version" in file.attrs and "seird_version" in file.attrs:
            check_version(plain(file.attrs["format_version"]), path)
            return DataFile(path, file.attrs["model"])
        if utopia.is_utopia_file(file):
            return utopia.UtopiaFile(path, utopia.MODEL)
    raise ConfigError(f"{path} is an HDF5 file, but neither seird nor Utopia's SEIRD wrote it")


def finished_file(folder: Path, name: str) -> DataFile:
    """Make the reader for a universe's file, or raise `ConfigError` unless it is there."""
    return open_file(universe_folder(folder, name) / DATA_FILE)


def _own_file(folder: Path, name: str, manifest: Manifest) -> DataFile | None:
    path = universe_folder(folder, name) / DATA_FILE
    return DataFile(path, manifest.model) if path.is_file() else None


def _our_folder(folder: Path) -> StoredRun:
    manifest = read_manifest(folder)
    packed = packed_files(folder, manifest)
    files = [packed.get(name) or _own_file(folder, name, manifest) for name in manifest.universes]
    missing = [name for name, file in zip(manifest.universes, files, strict=True) if not file]
    if len(missing) == len(files) and (files or not (folder / OBSERVED_FILE).is_file()):
        if (folder / PACK_FILE).is_file():
            Pack(folder / PACK_FILE, manifest)  # It says what is wrong with it.
        raise ConfigError(f"{folder} has no finished run yet. Finish it with `seird resume`")
    if missing:
        listed = ", ".join(missing[:8]) + (", …" if len(missing) > 8 else "")
        notice(
            f"{len(missing)} of {len(files)} runs are missing ({listed}), and read as NaN. "
            f"`{command_line('resume', folder)}` finishes them"
        )
    if files and not packed and (len(files) == 1 or not any(f.is_whole() for f in files if f)):
        open_file(next(file.path for file in files if file and file.path))
    config = folder / CONFIG_FILE
    text = config.read_text(encoding="utf-8", errors="replace") if config.is_file() else None
    results = (folder / name for name in STUDY_FILES)
    findings = {path.name: path.read_bytes() for path in results if path.is_file()}
    return StoredRun(manifest, files, text if manifest.dimensions or not files else None, findings)


def _loose_files(paths: list[Path]) -> StoredRun:
    """Make a run of files without a manifest. Several are told apart by their folders' numbers."""
    files = [open_file(path) for path in paths]
    names = [p.parent.name if re.fullmatch(r"uni\d+", p.parent.name) else "uni0" for p in paths]
    dimensions = {"universe": [int(name[3:]) for name in names]} if len(files) > 1 else {}
    return StoredRun(Manifest(files[0].model, dimensions, names), [*files])


def discover(path: Path) -> StoredRun:
    """Find the run at a path: a run folder, a folder of data files, or a single file."""
    if path.is_file():
        return _loose_files([path])
    if not (path / MANIFEST_FILE).exists():
        for pattern in (f"data/uni[0-9]*/{DATA_FILE}", DATA_FILE):
            if paths := sorted(path.glob(pattern)):
                return _loose_files(paths)
    return _our_folder(path)


def save_run(run: StoredRun, folder: Path) -> None:
    """Write a run that is in memory as a run folder.

    The input files are not copied: its configs name them where they lie.
    """
    check_unused(folder)
    names = run.manifest.universes
    files = {name: file for name, file in zip(names, run.files, strict=True) if file}
    config = run.config or next(iter(files.values())).root_attrs["config"]
    with locked(folder):
        create(folder, str(config), {}, run.manifest)
        for name, content in run.findings.items():
            write_file(folder / name, content)
        for name, file in {} if run.packed else files.items():
            assert isinstance(file.source, bytes)
            (place := universe_folder(folder, name)).mkdir(parents=True)
            write_file(place / DATA_FILE, file.source)
        if run.packed or len(names) > 1:
            with contextlib.closing(
                PackBuilder(folder, run.manifest, run.packed, brief=True)
            ) as pack:
                for name, file in files.items() if run.packed else ():
                    pack.add(name, read_record(file, None))
                pack.finish(list(files))
