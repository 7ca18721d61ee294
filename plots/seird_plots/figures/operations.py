"""Operations that the bundled plots of any model use."""

from typing import Any

import xarray as xr
from dantro.data_ops import is_operation


@is_operation("seird.per_step")
def per_step(counts: xr.DataArray) -> xr.DataArray:
    """Cumulative counts as events per step, however many steps lie between two frames."""
    return counts.astype(float).diff("time") / counts["time"].diff("time")


@is_operation("seird.prevalence")
def prevalence(densities: xr.DataArray, tree: Any) -> xr.DataArray:
    """The indicator `prevalence`, the contagious among the living, at the points of `densities`."""
    whole = tree.run["indicators"].sel(indicator="prevalence", drop=True)
    return whole.sel({dim: densities[dim].values for dim in whole.dims if dim in densities.coords})
