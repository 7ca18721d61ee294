"""The pack and the spool of a run folder: filling them, and finding what they hold."""

import contextlib
import io
from pathlib import Path

from seird.errors import ConfigError
from seird.storage.folder import (
    PACK_FILE,
    SPOOL_FILE,
    Manifest,
    has_universe_folders,
    universe_folder,
)
from seird.storage.pack.blocks import BlockMaker
from seird.storage.pack.reader import Pack, PackedFile
from seird.storage.pack.records import NO_FILE, Record, read_record, stamp_of
from seird.storage.pack.spool import Spool
from seird.storage.pack.writer import write_pack
from seird.storage.reader import DataFile
from seird.storage.snapshots import atomic_write
from seird.storage.stores import DATA_FILE


def _own_file(folder: Path, name: str) -> Path:
    return universe_folder(folder, name) / DATA_FILE


def _believed(pack: Pack, folder: Path, manifest: Manifest) -> dict[str, DataFile]:
    """The universes that have no file of their own, or whose file is as it was when packed."""
    files: dict[str, DataFile] = {}
    for row, (position, stamp) in enumerate(pack.stamps()):
        name = manifest.universes[position]
        path = None if stamp == NO_FILE else _own_file(folder, name)
        if path is None or stamp_of(path) == stamp:
            files[name] = PackedFile(pack, row, folder, path)
    return files


def _in_pack(folder: Path, manifest: Manifest) -> dict[str, DataFile]:
    with contextlib.suppress(ConfigError):
        return _believed(Pack(folder / PACK_FILE, manifest), folder, manifest)
    return {}


def _in_spool(folder: Path, manifest: Manifest) -> dict[str, DataFile]:
    """Those of a run that is unfinished. They are packed in memory."""
    with contextlib.suppress(FileNotFoundError), (folder / SPOOL_FILE).open("rb") as file:
        if spool := Spool(file, manifest.identity()):
            write_pack(image := io.BytesIO(), spool, manifest)
            return _believed(Pack(image.getvalue(), manifest), folder, manifest)
    return {}


def packed_files(folder: Path, manifest: Manifest) -> dict[str, DataFile]:
    """By name, the universes that can be read without opening a file for each."""
    files = _in_pack(folder, manifest)
    if len(files) == len(manifest.universes) or has_universe_folders(folder):
        return files
    return files | _in_spool(folder, manifest)


class PackBuilder:
    """Gathers the records of a run's universes in its folder, and packs them at the end."""

    def __init__(self, folder: Path, manifest: Manifest, alone: bool, brief: bool) -> None:
        """If the pack is `alone`, it goes on with the spool. Else the universes' files count.

        Only `brief` universes wait in memory for their neighbours, where a kill would lose them.
        """
        self._folder, self._manifest, self._alone = folder, manifest, alone
        self._positions = {name: position for position, name in enumerate(manifest.universes)}
        path = folder / SPOOL_FILE
        self._file = path.open("r+b" if alone and path.exists() else "w+b", buffering=0)
        self._spool = Spool(self._file, manifest.identity())
        self._spool.drop_rest()
        self._blocks = BlockMaker(self._spool.add, patient=brief)

    def add(self, name: str, record: Record) -> None:
        """Keep a finished universe."""
        if (position := self._positions[name]) not in self._spool:
            self._blocks.add(position, record)

    def finish(self, finished: list[str]) -> None:
        """Write the pack of these universes. Those that were not added are read from the folder."""
        folder, manifest = self._folder, self._manifest
        packed = _in_pack(folder, manifest)
        self._blocks.release()
        if self._spool or not all(name in packed for name in finished):
            for name in finished:
                if self._positions[name] not in self._spool:
                    path = None if self._alone else _own_file(folder, name)
                    file = DataFile(path, manifest.model) if path else packed[name]
                    self.add(name, read_record(file, path))
            self._blocks.release()
            with atomic_write(folder / PACK_FILE) as target:
                write_pack(target, self._spool, manifest)
        self.close()
        (folder / SPOOL_FILE).unlink()

    def close(self) -> None:
        """Close the spool, which stays for `seird resume` unless the pack is written."""
        with (
            contextlib.closing(self._file),
            contextlib.suppress(OSError),
        ):  # What is lost runs again.
            self._blocks.release()
