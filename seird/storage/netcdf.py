"""NetCDF files, for a fit's posterior and for exports.

They are made in memory, as HDF5 does not survive a failed write.
"""

import io
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import h5py

from seird.storage.format import Contents, Header
from seird.storage.writer import lay_out

if TYPE_CHECKING:
    import xarray as xr


def netcdf_content(data: "xr.Dataset", **options: Any) -> memoryview:
    """The content of a NetCDF file.

    xarray would hand the lock and the chunks to any open Dask client, which cannot reach them.
    """
    import dask

    with dask.config.set(scheduler="threads"):
        return data.to_netcdf(engine="h5netcdf", **options)


def netcdf_of_groups(groups: Mapping[str, Contents]) -> bytes:
    """That of a file with some groups, without the half second that xarray takes to import."""
    with h5py.File(image := io.BytesIO(), "w", track_order=True) as file:
        for name, contents in groups.items():
            lay_out(group := file.create_group(name, track_order=True), contents, Header())
            for variable in contents.variables:
                del group[variable].attrs["dimensions"]  # xarray would show it.
    return image.getvalue()
