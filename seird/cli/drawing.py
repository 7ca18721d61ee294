"""The command line's way into `seird_plots`, which takes seconds to import."""

import importlib
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from seird.cli.terminal import say
from seird.errors import DISK_FULL, RunError, command_line
from seird.progress import showing_progress

if TYPE_CHECKING:
    from seird_plots import PlotResult


def get_ready(processes: int) -> None:
    """Let that many drawing processes load their libraries meanwhile. They end with the command."""
    from seird_plots.processes import Reserve

    context = click.get_current_context()
    if __name__ not in context.meta:
        context.meta[__name__] = context.with_resource(Reserve())
    context.meta[__name__].fill(processes)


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


def draw_and_report(
    run: Path, quiet: bool, plots_cfg: Path | None, workers: int | None
) -> "PlotResult":
    from seird_plots.drawing import team_size
    from seird_plots.reporting import page_template
    from seird_plots.worker import forgo_dask_arrays

    get_ready(team_size(workers))
    forgo_dask_arrays()
    # For the report: now, while the drawing processes start, and not while they wait.
    importlib.import_module("xarray")
    page_template()
    result = draw(run, quiet, plots_cfg=plots_cfg, workers=workers)
    report(run)
    return result


def report(run: Path, out: Path | None = None) -> Path:
    import seird_plots

    get_ready(1)
    return seird_plots.report(run, out)
