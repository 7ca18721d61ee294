"""Snapshots, which hold a universe's state as named arrays, and writing files atomically."""

import contextlib
import os
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import IO

import numpy as np

from seird.storage.format import CHUNK_BYTES, FORMAT_VERSION
from seird.version import __version__

State = dict[str, np.ndarray]

# A snapshot points at chunks, which fit no file of another format, or that is cut in another way.
_VERSION = f"{__version__} {FORMAT_VERSION} {CHUNK_BYTES}"


def prefixed(part: str, state: Mapping[str, np.ndarray]) -> State:
    """Put `part/` before each name, so that several states can share a snapshot."""
    return {f"{part}/{name}": value for name, value in state.items()}


def unprefixed(part: str, state: Mapping[str, np.ndarray]) -> State:
    """Take out the arrays that `prefixed` put under `part`, by their own names."""
    names = (name for name in state if name.startswith(f"{part}/"))
    return {name.removeprefix(f"{part}/"): state[name] for name in names}


@contextlib.contextmanager
def atomic_write(path: Path) -> Iterator[IO[bytes]]:
    """Open a draft that takes the place of `path` only once all of it is on disk."""
    draft = path.with_name(f"{path.name}.draft")
    try:
        with draft.open("w+b") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def write_snapshot(path: Path, state: State) -> None:
    """Write a state atomically as an `.npz`, marked with the version that can resume it."""
    with atomic_write(path) as file, zipfile.ZipFile(file, "w") as archive:
        for name, value in (state | {"version": np.array(_VERSION)}).items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, np.asarray(value), allow_pickle=False)


def read_snapshot(path: Path) -> State | None:
    """Read a snapshot. None if it is missing, damaged or from another version.

    The universe then starts again, which is slower and gives the same data.
    """
    try:
        with np.load(path, allow_pickle=False) as archive:
            state = dict(archive)
    except (OSError, ValueError, EOFError, zipfile.BadZipFile):
        return None
    return state if str(state.pop("version", None)) == _VERSION else None
