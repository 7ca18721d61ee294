"""The grid model's own operations for the DAG."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from dantro.data_ops import is_operation

from seird import ConfigError
from seird_plots.figures.frames import blocks

KINDS = ("empty", "susceptible", "exposed", "infected", "recovered", "deceased", "source", "inert")


@is_operation("SEIRD.compute_age_distribution")
def compute_age_distribution(
    age: xr.DataArray,
    kind: xr.DataArray,
    coarsen_by: int | None = 1,
    compute_for_kinds: Sequence[str] = KINDS[1:6],
    normalize: bool = False,
) -> xr.DataArray:
    """Counts by time, kind and age, where the coordinate `age` is each bin's lower edge.

    With `normalize`, the counts of each time add up to 1, unless there are none.
    """
    width = 1 if coarsen_by is None else coarsen_by
    if type(width) is not int or width < 1:
        raise ConfigError(f"`coarsen_by` is a whole number, 1 or more, not {coarsen_by}")
    names = [compute_for_kinds] if isinstance(compute_for_kinds, str) else list(compute_for_kinds)
    if not names or not set(names) <= set(KINDS):
        raise ConfigError(f"`compute_for_kinds` is {names}. Choose from: {', '.join(KINDS)}")
    if "time" not in age.dims:
        age, kind = age.expand_dims("time"), kind.expand_dims("time")
        return compute_age_distribution(age, kind, width, names, normalize).isel(time=0)

    rows = [KINDS.index(name) for name in names]
    tables = [
        _count(ages, kinds, width)[rows]
        for pair in zip(blocks(age), blocks(kind), strict=True)
        for ages, kinds in zip(
            *(block.transpose("time", ...).values for block in pair), strict=True
        )
    ]
    bins = 1 + max(np.flatnonzero(table.any(axis=0)).max(initial=0) for table in tables)
    counts = np.zeros((len(tables), len(names), bins), np.int64)
    for padded, table in zip(counts, tables, strict=True):
        padded[:, : table.shape[1]] = table[:, :bins]
    return xr.DataArray(
        counts / counts.sum(axis=(1, 2), keepdims=True).clip(min=1) if normalize else counts,
        dims=("time", "kind", "age"),
        coords={
            "time": age["time"].values,
            "kind": names,
            "age": ("age", width * np.arange(bins), {"width": width}),
        },
        name="counts",
    )


def _count(ages: np.ndarray, kinds: np.ndarray, width: int) -> np.ndarray:
    """One frame's table, by kind and bin."""
    if "f" in (ages.dtype.kind, kinds.dtype.kind):  # Masked cells are NaN.
        known = ~(np.isnan(ages) | np.isnan(kinds))
        ages, kinds = ages[known], kinds[known]
    bins = ages.astype(np.intp).ravel() // width
    size = (bins.max(initial=0) + 1) * len(KINDS)
    bins *= len(KINDS)
    bins += kinds.astype(np.uint8, copy=False).ravel()
    return np.bincount(bins, minlength=size).reshape(-1, len(KINDS)).T


@is_operation("SEIRD.wrap_cluster_ids")
def wrap_cluster_ids(cluster_id: xr.DataArray, colors: int = 20) -> xr.DataArray:
    """The number of each cluster's colour, and NaN where there is no cluster."""
    ids = cluster_id.values
    # numpy divides integers several times faster than it takes their remainder.
    wrapped = (ids - ids // colors * colors).astype(np.float32)
    return cluster_id.copy(data=np.where(ids == 0, np.float32("nan"), wrapped))
