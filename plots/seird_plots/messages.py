"""What the caller and the drawing processes tell each other."""

from pathlib import Path
from typing import Any, NamedTuple


class Request(NamedTuple):
    """Which plots of which run."""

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


class Verdict(NamedTuple):
    """Why a job drew nothing, if so."""

    skipped: str | None = None
    failed: str | None = None
