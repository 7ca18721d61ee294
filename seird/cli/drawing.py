"""The command line's calls of `seird_plots`, which is imported late as that takes seconds."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from seird.cli.terminal import say
from seird.errors import DISK_FULL, RunError, command_line
from seird.progress import showing_progress

if TYPE_CHECKING:
    from seird_plots import PlotResult
    from seird_plots.pool import ProcessPool

_BRIEF_RUN_SECONDS = 5


def start_processes(processes: int) -> "ProcessPool":
    """Let that many drawing processes load their libraries meanwhile. They end with the command."""
    from seird_plots.pool import ProcessPool

    context = click.get_current_context()
    if __name__ not in context.meta:
        context.meta[__name__] = context.with_resource(ProcessPool())
    pool: ProcessPool = context.meta[__name__]
    pool.fill(processes)
    return pool


def expect_run(seconds: float, workers: int | None) -> None:
    """Start all drawing processes now if the run is brief. A long one may need their memory."""
    from seird_plots.drawing import process_count

    if 0 < seconds < _BRIEF_RUN_SECONDS:
        start_processes(process_count(workers))


def resume_command(run: Path, plots: bool, plots_cfg: Path | None) -> str:
    """The command that finishes a run, and draws what was asked for."""
    flags = ["--plots-cfg", plots_cfg] if plots_cfg else [] if plots else ["--no-plot"]
    return command_line("resume", run, *flags)


def check(plots_cfg: Path, model: str) -> None:
    """Raise `ConfigError` for any mistake in a plot config that shows without data."""
    import seird_plots

    seird_plots.check(plots_cfg, model)


def draw(run: Path, quiet: bool = False, **options: Any) -> "PlotResult":
    """Draw a run's plots with a progress bar, and say which were skipped or failed."""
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
    """Draw the plots of a finished run, and write its report."""
    from seird_plots.drawing import process_count
    from seird_plots.reporting import Report
    from seird_plots.worker import block_dask_array

    block_dask_array()
    page = Report(run, run, pool := start_processes(process_count(workers)))
    pool.meanwhile.append(page.prepare)
    result = draw(run, quiet, plots_cfg=plots_cfg, workers=workers)
    page.write()
    return result


def report(run: Path, out: Path | None = None) -> Path:
    """Write a run's report, and return its path."""
    import seird_plots

    start_processes(1)
    return seird_plots.report(run, out)
