"""What the user sees of a run, from its first step to its results."""

import functools
from pathlib import Path

from seird.api import load
from seird.cli import drawing, text
from seird.cli.terminal import leaving_at_once, progress_bar, say
from seird.errors import command_line
from seird.kernels.cache import compile_listeners
from seird.runner.session import Session


@functools.cache
def _explain_wait() -> None:
    say("Compiling the kernels. This takes some seconds, the first time only.")


def see_through(
    session: Session, plots: bool, plots_cfg: Path | None, workers: int | None, quiet: bool
) -> int:
    plan, folder = session.plan, session.folder
    assert folder
    if not quiet:
        compile_listeners.append(_explain_wait)
    left = len(plan) - len(session.results)
    title = f"Running {text.counted(left, 'universe')} of {plan.model.name}"
    resume = command_line("resume", folder)
    with (
        leaving_at_once(f"Interrupted. Finish the run with: {resume}"),
        progress_bar(title, plan.num_steps, quiet or not left) as update,
    ):
        session.run(lambda steps: update(advance=steps))

    status, outcomes = 0, session.outcomes()
    try:
        if plots and outcomes:
            result = drawing.draw(folder, quiet, plots_cfg=plots_cfg, workers=workers)
            status = 1 if result.failed else 0
            drawing.report(folder)
    finally:  # Whatever becomes of the pictures, the data are there.
        if not quiet and any(outcomes):
            compared = "scenario" in plan.coordinates
            text.show(*text.comparison(load(folder)) if compared else text.results(outcomes))
        text.show(str(folder))
    session.raise_failures()
    return status
