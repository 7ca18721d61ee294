"""The command line's way into `seird_plots`, which takes seconds to import."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from seird.cli.terminal import say
from seird.errors import DISK_FULL, RunError, command_line
from seird.progress import showing_progress

if TYPE_CHECKING:
    from seird_plots import PlotResult


def check(plots_cfg: Path, model: str) -> None:
    import seird_plots

    seird_plots.check(plots_cfg, model)


def draw(run: Path, quiet: bool = False, **options: Any) -> "PlotResult":
    import seird_plots

    with showing_progress("Drawing", quiet=quiet, at_once=True, logged=True) as meter:
        try:
            result = seird_plots.plot(run, progress=meter.update, **options)
        except seird_plots.PlotError as error:
            result = error.result
    for name, reason in {} if quiet else result.skipped.items():
        say(f"Skipped {name}: {reason}")
    full = [os.strerror(number) for number in DISK_FULL]
    if any(words in cause for cause in result.failed.values() for words in full):
        again = command_line("plot", run)
        raise RunError(f"the disk is full. Make room, then draw the plots with: {again}")
    for name, cause in result.failed.items():
        say(f"Error: the plot {name} failed: {cause}")
    return result


def report(run: Path, out: Path | None = None) -> Path:
    import seird_plots

    return seird_plots.report(run, out)
