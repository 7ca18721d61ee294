"""Datasets by region, age, variant or trait, which may be far larger than the memory."""

from collections.abc import Callable, Hashable, Sequence
from typing import TypeVar

import xarray as xr
from dantro.exceptions import SkipPlot

from seird import Run
from seird_plots.figures.panels import evenly
from seird_plots.figures.spread import replicate_noun
from seird_plots.runs import SEED

BLOCK_VALUES = 2**22
MOST_VALUES = 10**8  # They take a few seconds to read.
FEWEST_FRAMES = 90

Reduced = TypeVar("Reduced", xr.DataArray, xr.Dataset)


def own_name(run: Run, dim: str) -> str:
    """What `set_apart` calls a dimension of the data."""
    return f"({dim})" if dim in run.dims else dim


def set_apart(data: xr.DataArray, run: Run) -> xr.DataArray:
    """Where a sweep is named like a dimension of the data, give the name to the sweep.

    Captions and the marks of interventions find a panel's runs by those names.
    """
    clashing = [dim for dim in run.dims if f"{dim}_swept" in data.dims]
    data = data.drop_vars("date", errors="ignore")
    data = data.rename({dim: own_name(run, dim) for dim in clashing if dim in data.coords})
    return data.rename({f"{dim}_swept": dim for dim in clashing})


def swept_dims(data: xr.DataArray, run: Run) -> list[Hashable]:
    """The dimensions of the data that are swept, but for the seeds."""
    return [dim for dim in data.dims if dim in run.dims and dim != SEED]


def without_empty(data: xr.DataArray, run: Run) -> xr.DataArray:
    """Without the swept values at which no run has these data, such as a scenario without them."""
    for dim in swept_dims(data, run):
        data = data.dropna(dim, how="all")
    if not data.size:
        raise SkipPlot("none of the runs that it would show has its data")
    return data


def affordable(data: xr.DataArray) -> tuple[xr.DataArray, str]:
    """Drop frames, and then seeds, until the rest is read in seconds, and say which are left."""
    notes = []
    for dim, fewest in (("time", FEWEST_FRAMES), (SEED, 1)):
        size = data.sizes.get(dim, 0)
        if (count := max(fewest, size * MOST_VALUES // max(data.size, 1))) < size:
            noun = "times" if dim == "time" else replicate_noun(data)
            notes.append(f"{count:,} of {size:,} {noun}")
            data = data.isel({dim: evenly(size, count) if dim == "time" else slice(count)})
    return data, f"Shown: {', '.join(notes)}" if notes else ""


def piecewise(data: xr.DataArray, run: Run, reduce: Callable[[xr.DataArray], Reduced]) -> Reduced:
    """Read a few runs or frames at a time, and join what `reduce` leaves of each such block."""
    splits = (dim for dim in (*run.dims, SEED, "time") if data.sizes.get(dim, 1) > 1)
    if data.size <= BLOCK_VALUES or (dim := next(splits, None)) is None:
        return reduce(data.compute())
    length = max(1, BLOCK_VALUES * data.sizes[dim] // data.size)
    parts = [
        piecewise(data.isel({dim: slice(start, start + length)}), run, reduce)
        for start in range(0, data.sizes[dim], length)
    ]
    return xr.concat(parts, dim, coords="minimal", compat="override", join="override")


def add_up(data: xr.DataArray, run: Run, keep: Sequence[Hashable]) -> xr.DataArray:
    """The sums over all of a run's own dimensions but the time and those to `keep`."""
    dims = [dim for dim in data.dims if dim not in (*run.dims, SEED, "time", *keep)]

    def reduce(block: xr.DataArray) -> xr.DataArray:
        for dim in dims:  # From the outermost on, which is many times quicker than all at once.
            block = block.sum([dim], min_count=1)
        return block

    return piecewise(data, run, reduce)
