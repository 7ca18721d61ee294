"""The state of a universe as named arrays, and files that are whole or not there at all."""

import contextlib
import os
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import IO

import numpy as np

from seird.storage.format import CHUNK_BYTES
from seird.version import __version__

State = dict[str, np.ndarray]

# A snapshot points at chunks, which fit no file that is cut in another way.
_VERSION = f"{__version__} {CHUNK_BYTES}"


def prefixed(part: str, state: Mapping[str, np.ndarray]) -> State:
    return {f"{part}/{name}": value for name, value in state.items()}


def unprefixed(part: str, state: Mapping[str, np.ndarray]) -> State:
    names = (name for name in state if name.startswith(f"{part}/"))
    return {name.removeprefix(f"{part}/"): state[name] for name in names}


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` only once all of it is on disk."""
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
    with replacing(path) as file, zipfile.ZipFile(file, "w") as archive:
        for name, value in (state | {"version": np.array(_VERSION)}).items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, np.asarray(value), allow_pickle=False)


def read_snapshot(path: Path) -> State | None:
    """None if there is none to trust: starting again is slower, and gives the same data."""
    try:
        with np.load(path, allow_pickle=False) as archive:
            state = dict(archive)
    except (OSError, ValueError, EOFError, zipfile.BadZipFile):
        return None
    return state if str(state.pop("version", None)) == _VERSION else None
