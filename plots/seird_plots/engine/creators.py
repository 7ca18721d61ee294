"""dantro's plot manager and creators, fitted to our runs."""

from typing import Any

import numpy as np
import xarray as xr
from dantro import PlotManager
from dantro.dag import DAGNode, DAGTag, TransformationDAG
from dantro.exceptions import SkipPlot
from dantro.plot import MultiversePlotCreator, PyPlotCreator, UniversePlotCreator

from seird import Run
from seird_plots.engine.helper import Helper
from seird_plots.runs import SEED, replicate_dim

_FOR_WHOLE_DATASETS = ("path", "base_path", "transform_after_combine", "allow_missing_or_failing")


class Creator(PyPlotCreator):
    """dantro's plot creator, which also gives the helper its run and marks plots over time."""

    PSGRP_PATH = "multiverse"
    PLOT_HELPER_CLS = Helper

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._dag_obj_cache: dict[str, Any] = {}  # The shared one would mix up the universes.

    def _check_skipping(self, *, plot_kwargs: dict[str, Any]) -> None:
        super()._check_skipping(plot_kwargs=plot_kwargs)
        animated = (plot_kwargs.get("animation") or {}).get("enabled")
        frames = plot_kwargs.get("frames", "time") if animated else None
        if "time" in (plot_kwargs.get("x"), frames) and self.dm.run["densities"].sizes["time"] < 2:
            raise SkipPlot("the run wrote a single frame")

    def _invoke_plot_func(self, *args: Any, **kwargs: Any) -> None:
        # A user's own function may select scenarios by their names, so it gets those.
        if "data" in kwargs and self.plot_func.__module__.startswith(("dantro.", "seird_plots.")):
            labels = self.dm.run.scenario_labels
            kwargs["data"] = {tag: _relabel(each, labels) for tag, each in kwargs["data"].items()}
        if "data" in kwargs and self.plot_func.__module__.startswith("seird_plots."):
            kwargs["data"] = {
                tag: _pooled(each, self.dm.run) for tag, each in kwargs["data"].items()
            }
        if hlpr := kwargs.get("hlpr"):
            hlpr.attach_run(self.dm, kwargs.get("data"))
        super()._invoke_plot_func(*args, **kwargs)
        if hlpr and kwargs.get("x") == "time":
            hlpr.marks_time = True

    def _generate_DAG_vis(self, *, scenario: str, **options: Any) -> Any:
        """Draw dantro's graph of the transformations only where the config asks for it."""
        return super()._generate_DAG_vis(scenario=scenario, **options) if options else None


def _pooled(data: Any, run: Run) -> Any:
    """The data with draws renamed to seeds, as our plots treat both alike but for the word."""
    if not (isinstance(data, xr.DataArray) and run.priors and replicate_dim(run) in data.dims):
        return data
    data = data.rename({replicate_dim(run): SEED})
    return data.assign_coords({SEED: data[SEED].assign_attrs(called="draws")})


def _relabel(data: Any, labels: dict[str, str]) -> Any:
    if not isinstance(data, xr.DataArray | xr.Dataset) or "scenario" not in data.coords:
        return data
    names = data["scenario"]
    renamed = np.reshape([labels.get(name, name) for name in names.values.flat], names.shape)
    return data.assign_coords(scenario=(names.dims, renamed))


class UniverseCreator(Creator, UniversePlotCreator):
    """The creator for a plot of the one universe that its tree holds."""


class MultiverseCreator(Creator, MultiversePlotCreator):
    """The creator for a plot of a whole sweep."""

    def _create_dag(self, *, select_and_combine: dict[str, Any], **init: Any) -> TransformationDAG:
        """Take whole datasets from the run, which has them combined already.

        dantro adds three nodes for each universe, so it gets only the fields that need them.
        """
        options = dict(select_and_combine)
        fields = options.pop("fields", {})
        whole, by_universe = [], {}
        for tag, given in fields.items():
            field = options | (given if isinstance(given, dict) else {"path": given})
            if any(value for key, value in field.items() if key not in _FOR_WHOLE_DATASETS):
                by_universe[tag] = given
                continue
            path = f"run/{field.get('base_path') or ''}/{field['path']}"
            whole += [
                {"getitem": [DAGTag("dm"), path]},
                *(field.get("transform_after_combine") or []),
                {"pass": DAGNode(-1), "tag": tag},
            ]
        init["base_transform"] = [*whole, *(init.get("base_transform") or [])]
        if by_universe and len(self.psgrp) < self.psgrp.pspace.volume:
            options.setdefault("allow_missing_or_failing", "silent")
        if not by_universe:
            return TransformationDAG(dm=self.dm, **init)
        return super()._create_dag(select_and_combine=options | {"fields": by_universe}, **init)


CREATORS = {"universe": UniverseCreator, "multiverse": MultiverseCreator, "pyplot": Creator}


class Manager(PlotManager):
    """dantro's plot manager, which passes on failures and skips where that would log them."""

    CREATORS = CREATORS
    skipped: str | None = None

    def _check_plot_name(self, name: str) -> None:
        """Do nothing: the catalog has checked the name, and allows dots."""

    def _handle_exception(self, exc: Exception, **_: Any) -> None:
        raise exc

    def _invoke_plot_creation(self, creator: Creator, debug: Any = None, **settings: Any) -> Any:
        try:
            creator(**settings)
        except SkipPlot as reason:
            self.skipped = str(reason) or "the plot config says so"
            return "skipped"
        return True
