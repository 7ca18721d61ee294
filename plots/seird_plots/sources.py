"""A run as a path, which is how the drawing processes get it."""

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
    """Its folder or file. None for a run in memory."""
    return Path(run).expanduser() if isinstance(run, str | os.PathLike) else run.path


@contextlib.contextmanager
def on_disk(run: Source) -> Iterator[Path]:
    """A run in memory is written aside for so long."""
    if path := path_of(run):
        yield path
        return
    assert not isinstance(run, str | os.PathLike)
    with tempfile.TemporaryDirectory() as scratch:
        run.save(folder := Path(scratch, "run"))
        yield folder
