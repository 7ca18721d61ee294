"""A run given as a `Run` or a path, and its way to disk, where the drawing processes read it."""

import contextlib
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    from seird import Run

Source: TypeAlias = "str | os.PathLike[str] | Run"


def path_of(run: Source) -> Path | None:
    """A run's folder or file. None for a run in memory."""
    return Path(run).expanduser() if isinstance(run, str | os.PathLike) else run.path


@contextlib.contextmanager
def on_disk(run: Source) -> Iterator[Path]:
    """Give a run's path. A run in memory is written to a temporary folder for that time."""
    if path := path_of(run):
        yield path
        return
    assert not isinstance(run, str | os.PathLike)
    with tempfile.TemporaryDirectory() as scratch:
        run.save(folder := Path(scratch, "run"))
        yield folder
