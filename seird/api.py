"""The three ways in from Python. Each imports what it needs, so that loading needs no compiler."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from seird.errors import ConfigError

if TYPE_CHECKING:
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
    import contextlib

    from seird.analysis.run import Run
    from seird.plan.request import flag
    from seird.runner import ensemble as ensembles

    with contextlib.ExitStack() as stack:
        executor = stack.enter_context(ensembles.executor_for(workers, scheduler))
        plan = ensembles.make_plan(config, [flag("seird.run", "num_seeds", num_seeds)], executor)
        if out is None:
            ensemble = ensembles.in_memory(plan, executor)
        else:
            folder = Path(out).expanduser().absolute()
            ensemble = stack.enter_context(ensembles.in_new_folder(plan, executor, folder))
        ensemble.run()
    ensemble.raise_failures()
    return Run(ensemble.stored(), ensemble.folder)


def load(path: str | os.PathLike[str]) -> "Run":
    """Open a run folder or one `.h5` file, seird's or Utopia's. Data are read when needed."""
    from seird.analysis.run import Run
    from seird.storage.discovery import discover

    path = Path(path).expanduser().absolute()
    return Run(discover(path), path)


def build(config: Config = None) -> "Simulation":
    """A model at time 0, to step through in a loop of one's own."""
    import seird.machine as machine
    from seird.plan.request import read_request
    from seird.plan.universes import Universes
    from seird.runner.interactive import Simulation

    universes = Universes(read_request(config), machine.memory())
    if len(universes.space) > 1:
        swept = ", ".join(dimension.name for dimension in universes.space.dimensions)
        raise ConfigError(
            f"`build` makes one universe, and this config sweeps {swept}. "
            "Set `perform_sweep: false`, or use `seird.run`"
        )
    return Simulation(*universes.at(next(universes.space.points())), machine.cores())
