"""What the user sees of a run, from the check of its config to its results."""

import functools
from collections.abc import Sequence
from pathlib import Path

from seird.api import load
from seird.cli import drawing, printing
from seird.cli.terminal import leaving_at_once, say
from seird.config.tree import Tree
from seird.errors import command_line
from seird.kernels.cache import compile_listeners
from seird.plan.plan import Plan
from seird.plan.request import read_request
from seird.progress import showing_progress
from seird.runner.ensemble import Ensemble


@functools.cache
def _explain_wait() -> None:
    say("Compiling the kernels. This takes some seconds, the first time only.")


def make_plan(cfg: Path | None, overrides: Sequence[Tree], memory: float, quiet: bool) -> Plan:
    with showing_progress("Checking the config", quiet=quiet, logged=True) as meter:
        return Plan(read_request(cfg, overrides), memory, meter.update)


def see_through(
    ensemble: Ensemble, plots: bool, plots_cfg: Path | None, workers: int | None, quiet: bool
) -> int:
    plan, folder = ensemble.plan, ensemble.folder
    assert folder
    if not quiet:
        compile_listeners.append(_explain_wait)
    left = len(plan) - len(ensemble.ended)
    title = f"Running {printing.counted(left, 'universe')} of {plan.model.name}"
    silent = quiet or not left
    with (
        leaving_at_once(f"Interrupted. Finish the run with: {command_line('resume', folder)}"),
        showing_progress(title, plan.num_steps, quiet=silent, at_once=True, logged=True) as meter,
    ):
        ensemble.run(meter.advance)
    ensemble.executor.close()  # Its workers would hold memory that the plots may need.
    status, results = 0, ensemble.results()
    try:
        if plots and results:
            drawn = drawing.draw(folder, quiet, plots_cfg=plots_cfg, workers=workers)
            status = 1 if drawn.failed else 0
            drawing.report(folder)
    finally:  # Whatever becomes of the pictures, the data are there.
        if not quiet and any(result.outcomes for result in results):
            if "scenario" in plan.coordinates:
                printing.show(*printing.comparison(load(folder), with_notices=False))
            else:
                printing.show(*printing.results(results, plan.common.get("start_date")))
        printing.show(str(folder))
    ensemble.raise_failures()
    return status
