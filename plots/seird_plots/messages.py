"""The messages between the caller and the drawing processes."""

from pathlib import Path
from typing import Any, NamedTuple


class Request(NamedTuple):
    """A request for plots: the plot config, the run, and which of the plots to draw."""

    plots_cfg: Path | dict[str, Any] | None
    run: Path | None = None  # None if the config is only to be checked.
    only: tuple[str, ...] | None = None
    just_one: bool = False  # One picture: of a sweep's universes, the first.


class Job(NamedTuple):
    """One plot, of the whole run or of the universe at a position in `run.universes`."""

    name: str
    universe: int | None = None
    slow: bool = False
    mistake: str | None = None  # In its config, so that there is nothing to draw.


class JobStatus(NamedTuple):
    """How a job ended: why it was skipped or why it failed, or neither if it drew its plot."""

    skipped: str | None = None
    failed: str | None = None
