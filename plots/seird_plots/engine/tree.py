"""A run as a dantro data tree. Nothing is read until a plot selects it."""

import functools
import hashlib
import os
from collections.abc import Collection
from pathlib import Path
from typing import Any

import xarray as xr
from dantro import DataManager
from dantro._hash import FULL_HASH_LENGTH
from dantro.groups import ParamSpaceGroup, ParamSpaceStateGroup
from paramspace import ParamDim, ParamSpace

from seird import ConfigError, Run
from seird_plots.engine.catalog import suggest
from seird_plots.engine.style import PlotStyle


class NotWritten(KeyError):
    """A plot asked for a dataset that the model can write, and this run did not."""

    def __str__(self) -> str:
        return f"the run did not write `{self.args[0]}`"


class Datasets(ParamSpaceStateGroup):
    """The datasets of a run as xarray arrays, under `NAME` and under Utopia's `data/MODEL/NAME`."""

    def __init__(self, *, name: str, run: Run, optional: Collection[str]) -> None:
        super().__init__(name=name)
        self.run, self.optional = run, optional

    def __getitem__(self, key: str | list[str]) -> "xr.DataArray | Datasets":
        parts = [part for part in (key.split("/") if isinstance(key, str) else key) if part]
        for prefix in ("data", self.run.model):
            parts = parts[1:] if parts[:1] == [prefix] else parts
        if not parts:
            return self
        name = "/".join(parts)
        if name in self.run:
            return self.run[name]
        if name in self.optional:
            raise NotWritten(name)
        raise ConfigError(f"the run has no dataset `{name}`. {suggest(name, self.run.keys())}")


class Tree(DataManager):
    """dantro's data manager: `run` has all universes' datasets together, `multiverse` apart."""

    def __init__(
        self, run: Run, optional: Collection[str], style: PlotStyle, scratch: Path
    ) -> None:
        # dantro's file cache lies in this folder, and holds pickles: never use the run's for it.
        super().__init__(str(scratch), name="run", out_dir=False)
        self.run, self.optional, self.style = run, optional, style
        self.datasets = Datasets(name="0", run=run, optional=optional)

    @property
    def hashstr(self) -> str:
        """The tree's key in the file cache. dantro's own fails on an undecodable path."""
        return hashlib.sha256(os.fsencode(self.run.path or "")).hexdigest()[:FULL_HASH_LENGTH]

    def __getitem__(self, key: str | list[str]) -> Any:
        head, *rest = key.split("/") if isinstance(key, str) else key
        if head == "multiverse":
            return self.multiverse[rest] if rest else self.multiverse
        if head == "run":
            return self.datasets[rest]
        return super().__getitem__(key)

    @functools.cached_property
    def multiverse(self) -> ParamSpaceGroup:
        dims = self.run.dims
        space = ParamSpace(
            {
                name: ParamDim(default=values[0], values=values, order=position)
                for position, (name, values) in enumerate(dims.items())
            }
        )
        group = ParamSpaceGroup(name="multiverse", pspace=space)
        if not dims:
            group.add(self.datasets)
            return group
        universes = {tuple(each.coords[dim] for dim in dims): each for each in self.run.universes}
        for point, number in space.iterator(with_info="state_no_str"):
            if (universe := universes.get(tuple(point[dim] for dim in dims))) is not None:
                group.add(Datasets(name=number, run=universe, optional=self.optional))
        return group
