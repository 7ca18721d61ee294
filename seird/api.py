"""The ways in from Python. Each imports what it needs, so that loading needs no compiler."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from seird.errors import ConfigError, notice
from seird.machine import capacity

if TYPE_CHECKING:
    import pandas as pd

    from seird.analysis.run import Run
    from seird.runner.interactive import Simulation

Config = str | os.PathLike[str] | Mapping[str, Any] | None


def run(
    config: Config = None,
    out: str | os.PathLike[str] | None = None,
    *,
    workers: int | None = None,
    scheduler: Any = None,
    num_seeds: int | None = None,
) -> "Run":
    """Run a config, given as a file name or a mapping. It draws no plots.

    Args:
        out: A new or empty folder to write to. Without it, the data stay in memory.
        workers: How many cores to use; by default all.
        scheduler: The address of a Dask scheduler, or a Dask client, to run on.
        num_seeds: Repeat every universe with this many seeds.

    Raises:
        ConfigError: For bad input, before any work starts.
        RunError: If universes fail, once all the others have finished.
    """
    return _carry_out(config, out, workers, scheduler, num_seeds)


def fit(
    config: Config,
    out: str | os.PathLike[str] | None = None,
    *,
    effort: float = 1,
    workers: int | None = None,
    scheduler: Any = None,
) -> "Run":
    """Draw from the posterior of a config's priors, given its `data`, and run those draws.

    `effort` scales the work; the other arguments are those of `run`. What the fit holds against
    itself comes as a `Notice`, and stands in `Run.verdict()`.
    """
    result = _carry_out(config, out, workers, scheduler, study=("fit", effort))
    if (verdict := result.verdict())["findings"]:
        notice(" ".join([verdict["headline"], *verdict["findings"]]))
    return result


def sensitivity(
    config: Config,
    out: str | os.PathLike[str] | None = None,
    *,
    effort: float = 1,
    workers: int | None = None,
    scheduler: Any = None,
) -> "pd.DataFrame":
    """How much of each outcome's variance each prior explains: Sobol indices, with intervals.

    The parameter `seed` is chance's share. The arguments are those of `fit`.
    """
    result = _carry_out(config, out, workers, scheduler, study=("sensitivity", effort))
    return result.table("sensitivity")


def backtest(
    config: Config,
    out: str | os.PathLike[str] | None = None,
    *,
    at: Any,
    ahead: int = 4,
    effort: float = 1,
    workers: int | None = None,
    scheduler: Any = None,
) -> "Run":
    """For each date under `at`, fit what was known then, and forecast the next rows.

    The result has the tables `quantiles` and `scores`, and `summary()` sums the scores up. `ahead`
    is the number of rows to forecast; the other arguments are those of `fit`.
    """
    import contextlib

    from seird.analysis.backtest import Backtest
    from seird.analysis.forecasts import say_failures
    from seird.inference.backtest import Backtesting
    from seird.inference.backtest_arguments import check_arguments, list_moments
    from seird.plan.request import read_request
    from seird.progress import showing_progress
    from seird.runner.executors.choosing import executor_for

    arguments = check_arguments(list_moments(at), ahead, effort)
    with contextlib.ExitStack() as stack:
        executor = stack.enter_context(executor_for(workers, scheduler))
        with showing_progress("Checking the config") as meter:
            work = Backtesting.check(read_request(config), arguments, executor, meter.update)
        if out is not None:
            stack.enter_context(work.in_new_folder(Path(out).expanduser().absolute()))
        stored = work.carry_out()
    result = load(work.folder) if work.folder else Backtest(stored, None)
    if failures := say_failures(result):
        notice(failures)
    return result


def _carry_out(
    config: Config,
    out: str | os.PathLike[str] | None,
    workers: int | None,
    scheduler: Any,
    num_seeds: int | None = None,
    study: tuple[str, float] | None = None,
) -> "Run":
    import contextlib

    from seird.analysis.run import Run
    from seird.inference.study import make_plan, study_of
    from seird.plan.request import flag, read_request
    from seird.progress import showing_progress
    from seird.runner.ensemble import in_memory, in_new_folder
    from seird.runner.executors.choosing import executor_for

    wanted = study_of(*study) if study else None
    record = wanted.record if wanted else None
    with contextlib.ExitStack() as stack:
        executor = stack.enter_context(executor_for(workers, scheduler))
        with showing_progress("Checking the config") as meter:
            request = read_request(config, [flag("seird.run", "num_seeds", num_seeds)])
            plan = make_plan(request, wanted, executor.memory, meter.update)
        if out is None:
            ensemble = in_memory(plan, executor, record)
        else:
            folder = Path(out).expanduser().absolute()
            ensemble = stack.enter_context(in_new_folder(plan, executor, folder, study=record))
        if wanted:
            wanted.carry_out(ensemble)
        with showing_progress(f"Running {plan.model.name}", ensemble.plan.num_steps) as meter:
            ensemble.run(meter.advance)
    ensemble.raise_failures()
    return Run(ensemble.stored(), ensemble.folder)


def load(path: str | os.PathLike[str]) -> "Run":
    """Open a run folder or one `.h5` file, seird's or Utopia's. Data are read when needed."""
    from seird.analysis.backtest import Backtest
    from seird.analysis.run import Run
    from seird.storage.stored_run import discover

    path = Path(path).expanduser().absolute()
    stored = discover(path)
    return (Run if stored.files else Backtest)(stored, path)


def build(config: Config = None) -> "Simulation":
    """A model at time 0, to step through in a loop of one's own."""
    from seird.plan.draws import at_medians
    from seird.plan.plan import Plan
    from seird.plan.priors import has_priors
    from seird.plan.request import read_request
    from seird.plan.universes import Universes
    from seird.runner.interactive import Simulation

    request, (cores, memory) = read_request(config), capacity()
    if has_priors(request.given):
        notice("`build` makes one simulation, so each prior is at its median")
        request = at_medians(request)
    if len(space := Universes(request).space) > 1:
        swept = ", ".join(dimension.name for dimension in space.dimensions)
        raise ConfigError(
            f"`build` makes one simulation, and this config sweeps {swept}. "
            "Set `perform_sweep: false`, or use `seird.run`"
        )
    return Simulation(*Plan(request, memory).universes.at(next(space.points())), cores)
