"""Writing NetCDF, for a fit's posterior and for exports."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import xarray as xr


def netcdf_content(data: "xr.Dataset | xr.DataTree", **options: Any) -> memoryview:
    """The content of a NetCDF file. It is made in memory, as HDF5 does not survive a failed write.

    xarray would hand the lock and the chunks to any open Dask client, which cannot reach them.
    """
    import dask

    with dask.config.set(scheduler="threads"):
        return data.to_netcdf(engine="h5netcdf", **options)
