"""What the user sees of a run, from the check of its config to its results."""

import functools
from collections.abc import Sequence
from pathlib import Path

from seird.api import load
from seird.cli import drawing, findings, printing
from seird.cli.terminal import leaving_at_once, say
from seird.config.tree import Tree
from seird.inference import study as studies
from seird.kernels.cache import compile_listeners
from seird.plan.plan import Plan
from seird.plan.request import read_request
from seird.plan.terms import all_outcomes
from seird.progress import showing_progress
from seird.runner.ensemble import Ensemble
from seird.storage.folder import POSTERIOR_FILE
from seird.storage.reader import opened


@functools.cache
def _explain_wait() -> None:
    say("Compiling the kernels. This takes some seconds, the first time only.")


def make_plan(
    cfg: Path | None,
    overrides: Sequence[Tree],
    memory: float,
    quiet: bool,
    study: studies.Study | None = None,
) -> Plan:
    """Read and check a config, and show the progress of that."""
    with showing_progress("Checking the config", quiet=quiet, logged=True) as meter:
        request = read_request(cfg, overrides, choices=bool(study and study.takes_choices))
        return studies.make_plan(request, study, memory, meter.update)


def _run(ensemble: Ensemble, quiet: bool) -> None:
    plan = ensemble.plan
    left = len(plan) - len(ensemble.ended)
    title = f"Simulating {printing.counted(left, 'run')} of {plan.model.name}"
    silent = quiet or not left
    with showing_progress(title, plan.num_steps, quiet=silent, at_once=True, logged=True) as meter:
        ensemble.run(meter.advance)


def _has_failed(fit: Path) -> bool:
    """The whole verdict takes half a second, as it scores the forecast."""
    with opened(fit / POSTERIOR_FILE) as file:
        return bool(file["posterior"].attrs["verdict"] == "failed")


def _show_results(ensemble: Ensemble, folder: Path, quiet: bool) -> None:
    """That a fit has failed is said even when all else is kept quiet."""
    plan, results, kind = ensemble.plan, ensemble.results(), ensemble.study and ensemble.study.kind
    if kind == "fit":
        if quiet and not _has_failed(folder):
            return
        run = load(folder)
        if (verdict := run.verdict())["status"] == "failed":
            (say if quiet else printing.show)("\n".join(findings.verdict(verdict)))
            return
        printing.show(*findings.fit(run, verdict))
        if (plan.universes.apart or plan.first.drifts) and "scenario" not in plan.coordinates:
            return  # Means over unlike regions, or over paths that part widely, would mislead.
    if quiet or not any(result.outcomes for result in results):
        return
    if kind == "optimise":
        printing.show(*findings.decision(load(folder)))
    elif kind == "sensitivity":
        printing.show(*findings.sensitivity(load(folder)))
    elif "scenario" in plan.coordinates:
        printing.show(*printing.comparison(load(folder), with_notices=False))
    else:
        drawn = bool(plan.universes.draws)
        swept = [name for name in plan.coordinates if name != plan.universes.seed_dimension]
        outcomes, start = all_outcomes(plan.first), plan.common.get("start_date")
        printing.show(*printing.results(results, outcomes, start, drawn, swept))
        if any(entry.vaccinate for entry in plan.first.run.interventions):
            printing.show(*printing.doses(load(folder)))


def see_through(
    ensemble: Ensemble,
    study: studies.Study | None,
    plots: bool,
    plots_cfg: Path | None,
    workers: int | None,
    quiet: bool,
) -> int:
    """Carry out any study, simulate, draw and print the results. Gives the exit status."""
    folder = ensemble.folder
    assert folder
    if not quiet:
        compile_listeners.append(_explain_wait)
    resume = ensemble.resume_command = drawing.resume_command(folder, plots, plots_cfg)
    with leaving_at_once(f"Interrupted. Finish the run with: {resume}"):
        if study:
            study.carry_out(
                ensemble, quiet=quiet or bool(ensemble.ended), at_once=True, logged=True
            )
        if plots:
            drawing.expect_run(len(ensemble.plan) * ensemble.plan.seconds, workers)
        _run(ensemble, quiet)
    ensemble.executor.close()  # Its workers would hold memory that the plots may need.
    status, results = 0, ensemble.results()
    try:
        if plots and results:
            drawn = drawing.draw_and_report(folder, quiet, plots_cfg, workers)
            status = 1 if drawn.failed else 0
    except KeyboardInterrupt:
        say(f"Finish the plots and the report with: {resume}")
        raise
    finally:  # Whatever becomes of the pictures, the data are there.
        if results:
            _show_results(ensemble, folder, quiet)
        printing.show(str(folder))
    ensemble.raise_failures()
    return status
