"""What the user sees of a run, from its first step to its results."""

import functools
from pathlib import Path

from seird.api import load
from seird.cli import drawing, printing
from seird.cli.terminal import leaving_at_once, progress_bar, say
from seird.errors import command_line
from seird.kernels.cache import compile_listeners
from seird.runner.ensemble import Ensemble


@functools.cache
def _explain_wait() -> None:
    say("Compiling the kernels. This takes some seconds, the first time only.")


def see_through(
    ensemble: Ensemble, plots: bool, plots_cfg: Path | None, workers: int | None, quiet: bool
) -> int:
    plan, folder = ensemble.plan, ensemble.folder
    assert folder
    if not quiet:
        compile_listeners.append(_explain_wait)
    left = len(plan) - len(ensemble.results)
    title = f"Running {printing.counted(left, 'universe')} of {plan.model.name}"
    resume = command_line("resume", folder)
    with (
        leaving_at_once(f"Interrupted. Finish the run with: {resume}"),
        progress_bar(title, plan.num_steps, quiet or not left) as update,
    ):
        ensemble.run(lambda steps: update(advance=steps))

    status, outcomes = 0, ensemble.outcomes()
    try:
        if plots and outcomes:
            result = drawing.draw(folder, quiet, plots_cfg=plots_cfg, workers=workers)
            status = 1 if result.failed else 0
            drawing.report(folder)
    finally:  # Whatever becomes of the pictures, the data are there.
        if not quiet and any(outcomes):
            compared = "scenario" in plan.coordinates
            printing.show(
                *printing.comparison(load(folder)) if compared else printing.results(outcomes)
            )
        printing.show(str(folder))
    ensemble.raise_failures()
    return status
