"""The network model's own operations for the DAG."""

import xarray as xr
from dantro.data_ops import is_operation


@is_operation("ExtSEIRS.occupied")
def occupied(data: xr.DataArray) -> xr.DataArray:
    """The states that anyone is ever in. If there are none, the last."""
    data = data.compute()
    ever = (data > 0).any([dim for dim in data.dims if dim != "kind"]).values
    return data.isel(kind=ever if ever.any() else [-1])


@is_operation("ExtSEIRS.infected")
def infected(data: xr.DataArray) -> xr.DataArray:
    """The infected states, in the order in which they are stacked from the bottom."""
    return data.sel(kind=["H", "Q_sym", "Q_asym", "Q_pre", "Q_E", "I_sym", "I_asym", "I_pre", "E"])


@is_operation("ExtSEIRS.hospital")
def hospital(population: xr.DataArray) -> xr.DataArray:
    """The people in hospital and the dead, under names for a legend."""
    return population.sel(kind=["H", "F"]).assign_coords(kind=["In hospital (H)", "Dead (F)"])


@is_operation("ExtSEIRS.shares")
def shares(population: xr.DataArray) -> xr.DataArray:
    """Head counts as shares of their sum over the states. An empty group has none."""
    return population / population.sum("kind").clip(min=1)
