"""What the user sees of a back-test, from the check of its config to its scores."""

from pathlib import Path

from seird.api import load
from seird.cli import drawing, findings, printing
from seird.cli.terminal import leaving_at_once, say
from seird.inference.backtest import Backtesting


def see_through(
    backtesting: Backtesting, plots: bool, plots_cfg: Path | None, workers: int | None, quiet: bool
) -> int:
    """Fit the dates that are left, draw, and print the scores. Gives the exit status."""
    folder = backtesting.folder
    assert folder
    resume = drawing.resume_command(folder, plots, plots_cfg)
    with leaving_at_once(f"Interrupted. Finish it with: {resume}"):
        backtesting.carry_out(quiet=quiet, at_once=True, logged=True)
    backtesting.executor.close()  # Its workers would hold memory that the plots may need.
    try:
        drawn = drawing.draw_and_report(folder, quiet, plots_cfg, workers) if plots else None
    finally:  # Whatever becomes of the pictures, the tables are there.
        run = load(folder)
        printing.show(*[] if quiet else findings.backtest(run))
        for line in findings.failed_fits(run):
            say(line)
        printing.show(str(folder))
    return 1 if drawn and drawn.failed else 0
