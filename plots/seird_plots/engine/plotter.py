"""What a drawing process is asked to do: check a config, plan the jobs, draw one."""

import contextlib
import functools
import io
import logging
import random
import shutil
import sys
import traceback
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import dask  # noqa: F401 (dantro would import it later, while the first plot waits)
import matplotlib.pyplot as plt
from paramspace import CoupledParamDim, ParamDim
from paramspace.tools import recursive_collect

import seird
from seird import ConfigError, Run
from seird_plots.engine import fonts
from seird_plots.engine.catalog import Catalog, as_file_name, suggest
from seird_plots.engine.checks import checked_settings
from seird_plots.engine.creators import Manager
from seird_plots.engine.failures import describe, root_cause
from seird_plots.engine.style import take_style
from seird_plots.engine.tree import NotWritten, Tree
from seird_plots.messages import Job, JobStatus, Request
from seird_plots.movies.writer import Movie
from seird_plots.runs import (
    has_attr,
    has_costs,
    has_data,
    has_regions_apart,
    infers_drift,
    is_backtest,
    is_fit,
    samples,
)


class Plotter:
    """The server of one request. It opens the run and the config when they are first needed."""

    def __init__(self, request: Request) -> None:
        self.request = request

    @functools.cached_property
    def run(self) -> Run:
        assert self.request.run
        return seird.load(self.request.run)

    @functools.cached_property
    def catalog(self) -> Catalog:
        return Catalog(self.run.model, self.request.plots_cfg)

    def check(self, model: str) -> None:
        """Raise `ConfigError` for a mistake in the enabled plots that shows without data."""
        with _silence():
            catalog = Catalog(model, self.request.plots_cfg)
            for name in catalog.choose(None):
                checked_settings(catalog, name)

    def plan(self) -> list[Job]:
        """The jobs of the request: one for each plot, or for each universe that a plot draws."""
        jobs = []
        with _silence():
            names = self.catalog.choose(self.request.only)
            if self.request.just_one and names[1:]:
                raise ConfigError(f"choose one of these plots: {', '.join(names)}")
            for name in names:
                try:
                    jobs += self._jobs(name)
                except Exception as error:
                    jobs.append(Job(name, mistake=describe(error)))  # It spares the other plots.
        return jobs[:1] if self.request.just_one else jobs

    def draw(self, job: Job, folder: Path, threads: int) -> JobStatus:
        """Draw one job into `folder`, with that many threads for a video."""
        with fonts.missing_letters() as letters:
            status = self._attempt(job, folder, threads)
        if fonts.add_fallbacks(letters):
            shutil.rmtree(folder, ignore_errors=True)
            return self.draw(job, folder, threads)
        fonts.mention(letters)
        return status

    def _attempt(self, job: Job, folder: Path, threads: int) -> JobStatus:
        debug = False
        try:
            with _silence():
                settings = checked_settings(self.catalog, job.name)
            debug = bool(settings.pop("debug", False))
            run, name = self.run, as_file_name(job.name)
            if reason := _why_skipped(run, settings):
                return JobStatus(skipped=reason)
            for key in ("needs", "needs_attrs", "needs_datasets", "needs_indicators"):
                settings.pop(key, None)
            if settings["creator"] == "universe":
                settings["universes"] = "all"  # The tree holds just the one.
            if run.dims and job.universe is not None:
                run = run.universes[job.universe]
                name = f"{name}/{run.name}"
            Movie.threads = threads
            with _silence(show_output=debug):
                style = take_style(settings, self.catalog, run)
                tree = Tree(run, self.catalog.optional, style, folder.parent)
                return _draw(tree, name, settings, folder)
        except (Exception, SystemExit) as error:
            if isinstance(cause := root_cause(error), NotWritten):
                return JobStatus(skipped=str(cause))
            if debug:
                traceback.print_exc()
            return JobStatus(failed=describe(error))
        finally:
            plt.close("all")

    def _jobs(self, name: str) -> list[Job]:
        settings = checked_settings(self.catalog, name)
        slow = bool((settings.get("animation") or {}).get("enabled"))
        # The default plots are for every sort of run: pass over those of the others in silence.
        per_universe = settings["creator"] == "universe" and self.run.dims
        asked_for = self.request.only or not self.catalog.is_default
        if not asked_for and (per_universe or _why_skipped(self.run, settings)):
            return []
        if settings["creator"] != "universe":
            return [Job(name, slow=slow)]
        try:
            positions = _choose_universes(self.run, settings.get("universes", "all"))
        except ConfigError as error:
            raise self.catalog.files[name].error(str(error), name, "universes") from None
        return [Job(name, position, slow) for position in positions]


def _why_skipped(run: Run, settings: dict[str, Any]) -> str | None:
    if is_backtest(run) and "backtest" not in (settings.get("needs") or ()):
        return "a back-test keeps no trajectories"
    if settings["creator"] == "multiverse" and not run.dims:
        return "the run is not a sweep"
    if (needed := settings.get("needs_indicators")) and not _has_any(run, needed):
        return "the model names no `outcomes`"
    for name in settings.get("needs") or ():
        if name not in _features(run):
            return f"the run has no {name}"
    for name in settings.get("needs_datasets") or ():
        if not any(name in universe for universe in samples(run)):
            return f"the run has no `{name}`"
    lacking = [name for name in settings.get("needs_attrs") or () if not has_attr(run, name)]
    return f"the model has no `{lacking[0]}`" if lacking else None


def _features(run: Run) -> list[str]:
    """What the run has, of the things that a plot's `needs` can name."""
    features = [run.study.kind] if run.study else []
    if is_fit(run):
        features.append("fit")
    if has_data(run):
        features.append("data")
    if "scenario" in run.dims:
        features.append("scenarios")
    if has_costs(run):
        features.append("costs")
    if infers_drift(run):
        features.append("fitted drift")
    if has_regions_apart(run):
        features.append("regions fitted apart")
    return features


def _has_any(run: Run, indicators: list[str]) -> bool:
    first = run.universes[0]
    return "indicators" in first and bool(first["indicators"]["indicator"].isin(indicators).any())


def _draw(tree: Tree, name: str, settings: dict[str, Any], folder: Path) -> JobStatus:
    manager = Manager(
        dm=tree,
        out_dir=str(folder).replace("{", "{{").replace("}", "}}"),
        use_dantro_base_cfg_pool=False,
        save_plot_cfg=False,
        raise_exc=True,
    )
    swept = recursive_collect(
        settings, select_func=lambda value: isinstance(value, ParamDim | CoupledParamDim)
    )
    with plt.style.context("default"):  # Whatever matplotlibrc says.
        if swept:
            manager.plot(name, from_pspace=settings)
        else:
            manager.plot(name, **settings)
    drawn = any(path.is_file() for path in folder.rglob("*"))
    return JobStatus(skipped=None if drawn else manager.skipped)


def _choose_universes(run: Run, wanted: Any) -> list[int]:
    """The positions in `run.universes` that a plot's `universes` asks for."""
    positions = list(range(len(run.universes))) if run.dims else [0]
    one = [random.choice(positions)]
    words = {"all": positions, "first": [0], "single": [0], "last": positions[-1:]}
    words |= {"any": one, "random": one}
    if isinstance(wanted, str) and wanted in words:
        return words[wanted]
    if isinstance(wanted, list) and wanted:
        by_id = {each.id: n for n, each in enumerate(run.universes)}
        for number in wanted:
            if not isinstance(number, int) or number not in by_id:
                raise ConfigError(f"the run has no universe {number}")
        return [by_id[number] for number in dict.fromkeys(wanted)]
    if not isinstance(wanted, dict):
        raise ConfigError("`universes` is all, first, last, any, a list of numbers, or coordinates")
    for dim, given in wanted.items():
        if dim not in run.dims:
            raise ConfigError(f"the run does not sweep `{dim}`. {suggest(str(dim), run.dims)}")
        values = given if isinstance(given, list) else [given]
        positions = [n for n in positions if run.universes[n].coords[dim] in values]
        if not positions:
            raise ConfigError(f"the run has no universe with {dim} = {given}")
    return positions


@contextlib.contextmanager
def _silence(show_output: bool = False) -> Iterator[None]:
    """Keep dantro's log off the terminal, and unless asked for, whatever a plot prints."""
    logging.disable(logging.CRITICAL)
    sink = sys.stderr if show_output else io.StringIO()
    try:
        with contextlib.redirect_stdout(sink), contextlib.redirect_stderr(sink):
            yield
    finally:
        logging.disable(logging.NOTSET)
